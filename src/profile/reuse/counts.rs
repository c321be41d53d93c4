//! The reuses, as they are counted.

use std::collections::BTreeMap;

use super::pairs::{Pair, PairCounts};
use crate::base::prefetch::prefetch_at;
use crate::memory::ReadWrite;
use crate::trace::dense::room::{self, Exhausted};

/// Each thread has its own, and they are added up at the end.
pub(in crate::profile) struct ReuseCounts {
    /// Reads and writes by u, modulo 2^16. There is an entry for each page, so it is small.
    distances: Vec<ReadWrite<u16>>,
    /// What those counts have no room for, and what was counted in bulk.
    carries: BTreeMap<u32, ReadWrite<u64>>,
    /// `None` if they are not wanted.
    pub(super) pairs: Option<PairCounts>,
}

impl ReuseCounts {
    pub fn new(with_pairs: bool) -> Self {
        Self {
            distances: Vec::new(),
            carries: BTreeMap::new(),
            pairs: with_pairs.then(PairCounts::default),
        }
    }

    pub fn reserve(&mut self, pages: usize) -> Result<(), Exhausted> {
        room::reserve(&mut self.distances, pages)
    }

    /// Makes room for the reuses of a trace of this many accesses to this many pages.
    pub(super) fn cover(&mut self, accesses: u64, pages: usize) {
        (self.distances).resize(pages.max(self.distances.len()), ReadWrite::both(0));
        self.pairs
            .iter_mut()
            .for_each(|pairs| pairs.cover(accesses));
    }

    /// Asks for the memory that counting this u will need.
    #[inline(always)]
    pub(super) fn expect(&self, u: u32) {
        prefetch_at(&self.distances, u as usize);
    }

    /// Counts a reuse in the histogram of u alone.
    #[inline(always)]
    pub(super) fn count(&mut self, u: u32, is_write: bool) {
        let count = &mut self.distances[u as usize][is_write];
        *count = count.wrapping_add(1);
        if *count == 0 {
            self.carry(u, is_write);
        }
    }

    #[cold]
    fn carry(&mut self, u: u32, is_write: bool) {
        self.carries.entry(u).or_default()[is_write] += 1 << 16;
    }

    /// Counts reuses that share a short pair, once a batch has been taken.
    pub fn count_many(&mut self, r: u64, u: u32, reuses: ReadWrite<u64>) {
        if reuses.total() > 0 {
            *self.carries.entry(u).or_default() += reuses;
            (self.pairs.iter_mut()).for_each(|pairs| pairs.add(r, u, reuses.total()));
        }
    }

    /// The reads and writes by u, with an entry for each page, and the pairs.
    pub fn total(all: &[Self], pages: usize) -> (Vec<ReadWrite<u64>>, Vec<Pair>) {
        // One more entry lets the histogram become its own running sums.
        let mut histogram = Vec::with_capacity(pages + 1);
        histogram.resize(pages, ReadWrite::both(0));
        for own in all {
            for (sum, counts) in histogram.iter_mut().zip(&own.distances) {
                *sum += counts.map(u64::from);
            }
            for (&u, &counts) in &own.carries {
                histogram[u as usize] += counts;
            }
        }
        let pairs: Vec<_> = all.iter().filter_map(|own| own.pairs.as_ref()).collect();
        (histogram, PairCounts::total(&pairs))
    }
}
