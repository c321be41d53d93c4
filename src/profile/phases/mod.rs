//! The weights of the derived formula: what each phase of the trace does at each depth.
//!
//! The trace's length is not known ahead, so phases start short. Whenever there are
//! [`MOST_PHASES`], neighbours are joined in pairs, and later ones are twice as long.
//!
//! How many runs start in a phase is counted on every page. What goes on inside them is followed on
//! a sample of the pages, so the time and the memory that it takes do not grow with the footprint.

mod bins;
mod finish;
mod page;
mod table;
mod tally;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::ops::Range;

pub(crate) use bins::{COUNT_BINS, counts_in};
pub(crate) use table::{Cell, DepthTable, Phases, octave_depths};

use super::batch::Batch;
use super::bursts::SHALLOW;
use super::distances::Distances;
use super::miniature::is_in_sample;
use super::scale::{BOTTOM, LEVELS, Levels, level};
use crate::memory::ReadWrite;
use page::Page;
use table::MOST_PHASES;
use tally::{PAGES, PhaseSums, Tally};

/// A phase is cut into slices, and the LRU stack is looked at in the middle of each.
const SLICES: u64 = 4;
/// The accesses in a slice at first.
const FIRST_SLICE: u64 = 512;
/// The sample is halved when it has more pages. With half as many, its noise began to show.
const MOST_FOLLOWED: usize = 4096;
/// A followed access costs about twice what the rest of the profiler spends on it. So after this
/// many accesses the sample is halved further, to one page in [`LONG_TRACE_STRIDE`].
const LONG_TRACE: u64 = 1 << 21;
const LONG_TRACE_STRIDE: u64 = 8;
/// A sample of no more pages than this is never halved.
const FEW_FOLLOWED: usize = 1024;

/// The followed pages at one moment, in the order of the LRU stack.
struct Snapshot {
    /// The tally's key for each page at each depth that it lies above.
    keys: Vec<u32>,
    /// By depth level, the pages above it, whether they are in a first run or not.
    above: [u64; LEVELS],
}

pub(super) struct PhaseStage {
    /// One page in 2^`halvings` is followed, and lies here at its number without that many bits.
    pages: Vec<Option<Page>>,
    halvings: u32,
    /// The shallowest depth level that is being tabled.
    floor: u8,
    tally: Tally,
    /// The bursts of followed pages so far.
    bursts: u64,
    /// The accesses so far, from the end of the warm-up once that is over.
    time: u64,
    /// When the present half of a slice ends.
    next_tick: u64,
    slice: u64,
    /// The present slice's heads, as in [`PhaseSums`], and its snapshot once that is taken.
    heads: [ReadWrite<u64>; LEVELS],
    snapshot: Option<Snapshot>,
    current: PhaseSums,
    ended: Vec<PhaseSums>,
}

impl PhaseStage {
    pub fn new() -> Self {
        Self {
            pages: Vec::new(),
            halvings: 0,
            floor: 1,
            tally: Tally::new(1),
            bursts: 0,
            time: 0,
            next_tick: FIRST_SLICE / 2,
            slice: FIRST_SLICE,
            heads: PhaseSums::EMPTY.heads,
            snapshot: None,
            current: PhaseSums::EMPTY,
            ended: Vec::new(),
        }
    }

    /// Takes the next batch, whose distances are known.
    #[inline(always)]
    pub fn take(&mut self, batch: &Batch) {
        self.fit_sample(batch.footprint);
        // Depths this shallow are their own levels.
        let floor = if batch.role.is_thorough { 1 } else { SHALLOW };
        if floor as u8 != self.floor {
            self.report();
            self.floor = floor as u8;
        }
        let is_followed = |&page: &u32| is_in_sample(page, self.halvings);
        let followed = Vec::from_iter(batch.chunk.ids.iter().map(is_followed));
        let (start, end) = (self.time, self.time + batch.steps.len() as u64);
        let mut from = 0;
        while self.time < end {
            let until = self.next_tick.min(end);
            let to = (batch.places).partition_point(|&place| start + u64::from(place) < until);
            self.take_bursts(batch, from..to, &followed);
            (from, self.time) = (to, until);
            if until == self.next_tick {
                self.tick();
            }
        }
        if batch.role.ends_warmup {
            self.report();
            *self = Self {
                pages: std::mem::take(&mut self.pages),
                halvings: self.halvings,
                floor: self.floor,
                tally: Tally::new(self.tally.stride),
                bursts: self.bursts,
                ..Self::new()
            };
        }
    }

