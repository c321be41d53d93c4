//! A chosen formula, and how well it does.

use rayon::prelude::*;

use super::case::{Case, Curves};
use super::choice::Choice;
use super::equations::{self, Writer, WrittenClass};
use super::errors::{ErrorMeter, Errors};
use super::fit::{Fit, Shape};
use super::latencies;
use super::optimum::{self, Optimum};
use super::recipe::Recipe;
use super::samples::SampledCurve;
use crate::Result;
use crate::base::digits::to_digits;
use crate::memory::{Devices, Field, Model};

pub struct Fitted<'a> {
    pub fit: &'a Fit,
    pub cases: &'a [Case<'a>],
    pub choice: &'a Choice,
    /// With the bindings made.
    pub devices: &'a Devices,
    pub writer: Writer<'a>,
    /// By case and field.
    pub accuracies: Vec<Vec<Accuracy>>,
    /// For each case, if they were asked for: one, or one at each row's size.
    pub optima: Vec<Vec<Optimum>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    pub field: Field,
    /// Against the truth, as far as that is known.
    pub errors: Errors,
    /// The worst against the model that was followed.
    pub of_fit: f64,
    /// The least that an error is relative to, if the field reaches 0.
    pub floor: Option<f64>,
    /// An error that holds for any non-negative latencies, if they are symbols and one does.
    pub at_any_latencies: Option<f64>,
}

