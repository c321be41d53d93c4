//! The setting at which a law is best.

use std::convert::Infallible;

use super::errors::ErrorMeter;
use super::samples::SampledCurve;
use crate::explore::minimum::Minimiser;
use crate::memory::{Better, Field};

/// Those of a law with two geometric classes, the most whose stationary point is a formula.
pub const FORMULA_COEFFICIENTS: usize = 5;
/// Each of three rounds cuts the gaps beside the best value this finely, which gives a chance to
/// four digits.
const PARTS: [u32; 3] = [16; 3];
/// A formula for the best setting serves other latencies too, so it is kept until the model finds it
/// this much worse than its own best.
pub const FORMULA_SHORTFALL: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub struct Optimum {
    /// The second variable's value, if there is one.
    pub dram: Option<f64>,
    /// The variable's best value.
    pub setting: f64,
    /// The field's value there, by the model that errors are measured against.
    pub value: f64,
    /// By what share that is worse than that model's best point.
    pub shortfall: f64,
    /// The law's own best setting and its shortfall, if the model contradicts it. `setting` is then
    /// the model's.
    pub overruled: Option<[f64; 2]>,
}

/// What to multiply a field by, so that less is better.
pub fn sign(field: Field) -> f64 {
    match field.better() {
        Better::Lower => 1.0,
        Better::Higher => -1.0,
    }
}

/// Which value of a field is the best: its `least` or its `greatest`.
pub fn direction(field: Field) -> &'static str {
    match field.better() {
        Better::Lower => "least",
        Better::Higher => "greatest",
    }
}

/// The setting among a curve's points at which the field is best, and its value there.
pub fn best_point(curve: &SampledCurve, meter: &ErrorMeter) -> (f64, f64) {
    let sign = sign(meter.field);
    let points = (curve.points.iter()).map(|(x, record)| (*x, meter.value(record)));
    let best = points.min_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1)));
    best.unwrap_or((f64::NAN, f64::NAN))
}

/// Where a formula for a field is best. The curve's points include both sides of each step that
/// matters, and between them the formula is smooth.
pub fn best_setting(curve: &SampledCurve, field: Field, formula: impl Fn(f64) -> f64) -> f64 {
    let minimiser = Minimiser {
        parts: &PARTS,
        between: &|gap, share| curve.domain.between(gap, share),
        order: &f64::total_cmp,
    };
    let cost = |x: f64| sign(field) * formula(x);
    let scanned = curve.points.iter().map(|&(x, _)| (x, cost(x))).collect();
    let costs = |xs: &[f64]| Ok::<_, Infallible>(xs.iter().map(|&x| cost(x)).collect());
    let Ok(best) = minimiser.least(scanned, costs);
    best.map_or(curve.domain.range[0], |best| best.0)
}
