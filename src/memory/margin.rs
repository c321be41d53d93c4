//! How far a `calibrated` result may be from the truth.

use super::{Counts, Field, Record};

/// The counts as they come out when each part of the miniature is left out in turn.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spread {
    pub replicates: Vec<Counts>,
}

impl Record {
    /// The half-width of a field's 95% interval, relative to its value. It is `None` unless the
    /// record is `calibrated`'s and margins were asked for.
    pub fn margin(&self, field: impl Into<Field>) -> Option<f64> {
        let (field, spread) = (field.into(), self.spread.as_ref()?);
        let value = self.value(field)?;
        let mut squares = 0.0;
        for &counts in &spread.replicates {
            let gap = Self {
                counts,
                ..self.clone()
            }
            .value(field)?
                - value;
            squares += gap * gap;
        }
        Some(if squares > 0.0 {
            1.96 * squares.sqrt() / value.abs()
        } else {
            0.0
        })
    }
}
