//! The exact histogram of u, summed so that any range takes constant time.

use crate::memory::ReadWrite;

/// The depths from one [`Integrals`] to the next. One for every depth would triple the memory.
const SPACING: usize = 8;

/// Sums over the depths j that are smaller than some depth.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Integrals {
    /// Σ u over the reuses there.
    moment: u128,
    /// Σ 1 / #(u > j).
    dwell: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Distances {
    /// For each depth from 0 to the footprint, the reuses with a smaller u.
    below: Vec<ReadWrite<u64>>,
    integrals: Vec<Integrals>,
    pub(super) first_touches: ReadWrite<u64>,
    /// Reads and writes, first touches included.
    pub totals: ReadWrite<u64>,
}

impl Distances {
    /// The histogram has an entry for each page.
    pub(super) fn new(histogram: Vec<ReadWrite<u64>>, first_touches: ReadWrite<u64>) -> Self {
        let (mut below, mut sum) = (histogram, ReadWrite::both(0));
        for counts in &mut below {
            (*counts, sum) = (sum, sum + *counts);
        }
        below.push(sum);
        let mut distances = Self {
            integrals: Vec::with_capacity(below.len().div_ceil(SPACING)),
            below,
            first_touches,
            totals: sum + first_touches,
        };
        let mut sums = Integrals::default();
        for depth in (0..=distances.pages()).step_by(SPACING) {
            for u in depth.saturating_sub(SPACING)..depth {
                sums.moment += distances.moment_of(u);
                sums.dwell += distances.dwell_of(u);
            }
            distances.integrals.push(sums);
        }
        distances
    }

    pub(super) fn pages(&self) -> usize {
        self.below.len() - 1
    }

    /// The reuses with each u.
    pub(super) fn histogram(&self) -> impl ExactSizeIterator<Item = ReadWrite<u64>> + Clone {
        self.below.windows(2).map(|sums| ReadWrite {
            read: sums[1].read - sums[0].read,
            write: sums[1].write - sums[0].write,
        })
    }

    fn moment_of(&self, u: usize) -> u128 {
        u as u128 * u128::from(self.below[u + 1].total() - self.below[u].total())
    }

    fn dwell_of(&self, u: usize) -> f64 {
        let deeper = self.totals.total() - self.below[u + 1].total();
        1.0 / deeper.max(1) as i64 as f64
    }

    fn clamp(&self, depth: u64) -> usize {
        depth.min(self.pages() as u64) as usize
    }

    /// The integrals at or before a depth, and the depths from there up to it.
    fn nearest(&self, depth: u64) -> (&Integrals, std::ops::Range<usize>) {
        let depth = self.clamp(depth);
        (
            &self.integrals[depth / SPACING],
            depth - depth % SPACING..depth,
        )
    }

    /// The reuses with u < `depth`.
    pub fn below(&self, depth: u64) -> u64 {
        self.below[self.clamp(depth)].total()
    }

    /// The same as reads and writes, at a depth that need not be whole.
    pub fn kinds_below(&self, depth: f64) -> ReadWrite<f64> {
        ReadWrite::from_fn(|is_write| {
            between(depth, |depth| {
                self.below[self.clamp(depth)][is_write] as f64
            })
        })
    }

    /// Σ u over the reuses with u < `depth`.
    pub fn moment_below(&self, depth: u64) -> u128 {
        let (integrals, rest) = self.nearest(depth);
        rest.fold(integrals.moment, |sum, u| sum + self.moment_of(u))
    }

    /// The same at a depth that need not be whole.
    pub fn moment_at(&self, depth: f64) -> f64 {
        between(depth, |depth| self.moment_below(depth) as f64)
    }

    /// The share of the trace that a page takes to sink to `depth` in the LRU stack.
    pub fn dwell(&self, depth: f64) -> f64 {
        let (integrals, rest) = self.nearest(depth as u64);
        let last = rest.end;
        let low = rest.fold(integrals.dwell, |sum, u| sum + self.dwell_of(u));
        if last == self.pages() {
            return low;
        }
        low + (low + self.dwell_of(last) - low) * depth.fract()
    }
}

/// Linear between whole depths.
fn between(depth: f64, value: impl Fn(u64) -> f64) -> f64 {
    let [low, high] = [0, 1].map(|step| value((depth as u64).saturating_add(step)));
    low + (high - low) * depth.fract()
}