impl<'a> Fitted<'a> {
    pub fn measure(
        fit: &'a Fit,
        cases: &'a [Case<'a>],
        recipe: &'a Recipe,
        choice: &'a Choice,
        devices: &'a Devices,
    ) -> Result<Self> {
        let mut fitted = Self {
            fit,
            cases,
            choice,
            devices,
            writer: equations::write(fit, cases, recipe, &choice.curves, devices),
            accuracies: Vec::new(),
            optima: Vec::new(),
        };
        let of_case = |at| {
            fit.given()
                .iter()
                .map(|&f| fitted.accuracy(at, f))
                .collect()
        };
        fitted.accuracies = (0..cases.len()).into_par_iter().map(of_case).collect();
        let optima = (0..cases.len()).map(|at| fitted.find_optima(at));
        fitted.optima = optima.collect::<Result<_>>()?;
        equations::write_best(&mut fitted.writer, &fitted.optima);
        if fit.is_table(cases.len()) {
            let percent = |at| to_digits(100.0 * fitted.errors_of(at).stated, 3);
            let percents: Vec<f64> = (0..cases.len()).map(percent).collect();
            let name = fitted.writer.name("error_percent", "the worst error (%)");
            let name = name.latex(r"\varepsilon\,(\%)");
            fitted.writer.constant(name, |at| vec![percents[at]]);
        }
        Ok(fitted)
    }

    pub fn shape(&self) -> Shape {
        match self.choice.curves {
            Curves::Laws(_) => Shape::Law,
            Curves::General(_) => Shape::General,
            Curves::Paper(_) | Curves::Derived(_) => Shape::Derived,
        }
    }

    /// The first case's classes that are in use, if it is a law.
    pub fn classes(&self) -> Option<&[WrittenClass]> {
        (self.shape() == Shape::Law).then_some(&self.writer.classes)
    }

    /// The model that the stated error is measured against, in the case that knows least.
    pub fn reference(&self) -> Model {
        let models = self.cases.iter().map(|case| case.truth().first().model);
        let least = models.min_by_key(|&model| model != self.fit.model);
        least.unwrap_or(self.fit.model)
    }

    pub fn errors_of(&self, case: usize) -> Errors {
        Errors::greatest(self.accuracies[case].iter().map(|one| one.errors))
    }

    pub fn errors(&self) -> Errors {
        Errors::greatest((0..self.cases.len()).map(|at| self.errors_of(at)))
    }

    pub fn error_of_fit(&self) -> f64 {
        let all = self.accuracies.iter().flatten();
        all.map(|one| one.of_fit).fold(0.0, f64::max)
    }

    pub fn meets_tolerance(&self) -> bool {
        self.errors().stated <= self.fit.tolerance
    }

    /// The best setting along one of a case's curves, on any devices.
    pub fn best_setting(&self, case: usize, curve: &SampledCurve, devices: &Devices) -> f64 {
        let field = self.fit.given()[0];
        let formula = self.writer.formula(field, case, devices);
        optimum::best_setting(curve, field, |x| formula(curve.place(x)))
    }

    /// A case's curves at the sizes of its law's rows.
    pub fn curves_at_rows(&self, case: usize) -> impl Iterator<Item = &SampledCurve> {
        let is_row = move |curve: &&SampledCurve| match (&self.choice.curves, curve.dram()) {
            (Curves::Laws(laws), Some(dram)) => laws[case].rows.iter().any(|r| r.pages == dram),
            _ => true,
        };
        self.cases[case].followed.curves.iter().filter(is_row)
    }

    fn accuracy(&self, at: usize, field: Field) -> Accuracy {
        let case = &self.cases[at];
        let measured = |samples, devices: &Devices| {
            let meter = ErrorMeter::new(samples, field, devices);
            (
                meter.errors(&self.writer.formula(field, at, devices)),
                meter,
            )
        };
        // A sum of positive terms is relatively no further off than its worst term.
        let at_extreme = |devices: &Devices| {
            let (errors, meter) = measured(case.truth(), devices);
            let is_positive = meter.floor.is_none() && meter.value(case.record()) >= 0.0;
            (is_positive && errors.stated < 1.0).then_some(errors.stated)
        };
        let extremes = latencies::extremes(field, self.devices, |key| self.fit.is_symbol(key));
        let extremes = extremes.iter().filter(|_| latencies::are_bounds(field));
        let extremes: Option<Vec<f64>> = extremes.map(at_extreme).collect();
        let (errors, meter) = measured(case.truth(), self.devices);
        let (of_fit, _) = measured(&case.followed, self.devices);
        Accuracy {
            field,
            errors,
            // Between its points, a derived formula bends as its model does.
            of_fit: if matches!(self.choice.curves, Curves::Derived(_)) {
                of_fit.at_points
            } else {
                of_fit.worst
            },
            floor: meter.floor,
            at_any_latencies: extremes.and_then(|all| all.into_iter().reduce(f64::max)),
        }
    }

    fn find_optima(&self, at: usize) -> Result<Vec<Optimum>> {
        let (case, field) = (&self.cases[at], self.fit.given()[0]);
        let (truth, model) = (case.truth(), case.truth().first().model);
        let meter = ErrorMeter::new(truth, field, self.devices);
        // Within its margin, the model cannot tell that the law's setting is worse.
        let mut allowed = self.fit.tolerance.max(meter.margin());
        if self.writer.best_amplitudes.is_some() {
            allowed = allowed.max(optimum::FORMULA_SHORTFALL);
        }
        let optimum = |curve: &SampledCurve| {
            let setting = self.best_setting(at, curve, self.devices);
            let value = meter.value(&case.subject.record(model, curve.place(setting), false)?);
            let (best_setting, best) = match truth.curves.iter().find(|c| c.dram() == curve.dram())
            {
                Some(same) => optimum::best_point(same, &meter),
                None => {
                    let same = SampledCurve::along_variable(&case.subject, model, curve.dram())?;
                    optimum::best_point(&same, &meter)
                }
            };
            let shortfall = (optimum::sign(field) * (value - best) / meter.scale(best)).max(0.0);
            let is_overruled = shortfall > allowed;
            Ok(Optimum {
                dram: curve.dram(),
                setting: if is_overruled { best_setting } else { setting },
                value: if is_overruled { best } else { value },
                shortfall: if is_overruled { 0.0 } else { shortfall },
                overruled: is_overruled.then_some([setting, shortfall]),
            })
        };
        let curves = self.curves_at_rows(at).filter(|_| self.fit.finds_optimum);
        curves.map(optimum).collect()
    }
}
