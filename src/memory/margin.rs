//! How far a `calibrated` result may be from the truth.

use std::sync::Arc;

use super::{Field, Record};

impl Record {
    /// The half-width of a field's 95% interval, relative to its value. It is `None` unless the
    /// record is `calibrated`'s and margins were asked for.
    ///
    /// It is 0 where the trace was kept whole. A value of 0 or infinity has no relative margin, and
    /// gets 1 (100%) if it is in any doubt.
    pub fn margin(&self, field: impl Into<Field>) -> Option<f64> {
        let (field, spread) = (field.into(), self.spread.as_ref()?);
        let (value, mut other) = (self.value(field)?, self.clone());
        let mut squares = 0.0;
        let baseline = self.baseline.as_ref().and_then(|base| base.spread.as_ref());
        for (at, &(weight, counts)) in spread.alternatives.iter().enumerate() {
            other.counts = counts;
            // The same pages move the baseline too, so a ratio of like results is surer than either.
            if let Some(&(_, counts)) = baseline.and_then(|spread| spread.alternatives.get(at))
                && let Some(base) = &mut other.baseline
            {
                Arc::make_mut(base).counts = counts;
            }
            if other.value(field) != Some(value) {
                let change = other.value(field).map(|changed| changed / value - 1.0);
                let square = change.map(|change| weight * change * change);
                squares += square
                    .filter(|square| square.is_finite())
                    .unwrap_or(f64::INFINITY);
            }
        }
        Some(if squares.is_finite() {
            squares.sqrt()
        } else {
            1.0
        })
    }
}
