//! Choosing the formula: the shortest that will do.

use rayon::prelude::*;

use super::case::{Case, Curves};
use super::equations;
use super::errors::{ErrorMeter, Errors};
use super::fit::{Fit, MOST_COEFFICIENTS};
use super::law::{Runs, Search};
use super::optimum::FORMULA_COEFFICIENTS;
use super::recipe::Recipe;
use super::samples::Samples;
use super::targets::Targets;

/// A fit within this share of the model's margin has nothing more to learn from it.
const SHARE_OF_MARGIN: f64 = 0.25;
/// Where the tolerance is out of reach, a longer formula has to cut the error by this factor.
const LONGER_GAIN: f64 = 1.1;
/// How far past the limit on coefficients a formula is tried, to know if raising that would help.
const BEYOND: usize = 2;

pub struct Choice {
    pub curves: Curves,
    /// Whether it follows its model as closely as is worthwhile.
    pub is_close: bool,
    /// A higher limit on coefficients that lowers the stated error, and that error.
    pub longer: Option<(usize, f64)>,
}

struct Judge<'a> {
    /// Without its bindings, which change no constant.
    fit: Fit,
    cases: &'a [Case<'a>],
    recipe: &'a Recipe,
}

pub fn choose(fit: &Fit, cases: &[Case], recipe: &Recipe, is_law: bool) -> Choice {
    let fit = Fit {
        bindings: Vec::new(),
        ..fit.clone()
    };
    let (most, judge) = (fit.max_terms, Judge { fit, cases, recipe });
    let beyond = (most + BEYOND).min(MOST_COEFFICIENTS);
    let targets: Vec<_> = cases.iter().map(|c| Targets::new(c, recipe)).collect();
    if !is_law {
        let general = |most| Some(Curves::General(targets[0].general(most)));
        return judge.shortest([most, beyond], general);
    }
    let mut shapes = targets[0].shapes();
    shapes.retain(|runs| targets.iter().all(|other| other.shapes().contains(runs)));
    let wants_formula = judge.fit.finds_optimum && most <= FORMULA_COEFFICIENTS;
    shapes.retain(|&runs| !wants_formula || runs == Runs::Geometric);

    let problems: Vec<_> = targets.par_iter().map(Targets::problem).collect();
    let mut search = Search::new(&problems, &shapes, &cases[0].subject.setup.cancel);
    let enough = cases
        .iter()
        .map(|case| judge.enough(case))
        .fold(1.0, f64::min);
    let laws = |coefficients| search.laws(coefficients, enough).map(Curves::Laws);
    judge.shortest(1..=if wants_formula { most } else { beyond }, laws)
}

impl Judge<'_> {
    /// Tries ever longer formulas until one is close.
    fn shortest(
        &self,
        lengths: impl IntoIterator<Item = usize>,
        mut of_length: impl FnMut(usize) -> Option<Curves>,
    ) -> Choice {
        let mut least = f64::INFINITY;
        let mut choice = Choice {
            curves: Curves::Laws(Vec::new()),
            is_close: false,
            longer: None,
        };
        for (tries, length) in lengths.into_iter().enumerate() {
            if choice.is_close {
                break;
            }
            let Some(curves) = of_length(length) else {
                continue;
            };
            let (distance, is_close) = self.distance(&curves);
            if tries > 0 && !is_close && LONGER_GAIN * distance >= least {
                continue;
            }
            least = distance;
            if length <= self.fit.max_terms {
                (choice.curves, choice.is_close) = (curves, is_close);
                continue;
            }
            let [short, long] = [&choice.curves, &curves].map(|curves| self.stated(curves));
            choice.longer = (LONGER_GAIN * long < short).then_some((length, long));
            if choice.longer.is_some() || is_close {
                break;
            }
        }
        choice
    }

    /// The error against a case's model that meets the tolerance, or that is pointless to lower.
    fn enough(&self, case: &Case) -> f64 {
        let devices = &case.subject.setup.devices;
        let margin = |field| ErrorMeter::new(&case.followed, field, devices).margin();
        let margin = self.fit.given().into_iter().map(margin).fold(0.0, f64::max);
        let tolerance = self.fit.tolerance;
        (tolerance * (1.0 - margin) - margin).max((SHARE_OF_MARGIN * margin).min(tolerance))
    }

    /// How far a formula is from its model, and whether that is close enough in every case.
    fn distance(&self, curves: &Curves) -> (f64, bool) {
        let errors = self.errors(curves, |case| &case.followed);
        let (mut distance, mut is_close) = (0.0, true);
        for (case, Errors { worst, mean, .. }) in self.cases.iter().zip(errors) {
            let enough = self.enough(case);
            is_close &= worst <= enough;
            // Over sizes the worst error is often at a cliff, and the same for any classes.
            distance += match self.fit.sizes {
                Some(_) => mean,
                None => worst.max(enough),
            };
        }
        (distance, is_close)
    }

    fn stated(&self, curves: &Curves) -> f64 {
        Errors::greatest(self.errors(curves, |case| case.truth())).stated
    }

    /// For each case.
    fn errors(&self, curves: &Curves, samples: for<'c> fn(&'c Case) -> &'c Samples) -> Vec<Errors> {
        let devices = &self.cases[0].subject.setup.devices;
        let writer = equations::write(&self.fit, self.cases, self.recipe, curves, devices);
        let of_case = |(at, case): (usize, &Case)| {
            let meter = |field| ErrorMeter::new(samples(case), field, devices);
            let errors = |field| meter(field).errors(&writer.formula(field, at, devices));
            Errors::greatest(self.fit.given().into_iter().map(errors))
        };
        self.cases.par_iter().enumerate().map(of_case).collect()
    }
}
