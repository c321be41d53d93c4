//! Runs that have ended, by depth, start and shape.

use serde::{Deserialize, Serialize};

use crate::memory::ReadWrite;
use crate::profile::scale::LEVELS;
use crate::profile::sums::SparseSums;

/// The largest count in each bin of a run's further reads or writes. One more bin takes the rest.
pub(crate) const LENGTHS: [u64; 15] = [0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 512];
const LENGTH_BINS: usize = LENGTHS.len() + 1;
pub(crate) const SHAPES: usize = 2 * LENGTH_BINS * LENGTH_BINS;

const LONGEST: usize = LENGTHS[LENGTHS.len() - 1] as usize + 1;
static LENGTH_BIN: [u8; LONGEST + 1] = {
    let mut bins = [0; LONGEST + 1];
    let mut length = 1;
    while length <= LONGEST {
        let bin = bins[length - 1];
        bins[length] = bin + (length as u64 > LENGTHS[bin as usize]) as u8;
        length += 1;
    }
    bins
};

/// Runs of one shape, at one depth, whose first access has u in one level.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RunCell {
    /// The level of the first access's u.
    pub start: u8,
    /// 32·i + 2·j, plus 1 if the first access writes. Here i and j are the [bins](LENGTHS) of the
    /// further reads and writes.
    pub shape: u16,
    pub runs: u64,
    /// The reads and the writes after the first access, summed over the runs.
    pub further: ReadWrite<u64>,
}

/// A run of the sample.
#[derive(Clone, Copy, Default)]
pub(super) struct Run {
    /// The level of the first access's u.
    pub start: u8,
    pub starts_with_write: bool,
    /// How many runs it stands for.
    pub weight: u16,
    /// The reads and the writes after the first access.
    pub further: ReadWrite<u64>,
}

impl Run {
    #[inline(always)]
    fn shape(&self) -> usize {
        let bin = |length: u64| usize::from(LENGTH_BIN[length.min(LONGEST as u64) as usize]);
        let bins = self.further.map(bin);
        2 * (bins.read * LENGTH_BINS + bins.write) + usize::from(self.starts_with_write)
    }
}

/// By start, depth and shape: how each cell differs from the one at the depth before.
pub(super) struct RunTable(SparseSums<3>);

/// The key of the first shape. No run is deeper than its start.
#[inline(always)]
const fn row(start: usize, depth: usize) -> usize {
    (start * (start + 1) / 2 + depth) * SHAPES
}

impl RunTable {
    pub fn new() -> Self {
        Self(SparseSums::new(row(LEVELS, 0)))
    }

    /// Counts a run at the depth levels from `shallowest` to `deepest`, or to its start.
    #[inline(always)]
    pub fn count(&mut self, run: &Run, shallowest: u8, deepest: u8) {
        let (shape, weight) = (run.shape(), u64::from(run.weight));
        let key = |depth: u8| row(run.start.into(), depth.into()) + shape;
        let sums = [1, run.further.read, run.further.write].map(|sum| sum.wrapping_mul(weight));
        self.0.add(key(shallowest), sums);
        if deepest < run.start {
            self.0.add(key(deepest + 1), sums.map(u64::wrapping_neg));
        }
    }

    /// The cells at each of these many depth levels, by start and then shape. Level 0 has none.
    pub fn finish(mut self, levels: usize) -> Vec<Vec<RunCell>> {
        let mut table = vec![Vec::new(); levels];
        for start in 1..levels {
            let mut sums = [[0u64; 3]; SHAPES];
            for (depth, cells) in table.iter_mut().enumerate().take(start + 1) {
                let first = row(start, depth);
                for (key, change) in self.0.used(first..first + SHAPES) {
                    let sum = &mut sums[key - first];
                    *sum = std::array::from_fn(|i| sum[i].wrapping_add(change[i]));
                }
                let used = sums.iter().zip(0..).filter(|(sum, _)| sum[0] > 0);
                cells.extend(used.map(|(&[runs, reads, writes], shape)| RunCell {
                    start: start as u8,
                    shape,
                    runs,
                    further: [reads, writes].into(),
                }));
            }
        }
        table
    }
}
