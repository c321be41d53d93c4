//! The shapes of runs, at every depth at once.
//!
//! At depth θ, a run is a page's accesses from one with u ≥ θ up to its next such access. A
//! page's runs at all depths are the nodes of the Cartesian tree of its sequence of u, so a
//! monotonic stack per page finds them as they end. Each node is a run over a range of depths,
//! which the tally records as a rise at one end and a fall at the other.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::pipeline::{Batch, Deep, Stage};
use super::scale::{LEVELS, level};
use super::tally::Tally;
use crate::base::prefetch::{AHEAD, prefetch};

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

/// A run that has not ended: the page's reads and writes up to and including its first access.
/// Their lowest bytes hold that access's level and whether it writes.
#[derive(Clone, Copy)]
struct OpenRun([u64; 2]);

impl OpenRun {
    #[inline(always)]
    fn new(first: &Deep) -> Self {
        let (is_write, [reads, writes]) = (u64::from(first.touch.is_write()), first.counts);
        Self([
            (reads + 1 - is_write) << 8 | level(first.u) as u64,
            (writes + is_write) << 8 | is_write,
        ])
    }

    #[inline(always)]
    fn start(self) -> usize {
        usize::from(self.0[0] as u8)
    }

    /// Its shape and its further reads and writes, if it ends just before this access.
    #[inline(always)]
    fn ended_by(self, access: &Deep) -> (usize, [u64; 2]) {
        let further = [0, 1].map(|kind| access.counts[kind] - (self.0[kind] >> 8));
        let [reads, writes] =
            further.map(|n| usize::from(LENGTH_BIN[n.min(LONGEST as u64) as usize]));
        (
            2 * (reads * LENGTH_BINS + writes) + usize::from(self.0[1] as u8),
            further,
        )
    }
}

/// Few stacks are deeper than this, so a page costs one cache miss and no allocation.
type Stack = SmallVec<[OpenRun; 7]>;

pub(super) struct RunStage {
    /// Each page's open runs, whose start levels fall toward the top. The run from the first
    /// touch is always a miss and needs no shape, so it is left out.
    stacks: Vec<Stack>,
    /// By depth, start and shape: how the cell differs from the one at the depth before.
    changes: Tally<3>,
}

/// Ends a page's runs at the depth levels from `depth` to that of the access.
#[inline(always)]
fn end_runs(stack: &mut Stack, access: &Deep, mut depth: usize, changes: &mut Tally<3>) {
    let deepest = level(access.u);
    while depth <= deepest
        && let Some(run) = stack.last()
    {
        let start = run.start();
        // A run that is shallower than the floor was opened before the floor rose.
        if start >= depth {
            let (shape, [reads, writes]) = run.ended_by(access);
            let key = |depth: usize| (depth * LEVELS + start) * SHAPES + shape;
            changes.add(key(depth), [1, reads, writes]);
            if start > deepest {
                // At greater depths the run goes on.
                return changes.add(key(deepest + 1), [1, reads, writes].map(u64::wrapping_neg));
            }
            depth = start + 1;
        }
        stack.pop();
    }
}

impl RunStage {
    pub fn new() -> Self {
        Self {
            stacks: Vec::new(),
            changes: Tally::new(LEVELS * LEVELS * SHAPES),
        }
    }

    /// The cells at each depth level, by start and then shape. Level 0 has none.
    pub fn finish(mut self, endings: impl Iterator<Item = Deep>, floor: u32) -> Vec<Vec<RunCell>> {
        for (stack, ending) in self.stacks.iter_mut().zip(endings) {
            end_runs(stack, &ending, level(floor), &mut self.changes);
        }
        let depths = level(self.stacks.len() as u32) + 1;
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
        self.stacks.resize_with(batch.footprint, Stack::new);
        let (stacks, accesses, floor) = (&mut self.stacks[..], &batch.deep[..], batch.floor);
        for (at, access) in accesses.iter().enumerate() {
            prefetch(
                accesses
                    .get(at + AHEAD)
                    .and_then(|coming| stacks.get(coming.touch.page())),
            );
            if access.u >= floor {
                let stack = &mut stacks[access.touch.page()];
                end_runs(stack, access, level(floor), &mut self.changes);
                stack.push(OpenRun::new(access));
            }
        }
    }

    fn forget(&mut self) {
        self.changes.clear();
    }
}
