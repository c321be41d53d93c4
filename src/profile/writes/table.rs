//! The write tables, as a profile holds them.

use serde::{Deserialize, Serialize};

use crate::profile::lists::at_most;
use crate::profile::scale::LEVELS;

/// What a page has been through, which says how to read a cell's `level`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum History {
    /// Written before. The level is that of w.
    Written,
    /// Read more than once and never written. The level is that of the rank.
    Read,
    /// Read exactly once. The level is that of the rank.
    ReadOnce,
    /// Not yet touched. The level is that of the rank.
    New,
}

const HISTORIES: [History; 4] = [
    History::Written,
    History::Read,
    History::ReadOnce,
    History::New,
];

/// Accesses that share a history, a level and one more level, with some sums over them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct WriteCell<Sums> {
    pub history: History,
    pub level: u8,
    /// What this is depends on the table.
    pub other: u8,
    pub is_write: bool,
    pub sums: Sums,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct WriteTables {
    /// Counts. For a written page, `other` is the level of its last write's w, or `BOTTOM` if
    /// that was its first. For the rest, it is the level of the number of pages written so far.
    #[serde(deserialize_with = "at_most::<KEYS, _, _>")]
    pub ages: Vec<WriteCell<[u64; 1]>>,
    /// By rising `other`, the level of u. The sums are the count, Σu, Σv and Σ(pages touched so far).
    /// It has no access with u = 0, and only the early ones with u below `SHALLOW`.
    #[serde(deserialize_with = "at_most::<KEYS, _, _>")]
    pub reuses: Vec<WriteCell<[u64; 4]>>,
    /// As `ages`, for one more read of every page when the trace has ended.
    #[serde(deserialize_with = "at_most::<KEYS, _, _>")]
    pub final_ages: Vec<WriteCell<[u64; 1]>>,
    /// As `ages`, for each page's first write, those of the warm-up included.
    #[serde(deserialize_with = "at_most::<KEYS, _, _>")]
    pub first_writes: Vec<WriteCell<[u64; 1]>>,
}

pub(super) const KEYS: usize = HISTORIES.len() * LEVELS * LEVELS * 2;

#[inline(always)]
pub(super) fn key(history: History, level: usize, other: usize, is_write: bool) -> usize {
    ((history as usize * LEVELS + level) * LEVELS + other) * 2 + usize::from(is_write)
}

pub(super) fn cells<const N: usize>(
    used: impl IntoIterator<Item = (usize, [u64; N])>,
) -> Vec<WriteCell<[u64; N]>> {
    let cell = |(key, sums)| WriteCell {
        history: HISTORIES[key / 2 / LEVELS / LEVELS],
        level: (key / 2 / LEVELS % LEVELS) as u8,
        other: (key / 2 % LEVELS) as u8,
        is_write: key % 2 == 1,
        sums,
    };
    used.into_iter().map(cell).collect()
}

pub(super) fn counted(counts: Vec<u64>) -> Vec<WriteCell<[u64; 1]>> {
    cells(
        counts
            .into_iter()
            .map(|count| [count])
            .enumerate()
            .filter(|cell| cell.1 != [0]),
    )
}
