//! The pairs and the histogram of u, as they are counted.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::prefetch::prefetch;
use crate::memory::ReadWrite;
use crate::profile::scale::PairBins;
use crate::trace::dense::boxed;
use crate::trace::dense::room::{self, Exhausted};

/// Pairs are exact up to this r.
pub(crate) const EXACT_R: u64 = 256;

/// The exact pairs, and after them a place whose counts are never read.
const SHORT_PAIRS: usize = triangle(EXACT_R as u32 + 1, 0) + 1;
const FIRST_LONG_BIN: usize = PairBins::bin(EXACT_R + 1);
const U_BINS: usize = PairBins::bin(u32::MAX as u64) + 1;
pub(in crate::profile) const MOST_PAIRS: usize = SHORT_PAIRS + PairBins::bin(u64::MAX) * U_BINS;

/// The place of an exact pair, among those with u ≤ r.
#[inline(always)]
const fn triangle(r: u32, u: u32) -> usize {
    (r.wrapping_mul(r + 1) / 2 + u) as usize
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

/// The sums over the pairs in one bin.
#[derive(Clone, Copy, Default)]
struct Merged {
    count: u64,
    r: u64,
    u: u64,
}

/// Each thread has its own, and they are added up at the end.
pub(in crate::profile) struct PairCounts {
    /// Reads and writes, by exact pair.
    short: Box<[ReadWrite<u64>; SHORT_PAIRS]>,
    /// The other pairs, by the bin of r and then of u.
    long: Vec<[Merged; U_BINS]>,
    /// Their reads and writes by u, modulo 2^16. There is an entry for each page, so it is small.
    distances: Vec<ReadWrite<u16>>,
    /// How often each of those counts has wrapped, by u and whether it is that of the writes.
    wraps: BTreeMap<(u32, bool), u64>,
}

impl Default for PairCounts {
    fn default() -> Self {
        Self {
            short: boxed(ReadWrite::both(0)),
            long: Vec::new(),
            distances: Vec::new(),
            wraps: BTreeMap::new(),
        }
    }
}

impl PairCounts {
    pub fn reserve(&mut self, pages: usize) -> Result<(), Exhausted> {
        room::reserve(&mut self.distances, pages)
    }

    /// Makes places for the pairs of this many accesses to this many pages.
    pub(super) fn cover(&mut self, accesses: u64, pages: usize) {
        let bins = (PairBins::bin(accesses) + 1).saturating_sub(FIRST_LONG_BIN);
        let (bins, pages) = (bins.max(self.long.len()), pages.max(self.distances.len()));
        self.long.resize(bins, [Merged::default(); U_BINS]);
        self.distances.resize(pages, ReadWrite::both(0));
    }

    /// Counts a pair if its r is at most [`EXACT_R`], without a branch.
    #[inline(always)]
    pub(super) fn count_if_short(&mut self, r: u16, u: u16, is_write: bool) {
        let place = triangle(r.into(), u.into()).min(SHORT_PAIRS - 1);
        self.short[place][is_write] += 1;
    }

    #[inline(always)]
    pub(super) fn expect_long(&self, u: u32) {
        prefetch(self.distances.get(u as usize));
    }

    #[inline(always)]
    pub(super) fn count_long(&mut self, r: u64, u: u32, is_write: bool) {
        let sums = &mut self.long[PairBins::bin(r) - FIRST_LONG_BIN][PairBins::bin(u.into())];
        sums.count += 1;
        sums.r += r;
        sums.u += u64::from(u);
        let count = &mut self.distances[u as usize][is_write];
        *count = count.wrapping_add(1);
        if *count == 0 {
            self.wrap(u, is_write);
        }
    }

    #[cold]
    fn wrap(&mut self, u: u32, is_write: bool) {
        *self.wraps.entry((u, is_write)).or_default() += 1;
    }

    /// Counts reads and writes that follow an access to their page at once.
    pub fn count_repeats(&mut self, repeats: ReadWrite<u64>) {
        self.short[0] = self.short[0] + repeats;
    }

    /// The reads and writes by u, with an entry for each page, and the pairs, by r and then u.
    pub fn total(all: &[Self], pages: usize) -> (Vec<ReadWrite<u64>>, Vec<Pair>) {
        // One more entry lets the histogram become its own running sums.
        let mut distances = Vec::with_capacity(pages + 1);
        distances.resize(pages, ReadWrite::both(0));
        for counts in all {
            for (sum, &counts) in distances.iter_mut().zip(&counts.distances) {
                *sum = *sum + counts.map(u64::from);
            }
            for (&(u, is_write), wraps) in &counts.wraps {
                distances[u as usize][is_write] += wraps << 16;
            }
        }
        let mut pairs = Vec::new();
        for (r, u) in (0..=EXACT_R).flat_map(|r| (0..=r).map(move |u| (r, u))) {
            let place = triangle(r as u32, u as u32);
            let own = (all.iter()).fold(ReadWrite::both(0), |sum, own| sum + own.short[place]);
            if let count @ 1.. = own.total() {
                distances[u as usize] = distances[u as usize] + own;
                pairs.push(Pair { r, u, count });
            }
        }
        let r_bins = all.iter().map(|counts| counts.long.len()).max();
        for (r_bin, u_bin) in
            (0..r_bins.unwrap_or(0)).flat_map(|r| (0..U_BINS).map(move |u| (r, u)))
        {
            let cells = all.iter().filter_map(|c| Some(c.long.get(r_bin)?[u_bin]));
            let (count, r, u) = cells.fold((0, 0, 0), |(count, r, u), cell| {
                (count + cell.count, r + cell.r, u + cell.u)
            });
            if count > 0 {
                let (r, u) = ((r + count / 2) / count, (u + count / 2) / count);
                pairs.push(Pair { r, u, count });
            }
        }
        pairs.sort_unstable_by_key(|pair| (pair.r, pair.u));
        (distances, pairs)
    }
}