    /// `followed` tells of each of the chunk's own pages whether it is in the sample.
    #[inline(always)]
    fn take_bursts(&mut self, batch: &Batch, range: Range<usize>, followed: &[bool]) {
        let touches = batch.chunk.touches[range.clone()].iter();
        let bursts = touches.zip(&batch.distances[range.clone()]);
        let mut folded = 0;
        for ((touch, &u), &burst) in bursts.zip(&batch.bursts[range]) {
            let level = level(u);
            self.heads[level][touch.is_write()] += 1;
            folded += burst.accesses().map(u64::from).total() - 1;
            if followed[touch.page()] {
                let number = batch.chunk.ids[touch.page()];
                let page = &mut self.pages[number as usize >> self.halvings];
                let page = page.get_or_insert_with(|| Page::new(number));
                self.bursts += 1;
                page.latest = self.bursts;
                if level != BOTTOM {
                    page.reuse(level as u8, burst, self.floor, &mut self.tally);
                }
            }
        }
        self.current.folded += folded;
    }

    fn fit_sample(&mut self, footprint: usize) {
        loop {
            let is_costly = self.time > LONG_TRACE && self.tally.stride < LONG_TRACE_STRIDE;
            let most = if is_costly {
                FEW_FOLLOWED
            } else {
                MOST_FOLLOWED
            };
            if footprint >> self.halvings <= most {
                break;
            }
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

    fn report(&mut self) {
        for page in self.pages.iter_mut().flatten() {
            page.report(self.floor, &mut self.tally);
        }
    }

    /// The middle or the end of a slice has come.
    fn tick(&mut self) {
        if self.snapshot.is_none() {
            self.snapshot = Some(self.look());
        } else {
            self.end_slice();
            if self.time.is_multiple_of(SLICES * self.slice) {
                self.end_phase();
            }
        }
        self.next_tick += self.slice / 2;
    }

    fn look(&self) -> Snapshot {
        let followed = self.pages.iter().enumerate();
        let latest = followed.filter_map(|(at, page)| Some((page.as_ref()?.latest, at)));
        let mut stack = Vec::from_iter(latest);
        stack.sort_unstable_by_key(|&(latest, _)| Reverse(latest));
        let (stride, mut keys) = (self.tally.stride, Vec::new());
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
        Snapshot { keys, above }
    }

    /// What the stack holds matters when a run starts. So at each depth a snapshot weighs as much
    /// as the runs that started in its slice, and 1 more, so that a phase without any has a mean.
    fn end_slice(&mut self) {
        let snapshot = self.snapshot.take().unwrap_or_else(|| self.look());
        let (mut weights, mut runs) = ([0; LEVELS], 0);
        for level in (0..LEVELS).rev() {
            let heads = std::mem::take(&mut self.heads[level]);
            self.current.heads[level] += heads;
            runs += heads.total();
            weights[level] = (runs + 1) * self.tally.stride;
            self.current.above[level] += weights[level] * snapshot.above[level];
        }
        for key in snapshot.keys.into_iter().map(|key| key as usize) {
            let ([_, depth, _], mut sums) = (tally::parts(key), [0; _]);
            sums[PAGES] = weights[depth];
            self.tally.sums.add(key, sums);
        }
    }

    fn end_phase(&mut self) {
        self.report();
        self.current.cells = self.tally.sums.drain();
        (self.ended).push(std::mem::replace(&mut self.current, PhaseSums::EMPTY));
        if self.ended.len() == MOST_PHASES {
            let mut halves = std::mem::take(&mut self.ended).into_iter();
            while let (Some(mut first), Some(second)) = (halves.next(), halves.next()) {
                first.absorb(&second);
                self.ended.push(first);
            }
            self.slice *= 2;
        }
    }

    pub fn finish(mut self, distances: &Distances) -> Phases {
        if !self.time.is_multiple_of(self.slice) {
            self.end_slice();
        }
        if !self.time.is_multiple_of(SLICES * self.slice) {
            self.end_phase();
        }
        for page in self.pages.iter_mut().flatten() {
            page.cut(BOTTOM as u8, self.floor, &mut self.tally);
        }
        finish::tables(self.ended, self.tally, distances)
    }
}
