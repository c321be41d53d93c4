//! Choosing the formula: the law with the fewest classes that will do, or else the general fit.

use rayon::prelude::*;

use super::curve::Sample;
use super::domain::Kind;
use super::gauge::{Errors, Gauge};
use super::law::Law;
use super::law_fit::{Problem, Target};
use super::pieces::Pieces;
use super::recipe::Recipe;
use super::survey::Survey;
use super::{Fit, Shape, latencies, optimum};
use crate::base::option::Opt;
use crate::memory::Field;
use crate::{Error, Result};

const MOST_CLASSES: usize = 6;
/// How many points a law is fitted to, at most. It is judged on all of them.
const FITTED_POINTS: usize = 140;
/// An error with a single latency, or in a fitted quantity, counts this many times less than one
/// in a field that was asked for. The values are empirical.
const LATENCY_SLACK: f64 = 10.0;
const QUANTITY_SLACK: f64 = 100.0;
/// The same where an optimum's field is at its best, and the share off the best that doubles it.
const SLACK_AT_BEST: f64 = 0.1;
const NEAR_BEST: f64 = 0.02;
/// Where the tolerance is out of reach, a longer law has to cut the error by this factor, and the
/// general fit by the second.
const LONGER_LAW_GAIN: f64 = 1.02;
const GENERAL_GAIN: f64 = 1.25;

/// The fitted quantities, as functions of the variable.
#[derive(Clone, Debug)]
pub enum Curves {
    Law(Law),
    General(Vec<Pieces>),
}

impl Curves {
    pub fn values(&self, kind: Kind, x: f64) -> Vec<f64> {
        match self {
            Self::Law(Law { classes, constants }) => {
                let value = |constants: &Vec<f64>| classes.value(constants, kind.k(x));
                constants.iter().map(value).collect()
            }
            Self::General(quantities) => quantities.iter().map(|pieces| pieces.value(x)).collect(),
        }
    }

    pub fn errors(&self, recipe: &Recipe, survey: &Survey, gauge: &Gauge) -> Errors {
        let values = survey.points.iter().map(|point| {
            let quantities = self.values(survey.domain.kind, point.x);
            recipe.value(gauge.field, &quantities, &point.record)
        });
        gauge.errors(survey, values)
    }
}

/// One row's survey, ready to be fitted.
pub struct Trial<'a> {
    recipe: &'a Recipe,
    survey: &'a Survey,
    gauges: Vec<Gauge>,
    /// At each point of the survey.
    quantities: Vec<Vec<f64>>,
    targets: Vec<Target>,
}

impl<'a> Trial<'a> {
    pub fn new(fit: &Fit, recipe: &'a Recipe, survey: &'a Survey) -> Self {
        let (fields, records) = (fit.given(), survey.points.iter().map(|point| &point.record));
        let mut trial = Self {
            recipe,
            survey,
            gauges: fields
                .iter()
                .map(|&field| Gauge::new(survey, field))
                .collect(),
            quantities: records.map(|record| recipe.quantities(record)).collect(),
            targets: Vec::new(),
        };
        for &field in &fields {
            trial.aim_at(survey, field, 1.0);
            let is_open = fit.has_symbols() && latencies::degree(field) == Some(1);
            for key in latencies::keys().filter(|_| is_open) {
                let devices = latencies::unit(&survey.points[0].record.devices, Some(key));
                trial.aim_at(&survey.on(&devices), field, LATENCY_SLACK);
            }
        }
        let count = trial.quantities[0].len();
        if count > 1 || trial.targets.is_empty() {
            (0..count).for_each(|quantity| trial.aim_at_quantity(quantity));
        }
        trial
    }

    /// By what share a law's best setting is worse than the survey's, as near as the survey says.
    fn shortfall(&self, curves: &Curves) -> f64 {
        let (Survey { points, domain }, Curves::Law(law)) = (self.survey, curves) else {
            return 0.0;
        };
        let Gauge {
            field, readings, ..
        } = &self.gauges[0];
        let devices = &points[0].record.devices;
        let setting = optimum::best_setting(*field, self.recipe, law, domain, devices);
        let there = readings[self.survey.place_of(setting)];
        (there.value - optimum::best_point(*field, self.survey).1).abs() / there.scale
    }

