//! What a visit does to the memory of each lane.
//!
//! Every lane takes every step, and masks stand in for branches. A mask is -1 in the lanes where
//! something holds and 0 in the others, so `mask & x` is `x` or 0, and `count -= mask` counts.
//!
//! A page's *allowance* is how many more NVM hits it may have without being promoted. Here is a visit
//! of 3 reads to one page, in four lanes whose policies have left the page in different states:
//!
//! | | in DRAM | in NVM | in NVM | evicted |
//! |---|--:|--:|--:|--:|
//! | the allowance before | 4 | 4 | 1 | 4 |
//! | `is_held` | -1 | -1 | -1 | 0 |
//! | `is_in_nvm` | 0 | -1 | -1 | 0 |
//! | NVM hits, with the one that promotes | 0 | 3 | 2 | 0 |
//! | the allowance less the visit | 1 | 1 | -2 | 1 |
//! | `is_promoted` | 0 | 0 | -1 | 0 |
//! | `stays` in NVM | 0 | -1 | 0 | 0 |
//!
//! Only the second lane keeps the allowance that is left. The others now have the page in DRAM, and
//! give it a new one for when it is next demoted.

use std::array::from_fn;

use pulp::Simd;

use super::allowances;
use super::evictions::{BLOCK, Depth, Evictions, MARKERS};
use super::lanes::{LANES, Lanes};
use super::lists::Lists;
use crate::memory::{ReadWrite, Rules, Tiers};
use crate::profile::miniature::Visit;

/// The most pages, and the largest finite allowance, that a lane has room for.
pub const MOST: i16 = 32_000;
/// The most accesses of a visit that are counted in lanes, so that a block's sum cannot overflow.
const MOST_ACCESSES: u16 = i16::MAX as u16 / BLOCK as u16;

/// Plain rules, and the pages of each memory, which are at least one.
pub type Job = (Rules, Tiers<u64>);

#[derive(Clone, Copy)]
pub struct Events<T> {
    pub misses: ReadWrite<T>,
    pub nvm_hits: ReadWrite<T>,
    pub promotions: T,
}

impl<T: Copy> Events<T> {
    #[inline(always)]
    pub fn none(zero: T) -> Self {
        Self {
            misses: ReadWrite::both(zero),
            nvm_hits: ReadWrite::both(zero),
            promotions: zero,
        }
    }
}

pub type Totals = Events<[f64; LANES]>;

pub struct Memories<S: Simd> {
    dram_frames: Lanes<S>,
    all_frames: Lanes<S>,
    /// The pages that are in either memory.
    held: Depth<S>,
    lists: Lists<S>,
    /// Whether any memory is smaller than the footprint.
    evicts: bool,
    evictions: Evictions<S>,
    /// What each page has left, or will have when it is demoted.
    allowances: Vec<ReadWrite<Lanes<S>>>,
    /// New ones, which visits take in turn. Their number is a power of two.
    drawn: Vec<ReadWrite<Lanes<S>>>,
    /// The masks of the lanes where such hits use up an allowance.
    is_limited: ReadWrite<Lanes<S>>,
}

impl<S: Simd> Memories<S> {
    #[inline(always)]
    pub fn new(simd: S, pages: u64, jobs: &[Job; LANES], seed: u64) -> Self {
        let lanes = |of: &dyn Fn(&Job) -> i16| Lanes::new(simd, jobs.each_ref().map(of));
        let (zero, frames) = (lanes(&|_| 0), |size: u64| size.min(pages) as i16);
        let has_chances = jobs.iter().any(|job| job.0.chance != ReadWrite::both(1.0));
        let of = ReadWrite::from_fn(|kind| jobs.map(|job| allowances::allowance(&job.0, kind)));
        let drawn = |draw: ReadWrite<f64>| {
            let allowance = |kind, lane: usize| (of[kind][lane](draw[kind]) as i16).min(MOST);
            ReadWrite::from_fn(|kind| Lanes::new(simd, from_fn(|lane| allowance(kind, lane))))
        };
        let is_limited = |rules: &Rules, kind| allowances::largest(rules, kind).is_finite();
        Self {
            dram_frames: lanes(&|job| frames(job.1.dram)),
            all_frames: lanes(&|job| frames(job.1.dram + job.1.nvm)),
            held: Tiers::both(zero),
            lists: Lists::new(zero, pages as usize),
            evicts: jobs.iter().any(|job| job.1.dram + job.1.nvm < pages),
            evictions: Evictions::new(lanes(&|job| frames(job.1.nvm) / MARKERS as i16)),
            allowances: vec![ReadWrite::both(zero); pages as usize],
            drawn: Vec::from_iter(allowances::draws(has_chances, seed).into_iter().map(drawn)),
            is_limited: ReadWrite::from_fn(|kind| {
                lanes(&|job| -i16::from(is_limited(&job.0, kind)))
            }),
        }
    }

