//! Choosing the formula: the shortest that will do.
//!
//! The candidates, and which of them improve on those before, do not depend on the tolerance. That
//! only says where to stop. So a lower tolerance never gives a worse formula.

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
use crate::memory::Model;

/// A fit within this share of the model's margin has nothing more to learn from it.
const SHARE_OF_MARGIN: f64 = 0.25;
/// A wider table, or advice to allow more terms, has to cut an error by this factor.
const LONGER_GAIN: f64 = 1.1;
/// How far past the limit on coefficients a formula is tried, to know if raising that would help.
const BEYOND: usize = 2;
/// A worst error above this does not tell a good formula from a bad one, for the constant 0 is only
/// 100% off a curve that falls a hundredfold. The mean error then decides.
const UNINFORMATIVE: f64 = 0.5;
/// General fits aim for this error, and then for half of it at a time, which passes through 1%.
const FIRST_AIM: f64 = 0.32;
/// They end once the best so far is this many times the aim, or the aim is a float's rounding.
const HOPELESS: f64 = 8.0;
const LAST_AIM: f64 = 1e-12;

pub struct Choice {
    pub curves: Curves,
    /// Whether it follows its model as closely as is worthwhile.
    pub is_close: bool,
    /// A higher limit on coefficients that lowers the stated error, and that error.
    pub longer: Option<(usize, f64)>,
}

#[derive(Clone)]
struct Candidate {
    curves: Curves,
    is_close: bool,
    /// Against the model that it follows: the worst of any case, and each case's summed.
    worst: f64,
    sum_of_worst: f64,
    sum_of_mean: f64,
    /// The error that no later candidate may exceed.
    promised: f64,
    stated: f64,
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
        let general = |most| judge.general(&targets[0], most);
        return with_advice(general(most), [beyond], |_, most| general(most));
    }
    let mut shapes = targets[0].shapes();
    shapes.retain(|runs| targets.iter().all(|other| other.shapes().contains(runs)));
    let wants_formula = judge.fit.finds_optimum && most <= FORMULA_COEFFICIENTS;
    shapes.retain(|&runs| !wants_formula || runs == Runs::Geometric);

    let problems: Vec<_> = targets.par_iter().map(Targets::problem).collect();
    let mut search = Search::new(&problems, &shapes, &cases[0].subject.setup.cancel);
    let noise = cases.iter().map(|case| judge.margin(case));
    let noise = SHARE_OF_MARGIN * noise.fold(1.0, f64::min);
    let constant = judge.measure(Curves::Laws(search.laws(1, noise).unwrap_or_default()));
    let mut extended = |best: Candidate, coefficients| {
        let laws = (!best.is_close).then(|| search.laws(coefficients, noise));
        match laws.flatten() {
            Some(laws) => judge.better(best, Curves::Laws(laws)),
            None => best,
        }
    };
    let chosen = (2..=most).fold(constant, &mut extended);
    let limits = (most + 1..=beyond).filter(|_| !wants_formula);
    with_advice(chosen, limits, extended)
}

/// The choice, with the first of some higher limits on coefficients that would help.
fn with_advice(
    chosen: Candidate,
    limits: impl IntoIterator<Item = usize>,
    mut with_limit: impl FnMut(Candidate, usize) -> Candidate,
) -> Choice {
    let (mut best, mut longer) = (chosen.clone(), None);
    for limit in limits {
        if best.is_close || longer.is_some() {
            break;
        }
        best = with_limit(best, limit);
        longer = (LONGER_GAIN * best.stated < chosen.stated).then_some((limit, best.stated));
    }
    Choice {
        curves: chosen.curves,
        is_close: chosen.is_close,
        longer,
    }
}

impl Judge<'_> {
    /// The general fit with at most this many coefficients in a piece.
    fn general(&self, targets: &Targets, most: usize) -> Candidate {
        let fitted = |aim| Curves::General(targets.general(most, aim));
        let (mut aim, mut best) = (FIRST_AIM, self.measure(fitted(FIRST_AIM)));
        while !best.is_close && aim > LAST_AIM.max(best.worst.min(FIRST_AIM) / HOPELESS) {
            aim /= 2.0;
            // An aim that is met already would give the same fit.
            if aim < best.worst {
                best = self.better(best, fitted(aim));
            }
        }
        best
    }

    /// The longer formula if it improves on the shorter, and else the shorter.
    fn better(&self, short: Candidate, curves: Curves) -> Candidate {
        let long = self.measure(curves);
        let improves = if short.worst > UNINFORMATIVE {
            long.worst <= UNINFORMATIVE || LONGER_GAIN * long.sum_of_mean < short.sum_of_mean
        } else if long.promised > short.promised {
            false
        } else if self.fit.sizes.is_some() {
            // Over sizes the worst error is often at a cliff, and the same for any classes.
            LONGER_GAIN * long.sum_of_mean < short.sum_of_mean
                || LONGER_GAIN * long.sum_of_worst < short.sum_of_worst
        } else {
            long.sum_of_worst < short.sum_of_worst
        };
        if improves { long } else { short }
    }

    fn measure(&self, curves: Curves) -> Candidate {
        let errors = self.errors(&curves, |case| &case.followed);
        let of_fit = Errors::greatest(errors.iter().copied());
        let stated = match self.cases.iter().any(|case| case.better.is_some()) {
            true => Errors::greatest(self.errors(&curves, |case| case.truth())).stated,
            false => of_fit.stated,
        };
        let is_close = |(case, errors): (&Case, &Errors)| errors.worst <= self.enough(case);
        Candidate {
            curves,
            is_close: self.cases.iter().zip(&errors).all(is_close),
            worst: of_fit.worst,
            sum_of_worst: errors.iter().map(|errors| errors.worst).sum(),
            sum_of_mean: errors.iter().map(|errors| errors.mean).sum(),
            // Whoever asks for a rougher model wants its curve, even where that is far from true.
            promised: match self.fit.model {
                Model::Markov | Model::Refined => of_fit.stated,
                Model::Calibrated | Model::Simulated => stated,
            },
            stated,
        }
    }

    /// The widest margin of a case's model, in any field.
    fn margin(&self, case: &Case) -> f64 {
        let devices = &case.subject.setup.devices;
        let margin = |field| ErrorMeter::new(&case.followed, field, devices).margin();
        self.fit.given().into_iter().map(margin).fold(0.0, f64::max)
    }

    /// The error against a case's model that meets the tolerance, or that is pointless to lower.
    fn enough(&self, case: &Case) -> f64 {
        let (tolerance, margin) = (self.fit.tolerance.min(UNINFORMATIVE), self.margin(case));
        (tolerance * (1.0 - margin) - margin).max((SHARE_OF_MARGIN * margin).min(tolerance))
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