    /// Adds the field again, to be followed the more closely the nearer it is to its best.
    fn aim_at_best(&mut self) {
        let (field, added) = (self.gauges[0].field, self.targets.len());
        let (_, best) = optimum::best_point(field, self.survey);
        self.aim_at(self.survey, field, SLACK_AT_BEST);
        let scales = self.targets[added..]
            .iter_mut()
            .flat_map(|target| &mut target.scales);
        for (scale, reading) in scales.zip(&self.gauges[0].readings) {
            let distance = (reading.value - best).abs() / best.abs().max(0.01 * reading.scale);
            *scale *= 1.0 + distance / NEAR_BEST;
        }
    }

    /// Adds the weighted sum of the quantities that a field is, or is near.
    fn aim_at(&mut self, survey: &Survey, field: Field, slack: f64) {
        let size = |slopes: &[f64]| slopes.iter().map(|slope| slope.abs()).sum::<f64>();
        let slopes_at = |place: usize| self.recipe.slopes(field, &survey.points[place].record);
        let (weights, gauge) = (
            slopes_at(survey.points.len() / 2),
            Gauge::new(survey, field),
        );
        if size(&weights) == 0.0 || gauge.readings.iter().all(|reading| reading.value == 0.0) {
            return;
        }
        // Where the field is steeper in the quantities, their sum has to be closer.
        let scale = |place: usize| {
            let steepness = size(&slopes_at(place)) / size(&weights);
            slack * gauge.readings[place].scale / steepness.max(1e-6)
        };
        let sum = |all: &Vec<f64>| all.iter().zip(&weights).map(|(q, w)| q * w).sum();
        self.targets.push(Target {
            values: self.quantities.iter().map(sum).collect(),
            scales: (0..survey.points.len()).map(scale).collect(),
            weights,
        });
    }

    /// Keeps a quantity near its own values, and constant if it is.
    fn aim_at_quantity(&mut self, quantity: usize) {
        let values: Vec<f64> = self.quantities.iter().map(|all| all[quantity]).collect();
        let most = |of: &dyn Fn(f64) -> f64| values.iter().fold(1e-9, |most, &v| of(v).max(most));
        let (largest, spread) = (most(&f64::abs), most(&|value| (value - values[0]).abs()));
        let scale = |value: &f64| {
            value
                .abs()
                .max(0.01 * largest)
                .min(spread.max(1e-4 * largest))
        };
        self.targets.push(Target {
            weights: (0..self.quantities[0].len())
                .map(|q| f64::from(q == quantity))
                .collect(),
            scales: values
                .iter()
                .map(|value| QUANTITY_SLACK * scale(value))
                .collect(),
            values,
        });
    }

    fn problem(&self, fields: &[Field]) -> Problem {
        let Survey { points, domain } = self.survey;
        let places = self.survey.outline(fields, FITTED_POINTS);
        let pick = |all: &[f64]| places.iter().map(|&place| all[place]).collect();
        let thinned = |target: &Target| Target {
            weights: target.weights.clone(),
            values: pick(&target.values),
            scales: pick(&target.scales),
        };
        Problem {
            ks: places
                .iter()
                .map(|&place| domain.kind.k(points[place].x))
                .collect(),
            quantities: self.quantities[0].len(),
            targets: self.targets.iter().map(thinned).collect(),
        }
    }

    /// Fits each quantity alone, as closely as its share of each target needs.
    fn general(&self, fit: &Fit) -> Curves {
        let Survey { points, domain } = self.survey;
        // The stated error adds something for the gaps between points.
        let has_gaps = points.iter().any(|point| !point.is_evaluated);
        let tolerance = fit.tolerance * if has_gaps { 0.8 } else { 0.995 };
        let pieces = |quantity: usize| {
            let sample = |place: usize| {
                let share = |target: &Target| {
                    let sharers = target.weights.iter().filter(|&&w| w != 0.0).count();
                    target.scales[place] / (target.weights[quantity].abs() * sharers as f64)
                };
                Sample {
                    x: points[place].x,
                    y: self.quantities[place][quantity],
                    scale: self.targets.iter().map(share).fold(f64::MAX, f64::min),
                }
            };
            let samples: Vec<Sample> = (0..points.len()).map(sample).collect();
            match domain.kind {
                Kind::Whole => Pieces::cut(&samples, tolerance, fit.max_terms),
                Kind::Threshold | Kind::Chance | Kind::Real => {
                    Pieces::whole(&samples, tolerance, fit.max_terms)
                }
            }
        };
        Curves::General((0..self.quantities[0].len()).map(pieces).collect())
    }

