//! Keeps a miniature within its budget as the trace streams by.

use super::{Miniature, Span, Visit};
use crate::memory::ReadWrite;
use crate::trace::Touch;

/// An access may join a record among this many of the latest.
const WIDEST_WINDOW: usize = 32;
/// The window has at most one record for this many sampled pages. A memory of 2% of the footprint
/// then seldom loses a page in the course of a visit.
const PAGES_PER_WINDOW_RECORD: u64 = 200;
/// Enough that two pages in a window seldom share a slot, which only costs a merge.
const SLOTS: usize = 1 << 12;
const HASHES: u64 = 1 << 32;
/// The accesses that are tested against the threshold at once.
const LANES: usize = 32;

/// Multiples of the golden ratio fall evenly, so each stretch of pages that were first touched
/// together, such as an array, gives the sample its due share to within a page or two.
#[inline(always)]
fn hash(touch: Touch) -> u32 {
    (touch.page() as u32 + 1).wrapping_mul(0x9e37_79b9)
}

#[inline(always)]
fn slot(touch: Touch) -> usize {
    ((touch.page() as u32).wrapping_mul(0x85eb_ca6b) >> (32 - SLOTS.ilog2())) as usize
}

/// Makes a [`Miniature`]. The result does not depend on how the accesses are batched.
pub(crate) struct Sampler {
    budget: usize,
    warmup: u64,
    /// The accesses taken, and the pages among them.
    time: u64,
    footprint: u64,
    /// A page is sampled if its hash is below this.
    threshold: u64,
    /// The widest window that the budget has called for so far.
    allowed_window: usize,
    /// The highest page sampled so far, which tells how many there are.
    highest: usize,
    records: Vec<(Visit, Span)>,
    /// The latest record of a page in each slot.
    latest: Box<[u32; SLOTS]>,
}

impl Sampler {
    pub fn new(budget: u64, warmup: u64) -> Self {
        Self {
            budget: budget.min(Miniature::MAX_BUDGET) as usize,
            warmup,
            time: 0,
            footprint: 0,
            threshold: HASHES,
            allowed_window: 0,
            highest: 0,
            records: Vec::new(),
            latest: Box::new([0; SLOTS]),
        }
    }

    /// Takes the next accesses, whose pages are numbered by first touch.
    #[inline(always)]
    pub fn take(&mut self, touches: &[Touch]) {
        for touches in touches.chunks(LANES) {
            // A loop without a branch, which the compiler turns into vector code.
            let (mut candidates, mut highest) = (0u32, 0);
            let most = self.threshold.saturating_sub(1) as u32;
            for (lane, &touch) in touches.iter().enumerate() {
                candidates |= u32::from(hash(touch) <= most) << lane;
                highest = highest.max(touch.page() as u32);
            }
            self.footprint = self.footprint.max(u64::from(highest) + 1);
            while candidates != 0 {
                let lane = candidates.trailing_zeros() as usize;
                candidates &= candidates - 1;
                self.sample(touches[lane], self.time + lane as u64);
            }
            self.time += touches.len() as u64;
        }
    }

    pub fn finish(self) -> Miniature {
        let records = self.records.into_iter();
        Miniature::new(self.budget as u64, self.footprint, self.warmup, records)
    }

    #[inline(always)]
    fn is_sampled(&self, touch: Touch) -> bool {
        u64::from(hash(touch)) < self.threshold
    }

    #[inline(always)]
    fn window(&self) -> usize {
        let pages = (self.highest as u64 + 1) * self.threshold / HASHES;
        let fitting = (pages / PAGES_PER_WINDOW_RECORD).max(1);
        self.allowed_window.min(fitting as usize)
    }

    #[inline(always)]
    fn sample(&mut self, touch: Touch, start: u64) {
        // The threshold may have fallen since the access was picked out.
        if !self.is_sampled(touch) {
            return;
        }
        self.highest = self.highest.max(touch.page());
        let further = ReadWrite::default();
        let record = (Visit { touch, further }, Span { start, length: 0 });
        if !self.merges(record, self.records.len(), self.window()) {
            self.records.push(record);
            if self.records.len() > self.budget {
                self.shrink();
            }
        }
    }

    /// Adds a record to its page's, if that is among the `window` before `end`. If not, the caller
    /// puts it at `end`. The window counts records and not pages, so that a hot page is renewed.
    #[inline(always)]
    fn merges(&mut self, (visit, span): (Visit, Span), end: usize, window: usize) -> bool {
        let latest = &mut self.latest[slot(visit.touch)];
        let at = *latest as usize;
        if at < end && end - at <= window {
            let (earlier, since) = &mut self.records[at];
            let writes = u32::from(visit.touch.is_write());
            let read = u32::from(earlier.further.read) + u32::from(visit.further.read) + 1 - writes;
            let write = u32::from(earlier.further.write) + u32::from(visit.further.write) + writes;
            let length = span.start.saturating_sub(since.start) + u64::from(span.length);
            if earlier.touch.page() == visit.touch.page()
                && (since.start < self.warmup) == (span.start < self.warmup)
                && let (Ok(read), Ok(write)) = (read.try_into(), write.try_into())
                && let Ok(length) = length.try_into()
            {
                (earlier.further, since.length) = (ReadWrite { read, write }, length);
                return true;
            }
        }
        *latest = end as u32;
        false
    }

    /// Makes room: by a wider window while one is to be had, and then by fewer pages.
    #[cold]
    fn shrink(&mut self) {
        // Freeing less would have the next few accesses call for another pass.
        while self.records.len() > self.budget - self.budget / 16 {
            let window = self.window();
            self.allowed_window = (2 * self.allowed_window).clamp(1, WIDEST_WINDOW);
            if self.window() == window {
                self.threshold -= self.threshold.div_ceil(8);
            }
            self.compact();
        }
    }

    fn compact(&mut self) {
        let (mut kept, window) = (0, self.window());
        self.latest.fill(u32::MAX);
        for at in 0..self.records.len() {
            let record = self.records[at];
            if self.is_sampled(record.0.touch) && !self.merges(record, kept, window) {
                self.records[kept] = record;
                kept += 1;
            }
        }
        self.records.truncate(kept);
    }
}
