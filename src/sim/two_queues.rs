//! A quicker way through a miniature for plain rules. Where a visit finds its page cannot be
//! foreseen, so nothing here branches on it.
//!
//! Each visit puts at most one page at the head of each queue, so a queue is an array by visit. An
//! entry lapses when its page is next visited, which is known in advance. The victim is the first
//! entry that has not lapsed, and whatever lies before it has left.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use crate::base::prefetch::{AHEAD, prefetch};
use crate::base::random::Random;
use crate::base::simd::gather_bits;
use crate::memory::{Counts, ReadWrite, Rules, Tiers};
use crate::profile::miniature::{Miniature, Visit};

/// Visits between two tallies. No sum over this many outgrows its half of a [`Packed`].
const CHUNK: usize = 1 << 9;
/// The quantiles that stand for a geometric distribution.
const QUANTILES: usize = 1 << 12;

/// Reads in the low half and writes in the high one, so that one instruction works on both.
type Packed = u64;
/// The top bit of each half. Subtracting more than a half holds clears it.
const GUARDS: Packed = 1 << 31 | 1 << 63;

fn pack(counts: ReadWrite<u32>) -> Packed {
    u64::from(counts.read) | u64::from(counts.write) << 32
}

fn unpack(packed: Packed) -> ReadWrite<u32> {
    ReadWrite::from([packed as u32, (packed >> 32) as u32])
}

/// The NVM hits of each kind that a page may have without being promoted.
fn allowance(hits: ReadWrite<f64>) -> Packed {
    pack(hits.map(|hits| (hits as u32).min(i32::MAX as u32))) | GUARDS
}

/// Allowances for demoted pages to draw from. A chance is a threshold that is drawn from a geometric
/// distribution at each demotion.
fn allowances(rules: &Rules, seed: u64) -> Vec<Packed> {
    if rules.chance == ReadWrite::both(1.0) {
        return vec![allowance(rules.threshold)];
    }
    let mut random = Random::new(seed);
    let drawn = rules.chance.map(|chance| {
        let rate = libm::log1p(-chance).abs();
        let quantile = |nth| -libm::log((nth as f64 + 0.5) / QUANTILES as f64) / rate;
        let mut hits: Vec<f64> = (0..QUANTILES).map(quantile).collect();
        (1..QUANTILES).for_each(|nth| hits.swap(nth, random.below(nth as u64 + 1) as usize));
        hits
    });
    let nth = |nth| allowance(ReadWrite::from_fn(|kind| drawn[kind][nth]));
    (0..QUANTILES).map(nth).collect()
}

/// How a page's last visit left it.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Page {
    /// What is left of its allowance, or the one that it will have once demoted.
    allowance: Packed,
    /// Twice the entry that it took, plus 1 if that was NVM's. No entry is 0.
    entry: u32,
}

/// The old end of a queue.
#[derive(Clone, Copy)]
struct Tail {
    /// The first of the entries that were last searched, and the first after them.
    start: u32,
    end: u32,
    /// Those among them that had not lapsed then, and have not left since.
    candidates: u64,
}

impl Tail {
    /// The oldest entry that lasts until this visit, or the visit's own if the queue is empty.
    #[inline(always)]
    fn oldest(&mut self, entries: &[u32], now: u32) -> u32 {
        loop {
            if self.candidates == 0 {
                *self = Self::search(entries, self.end, now);
                if self.candidates == 0 {
                    return now;
                }
            }
            let entry = self.start + self.candidates.trailing_zeros();
            if entries[entry as usize] >= now {
                return entry;
            }
            self.pop(true);
        }
    }

    #[inline(always)]
    fn pop(&mut self, pops: bool) {
        self.candidates &= self.candidates.wrapping_sub(pops.into());
    }

    #[inline(never)]
    fn search(entries: &[u32], mut start: u32, now: u32) -> Self {
        loop {
            let lapses = &entries[start as usize..][..64];
            let lasts: [u8; 64] =
                std::array::from_fn(|nth| u8::from(lapses[nth] as i32 >= now as i32));
            let candidates = gather_bits(&lasts);
            let end = now.min(start + 64);
            if candidates != 0 || end == now {
                return Self {
                    start,
                    end,
                    candidates,
                };
            }
            start = end;
        }
    }
}

struct Queues<'a> {
    visits: &'a [Visit],
    next_visits: &'a [u32],
    allowances: &'a [Packed],
    pages: Vec<Page>,
    /// Visits are numbered from 1. The entry of each holds the visit at which it lapses, or 0.
    entries: Tiers<Vec<u32>>,
    tails: Tiers<Tail>,
    /// DRAM's oldest entry at each visit. Pages are demoted in the order of their entries, so this
    /// tells which of them NVM's tail has passed.
    oldest_in_dram: Vec<u32>,
    /// The faults that each memory has yet to see before it is full.
    until_full: Tiers<i64>,
}

/// What a chunk of visits came to.
#[derive(Default)]
struct Tally {
    misses: Packed,
    /// Of the visits that left their page in NVM.
    nvm_hits: Packed,
    promotions: usize,
}