    fn errors(&self, curves: &Curves) -> Errors {
        let errors = |gauge| curves.errors(self.recipe, self.survey, gauge);
        Errors::worst(self.gauges.iter().map(errors))
    }

    /// The lines of a page, if the range holds a step of the term for streamed pages.
    fn streamed(&self) -> Option<f64> {
        let (domain, lines) = (
            self.survey.domain,
            self.survey.points[0].record.page_size.factor(),
        );
        let [first, last] = domain.range.map(|k| (k / lines).floor());
        (domain.kind == Kind::Threshold && first < last).then_some(lines)
    }
}

/// The curves of each row, and the law's error if the general fit beat it.
pub fn best(fit: &Fit, trials: &mut [Trial]) -> Result<(Vec<Curves>, Option<f64>)> {
    let chosen = closest(fit, trials)?;
    // A field is flat near its best, so a law that is evenly close all over can misplace that.
    let is_astray =
        |(trial, curves): (&Trial, &Curves)| trial.shortfall(curves) > fit.tolerance / 2.0;
    if fit.finds_optimum && trials.iter().zip(&chosen.0).any(is_astray) {
        trials.iter_mut().for_each(Trial::aim_at_best);
        return closest(fit, trials);
    }
    Ok(chosen)
}

fn closest(fit: &Fit, trials: &[Trial]) -> Result<(Vec<Curves>, Option<f64>)> {
    let first = &trials[0];
    // Rows share a formula, and general fits each have a shape of their own.
    let is_table = fit.is_table(trials.len());
    let is_general = match fit.shape {
        Some(Shape::General) if is_table => {
            let shape = Opt("shape");
            let problem = format!("a table of constants is of the law; leave out {shape}");
            return Err(Error::request(problem));
        }
        Some(shape) => shape == Shape::General,
        None => !is_table && !first.survey.domain.kind.has_law(),
    };
    if is_general {
        return Ok((vec![first.general(fit)], None));
    }
    let (laws, errors) = shortest_laws(fit, trials).ok_or_else(|| {
        Error::request("no law fits these values; choose another metric or range")
    })?;
    let may_fall_back = fit.shape.is_none() && !is_table && !fit.finds_optimum;
    let law = errors[0];
    if may_fall_back && first.quantities[0].len() == 1 && law.against_model > fit.tolerance {
        let general = first.general(fit);
        if first.errors(&general).stated <= fit.tolerance.max(law.stated / GENERAL_GAIN) {
            return Ok((vec![general], Some(law.stated)));
        }
    }
    Ok((laws, None))
}

/// A law for each row, all with the same terms, and their errors.
fn shortest_laws(fit: &Fit, trials: &[Trial]) -> Option<(Vec<Curves>, Vec<Errors>)> {
    let problems: Vec<Problem> = trials.iter().map(|t| t.problem(&fit.given())).collect();
    // Without the term for streamed pages, the optimum of so short a law is a formula.
    let wants_formula = fit.finds_optimum && fit.max_terms <= optimum::FORMULA_COEFFICIENTS;
    let may_stream = !wants_formula && trials.iter().all(|trial| trial.streamed().is_some());
    let shapes = (usize::from(fit.finds_optimum)..=MOST_CLASSES)
        .flat_map(|classes| [(classes, false), (classes, true)])
        .filter(|&(_, is_streamed)| may_stream || !is_streamed)
        .filter(|&(classes, is_streamed)| 2 * classes + usize::from(is_streamed) < fit.max_terms);

    let mut best: Option<(f64, Vec<Curves>, Vec<Errors>)> = None;
    for (classes, is_streamed) in shapes {
        let fitted = (trials.par_iter().zip(&problems)).map(|(trial, problem)| {
            let law = problem.fit(classes, trial.streamed().filter(|_| is_streamed))?;
            let curves = Curves::Law(problem.rounded(law, 0.02 * fit.tolerance));
            let errors = trial.errors(&curves);
            Some((curves, errors))
        });
        let Some((laws, errors)): Option<(Vec<_>, Vec<_>)> = fitted.collect() else {
            continue;
        };
        if errors.iter().all(|errors| errors.stated <= fit.tolerance) {
            return Some((laws, errors));
        }
        let shortfall = errors
            .iter()
            .map(|e| e.against_model.max(fit.tolerance))
            .sum();
        if best
            .as_ref()
            .is_none_or(|best| LONGER_LAW_GAIN * shortfall < best.0)
        {
            best = Some((shortfall, laws, errors));
        }
    }
    best.map(|(_, laws, errors)| (laws, errors))
}
