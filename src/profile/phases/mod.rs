//! The weights of the derived formula: what each phase of the trace does at each depth.
//!
//! The trace's length is not known ahead, so phases start short. Whenever there are
//! [`MOST_PHASES`], neighbours are joined in pairs, and later ones are twice as long.
//!
//! How many runs start in a phase is counted on every page. What goes on inside them is followed on
//! a sample of the pages, so the time and the memory that it takes do not grow with the footprint.
//! Of those pages' runs, some are *picked* and tallied access by access: all at first, and a smaller
//! share as they mount up, each with a weight that makes up for the others.
//!
//! Most runs are at depths that only a tiny DRAM would have. A smaller sample follows those, and
//! takes the whole trace as one phase.

mod bins;
mod finish;
mod follower;
mod page;
mod picked;
mod snapshot;
mod table;
mod tally;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use bins::{COUNT_BINS, counts_in};
pub(crate) use table::{Cell, DepthTable, Phases, octave_depths};

use super::batch::Batch;
use super::bursts::{Burst, SHALLOW};
use super::distances::Distances;
use super::scale::{LEVELS, level};
use crate::base::simd::ones;
use crate::memory::ReadWrite;
use finish::first_fine_level;
use follower::{Followed, Follower};
use table::MOST_PHASES;
use tally::PhaseSums;

/// A phase is cut into slices, and the LRU stack is looked at in the middle of each.
const SLICES: u64 = 4;
/// The accesses in a slice at first.
const FIRST_SLICE: u64 = 512;
/// The sample is halved when it has more pages. With half as many, the mean error under
/// `probabilistic` rose by half.
const MOST_FOLLOWED: usize = 4096;
/// The same for the sample that follows the shallow depths, which always lies within the other.
const MOST_SHALLOW: usize = 512;
/// Following most of a small footprint would slow a long trace's profile by up to a sixth. So after
/// this many accesses, a sample of more than one page in [`LONG_TRACE_STRIDE`] is halved further,
/// down to [`FEW_FOLLOWED`] pages.
const LONG_TRACE: u64 = 1 << 21;
const LONG_TRACE_STRIDE: usize = 8;
const FEW_FOLLOWED: usize = 1024;

pub(super) struct PhaseStage {
    deep: Follower,
    shallow: Follower,
    /// The accesses so far, from the end of the warm-up once that is over.
    time: u64,
    /// When the present half of a slice ends.
    next_tick: u64,
    slice: u64,
    /// The present slice's heads, as in [`PhaseSums`].
    heads: [ReadWrite<u64>; LEVELS],
    current: PhaseSums,
    ended: Vec<PhaseSums>,
}

impl PhaseStage {
    pub fn new() -> Self {
        Self {
            deep: Follower::new(),
            shallow: Follower::new(),
            time: 0,
            next_tick: FIRST_SLICE / 2,
            slice: FIRST_SLICE,
            heads: PhaseSums::EMPTY.heads,
            current: PhaseSums::EMPTY,
            ended: Vec::new(),
        }
    }

    /// Takes the next batch, whose distances are known.
    #[inline(always)]
    pub fn take(&mut self, batch: &Batch) {
        self.fit_samples(batch);
        let followed = Vec::from_iter(batch.chunk.ids.iter().map(|&page| self.deep.follows(page)));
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
            let mut warm = std::mem::replace(self, Self::new());
            warm.deep.end_warmup();
            warm.shallow.end_warmup();
            (self.deep, self.shallow) = (warm.deep, warm.shallow);
        }
    }

    fn fit_samples(&mut self, batch: &Batch) {
        let footprint = batch.footprint;
        let most = match self.time > LONG_TRACE {
            true => (footprint / LONG_TRACE_STRIDE).clamp(FEW_FOLLOWED, MOST_FOLLOWED),
            false => MOST_FOLLOWED,
        };
        self.deep.fit(footprint, most);
        self.shallow.fit(footprint, MOST_SHALLOW);
        // Depths this shallow are their own levels.
        let known = if batch.role.is_thorough { 1 } else { SHALLOW } as usize;
        self.deep.floor = known.max(first_fine_level(footprint as u64)) as u8;
        self.shallow.floor = known as u8;
    }

    /// `is_followed` tells of each of the chunk's own pages whether it is in the larger sample.
    #[inline(always)]
    fn take_bursts(&mut self, batch: &Batch, range: Range<usize>, is_followed: &[bool]) {
        let (touches, bursts) = (
            &batch.chunk.touches[range.clone()],
            &batch.bursts[range.clone()],
        );
        let distances = &batch.distances[range];
        let accesses = |burst: &Burst| burst.accesses().map(u64::from).total();
        self.current.folded += bursts.iter().map(accesses).sum::<u64>() - bursts.len() as u64;

        let mut followed = Vec::with_capacity(touches.len() / 4);
        for (first, group) in (0..).step_by(64).zip(touches.chunks(64)) {
            // No branch can predict which bursts are followed, so they are marked first.
            let mut marks = 0;
            for (at, (touch, &u)) in group.iter().zip(&distances[first..]).enumerate() {
                self.heads[level(u)][touch.is_write()] += 1;
                marks |= u64::from(is_followed[touch.page()]) << at;
            }
            for at in ones(marks).map(|at| first + at) {
                followed.push(Followed {
                    page: batch.chunk.ids[touches[at].page()],
                    level: level(distances[at]) as u8,
                    burst: bursts[at],
                });
            }
        }
        self.deep.take(&followed);
        followed.retain(|own| self.shallow.follows(own.page));
        self.shallow.take(&followed);
    }

    /// The middle or the end of a slice has come.
    #[inline(always)]
    fn tick(&mut self) {
        self.deep.look();
        self.shallow.look();
        if self.time.is_multiple_of(self.slice) {
            self.end_slice();
        }
        if self.time.is_multiple_of(SLICES * self.slice) {
            self.end_phase();
        }
        self.next_tick += self.slice / 2;
    }

    /// What the stack holds matters when a run starts. So at each depth a snapshot weighs as much
    /// as the runs that started in its slice, and 1 more, so that a phase without any has a mean.
    fn end_slice(&mut self) {
        let (mut weights, mut runs) = ([0; LEVELS], 0);
        for level in (0..LEVELS).rev() {
            let heads = std::mem::take(&mut self.heads[level]);
            self.current.heads[level] += heads;
            runs += heads.total();
            weights[level] = runs + 1;
        }
        for follower in [&mut self.deep, &mut self.shallow] {
            // The trace may have ended before the middle of its last slice.
            follower.look();
            follower.end_slice(&weights);
        }
    }

    fn end_phase(&mut self) {
        self.current.runs = self.deep.drain();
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
        let shallow = (self.shallow.drain(), self.shallow.finish());
        finish::tables(self.ended, &self.deep.finish(), shallow, distances)
    }
}
