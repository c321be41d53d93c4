//! A formula's error in one field, over the whole of the ranges that were sampled.

use super::samples::{SampledCurve, Samples};
use super::subject::Arguments;
use crate::base::digits::rounded_up;
use crate::memory::{Devices, Field, Record};

/// Between evaluated points, an error is taken to exceed theirs by this many times its roughness
/// nearby. That is ample for a smooth curve, and covers the noise of a simulated random policy.
const ROUGHNESS_ALLOWANCE: f64 = 2.0;
/// The same for whole numbers, where one more can make a spike. The value is empirical.
const RAGGED_ALLOWANCE: f64 = 3.0;
/// In two variables, an error off the sampled curves may be this many times the worst on them. The
/// value is empirical.
const OFF_CURVE_ALLOWANCE: f64 = 1.2;
/// Margins are known at a few points, and vary by about this factor between neighbours.
const MARGIN_ALLOWANCE: f64 = 1.2;
/// What an error is relative to in a field that is 0 throughout.
const LEAST_SCALE: f64 = 1e-100;
/// No error is relative to 0. In a field that gets there, it is relative to at least this share of
/// the largest value.
const FLOOR: f64 = 0.01;
/// A share of a value that arithmetic in floats may get wrong.
const ROUNDING: f64 = 1e-12;

/// Relative errors.
#[derive(Clone, Copy, Debug, Default)]
pub struct Errors {
    /// The worst against the samples, rounded up.
    pub worst: f64,
    /// The same with no allowance for the values between them.
    pub at_points: f64,
    /// The mean against them.
    pub mean: f64,
    /// The widest half-width of their intervals.
    pub margin: f64,
    /// The worst against anything within those, rounded up. This is the error that is stated.
    pub stated: f64,
}

impl Errors {
    pub fn greatest(all: impl IntoIterator<Item = Self>) -> Self {
        all.into_iter().fold(Self::default(), |most, next| Self {
            worst: most.worst.max(next.worst),
            at_points: most.at_points.max(next.at_points),
            mean: most.mean.max(next.mean),
            margin: most.margin.max(next.margin),
            stated: most.stated.max(next.stated),
        })
    }
}

/// A field of some samples, on devices that need not be theirs.
pub struct ErrorMeter<'a> {
    samples: &'a Samples,
    pub field: Field,
    devices: Devices,
    /// The least that an error is relative to, if the field reaches 0.
    pub floor: Option<f64>,
}

impl<'a> ErrorMeter<'a> {
    pub fn new(samples: &'a Samples, field: Field, devices: &Devices) -> Self {
        let mut meter = Self {
            samples,
            field,
            devices: devices.clone(),
            floor: None,
        };
        let values: Vec<f64> = samples.records().map(|r| meter.value(r)).collect();
        let largest = values.iter().fold(0.0, |most, y| y.abs().max(most));
        let is_always = |sign: f64| values.iter().all(|y| sign * y > ROUNDING * largest);
        if !is_always(1.0) && !is_always(-1.0) && largest > LEAST_SCALE {
            meter.floor = Some(FLOOR * largest);
        }
        meter
    }

    pub fn repriced(&self, record: &Record) -> Record {
        let mut record = record.clone();
        record.reprice(&self.devices);
        record
    }

    pub fn value(&self, record: &Record) -> f64 {
        self.repriced(record).value(self.field).unwrap_or(0.0)
    }

    /// What an error in this value is relative to.
    pub fn scale(&self, value: f64) -> f64 {
        value.abs().max(self.floor.unwrap_or(LEAST_SCALE))
    }

    /// The widest half-width of the model's intervals, or else 0.
    pub fn margin(&self) -> f64 {
        let margins = self.samples.records().filter_map(|record| {
            let value = self.value(record);
            Some(self.repriced(record).margin(self.field)? * value.abs() / self.scale(value))
        });
        MARGIN_ALLOWANCE * margins.fold(0.0, f64::max)
    }

    pub fn errors(&self, formula: &dyn Fn(Arguments) -> f64) -> Errors {
        let (mut worst, mut at_points, mut total) = (0.0f64, 0.0f64, 0.0);
        for curve in self.samples.all() {
            let along = self.along(curve, &|x| formula(curve.place(x)));
            (worst, at_points) = (worst.max(along.worst), at_points.max(along.at_points));
            total += along.mean;
        }
        if !self.samples.across.is_empty() && !self.samples.is_complete() {
            worst *= OFF_CURVE_ALLOWANCE;
        }
        // A reader's own arithmetic rounds differently in the last place.
        let padded = |error: f64| rounded_up(if error > 0.0 { error + ROUNDING } else { 0.0 });
        let margin = self.margin();
        Errors {
            worst: padded(worst),
            at_points: padded(at_points),
            mean: total / self.samples.all().count() as f64,
            margin,
            // The truth may be as low as 1 − margin times the model's value.
            stated: padded((worst + margin) / (1.0 - margin).max(0.01)),
        }
    }

    /// The errors along one curve, unrounded and with no margin.
    fn along(&self, curve: &SampledCurve, formula: &dyn Fn(f64) -> f64) -> Errors {
        let domain = curve.domain;
        let xs: Vec<f64> = curve.points.iter().map(|point| point.0).collect();
        let values: Vec<f64> = curve.points.iter().map(|p| self.value(&p.1)).collect();
        let fitted: Vec<f64> = xs.iter().map(|&x| formula(x)).collect();
        let signed = |at: usize| (fitted[at] - values[at]) / self.scale(values[at]);
        let mean = (0..xs.len()).map(|at| signed(at).abs()).sum::<f64>() / xs.len() as f64;
        if !mean.is_finite() {
            let [worst, at_points, mean] = [f64::INFINITY; 3];
            return Errors {
                worst,
                at_points,
                mean,
                ..Errors::default()
            };
        }
        let is_open = |gap: usize| domain.has_values_between([xs[gap], xs[gap + 1]]);
        // A point beside a known step says nothing of how rough the unknown gaps are.
        let roughness = |at: usize| {
            let three = [at - 1, at, at + 1];
            (is_open(at - 1) && is_open(at))
                .then(|| domain.bend(three.map(|at| xs[at]), three.map(signed)))
        };
        let allowance = if domain.kind.is_whole() {
            RAGGED_ALLOWANCE
        } else {
            ROUGHNESS_ALLOWANCE
        };
        let in_gap = |left: usize| {
            let right = left + 1;
            let at_ends = signed(left).abs().max(signed(right).abs());
            if !is_open(left) {
                return at_ends;
            }
            let around = left.saturating_sub(2).max(1)..(right + 3).min(xs.len() - 1);
            let nearby = around.filter_map(roughness).reduce(f64::max);
            let nearby = nearby.unwrap_or((signed(left) - signed(right)).abs() / 2.0);
            let own_bend = |x: f64| {
                let ys = [fitted[left], formula(x), fitted[right]];
                let scale = self.scale(values[left]).min(self.scale(values[right]));
                domain.bend([xs[left], x, xs[right]], ys) / scale
            };
            let inner = domain.inside([xs[left], xs[right]]).into_iter();
            at_ends + allowance * inner.map(own_bend).fold(nearby, f64::max)
        };
        Errors {
            worst: (0..xs.len() - 1).map(in_gap).fold(0.0, f64::max),
            at_points: (0..xs.len()).map(|at| signed(at).abs()).fold(0.0, f64::max),
            mean,
            ..Errors::default()
        }
    }
}
