//! How deep a page sinks in a recency stack before a clock's hand takes it.

use std::ops::Range;

/// A depth that is uniform between two bounds, which may be equal or infinite.
#[derive(Clone, Copy, Debug)]
pub struct Lifetime {
    pub least: f64,
    pub most: f64,
}

impl Lifetime {
    pub fn exactly(depth: f64) -> Self {
        Self {
            least: depth,
            most: depth,
        }
    }

    /// The mean of min(lifetime, depth): how many of the first depths hold such a page.
    pub fn held_below(self, depth: f64) -> f64 {
        if depth <= self.least || self.most <= self.least {
            return depth.min(self.least);
        }
        let into = depth.min(self.most) - self.least;
        self.least + into - into * into / (2.0 * (self.most - self.least))
    }

    /// The chance that a page somewhere between two depths is still there.
    pub fn survival(
        self,
        Range {
            start: from,
            end: to,
        }: Range<f64>,
    ) -> f64 {
        if to <= self.least {
            return 1.0;
        }
        ((self.held_below(to) - self.held_below(from)) / (to - from).max(1e-9)).clamp(0.0, 1.0)
    }
}
