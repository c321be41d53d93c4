//! Axes: what they measure, and the scale that suits their values.

use serde::{Deserialize, Serialize};

use super::scale::{AxisLength, Ends, HUGE, Scale, TINY};
use super::style::AxisStyle;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Axis {
    pub label: String,
    kind: AxisRange,
    /// Set by the user.
    is_log: Option<bool>,
}

/// On a linear axis, values that differ by more than this factor would flatten the smaller ones.
const WIDE_RANGE: f64 = 25.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
enum AxisRange {
    /// Linear, or logarithmic if the values span a wide range.
    Spanning,
    FromZero,
    /// The values that a sweep took, rising, each with its name.
    Swept(Vec<(f64, String)>),
    /// The values 0, 1, 2 and so on stand for these names.
    Named(Vec<String>),
}

/// The widest step between rising values, as a share of their whole range.
fn widest_gap(values: &[f64]) -> f64 {
    let steps = values.windows(2).map(|pair| pair[1] - pair[0]);
    steps.clone().fold(0.0, f64::max) / steps.sum::<f64>()
}

/// Whether rising values lie more evenly by their logarithms, as those of a doubling range do.
fn is_geometric(values: &[f64]) -> bool {
    let logarithms: Vec<f64> = values.iter().copied().map(libm::log).collect();
    match values {
        [low, _, .., high] if *low > 0.0 && *high >= 4.0 * low => {
            widest_gap(&logarithms) < widest_gap(values)
        }
        _ => false,
    }
}

impl Axis {
    fn new(label: impl Into<String>, kind: AxisRange) -> Self {
        Self {
            label: label.into(),
            kind,
            is_log: None,
        }
    }

    pub fn spanning(label: impl Into<String>) -> Self {
        Self::new(label, AxisRange::Spanning)
    }

    pub fn from_zero(label: impl Into<String>) -> Self {
        Self::new(label, AxisRange::FromZero)
    }

    pub fn named(label: impl Into<String>, names: Vec<String>) -> Self {
        Self::new(label, AxisRange::Named(names))
    }

    /// An axis for rising values and their names, and where each value stands on it.
    ///
    /// Infinity has no place on a scale, so with it the values stand side by side.
    pub fn swept(label: impl Into<String>, values: Vec<(f64, String)>) -> (Self, Vec<f64>) {
        let numbers: Vec<f64> = values.iter().map(|value| value.0).collect();
        if numbers.iter().any(|number| !number.is_finite()) {
            let places = (0..values.len()).map(|place| place as f64).collect();
            let names = values.into_iter().map(|value| value.1).collect();
            return (Self::named(label, names), places);
        }
        (Self::new(label, AxisRange::Swept(values)), numbers)
    }

    pub(super) fn styled(&self, style: &AxisStyle) -> Self {
        Self {
            label: style.label.as_ref().unwrap_or(&self.label).clone(),
            kind: self.kind.clone(),
            is_log: style.is_log,
        }
    }

    /// How many names it has.
    pub(super) fn places(&self) -> usize {
        match &self.kind {
            AxisRange::Named(names) => names.len(),
            AxisRange::Spanning | AxisRange::FromZero | AxisRange::Swept(_) => 0,
        }
    }

    /// Whether the user asked for a logarithmic scale that this axis cannot have.
    pub(super) fn declines_log(&self, scale: &Scale) -> bool {
        self.is_log == Some(true) && !scale.is_log
    }

    /// A scale that holds these values. Those that are not finite are ignored.
    pub(super) fn scale(&self, values: &[f64], ends: Ends, length: AxisLength) -> Scale {
        let range = |is_wanted: fn(&f64) -> bool| {
            let wanted = values.iter().filter(|v| v.abs() < HUGE && is_wanted(v));
            let pairs = wanted.map(|&value| [value; 2]);
            pairs.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
        };
        let [low, high] = range(|_| true).unwrap_or([0.0, 1.0]);
        let (suits_log, marked) = match &self.kind {
            AxisRange::Named(names) => return Scale::named(names, length),
            AxisRange::Spanning => (low > TINY && high > WIDE_RANGE * low, &[][..]),
            AxisRange::FromZero => (false, &[][..]),
            AxisRange::Swept(values) => {
                let numbers: Vec<f64> = values.iter().map(|value| value.0).collect();
                (is_geometric(&numbers), &values[..])
            }
        };
        if low == 0.0 && matches!(length, AxisLength::Across(_)) {
            let near_zero = values.iter().filter(|value| **value < high / 8.0).count();
            let is_crowded = high >= 16.0 && 2 * near_zero >= values.len();
            if high >= 2.0 && self.is_log.unwrap_or(is_crowded) {
                return Scale::logarithmic_from_zero(high, ends, length).marking(marked, length);
            }
        }
        let positive = range(|value| *value > TINY).filter(|_| self.is_log.unwrap_or(suits_log));
        let is_whole = values.iter().all(|value| value.fract() == 0.0);
        let scale = match (positive, &self.kind) {
            // The shortest bar needs some length.
            (Some([low, high]), AxisRange::FromZero) => {
                Scale::logarithmic([low / 2.0, high], ends, length)
            }
            (Some(range), _) => Scale::logarithmic(range, ends, length),
            (None, AxisRange::FromZero) => {
                Scale::linear([low.min(0.0), high.max(0.0)], false, ends, length)
            }
            (None, _) => Scale::linear([low, high], is_whole, ends, length),
        };
        scale.marking(marked, length)
    }
}
