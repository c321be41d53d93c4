//! The records of a sample of the pages, and the ways to make them fewer.

use super::stretches::Stretches;
use super::{HASHES, Span, Visit, hash};
use crate::memory::ReadWrite;
use crate::trace::Touch;

/// An access may join a record among this many of the latest.
const WIDEST_WINDOW: usize = 32;
/// The window has at most one record for this many sampled pages. A memory of 2% of the footprint
/// then seldom loses a page in the course of a visit.
const PAGES_PER_WINDOW_RECORD: u64 = 200;
/// Enough that two pages in a window seldom share a slot, which only costs a merge.
const SLOTS: usize = 1 << 12;

#[inline(always)]
fn slot(touch: Touch) -> usize {
    ((touch.page() as u32).wrapping_mul(0x85eb_ca6b) >> (32 - SLOTS.ilog2())) as usize
}

#[derive(Clone)]
pub struct Records {
    pub list: Vec<(Visit, Span)>,
    /// A page is sampled if its hash is below this.
    pub threshold: u64,
    /// If there are any, the sample gives up time and not pages.
    pub stretches: Option<Stretches>,
    budget: usize,
    warmup: u64,
    /// The highest page sampled so far, which tells how many there are.
    highest: usize,
    /// The widest window that the budget has called for so far, and the one in use.
    allowed_window: usize,
    window: usize,
    /// The threshold when the records were last merged afresh.
    merged_at: u64,
    /// The latest record of a page in each slot.
    latest: Box<[u32; SLOTS]>,
}

impl Records {
    pub fn new(budget: usize, warmup: u64) -> Self {
        Self {
            list: Vec::new(),
            threshold: HASHES,
            stretches: None,
            budget,
            warmup,
            highest: 0,
            allowed_window: 0,
            window: 0,
            merged_at: HASHES,
            latest: Box::new([0; SLOTS]),
        }
    }

    /// The sampled pages so far, to within one or two.
    #[inline(always)]
    pub fn pages(&self) -> u64 {
        (self.highest as u64 + 1) * self.threshold / HASHES
    }

    #[inline(always)]
    pub fn is_over_budget(&self) -> bool {
        self.list.len() > self.budget
    }

    /// Takes an access, if it is in the sample.
    #[inline(always)]
    pub fn add(&mut self, touch: Touch, start: u64) {
        if u64::from(hash(touch.page() as u32)) >= self.threshold {
            return;
        }
        if touch.page() > self.highest {
            self.highest = touch.page();
            self.fit_window();
        }
        let record = (Visit::single(touch), Span { start, length: 0 });
        let is_kept = self.stretches.as_ref().is_none_or(|kept| kept.keeps(start));
        if is_kept && !self.merges(record, self.list.len()) {
            self.list.push(record);
        }
    }

    #[inline(always)]
    fn fit_window(&mut self) {
        let fitting = (self.pages() / PAGES_PER_WINDOW_RECORD).max(1);
        self.window = self.allowed_window.min(fitting as usize);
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

    /// Makes room: by a wider window while one is to be had, and then by fewer pages or less time.
    #[cold]
    pub fn shrink(&mut self) {
        // Freeing less would have the next few accesses call for another pass.
        while self.list.len() > self.budget - self.budget / 16 {
            let window = self.window;
            self.allowed_window = (2 * self.allowed_window).clamp(1, WIDEST_WINDOW);
            self.fit_window();
            // The fewer the pages, the more time a window spans.
            if self.window > window || self.threshold < self.merged_at / 2 {
                self.merge_afresh();
            } else if let Some(mut stretches) = self.stretches.take() {
                let rank = stretches.give_up_one(self.list.iter().map(|record| record.1.start));
                self.retain(|_, span| stretches.rank(span.start) < rank);
                self.stretches = Some(stretches);
            } else {
                let threshold = self.threshold - self.threshold.div_ceil(8);
                self.retain(|visit, _| u64::from(hash(visit.touch.page() as u32)) < threshold);
                self.threshold = threshold;
                self.fit_window();
            }
        }
    }

    fn merge_afresh(&mut self) {
        let mut kept = 0;
        self.latest.fill(u32::MAX);
        for at in 0..self.list.len() {
            let record = self.list[at];
            if !self.merges(record, kept) {
                self.list[kept] = record;
                kept += 1;
            }
        }
        self.list.truncate(kept);
        self.merged_at = self.threshold;
    }

    /// As `Vec::retain`, but with no branch to mispredict.
    fn retain(&mut self, keeps: impl Fn(Visit, Span) -> bool) {
        let (list, mut kept) = (&mut self.list[..], 0);
        for at in 0..list.len() {
            let (visit, span) = list[at];
            list[kept] = (visit, span);
            kept += usize::from(keeps(visit, span));
        }
        self.list.truncate(kept);
        self.latest.fill(u32::MAX);
        for at in kept.saturating_sub(WIDEST_WINDOW)..kept {
            self.latest[slot(self.list[at].0.touch)] = at as u32;
        }
    }
}
