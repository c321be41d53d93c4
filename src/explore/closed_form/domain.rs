//! The values that a closed form's variable takes, and how to spread points over them.

use crate::base::digits::to_digits;

/// The largest threshold short of `inf`.
pub const LARGEST_COUNT: f64 = u32::MAX as f64;

/// What kind of thing a closed form is a function of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum VariableKind {
    /// A threshold of promotion, which is the law's K.
    Threshold,
    /// A chance of promotion, for which K is (1 − chance)/chance.
    Chance,
    /// A size, or another whole number of which the law says nothing.
    Whole,
    /// Any other number from 0.
    Real,
}

impl VariableKind {
    pub fn has_law(self) -> bool {
        matches!(self, Self::Threshold | Self::Chance)
    }

    pub fn is_whole(self) -> bool {
        matches!(self, Self::Threshold | Self::Whole)
    }

    /// The law's K at a value of the variable.
    pub fn k(self, x: f64) -> f64 {
        match self {
            Self::Chance => (1.0 - x) / x,
            Self::Threshold | Self::Whole | Self::Real => x,
        }
    }
}

/// A variable's range on one workload.
#[derive(Clone, Copy, Debug)]
pub struct Domain {
    pub kind: VariableKind,
    /// Both are included, and the upper one may be infinite.
    pub range: [f64; 2],
    /// The trace's length. A count above it, or a chance far below its reciprocal, changes little.
    pub accesses: f64,
}

impl Domain {
    /// The least step that matters, which a logarithm needs to reach 0.
    fn grain(&self) -> f64 {
        if self.kind.is_whole() {
            1.0
        } else {
            0.01 / self.accesses
        }
    }

    /// Where a value lies on a logarithmic scale. Metrics change about evenly along it, since a
    /// threshold of 2 is to 1 as 2,000 is to 1,000, however long the range is.
    fn position(&self, x: f64) -> f64 {
        let finite = if x.is_finite() {
            x
        } else {
            2.0 * LARGEST_COUNT
        };
        libm::log(finite + self.grain())
    }

    /// The value at this share of the way from one to another.
    pub fn between(&self, [low, high]: [f64; 2], share: f64) -> f64 {
        let (from, to) = (self.position(low), self.position(high));
        let x = libm::exp(from + share * (to - from)) - self.grain();
        let x = match to_digits(x, 4) {
            _ if self.kind.is_whole() => x.round(),
            // A value that a message quotes should be one that a reader can type.
            short if low < short && short < high => short,
            _ => x,
        };
        x.clamp(low, high.min(LARGEST_COUNT).max(low))
    }

    /// What share of the way from the first value to the last the middle one lies.
    pub fn share_of_way(&self, xs: [f64; 3]) -> f64 {
        let [from, at, to] = xs.map(|x| self.position(x));
        if to > from {
            (at - from) / (to - from)
        } else {
            0.5
        }
    }

    /// How far the middle of three points lies from the line through the others.
    pub fn bend(&self, xs: [f64; 3], [left, middle, right]: [f64; 3]) -> f64 {
        (middle - left - self.share_of_way(xs) * (right - left)).abs()
    }

    /// A few of the values between two, if there are any.
    pub fn inside(&self, gap @ [low, high]: [f64; 2]) -> Vec<f64> {
        let quarters = [0.25, 0.5, 0.75].map(|share| self.between(gap, share));
        let edges = [low + 1.0, high - 1.0].into_iter();
        let all = edges.filter(|_| self.kind.is_whole()).chain(quarters);
        rising(all.filter(|&x| low < x && x < high && self.has_values_between(gap)))
    }

    /// The range, less the thresholds that no page can reach.
    pub fn changing(&self) -> [f64; 2] {
        let [low, high] = self.range;
        [low, high.min(self.accesses.max(2.0 * low))]
    }

    /// The least K of the range, and the greatest.
    pub fn k_range(&self) -> [f64; 2] {
        let [a, b] = self.range.map(|x| self.kind.k(x));
        [a.min(b), a.max(b)]
    }

    /// Whether the variable can take a value between these two.
    pub fn has_values_between(&self, [low, high]: [f64; 2]) -> bool {
        if self.kind.is_whole() {
            high - low > 1.0 && (high.is_finite() || low < LARGEST_COUNT)
        } else {
            high - low > 1e-9 * high
        }
    }

    /// Every value, if there are at most this many.
    pub fn all(&self, most: usize) -> Option<Vec<f64>> {
        let [low, high] = self.range;
        (self.kind.is_whole() && high - low < most as f64)
            .then(|| (low as u64..=high as u64).map(|x| x as f64).collect())
    }

    /// Rising values, the ends among them, whose positions are at most `step` apart as far as the
    /// trace's length, and wider beyond it.
    pub fn spread(&self, step: f64) -> Vec<f64> {
        const WIDE_STEP: f64 = 2.0;
        let [low, high] = self.range;
        let last = if high.is_finite() {
            high
        } else {
            LARGEST_COUNT
        };
        let horizon = self.accesses.clamp(low, last);
        let spaced = |ends: [f64; 2], step: f64| {
            let length = self.position(ends[1]) - self.position(ends[0]);
            // A short range still needs enough points to judge a formula by.
            let steps = (length.max(3.0) / step).ceil() as u32;
            (1..steps).map(move |i| self.between(ends, f64::from(i) / f64::from(steps)))
        };
        let inner = spaced([low, horizon], step).chain(spaced([horizon, last], WIDE_STEP));
        rising(inner.chain([low, horizon, last, high]))
    }
}

/// In order, and without repeats.
pub fn rising(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}
