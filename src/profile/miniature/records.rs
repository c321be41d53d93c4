//! The records of the candidate pages, and the ways to make them fewer.

use super::visit::{Span, Visit};
use crate::memory::ReadWrite;
use crate::trace::Touch;

const WIDEST_WINDOW: usize = 64;
/// The window has at most one record for this many pages. A memory of 2% of the footprint then
/// seldom loses a page in the course of a visit.
const PAGES_PER_WINDOW_RECORD: u64 = 200;
/// Enough that two pages in a window seldom share a slot, which only costs a merge.
const SLOTS: usize = 1 << 12;

/// How many of the latest records an access may join, in a sample of so many pages.
#[inline(always)]
pub fn window(pages: u64) -> usize {
    ((pages / PAGES_PER_WINDOW_RECORD) as usize).clamp(1, WIDEST_WINDOW)
}

#[inline(always)]
fn slot(touch: Touch) -> usize {
    ((touch.page() as u32).wrapping_mul(0x85eb_ca6b) >> (32 - SLOTS.ilog2())) as usize
}

/// In each aligned block of 2^k numbers, just one has a hash that starts with k zeros, and which
/// one differs from block to block. So an array gives a sample its due share, and no stride falls
/// in step with it. That holds because each step lets a bit change only higher ones, as in Laine
/// and Karras's form of Owen scrambling.
#[inline(always)]
fn hash(number: u32) -> u32 {
    let mix = |bits: u32, even: u32| bits ^ bits.wrapping_mul(even);
    let bits = mix(number.reverse_bits(), 0x1d8e_4e26).wrapping_add(0x7f4a_7c15);
    let bits = bits.wrapping_mul(0x85eb_ca6b);
    [0xc2b2_ae36, 0x27d4_eb2e, 0x9e37_79ba]
        .into_iter()
        .fold(bits, mix)
}

/// Whether a page is in a sample of one in 2^`halvings`. It is then in every larger sample too.
#[inline(always)]
pub fn is_in_sample(page: u32, halvings: u32) -> bool {
    u64::from(hash(page)) < 1 << 32 >> halvings
}

pub struct Records {
    pub list: Vec<(Visit, Span)>,
    /// One page in 2^`halvings` is a candidate.
    pub halvings: u32,
    pub warmup: u64,
    /// The highest candidate so far, which tells how many there are.
    highest: usize,
    /// It is 0 while the trace is kept whole.
    window: usize,
    /// The latest record of a page in each slot.
    latest: Box<[u32; SLOTS]>,
}

impl Records {
    pub fn new(warmup: u64) -> Self {
        Self {
            list: Vec::new(),
            halvings: 0,
            warmup,
            highest: 0,
            window: 0,
            latest: Box::new([0; SLOTS]),
        }
    }

    #[inline(always)]
    pub fn is_candidate(&self, page: u32) -> bool {
        is_in_sample(page, self.halvings)
    }

    /// The candidates so far, to within one.
    #[inline(always)]
    pub fn pages(&self) -> u64 {
        (self.highest as u64 + 1) >> self.halvings
    }

    pub fn is_whole(&self) -> bool {
        self.window == 0
    }

    /// Takes an access to a candidate.
    #[inline(always)]
    pub fn add(&mut self, touch: Touch, start: u64) {
        if touch.page() > self.highest {
            self.highest = touch.page();
            if !self.is_whole() {
                self.fit_window();
            }
        }
        let record = (Visit::single(touch), Span { start, length: 0 });
        if !self.merges(record, self.list.len()) {
            self.list.push(record);
        }
    }

    #[inline(always)]
    fn fit_window(&mut self) {
        self.window = window(self.pages());
    }

    /// Adds a record to its page's, if that is in the window before `end`. If not, the caller puts
    /// it at `end`. The window counts records and not pages, so that a hot page is renewed.
    #[inline(always)]
    fn merges(&mut self, (visit, span): (Visit, Span), end: usize) -> bool {
        let latest = &mut self.latest[slot(visit.touch)];
        let at = *latest as usize;
        if end.wrapping_sub(at + 1) < self.window {
            let (earlier, since) = &mut self.list[at];
            let further = ReadWrite::from_fn(|kind| {
                let first = u32::from(kind == visit.touch.is_write());
                u32::from(earlier.further[kind]) + first + u32::from(visit.further[kind])
            });
            let length = span.start - since.start + u64::from(span.length);
            if earlier.touch.page() == visit.touch.page()
                // A page's first write may move it, so the reads before that keep their place.
                && (earlier.touch.is_write() || !visit.touch.is_write())
                && (since.start < self.warmup) == (span.start < self.warmup)
                && let (Ok(read), Ok(write)) = (further.read.try_into(), further.write.try_into())
                && let Ok(length) = length.try_into()
            {
                (earlier.further, since.length) = (ReadWrite { read, write }, length);
                return true;
            }
        }
        *latest = end as u32;
        false
    }

    /// Makes room: the first time by merging accesses, and then by halving the candidates too.
    pub fn shrink(&mut self) {
        self.halvings += u32::from(!self.is_whole());
        self.fit_window();
        self.latest.fill(u32::MAX);
        let mut kept = 0;
        for at in 0..self.list.len() {
            let record = self.list[at];
            if self.is_candidate(record.0.touch.page() as u32) && !self.merges(record, kept) {
                self.list[kept] = record;
                kept += 1;
            }
        }
        self.list.truncate(kept);
    }
}
