//! One followed page, and the run that it is in at each depth.
//!
//! Say that a page is reused at levels 30, 12 and 20 of u, in that order. At depths up to level 20
//! its run began with the last of these, and from there to level 30 with the first. Deeper than
//! that it is still in its first run. So it is in two runs, which started at 30 and at 20.

use std::ops::Range;

use super::bins::bin_of;
use super::picked::PickedRuns;
use super::tally::key;
use crate::memory::ReadWrite;
use crate::profile::bursts::Burst;

#[derive(Default)]
pub(super) struct Page {
    pub number: u32,
    /// It rises with the time of the page's latest access.
    pub latest: u64,
    /// Its reads and writes since its first run ended at any depth.
    counts: ReadWrite<u64>,
    /// A bit for the level at which each of its runs started.
    starts: u128,
    /// What `counts` was at each of those starts, from the deepest.
    origins: Vec<ReadWrite<u64>>,
    pub picked: PickedRuns,
}

impl Page {
    pub fn new(number: u32) -> Self {
        Self {
            number,
            ..Self::default()
        }
    }

    /// Takes a burst that reuses the page at this level of u. It ends each run that started no
    /// deeper, and starts a new one.
    #[inline(always)]
    pub fn reuse(&mut self, level: u8, burst: Burst) {
        let deeper = self.starts >> level >> 1;
        self.starts = (deeper << 1 | 1) << level;
        self.origins.truncate(deeper.count_ones() as usize);
        self.origins.push(self.counts);
        self.counts += burst.accesses().map(u64::from);
    }

    /// Lists the tally's key for the page at each of some depth levels, unless it is in its first
    /// run there.
    #[inline(always)]
    pub fn list_keys(&self, mut depths: Range<usize>, keys: &mut Vec<u32>) {
        while !depths.is_empty() && self.starts >> depths.start != 0 {
            let reaching = self.starts >> depths.start;
            let start = depths.start + reaching.trailing_zeros() as usize;
            let origin = self.origins[reaching.count_ones() as usize - 1];
            let bins = ReadWrite::from_fn(|kind| bin_of(self.counts[kind] - origin[kind]));
            let own = depths.start..depths.end.min(start + 1);
            keys.extend(own.map(|depth| key(start as u8, depth, bins) as u32));
            depths.start = start + 1;
        }
    }
}
