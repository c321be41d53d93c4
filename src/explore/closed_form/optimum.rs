//! The setting at which a law is best.

use super::domain::rising;
use super::errors::ErrorMeter;
use super::samples::SampledCurve;
use crate::memory::{Better, Field};

/// Those of a law with two geometric classes, the most whose stationary point is a formula.
pub const FORMULA_COEFFICIENTS: usize = 5;
/// Each round of the search looks between the best value's neighbours, at this many points.
const POINTS: u32 = 32;
const ROUNDS: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct Optimum {
    /// The second variable's value, if there is one.
    pub dram: Option<f64>,
    /// The variable's best value by the law.
    pub setting: f64,
    /// The field's value there, by the model that errors are measured against.
    pub value: f64,
    /// By what share that is worse than that model's best point.
    pub shortfall: f64,
}

/// What to multiply a field by, so that less is better.
pub fn sign(field: Field) -> f64 {
    match field.better() {
        Better::Lower => 1.0,
        Better::Higher => -1.0,
    }
}

/// The field's best value among a curve's points.
pub fn best_value(curve: &SampledCurve, meter: &ErrorMeter) -> f64 {
    let sign = sign(meter.field);
    let costs = curve
        .points
        .iter()
        .map(|point| sign * meter.value(&point.1));
    sign * costs.fold(f64::INFINITY, f64::min)
}

/// Where a formula for a field is best. The curve's points include both sides of each step that
/// matters, and between them the formula is smooth.
pub fn best_setting(curve: &SampledCurve, field: Field, formula: impl Fn(f64) -> f64) -> f64 {
    let domain = curve.domain;
    let mut xs: Vec<f64> = curve.points.iter().map(|point| point.0).collect();
    let mut best = xs[0];
    for _ in 0..=ROUNDS {
        let costs = xs.iter().map(|&x| sign(field) * formula(x)).enumerate();
        let least = costs.min_by(|a, b| a.1.total_cmp(&b.1));
        let at = least.map_or(0, |least| least.0);
        best = xs[at];
        let ends = [xs[at.saturating_sub(1)], xs[(at + 1).min(xs.len() - 1)]];
        let shares = (1..POINTS).map(|i| f64::from(i) / f64::from(POINTS));
        let inner = shares.map(|share| domain.between(ends, share));
        xs = rising(inner.chain(ends).chain([best]));
    }
    best
}
