//! The sums of a phase while the trace is being read.

use super::bins::{CELLS, cell};
use super::table::{OCTAVES, octave};
use crate::memory::ReadWrite;
use crate::profile::scale::LEVELS;
use crate::profile::sums::SparseSums;

/// The reads and the writes that stayed in a cell, those that left it, and the pages found in it.
pub(super) type Sums = [u64; 5];
/// Where [`Sums`] has the pages. The others are kept as the change from the depth before, so that
/// a run counts at a whole range of depths in two additions.
pub(super) const PAGES: usize = 4;

/// Where a run counts: by the octave of the u that started it, the level of the depth, and its cell.
#[inline(always)]
pub(super) fn key(start: u8, depth: usize, bins: ReadWrite<u8>) -> usize {
    (octave(start.into()) * LEVELS + depth) * CELLS + cell(bins)
}

/// The inverse of [`key`], as the octave, the level and the cell.
pub(super) fn parts(key: usize) -> [usize; 3] {
    [key / CELLS / LEVELS, key / CELLS % LEVELS, key % CELLS]
}

/// A picked run that is not its page's first.
#[derive(Clone, Copy)]
pub(super) struct Run {
    /// The level of the u that began it.
    pub start: u8,
    /// It goes on at the depth levels from this to `start`.
    pub shallowest: u8,
    /// It stands for 2^`halvings` runs of the followed pages.
    pub halvings: u8,
}

/// What the followed pages report to.
pub(super) struct Tally {
    /// How many pages of the trace each of them stands for.
    pub stride: u64,
    /// The current phase's.
    pub sums: SparseSums<5>,
    /// The whole trace's ended runs, by the octaves of their own start and of the next run's. Each
    /// list has the change from one depth level to the next.
    pub successions: Vec<[u64; LEVELS]>,
}

impl Tally {
    pub fn new(stride: u64) -> Self {
        Self {
            stride,
            sums: SparseSums::new(OCTAVES * LEVELS * CELLS),
            successions: vec![[0; LEVELS]; OCTAVES * OCTAVES],
        }
    }

    /// Counts accesses that a run made in one cell, at each depth where it goes on.
    #[inline(always)]
    pub fn accesses(&mut self, run: Run, bins: ReadWrite<u8>, sums: Sums) {
        let weight = self.stride << run.halvings;
        let times = |factor: u64| std::array::from_fn(|at| sums[at].wrapping_mul(factor));
        (self.sums).add(key(run.start, run.shallowest.into(), bins), times(weight));
        // No depth beyond the end of a run's octave is asked about that octave.
        let beyond = usize::from(run.start) + 1;
        if octave(beyond) == octave(run.start.into()) {
            (self.sums).add(key(run.start, beyond, bins), times(weight.wrapping_neg()));
        }
    }

    /// Counts the end of a run at the depths that a reuse of the level `next` reaches.
    #[inline(always)]
    pub fn succession(&mut self, run: Run, next: u8) {
        let pair = octave(run.start.into()) * OCTAVES + octave(next.into());
        let (changes, weight) = (&mut self.successions[pair], self.stride << run.halvings);
        let [from, beyond] = [run.shallowest, next.min(run.start) + 1].map(usize::from);
        changes[from] = changes[from].wrapping_add(weight);
        changes[beyond] = changes[beyond].wrapping_sub(weight);
    }
}

/// What the followed pages did in some time.
pub(super) struct RunSums {
    /// By depth level, all the pages seen above it, weighted as those in `cells` are.
    pub above: [u64; LEVELS],
    /// By the cell's place in [`Tally::sums`], rising.
    pub cells: Vec<(u32, Sums)>,
}

/// One phase's counts.
pub(super) struct PhaseSums {
    /// The first access of each burst, to every page, by the level of its u.
    pub heads: [ReadWrite<u64>; LEVELS],
    /// The other accesses, whose u is shallow but not known here.
    pub folded: u64,
    pub runs: RunSums,
}

impl PhaseSums {
    pub const EMPTY: Self = Self {
        heads: [ReadWrite::both(0); LEVELS],
        folded: 0,
        runs: RunSums {
            above: [0; LEVELS],
            cells: Vec::new(),
        },
    };

    /// Takes in another phase.
    pub fn absorb(&mut self, other: &Self) {
        (self.heads.iter_mut().zip(other.heads)).for_each(|(heads, more)| *heads += more);
        self.folded += other.folded;
        self.runs.absorb(&other.runs);
    }
}

impl RunSums {
    fn absorb(&mut self, other: &Self) {
        (self.above.iter_mut().zip(other.above)).for_each(|(above, more)| *above += more);
        let mut cells = Vec::with_capacity(self.cells.len().max(other.cells.len()) * 5 / 4);
        let mut others = other.cells.iter().copied().peekable();
        for &(place, mut sums) in &self.cells {
            while let Some(earlier) = others.next_if(|cell| cell.0 < place) {
                cells.push(earlier);
            }
            if let Some((_, more)) = others.next_if(|cell| cell.0 == place) {
                sums = std::array::from_fn(|at| sums[at].wrapping_add(more[at]));
            }
            cells.push((place, sums));
        }
        cells.extend(others);
        self.cells = cells;
    }
}
