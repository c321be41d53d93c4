//! The pairs and the histogram of u, as they are counted.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::prefetch::{AHEAD, prefetch_across, prefetch_at};
use crate::memory::ReadWrite;
use crate::profile::scale::PairBins;
use crate::trace::dense::room::{self, Exhausted};

/// Pairs are exact up to this r.
pub(crate) const EXACT_R: u64 = 256;

const FIRST_LONG_BIN: usize = PairBins::bin(EXACT_R + 1);
/// The cells of one exact r, or of one bin of the longer ones.
const ROW: usize = PairBins::bin(u32::MAX as u64) + 1;
pub(in crate::profile) const MOST_PAIRS: usize = cell(u64::MAX, u32::MAX) + 1;

/// Where a pair is counted. It does not branch.
#[inline(always)]
const fn cell(r: u64, u: u32) -> usize {
    let long = (PairBins::bin(r) + EXACT_R as usize + 1 - FIRST_LONG_BIN) * ROW;
    let long = long + PairBins::bin(u as u64);
    let exact = (r as usize).wrapping_mul(ROW).wrapping_add(u as usize);
    let is_exact = ((r <= EXACT_R) as usize).wrapping_neg();
    exact & is_exact | long & !is_exact
}

/// Reuses with `r` accesses to `u` distinct pages between them and the page's previous access.
///
/// Beyond r = 256, nearby pairs are merged, at most 6% apart, and `r` and `u` are their means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pair {
    /// The accesses in between.
    pub r: u64,
    /// The distinct pages among them.
    pub u: u64,
    /// How many reuses.
    pub count: u64,
}

/// A reuse that waits to be counted.
#[derive(Clone, Copy, Default)]
pub(super) struct Reuse {
    r: u64,
    u: u32,
    /// Its cell, above a bit that is set for a write.
    place: u32,
}

impl Reuse {
    #[inline(always)]
    pub fn new(r: u64, u: u32, is_write: bool) -> Self {
        let place = (cell(r, u) as u32) << 1 | u32::from(is_write);
        Self { r, u, place }
    }
}

/// Each thread has its own, and they are added up at the end.
#[derive(Default)]
pub(in crate::profile) struct PairCounts {
    /// The count, Σr and Σu in each cell.
    cells: Vec<(u64, u64, u64)>,
    /// Reads and writes by u, modulo 2^16. There is an entry for each page, so it is small.
    distances: Vec<ReadWrite<u16>>,
    /// What those counts have no room for.
    carries: BTreeMap<u32, ReadWrite<u64>>,
    /// Reads and writes by u that were counted in bulk.
    shallow: Vec<ReadWrite<u64>>,
}

impl PairCounts {
    pub fn reserve(&mut self, pages: usize) -> Result<(), Exhausted> {
        room::reserve(&mut self.distances, pages)
    }

    /// Counts reuses from a trace of this many accesses to this many pages.
    #[inline(always)]
    pub(super) fn count(&mut self, reuses: &[Reuse], accesses: u64, pages: usize) {
        let cells = (cell(accesses.max(64), 0) + ROW).max(self.cells.len());
        self.cells.resize(cells, (0, 0, 0));
        (self.distances).resize(pages.max(self.distances.len()), ReadWrite::both(0));
        let (cells, distances) = (&mut self.cells[..], &mut self.distances[..]);
        for (at, &Reuse { r, u, place }) in reuses.iter().enumerate() {
            if let Some(coming) = reuses.get(at + AHEAD) {
                prefetch_at(distances, coming.u as usize);
                prefetch_across(cells, coming.place as usize / 2);
            }
            let (sums, is_write) = (&mut cells[place as usize / 2], place % 2 == 1);
            *sums = (sums.0 + 1, sums.1 + r, sums.2 + u64::from(u));
            let count = &mut distances[u as usize][is_write];
            *count = count.wrapping_add(1);
            if *count == 0 {
                self.carries.entry(u).or_default()[is_write] += 1 << 16;
            }
        }
    }

    /// Counts reuses that share a pair with r below 64, after any [`PairCounts::count`].
    #[inline(always)]
    pub fn count_many(&mut self, r: u64, u: u64, reuses: ReadWrite<u64>) {
        let (sums, count) = (&mut self.cells[cell(r, u as u32)], reuses.total());
        *sums = (sums.0 + count, sums.1 + count * r, sums.2 + count * u);
        self.shallow.resize(64, ReadWrite::both(0));
        self.shallow[u as usize] += reuses;
    }

    /// The reads and writes by u, with an entry for each page, and the pairs, by r and then u.
    pub fn total(all: &[Self], pages: usize) -> (Vec<ReadWrite<u64>>, Vec<Pair>) {
        // One more entry lets the histogram become its own running sums.
        let mut histogram = Vec::with_capacity(pages + 1);
        histogram.resize(pages, ReadWrite::both(0));
        for own in all {
            for (sum, counts) in histogram.iter_mut().zip(&own.distances) {
                *sum += counts.map(u64::from);
            }
            for (sum, &counts) in histogram.iter_mut().zip(&own.shallow) {
                *sum += counts;
            }
            for (&u, &counts) in &own.carries {
                histogram[u as usize] += counts;
            }
        }
        let pair = |cell: usize| {
            let sums = all.iter().filter_map(|own| own.cells.get(cell));
            let (count, r, u) = sums.fold((0, 0, 0), |a, b| (a.0 + b.0, a.1 + b.1, a.2 + b.2));
            let mean = |sum: u64| (sum + count / 2).checked_div(count);
            let (r, u) = (mean(r)?, mean(u)?);
            Some(Pair { r, u, count })
        };
        let cells = all.iter().map(|own| own.cells.len()).max().unwrap_or(0);
        let mut pairs: Vec<_> = (0..cells).filter_map(pair).collect();
        pairs.sort_unstable_by_key(|pair| (pair.r, pair.u));
        (histogram, pairs)
    }
}