    /// Up to a block of visits, after so many others.
    #[inline(always)]
    pub fn take(&mut self, visits: &[Visit], before: usize, totals: &mut Totals) {
        self.lists.reserve(visits.len());
        let (zero, one) = (self.dram_frames.all(0), self.dram_frames.all(1));
        let (mut events, mut held) = (Events::none(zero), self.held);
        let mut had_before_rare = ReadWrite::both(zero);
        for (nth, &visit) in visits.iter().enumerate() {
            let (page, is_write) = (visit.touch.page(), visit.touch.is_write());
            let (left, further) = (&mut self.allowances[page], visit.further[is_write]);
            let is_simple = (visit.further[!is_write] == 0) & (further < MOST_ACCESSES);
            let (had, mut accesses) = (left[is_write], zero.all(further.wrapping_add(1) as i16));
            // The rest of a rare visit's work comes last, for a branch amid the masks slows them.
            if !is_simple {
                (had_before_rare, accesses) = (*left, zero);
                use_up(left, visit, self.is_limited);
            }
            let standing = self.lists.take(page);
            let is_held = (standing.rank).below(standing.is_dram.select(held.dram, held.nvm));
            let is_in_nvm = is_held & !(standing.is_dram & standing.rank.below(self.dram_frames));

            // NVM serves the allowance and the hit that promotes. DRAM serves the rest.
            events.nvm_hits[is_write] += is_in_nvm & accesses.min(had + one);
            left[is_write] -= accesses & self.is_limited[is_write];
            // An OR is negative if either side is.
            let is_promoted = is_in_nvm & (left.read | left.write).below(zero);
            let stays = is_in_nvm ^ is_promoted;
            let new = self.drawn[(before + nth + 1) & (self.drawn.len() - 1)];
            left.read = stays.select(left.read, new.read);
            left.write = stays.select(left.write, new.write);
            self.lists.put(page, !stays);
            events.promotions -= is_promoted;
            events.misses[is_write] -= !is_held;

            // The page leaves the list that held it, which adds -1, and joins one, which subtracts it.
            held.dram += (is_held & standing.is_dram) - !stays;
            held.nvm += (is_held & !standing.is_dram) - stays;
            if self.evicts {
                // A lane that now holds a page too many drops the last of one list.
                self.evictions.note(nth, standing, stays);
                let evicts = self.all_frames.below(held.dram + held.nvm);
                let is_next = self.evictions.is_dram_next(evicts) | held.nvm.below(one);
                // The page that was just demoted is NVM's newest.
                let is_dram = evicts & is_next & (self.dram_frames + one).below(held.dram);
                held.dram += is_dram;
                held.nvm += evicts ^ is_dram;
            }
            if !is_simple {
                count_hits(visit, is_in_nvm, had_before_rare, self.is_limited, totals);
            }
        }
        self.held = held;
        if self.evicts {
            (self.evictions).end_block(visits.len(), self.dram_frames, held);
        }
        add(&mut totals.promotions, events.promotions);
        for kind in [false, true] {
            add(&mut totals.misses[kind], events.misses[kind]);
            add(&mut totals.nvm_hits[kind], events.nvm_hits[kind]);
        }
    }
}

#[inline(always)]
fn add<S: Simd>(totals: &mut [f64; LANES], counts: Lanes<S>) {
    for (total, &count) in totals.iter_mut().zip(counts.values()) {
        *total += f64::from(count);
    }
}

/// Takes any visit's accesses off what its page has left.
#[inline(always)]
fn use_up<S: Simd>(left: &mut ReadWrite<Lanes<S>>, visit: Visit, is_limited: ReadWrite<Lanes<S>>) {
    for kind in [false, true] {
        let accesses = u32::from(visit.further[kind]) + u32::from(kind == visit.touch.is_write());
        let accesses = left.read.all(accesses.min(i16::MAX as u32) as i16);
        left[kind] -= accesses & is_limited[kind];
    }
}

/// The NVM hits of a visit that is long, or has both reads and writes.
#[cold]
fn count_hits<S: Simd>(
    visit: Visit,
    is_in_nvm: Lanes<S>,
    had: ReadWrite<Lanes<S>>,
    is_limited: ReadWrite<Lanes<S>>,
    totals: &mut Totals,
) {
    for lane in (0..S::I16_LANES).filter(|&lane| is_in_nvm.values()[lane] != 0) {
        let allowance = ReadWrite::from_fn(|kind| match is_limited[kind].values()[lane] {
            0 => f64::INFINITY,
            _ => had[kind].values()[lane].into(),
        });
        let served = allowances::served(visit, allowance);
        totals.nvm_hits.read[lane] += served.read;
        totals.nvm_hits.write[lane] += served.write;
    }
}