impl Queues<'_> {
    /// Notes each promotion's visit, and the allowance that it found. `FULL` says that both
    /// memories are.
    #[inline(never)]
    fn take<const FULL: bool>(
        &mut self,
        chunk: Range<usize>,
        promoted: &mut [(u32, Packed); CHUNK],
    ) -> Tally {
        // Locals stay in registers, where fields would be read again after every store.
        let (allowances, pages, length) = (
            self.allowances,
            &mut self.pages[..],
            self.oldest_in_dram.len(),
        );
        let (dram, nvm) = (
            &mut self.entries.dram[..length],
            &mut self.entries.nvm[..length],
        );
        let (oldest_in_dram, mut tails) = (&mut self.oldest_in_dram[..], self.tails);
        let (mut until_full, mut tally) = (self.until_full, Tally::default());
        let visits = self.visits;
        let own = visits[chunk.clone()]
            .iter()
            .zip(&self.next_visits[chunk.clone()]);
        for ((&visit, &next), now) in own.zip(chunk.start as u32 + 1..) {
            let coming = visits.get(now as usize + AHEAD);
            prefetch(coming.and_then(|visit| pages.get(visit.touch.page())));
            let oldest = Tiers {
                dram: tails.dram.oldest(dram, now),
                nvm: tails.nvm.oldest(nvm, now),
            };
            oldest_in_dram[now as usize] = oldest.dram;
            let page = &mut pages[visit.touch.page()];
            let (entry, was_left_in_nvm) = (page.entry / 2, page.entry & 1 == 1);
            let hits = entry
                >= select(
                    was_left_in_nvm,
                    oldest.nvm,
                    oldest_in_dram[oldest.nvm as usize],
                );
            let in_nvm = hits & (was_left_in_nvm | (entry < oldest.dram));

            let first: Packed = 1 << (32 * u32::from(visit.touch.is_write()));
            let accesses = first + pack(visit.further.map(u32::from));
            let allowance = page.allowance;
            let left = allowance.wrapping_sub(accesses);
            let stays = in_nvm & (left & GUARDS == GUARDS);
            let promotes = in_nvm & !stays;
            *page = Page {
                allowance: select(
                    stays,
                    left,
                    allowances[now as usize & (allowances.len() - 1)],
                ),
                entry: 2 * now + u32::from(stays),
            };
            promoted[tally.promotions % CHUNK] = (now, allowance);
            tally.promotions += usize::from(promotes);
            tally.nvm_hits += select(stays, accesses, 0);
            tally.misses += select(hits, 0, first);

            if !FULL {
                until_full = until_full.map(|faults| faults - i64::from(!hits));
            }
            let displaces = until_full.map(|faults| !hits & (FULL | (faults < 0)));
            let demotes = promotes | displaces.dram;
            nvm[now as usize] = select(stays, next, select(demotes, dram[oldest.dram as usize], 0));
            dram[now as usize] = select(stays, 0, next);
            tails.dram.pop(demotes);
            tails.nvm.pop(displaces.nvm);
        }
        (self.tails, self.until_full) = (tails, until_full);
        tally
    }
}

/// The accesses of a visit that NVM serves, up to and including the one that promotes its page. The
/// further ones of each kind are taken to be evenly spread.
#[inline(always)]
fn served(visit: Visit, allowance: Packed) -> ReadWrite<f32> {
    let first = ReadWrite::from_fn(|kind| i32::from(kind == visit.touch.is_write()));
    let allowed = unpack(allowance & !GUARDS);
    let further = visit.further.map(f32::from);
    // How far through the further accesses each kind would promote the page.
    let ends = ReadWrite::from_fn(|kind| {
        ((allowed[kind] as i32 - first[kind]) as f32 + 0.5) / further[kind]
    });
    let by_write = ends.write < ends.read;
    let end = select(by_write, ends.write, ends.read);
    ReadWrite::from_fn(|kind| {
        let last = select(kind == by_write, 0.5, 0.0);
        first[kind] as f32 + select(end < 0.0, 0.0, end * further[kind] + last)
    })
}

/// The counts after the miniature's warm-up. The rules must be [plain](super::is_plain), and each
/// memory must have a frame.
pub fn simulate(miniature: &Miniature, rules: &Rules, frames: Tiers<usize>, seed: u64) -> Counts {
    let entries = || vec![0; miniature.len() + 1 + 64];
    let mut queues = Queues {
        visits: &miniature.visits,
        allowances: &allowances(rules, seed),
        next_visits: miniature.next_visits(),
        pages: vec![Page::default(); miniature.pages() as usize],
        entries: Tiers {
            dram: entries(),
            nvm: entries(),
        },
        tails: Tiers::both(Tail {
            start: 1,
            end: 1,
            candidates: 0,
        }),
        oldest_in_dram: entries(),
        until_full: Tiers {
            dram: frames.dram as i64,
            nvm: (frames.dram + frames.nvm) as i64,
        },
    };
    let mut promoted = [(0, 0); CHUNK];
    let (mut counts, mut misses, mut free) = (Counts::<f64>::default(), ReadWrite::both(0.0), 0);
    for phase in miniature.phases() {
        (counts, misses, free) = (
            Counts::default(),
            ReadWrite::both(0.0),
            queues.until_full.dram.max(0),
        );
        for start in phase.clone().step_by(CHUNK) {
            let chunk = start..phase.end.min(start + CHUNK);
            let tally = match queues.until_full.nvm {
                ..=0 => queues.take::<true>(chunk, &mut promoted),
                _ => queues.take::<false>(chunk, &mut promoted),
            };
            let mut before_promotion = ReadWrite::both(0f64);
            for &(number, allowance) in &promoted[..tally.promotions] {
                let visit = miniature.visits[number as usize - 1];
                before_promotion += served(visit, allowance).map(f64::from);
            }
            counts.nvm = counts.nvm + before_promotion + unpack(tally.nvm_hits).map(f64::from);
            counts.promotions += tally.promotions as f64;
            misses += unpack(tally.misses).map(f64::from);
        }
    }
    let accesses = miniature.accesses();
    Counts {
        dram: ReadWrite::from_fn(|kind| accesses[kind] as f64 - misses[kind] - counts.nvm[kind]),
        misses: misses.total(),
        demotions: counts.promotions + (misses.total() - free as f64).max(0.0),
        ..counts
    }
}
