//! Levels as intervals, over which their counts are spread evenly.

use std::ops::Range;

use crate::profile::Levels;

/// The numbers in a level, cut off at `end`, as an interval in which each takes a length of 1.
pub fn interval(level: impl Into<usize>, end: f64) -> Range<f64> {
    let range = Levels::range(level.into());
    range.start as f64..(range.end as f64).min(end).max(range.start as f64 + 1.0)
}

pub fn share_below(limit: f64, range: Range<f64>) -> f64 {
    ((limit - range.start) / (range.end - range.start).max(1e-9)).clamp(0.0, 1.0)
}
