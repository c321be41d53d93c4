//! A sample of the pages, whose runs are followed at every depth from some level on.

use super::page::Page;
use super::snapshot::Snapshot;
use super::tally::{self, PAGES, Run, RunSums, Tally};
use crate::base::prefetch::{AHEAD, prefetch_across};
use crate::base::random::GOLDEN;
use crate::profile::bursts::Burst;
use crate::profile::miniature::is_in_sample;
use crate::profile::scale::{BOTTOM, LEVELS};

/// So many runs at each level are all picked, and ever fewer of the later ones. Eight times as many
/// left the errors as they were, and half as many raised the worst.
const ALL_PICKED: u64 = 1024;

/// A burst to a followed page.
#[derive(Clone, Copy)]
pub(super) struct Followed {
    pub page: u32,
    /// The level of its u.
    pub level: u8,
    pub burst: Burst,
}

pub(super) struct Follower {
    /// One page in 2^`halvings` is followed, and lies here at its number without that many bits.
    pages: Vec<Option<Page>>,
    halvings: u32,
    /// The shallowest depth level that is being tabled.
    pub floor: u8,
    tally: Tally,
    /// By level, the runs that followed pages have started.
    runs: [u64; LEVELS],
    /// The snapshots so far.
    looks: u64,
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
            runs: [0; _],
            looks: 0,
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

    /// Takes some bursts to followed pages.
    #[inline(always)]
    pub fn take(&mut self, visits: &[Followed]) {
        for (at, &Followed { page, level, burst }) in visits.iter().enumerate() {
            if let Some(ahead) = visits.get(at + AHEAD / 2) {
                prefetch_across(&self.pages, ahead.page as usize >> self.halvings);
            }
            let run = self.pick(level);
            let slot = &mut self.pages[page as usize >> self.halvings];
            let page = slot.get_or_insert_with(|| Page::new(page));
            self.bursts += 1;
            page.latest = self.bursts;
            if usize::from(level) != BOTTOM {
                page.reuse(level, burst);
                page.picked.reuse(level, burst, run, &mut self.tally);
            }
        }
    }

    /// The run that a reuse at this level starts, if it is picked. The first [`ALL_PICKED`] at a
    /// level all are. As many again are picked with chance 1/2, twice as many with 1/4, and so on.
    #[inline(always)]
    fn pick(&mut self, level: u8) -> Option<Run> {
        let earlier = &mut self.runs[usize::from(level)];
        let halvings = u64::BITS - (*earlier / ALL_PICKED).leading_zeros();
        // The golden ratio's multiples fall evenly, and in step with no loop.
        let is_picked = earlier.wrapping_mul(GOLDEN).leading_zeros() >= halvings;
        *earlier += 1;
        (is_picked & (level >= self.floor)).then_some(Run {
            start: level,
            shallowest: self.floor,
            halvings: halvings as u8,
        })
    }

    fn report(&mut self) {
        for page in self.pages.iter_mut().flatten() {
            page.picked.report(&mut self.tally);
        }
    }

    /// Takes the present slice's snapshot, unless that has been done.
    #[inline(always)]
    pub fn look(&mut self) {
        if self.snapshot.is_none() {
            self.looks += 1;
            let stride = self.tally.stride;
            self.snapshot = Some(Snapshot::of(&self.pages, stride, self.floor, self.looks));
        }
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
        self.runs = [0; _];
    }

    /// Ends every run, as the trace has ended.
    pub fn finish(mut self) -> Tally {
        for page in self.pages.iter_mut().flatten() {
            page.picked.cut(BOTTOM as u8, &mut self.tally);
        }
        self.tally
    }
}
