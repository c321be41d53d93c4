//! Keeps a miniature within its budget as the trace streams by.
//!
//! The miniature is every access to some pages. The longer the trace, the fewer those are, so once
//! they are few a second sample sets out, which keeps the pages that are left and gives up stretches
//! of time. It is biased where the first is only noisy, and is chosen only if the first ends up tiny.

use super::records::Records;
use super::stretches::Stretches;
use super::{Coverage, Miniature, hash};
use crate::base::simd::gather_bits;
use crate::trace::Touch;

/// Empirical: the second sample sets out when the first has this many records to a page.
const RECORDS_PER_PAGE: u64 = 384;
/// Empirical: it is chosen if it has this many times the pages of the first, and that is tiny.
const ADVANTAGE: u64 = 3;
const TINY_SHARE: f64 = 1.0 / 64.0;
const TINY_PAGES: u64 = 16;
/// The accesses that are tested against the threshold at once.
const LANES: usize = 32;

/// Makes a [`Miniature`]. The result does not depend on how the accesses are batched.
pub(crate) struct Sampler {
    budget: u64,
    warmup: u64,
    /// The accesses taken, and the pages among them.
    time: u64,
    footprint: u32,
    unbroken: Records,
    stretched: Option<Records>,
}

impl Sampler {
    pub fn new(budget: u64, warmup: u64) -> Self {
        Self {
            budget,
            warmup,
            time: 0,
            footprint: 0,
            unbroken: Records::new(budget as usize, warmup),
            stretched: None,
        }
    }

    /// Takes the next accesses, whose pages are numbered by first touch.
    #[inline(always)]
    pub fn take(&mut self, touches: &[Touch]) {
        let pages = touches.iter().map(|touch| touch.page() as u32 + 1);
        self.footprint = pages.fold(self.footprint, u32::max);
        let (blocks, rest) = touches.as_chunks::<LANES>();
        for block in blocks {
            let widest = self.stretched.as_ref().unwrap_or(&self.unbroken);
            let mut candidates = candidates(block, widest.threshold.saturating_sub(1) as u32);
            while candidates != 0 {
                let lane = candidates.trailing_zeros();
                candidates &= candidates - 1;
                self.add(block[lane as usize], self.time + u64::from(lane));
            }
            self.time += LANES as u64;
        }
        for &touch in rest {
            self.add(touch, self.time);
            self.time += 1;
        }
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
        self.budget / RECORDS_PER_PAGE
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

    pub fn finish(self) -> Miniature {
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
        Miniature::new(self.budget, coverage, self.warmup, records.list.into_iter())
    }
}

/// A bit for each access whose hash is at most `most`. The compiler turns it into vector code.
#[inline(always)]
fn candidates(block: &[Touch; LANES], most: u32) -> u32 {
    let flags: [u8; LANES] =
        std::array::from_fn(|lane| u8::from(hash(block[lane].page() as u32) <= most));
    gather_bits(&flags) as u32
}
