//! A sample of the pages, whose runs are followed at every depth from some level on.

use std::cmp::Reverse;

use super::page::Page;
use super::tally::{self, PAGES, RunSums, Tally};
use crate::profile::bursts::Burst;
use crate::profile::miniature::is_in_sample;
use crate::profile::scale::{BOTTOM, LEVELS, Levels};

/// The followed pages at one moment.
struct Snapshot {
    /// The tally's key for each page at each depth that it lies above.
    keys: Vec<u32>,
    /// By depth level, the pages above it, whether they are in a first run or not.
    above: [u64; LEVELS],
}

pub(super) struct Follower {
    /// One page in 2^`halvings` is followed, and lies here at its number without that many bits.
    pages: Vec<Option<Page>>,
    halvings: u32,
    /// The shallowest depth level that is being tabled.
    floor: u8,
    pub tally: Tally,
    /// The bursts so far, which serve as a clock.
    bursts: u64,
    /// The present slice's, once it is taken.
    snapshot: Option<Snapshot>,
    /// As in [`RunSums`], since they were last drained.
    above: [u64; LEVELS],
}

impl Follower {
    pub fn new() -> Self {
        Self {
            pages: Vec::new(),
            halvings: 0,
            floor: 1,
            tally: Tally::new(1),
            bursts: 0,
            snapshot: None,
            above: [0; _],
        }
    }

    #[inline(always)]
    pub fn follows(&self, page: u32) -> bool {
        is_in_sample(page, self.halvings)
    }

    /// Halves the sample until it has at most so many pages of this footprint.
    pub fn fit(&mut self, footprint: usize, most_pages: usize) {
        while footprint >> self.halvings > most_pages {
            self.report();
            self.halvings += 1;
            self.tally.stride *= 2;
            let is_kept = |page: &Page| is_in_sample(page.number, self.halvings);
            let kept =
                |pair: &mut [Option<Page>]| pair.iter_mut().filter_map(Option::take).find(is_kept);
            self.pages = self.pages.chunks_mut(2).map(kept).collect();
        }
        (self.pages).resize_with((footprint >> self.halvings) + 1, || None);
    }

    pub fn set_floor(&mut self, level: usize) {
        if level != usize::from(self.floor) {
            self.report();
            self.floor = level as u8;
        }
    }

    /// Takes a burst to a followed page, with the level of its u.
    #[inline(always)]
    pub fn take(&mut self, number: u32, level: usize, burst: Burst) {
        let page = &mut self.pages[number as usize >> self.halvings];
        let page = page.get_or_insert_with(|| Page::new(number));
        self.bursts += 1;
        page.latest = self.bursts;
        if level != BOTTOM {
            page.reuse(level as u8, burst, self.floor, &mut self.tally);
        }
    }

    fn report(&mut self) {
        for page in self.pages.iter_mut().flatten() {
            page.report(self.floor, &mut self.tally);
        }
    }

    /// Takes the present slice's snapshot, unless that has been done. A page's rank among the
    /// followed pages, times the stride, stands for its depth.
    pub fn look(&mut self) {
        if self.snapshot.is_some() {
            return;
        }
        let followed = self.pages.iter().enumerate();
        let latest = followed.filter_map(|(at, page)| Some((page.as_ref()?.latest, at)));
        let mut stack = Vec::from_iter(latest);
        stack.sort_unstable_by_key(|&(latest, _)| Reverse(latest));
        let (stride, mut keys) = (self.tally.stride, Vec::with_capacity(4 * stack.len()));
        let above = std::array::from_fn(|level| {
            let pages = Levels::floor(level)
                .div_ceil(stride)
                .min(stack.len() as u64);
            pages * u64::from(level >= self.floor.into())
        });
        for (&(_, at), rank) in stack.iter().zip(0..) {
            let shallowest = (Levels::bin(rank * stride) as u8 + 1).max(self.floor);
            (self.pages[at].iter()).for_each(|page| page.list_keys(shallowest, &mut keys));
        }
        self.snapshot = Some(Snapshot { keys, above });
    }

    /// Counts the slice's snapshot, with a weight for each depth level.
    pub fn end_slice(&mut self, weights: &[u64; LEVELS]) {
        let Some(Snapshot { keys, above }) = self.snapshot.take() else {
            return;
        };
        let weight = |level: usize| weights[level] * self.tally.stride;
        for (level, sum) in self.above.iter_mut().enumerate() {
            *sum += weight(level) * above[level];
        }
        let weights: [u64; LEVELS] = std::array::from_fn(weight);
        for key in keys.into_iter().map(|key| key as usize) {
            let ([_, depth, _], mut sums) = (tally::parts(key), [0; _]);
            sums[PAGES] = weights[depth];
            self.tally.sums.add(key, sums);
        }
    }

    /// All that has been counted since the last call.
    pub fn drain(&mut self) -> RunSums {
        self.report();
        RunSums {
            above: std::mem::replace(&mut self.above, [0; _]),
            cells: self.tally.sums.drain(),
        }
    }

    /// Forgets what has been counted, but not the runs that the pages are in.
    pub fn end_warmup(&mut self) {
        self.drain();
        (self.tally, self.snapshot) = (Tally::new(self.tally.stride), None);
    }

    /// Ends every run, as the trace has ended.
    pub fn finish(mut self) -> Tally {
        for page in self.pages.iter_mut().flatten() {
            page.cut(BOTTOM as u8, self.floor, &mut self.tally);
        }
        self.tally
    }
}
