//! The shapes of runs, at every depth at once.
//!
//! At depth θ, a run is a page's accesses from one with u ≥ θ up to its next such access. A
//! page's runs at all depths are the nodes of the Cartesian tree of its sequence of u, so a
//! monotonic stack per page finds them as they end. Each node is a run over a range of depths,
//! which the tally records as a rise at one end and a fall at the other.

use serde::{Deserialize, Serialize};

use super::pipeline::{Batch, Stage};
use super::scale::{BOTTOM, LEVELS, level};
use super::tally::Tally;

/// The largest count in each bin of a run's further reads or writes. One more bin takes the rest.
const LENGTHS: [u64; 15] = [0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 512];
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
    /// Below [`SHAPES`]. It is odd if the first access writes.
    pub shape: u16,
    pub runs: u64,
    /// The reads and the writes after the first access, summed over the runs.
    pub further: [u64; 2],
}

/// A run that has not ended.
#[derive(Clone, Copy)]
struct OpenRun {
    start: u8,
    first_writes: bool,
    /// The page's reads and writes, up to and including the run's first access.
    counts: [u64; 2],
}

#[derive(Default)]
struct Page {
    counts: [u64; 2],
    /// Start levels fall toward the top. The run from the first touch is always a miss and needs
    /// no shape, so it is left out.
    stack: Vec<OpenRun>,
}

pub(super) struct RunStage {
    pages: Vec<Page>,
    /// By depth, start and shape: how the cell differs from the one at the depth before.
    changes: Tally<3>,
}

impl Page {
    /// Ends the page's runs at the depths from level 1 to `level`.
    #[inline(always)]
    fn end_runs(&mut self, level: usize, changes: &mut Tally<3>) {
        let mut ended = 0;
        while ended < level
            && let Some(run) = self.stack.last()
        {
            let [reads, writes] = [0, 1].map(|kind| self.counts[kind] - run.counts[kind]);
            let bin = |length: u64| usize::from(LENGTH_BIN[length.min(LONGEST as u64) as usize]);
            let shape =
                2 * (bin(reads) * LENGTH_BINS + bin(writes)) + usize::from(run.first_writes);
            let start = usize::from(run.start);
            let key = |depth: usize| (depth * LEVELS + start) * SHAPES + shape;
            changes.add(key(ended + 1), [1, reads, writes]);
            if start > level {
                // At greater depths the run goes on.
                return changes.add(key(level + 1), [1, reads, writes].map(u64::wrapping_neg));
            }
            ended = start;
            self.stack.pop();
        }
    }
}

impl RunStage {
    pub fn new() -> Self {
        Self {
            pages: Vec::new(),
            changes: Tally::new(LEVELS * LEVELS * SHAPES),
        }
    }

    /// The cells at each depth level, by start and then shape. Level 0 has none.
    pub fn finish(mut self) -> Vec<Vec<RunCell>> {
        for page in &mut self.pages {
            page.end_runs(BOTTOM, &mut self.changes);
        }
        let depths = level(self.pages.len() as u32) + 1;
        let mut changes = self.changes.sorted().into_iter().peekable();
        let mut sums = vec![[0u64; 3]; depths * SHAPES];
        let cells_at = |depth: usize| {
            let first_key = depth * LEVELS * SHAPES;
            while let Some((key, change)) = changes.next_if(|c| c.0 < first_key + LEVELS * SHAPES) {
                let sum = &mut sums[key - first_key];
                *sum = std::array::from_fn(|i| sum[i].wrapping_add(change[i]));
            }
            let used = sums
                .iter()
                .enumerate()
                .skip(depth * SHAPES)
                .filter(|(_, sum)| sum[0] > 0);
            used.map(|(key, &[runs, reads, writes])| RunCell {
                start: (key / SHAPES) as u8,
                shape: (key % SHAPES) as u16,
                runs,
                further: [reads, writes],
            })
            .collect()
        };
        (0..depths).map(cells_at).collect()
    }
}

impl Stage for RunStage {
    #[inline(always)]
    fn take(&mut self, batch: &mut Batch) {
        for (touch, &distance) in batch.touches.iter().zip(&batch.distances) {
            let Some(page) = self.pages.get_mut(touch.page()) else {
                self.pages.push(Page::default());
                continue;
            };
            let level = level(distance);
            page.end_runs(level, &mut self.changes);
            page.counts[usize::from(touch.is_write())] += 1;
            if level > 0 {
                page.stack.push(OpenRun {
                    start: level as u8,
                    first_writes: touch.is_write(),
                    counts: page.counts,
                });
            }
        }
    }

    fn forget(&mut self) {
        self.changes.clear();
    }
}
