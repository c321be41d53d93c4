//! A quicker way through a miniature for plain rules, which skips the visits that cannot matter.
//!
//! A page in DRAM stays there until as many other pages as DRAM has frames have been visited. So
//! once it is there, the rest of its run at that depth are hits, and it can take at once the place
//! in the queue that the last of them would give it. Only the starts of runs are simulated, and the
//! visits that follow one which left its page in NVM.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use pulp::Arch;

use crate::base::random::Random;
use crate::base::simd::vectorized;
use crate::memory::{Counts, ReadWrite, Rules, Tiers};
use crate::profile::miniature::{Miniature, Visit};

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

/// An LRU queue. A visit puts at most one page at its head, so it is a bit for each visit.
struct Queue {
    entries: Vec<u64>,
    /// No word before this has an entry.
    tail: usize,
    free: usize,
}

impl Queue {
    #[inline(always)]
    fn insert(&mut self, entry: usize) {
        self.entries[entry / 64] |= 1 << (entry % 64);
    }

    /// Returns whether the entry was there.
    #[inline(always)]
    fn remove(&mut self, entry: usize) -> bool {
        let (word, bit) = (&mut self.entries[entry / 64], 1 << (entry % 64));
        std::mem::replace(word, *word & !bit) & bit != 0
    }

    /// Takes a free frame, or else the oldest entry's, and then returns that entry.
    #[inline(always)]
    fn make_room(&mut self) -> Option<usize> {
        if self.free > 0 {
            self.free -= 1;
            return None;
        }
        while self.entries[self.tail] == 0 {
            self.tail += 1;
        }
        let word = &mut self.entries[self.tail];
        let oldest = 64 * self.tail + word.trailing_zeros() as usize;
        *word &= *word - 1;
        Some(oldest)
    }
}

/// Where a page was last put. It has left if the queue no longer has that entry.
#[derive(Clone, Copy)]
struct Page {
    /// What is left of its allowance in NVM.
    allowance: Packed,
    entry: u32,
    is_in_dram: bool,
}

struct Queues<'a> {
    miniature: &'a Miniature,
    allowances: Vec<Packed>,
    nexts: &'a [u32],
    /// For each visit, the last of its run.
    lasts: &'a [u32],
    /// A bit for each visit that is to be simulated, as far as that is known.
    starts: Vec<u64>,
    pages: Vec<Page>,
    dram: Queue,
    nvm: Queue,
}

/// The events of some visits.
#[derive(Default)]
struct Events {
    misses: ReadWrite<u64>,
    /// Of the visits that left their page in NVM.
    nvm_hits: ReadWrite<u64>,
    /// Of those that promoted it.
    served: ReadWrite<f64>,
    promotions: u64,
    demotions: u64,
}

impl Queues<'_> {
    #[inline(always)]
    fn take(&mut self, visits: Range<usize>) -> Events {
        let (mut events, mut now) = (Events::default(), visits.start);
        while now < visits.end {
            let (word, end) = (now / 64, visits.end.min(now / 64 * 64 + 64));
            let inside = u64::MAX >> (64 * word + 64 - end);
            let mut waiting = self.starts[word] & inside & u64::MAX << (now % 64);
            while waiting != 0 {
                let at = 64 * word + waiting.trailing_zeros() as usize;
                waiting &= waiting - 1;
                if self.stays_in_nvm(at, &mut events) {
                    let next = self.nexts[at] as usize;
                    self.starts[next / 64] |= 1 << (next % 64);
                    if next < end {
                        waiting |= 1 << (next % 64);
                    }
                }
            }
            now = end;
        }
        events
    }

    /// Simulates a visit, and the rest of its run if that leaves its page in DRAM.
    #[inline(always)]
    fn stays_in_nvm(&mut self, now: usize, events: &mut Events) -> bool {
        let visit = self.miniature.visits[now];
        let (page, is_write) = (&mut self.pages[visit.touch.page()], visit.touch.is_write());
        if page.is_in_dram {
            self.dram.remove(page.entry as usize);
        } else {
            if self.nvm.remove(page.entry as usize) {
                let accesses =
                    pack(visit.further.map(u32::from)) + (1 << (32 * u32::from(is_write)));
                let left = page.allowance.wrapping_sub(accesses);
                if left & GUARDS == GUARDS {
                    (page.allowance, page.entry) = (left, now as u32);
                    self.nvm.insert(now);
                    events.nvm_hits += unpack(accesses).map(u64::from);
                    return true;
                }
                events.served += served(visit, page.allowance).map(f64::from);
                events.promotions += 1;
                self.nvm.free += 1;
            } else {
                events.misses += ReadWrite::from([!is_write, is_write]).map(u64::from);
            }
            if let Some(oldest) = self.dram.make_room() {
                self.pages[self.miniature.visits[oldest].touch.page()] = Page {
                    allowance: self.allowances[(oldest + 1) & (self.allowances.len() - 1)],
                    entry: now as u32,
                    is_in_dram: false,
                };
                self.nvm.make_room();
                self.nvm.insert(now);
                events.demotions += 1;
            }
        }
        let page = &mut self.pages[visit.touch.page()];
        (page.entry, page.is_in_dram) = (self.lasts[now], true);
        self.dram.insert(page.entry as usize);
        false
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
    let events = vectorized(
        Arch::new(),
        #[inline(always)]
        || {
            let queue = |free| Queue {
                entries: vec![0; miniature.len() / 64 + 1],
                tail: 0,
                free,
            };
            let untouched = Page {
                allowance: 0,
                entry: miniature.len() as u32,
                is_in_dram: false,
            };
            let runs = miniature.links().runs(frames.dram as u32);
            let mut queues = Queues {
                miniature,
                allowances: allowances(rules, seed),
                nexts: &miniature.links().nexts,
                lasts: &runs.lasts,
                starts: runs.starts.clone(),
                pages: vec![untouched; miniature.pages() as usize],
                dram: queue(frames.dram),
                nvm: queue(frames.nvm),
            };
            let mut events = Events::default();
            for phase in miniature.phases() {
                events = queues.take(phase);
            }
            events
        },
    );
    let nvm = events.served + events.nvm_hits.map(|hits| hits as f64);
    let hits = ReadWrite::from_fn(|kind| miniature.accesses()[kind] - events.misses[kind]);
    Counts {
        dram: ReadWrite::from_fn(|kind| hits[kind] as f64 - nvm[kind]),
        nvm,
        misses: events.misses.total() as f64,
        promotions: events.promotions as f64,
        demotions: events.demotions as f64,
        nvm_fills: 0.0,
    }
}
