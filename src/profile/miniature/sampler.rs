//! Keeps a miniature within its budget as the trace streams by.
//!
//! The miniature is every access to some pages. The longer the trace, the fewer those are, so once
//! they are few a second sample sets out, which keeps the pages that are left and gives up stretches
//! of time. It is biased where the first is only noisy, and is chosen only if the first ends up tiny.

use super::records::Records;
use super::stretches::Stretches;
use super::{Coverage, Miniature, hash};
use crate::base::simd::ones;
use crate::profile::batch::Batch;
use crate::profile::contents::Budget;
use crate::profile::totals::Totals;
use crate::trace::Touch;
use crate::trace::dense::boxed;

/// Empirical: the second sample sets out when the first has this many records to a page.
const RECORDS_PER_PAGE: u64 = 384;
/// Empirical: it is chosen if it has this many times the pages of the first, and that is tiny.
const ADVANTAGE: u64 = 3;
const TINY_SHARE: f64 = 1.0 / 64.0;
const TINY_PAGES: u64 = 16;

/// Makes a [`Miniature`]. The result does not depend on how the accesses are batched.
pub(in crate::profile) struct Sampler {
    budget: Budget,
    pub totals: Totals,
    warmup: u64,
    /// The accesses taken, and the pages among them.
    time: u64,
    footprint: u32,
    unbroken: Records,
    stretched: Option<Records>,
    /// A batch's accesses to the sampled pages.
    by_place: Box<[Touch; 1 << 16]>,
}

impl Sampler {
    pub fn new(budget: Budget, warmup: u64) -> Self {
        Self {
            budget,
            totals: Totals::default(),
            warmup,
            time: 0,
            footprint: 0,
            unbroken: Records::new(budget.records as usize, warmup),
            stretched: None,
            by_place: boxed(Touch::default()),
        }
    }

    /// Takes the next batch, whose pages have their numbers.
    #[inline(always)]
    pub fn take(&mut self, batch: &Batch) {
        let (touches, ids) = (&batch.chunk.touches[..], &batch.chunk.ids[..]);
        self.totals.take(batch);
        self.footprint = batch.footprint as u32;
        // Thresholds only fall, so no other page can be wanted before the end of the batch.
        let widest = self.stretched.as_ref().unwrap_or(&self.unbroken).threshold;
        let wanted: Vec<bool> = ids.iter().map(|&id| u64::from(hash(id)) < widest).collect();
        // Bursts overlap, so their accesses are put back in order.
        let mut is_wanted = [0u64; 1 << 10];
        for (burst, touch) in touches.iter().enumerate() {
            if wanted[touch.page()] {
                for (place, is_write) in batch.accesses(burst) {
                    is_wanted[place / 64] |= 1 << (place % 64);
                    self.by_place[place] = Touch::new(ids[touch.page()], is_write);
                }
            }
        }
        for (word, &bits) in is_wanted.iter().enumerate() {
            for place in ones(bits).map(|bit| 64 * word + bit) {
                self.add(self.by_place[place], self.time + place as u64);
            }
        }
        self.time += batch.steps.len() as u64;
    }

    #[inline(always)]
    fn add(&mut self, touch: Touch, time: u64) {
        if let Some(stretched) = &mut self.stretched {
            stretched.add(touch, time);
            if stretched.is_over_budget() {
                stretched.shrink();
            }
            // Stretches that suited a small footprint are too short for one that has grown.
            if stretched.pages() > 2 * self.few_pages() {
                self.stretched = None;
            }
        }
        self.unbroken.add(touch, time);
        if self.unbroken.is_over_budget() {
            self.make_room(time);
        }
    }

    #[inline(always)]
    fn few_pages(&self) -> u64 {
        self.budget.records / RECORDS_PER_PAGE
    }

    #[cold]
    fn make_room(&mut self, time: u64) {
        if self.stretched.is_none() && self.unbroken.pages() <= self.few_pages() {
            let stretched = self.stretched.insert(self.unbroken.clone());
            stretched.stretches = Some(Stretches::new(time, self.warmup));
            stretched.shrink();
        }
        self.unbroken.shrink();
    }

    pub fn finish(self) -> (Miniature, Totals) {
        let pages = |records: &Records| {
            let is_sampled = |&page: &u32| u64::from(hash(page)) < records.threshold;
            (0..self.footprint).filter(is_sampled).count() as u64
        };
        let share = |pages: u64| pages as f64 / f64::from(self.footprint.max(1));
        let few = pages(&self.unbroken);
        let is_tiny = few < TINY_PAGES || share(few) < TINY_SHARE;
        let stretched = self
            .stretched
            .filter(|other| is_tiny && pages(other) > ADVANTAGE * few);
        let records = stretched.unwrap_or(self.unbroken);
        let coverage = Coverage {
            share: share(pages(&records)),
            has_gaps: records.stretches.as_ref().is_some_and(Stretches::has_gaps),
        };
        let miniature =
            Miniature::new(self.budget, coverage, self.warmup, records.list.into_iter());
        (miniature, self.totals)
    }
}
