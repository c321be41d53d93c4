//! A formula's worst error in one field, over the whole of a survey's range.

use super::digits::rounded_up;
use super::domain::Kind;
use super::survey::{Survey, bend};
use crate::memory::Field;

/// Between evaluated points, an error is taken to exceed theirs by this many times its roughness
/// nearby. That is ample for a smooth curve, and covers the noise of a simulated random policy.
const ROUGHNESS_ALLOWANCE: f64 = 2.0;
/// The same for sizes, where one page more can make a spike. The value is empirical.
const RAGGED_ALLOWANCE: f64 = 3.0;

/// Margins are known at a few points, and vary by about this factor between neighbours.
const MARGIN_ALLOWANCE: f64 = 1.2;

/// What an error is relative to in a field that is 0 throughout.
const LEAST_SCALE: f64 = 1e-100;

/// A field's value at one point.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub value: f64,
    /// What an error here is relative to.
    pub scale: f64,
}

/// A field's values at each point of a survey.
#[derive(Clone, Debug)]
pub struct Gauge {
    pub field: Field,
    pub readings: Vec<Reading>,
    /// The least scale, if the field reaches 0, where a relative error has no meaning.
    pub floor: Option<f64>,
    /// The widest half-width of the model's interval, relative to the scale, or else 0.
    margin: f64,
}

/// Worst relative errors, rounded up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Errors {
    /// Against the survey's model.
    pub against_model: f64,
    /// Against anything within that model's margin. This is the error that is stated.
    pub stated: f64,
}

impl Errors {
    pub fn worst(all: impl IntoIterator<Item = Self>) -> Self {
        all.into_iter().fold(Self::default(), |worst, next| Self {
            against_model: worst.against_model.max(next.against_model),
            stated: worst.stated.max(next.stated),
        })
    }
}

impl Gauge {
    pub fn new(survey: &Survey, field: Field) -> Self {
        let values = (survey.points.iter()).map(|point| point.record.value(field).unwrap_or(0.0));
        let largest = values.clone().fold(0.0, |most, y| y.abs().max(most));
        let is_always = |sign: f64| values.clone().all(|y| sign * y > 1e-12 * largest);
        let floor = (!is_always(1.0) && !is_always(-1.0)).then_some(0.01 * largest);
        let read = |value: f64| Reading {
            value,
            scale: value.abs().max(floor.unwrap_or(0.0)).max(LEAST_SCALE),
        };
        let readings: Vec<Reading> = values.clone().map(read).collect();
        let margins = survey.evaluated().filter_map(|(place, point)| {
            let Reading { value, scale } = readings[place];
            Some(point.record.margin(field)? * value.abs() / scale)
        });
        Self {
            field,
            margin: MARGIN_ALLOWANCE * margins.fold(0.0, f64::max),
            readings,
            floor: floor.filter(|&floor| floor > LEAST_SCALE),
        }
    }

    /// The errors of a formula that has these values at the survey's points.
    pub fn errors(&self, survey: &Survey, values: impl Iterator<Item = f64>) -> Errors {
        let signed: Vec<f64> = (self.readings.iter().zip(values))
            .map(|(reading, value)| (value - reading.value) / reading.scale)
            .collect();
        if signed.iter().any(|error| !error.is_finite()) {
            return Errors {
                against_model: f64::INFINITY,
                stated: f64::INFINITY,
            };
        }
        let bend_at = |places: [usize; 3]| {
            let xs = places.map(|place| survey.points[place].x);
            bend(&survey.domain, xs, places.map(|place| signed[place]))
        };
        let places: Vec<usize> = survey.evaluated().map(|(place, _)| place).collect();
        // A point beside a known step says nothing of how rough the unknown gaps are.
        let roughness: Vec<Option<f64>> = (places.windows(3))
            .map(|p| (p[0] + 1 < p[1] && p[1] + 1 < p[2]).then(|| bend_at([p[0], p[1], p[2]])))
            .collect();

        let allowance = match survey.domain.kind {
            Kind::Whole => RAGGED_ALLOWANCE,
            Kind::Threshold | Kind::Chance | Kind::Real => ROUGHNESS_ALLOWANCE,
        };
        let in_gap = |(gap, ends): (usize, &[usize])| {
            let (left, right) = (ends[0], ends[1]);
            let mut error = signed[left].abs().max(signed[right].abs());
            if left + 1 < right {
                let nearby = roughness.iter().take(gap + 3).skip(gap.saturating_sub(3));
                let nearby = nearby.flatten().copied().reduce(f64::max);
                let nearby = nearby.unwrap_or((signed[left] - signed[right]).abs() / 2.0);
                let inner = (left + 1..right).map(|place| bend_at([left, place, right]));
                error += allowance * inner.fold(nearby, f64::max);
            }
            error
        };
        let worst = places
            .windows(2)
            .enumerate()
            .map(in_gap)
            .fold(0.0, f64::max);
        // A reader's own arithmetic rounds differently in the last place.
        let padded = |error: f64| rounded_up(if error > 0.0 { error + 1e-12 } else { 0.0 });
        Errors {
            against_model: padded(worst),
            // The truth may be as low as 1 − margin times the model's value.
            stated: padded((worst + self.margin) / (1.0 - self.margin).max(0.01)),
        }
    }
}
