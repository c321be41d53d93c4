//! The runs that start in NVM, gathered by shape from the profile's table.

use crate::memory::ReadWrite;
use crate::profile::{Levels, Profile, SHAPES};

/// Runs of one shape.
#[derive(Clone, Copy, Debug)]
pub struct Runs {
    /// Their share of the runs that start in NVM.
    pub weight: f64,
    /// The mean reads and writes after the first access.
    pub further: ReadWrite<f64>,
}

/// The runs at one depth whose first access is short of T.
pub struct Shapes {
    /// How many there are.
    pub runs: f64,
    /// By the kind of their first access.
    pub by_first: ReadWrite<Vec<Runs>>,
}

/// What becomes of a run, on average.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Fate {
    /// The chance that its page is promoted.
    pub promoted: f64,
    /// The reads and writes that NVM serves after the first access.
    pub served: ReadWrite<f64>,
}

impl Shapes {
    pub(super) fn gather(profile: &Profile, level: usize, total: u64) -> Self {
        // The table gives shapes. How many runs of the last level start short of T is exact.
        let (last, distances) = (Levels::bin(total), &profile.distances);
        let range = Levels::range(last);
        let reuses_before = |depth| distances.below(depth) - distances.below(range.start);
        let kept = reuses_before(total) as f64 / reuses_before(range.end).max(1) as f64;

        let mut sums = [(0.0, ReadWrite::both(0.0)); SHAPES];
        // A trace of a single access of each kind keeps both fates defined.
        sums[..2].fill((1e-9, ReadWrite::both(0.0)));
        let cells = profile.tables.runs[level].iter();
        for cell in cells.take_while(|cell| usize::from(cell.start) <= last) {
            let is_last = usize::from(cell.start) == last;
            let share = if is_last { kept } else { 1.0 };
            let (runs, sum) = &mut sums[usize::from(cell.shape)];
            *runs += share * cell.runs as f64;
            *sum = ReadWrite::from_fn(|kind| sum[kind] + share * cell.further[kind] as f64);
        }
        let all: f64 = sums.iter().map(|sum| sum.0).sum();
        let by_first = ReadWrite::from_fn(|is_write| {
            let own = sums.iter().skip(usize::from(is_write)).step_by(2);
            let shape = |&(runs, further): &(f64, ReadWrite<f64>)| Runs {
                weight: runs / all,
                further: further.map(|accesses| accesses / runs),
            };
            own.filter(|sum| sum.0 > 0.0).map(shape).collect()
        });
        Self {
            runs: all,
            by_first,
        }
    }
}
