//! A profile's tables, beside the histogram of u.

use serde::{Deserialize, Serialize};

use super::lists::{at_most, rows_at_most};
use super::reuse::{MOST_PAIRS, Pair};
use super::runs::{RunCell, SHAPES};
use super::scale::{BOTTOM, LEVELS, level};
use super::writes::{WriteCell, WriteTables};

/// More accesses than any trace has, and few enough that no sum of counts overflows.
pub(super) const MAX_COUNT: u128 = 1 << 56;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tables {
    /// By r and then u.
    #[serde(deserialize_with = "at_most::<MOST_PAIRS, _, _>")]
    pub(super) pairs: Vec<Pair>,
    /// By depth level.
    #[serde(deserialize_with = "rows_at_most::<LEVELS, { LEVELS * SHAPES }, _, _>")]
    pub runs: Vec<Vec<RunCell>>,
    pub writes: WriteTables,
}

impl Tables {
    /// Whether the models can use these tables for a trace of so many pages, reuses and first
    /// touches. Checksums catch accidents, but not a forgery.
    pub(super) fn fit(&self, pages: u64, reuses: u128, first_touches: u128) -> bool {
        fn sum(counts: impl Iterator<Item = u64>) -> u128 {
            counts.map(u128::from).sum()
        }
        fn in_range<const N: usize>(cells: &[WriteCell<[u64; N]>]) -> bool {
            let levels = |cell: &WriteCell<_>| usize::from(cell.level.max(cell.other)) < LEVELS;
            cells.iter().all(|cell| levels(cell) && cell.sums[0] > 0)
        }
        let runs_in_range = |cells: &Vec<RunCell>| {
            cells.is_sorted_by_key(|cell| cell.start)
                && cells.iter().all(|cell| {
                    let shape = usize::from(cell.shape);
                    usize::from(cell.start) < BOTTOM && shape < SHAPES && cell.runs > 0
                })
        };
        let writes = &self.writes;
        (1..MAX_COUNT).contains(&(reuses + first_touches))
            && pages > 0
            && first_touches <= pages.into()
            && sum(self.pairs.iter().map(|pair| pair.count)) == reuses
            && self.pairs.is_sorted_by_key(|pair| (pair.r, pair.u))
            && (self.pairs.iter()).all(|p| p.u <= p.r && p.u < pages && u128::from(p.r) < MAX_COUNT)
            && self.runs.len() == level(pages as u32) + 1
            && self.runs.iter().all(runs_in_range)
            && sum(writes.ages.iter().map(|cell| cell.sums[0])) == reuses + first_touches
            && in_range(&writes.reuses)
            && [&writes.ages, &writes.final_ages, &writes.first_writes]
                .iter()
                .all(|table| in_range(table))
    }
}
