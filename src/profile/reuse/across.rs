//! The reuses that reach back into an earlier chunk.

use super::{EXACT_R, PairCounts};
use crate::base::prefetch::{AHEAD, prefetch};
use crate::memory::ReadWrite;
use crate::profile::batch::{Batch, FIRST_TOUCH, Phase};
use crate::profile::recency::{Moment, Recency};
use crate::trace::dense::room::{self, Exhausted};

#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Page {
    /// The number of the page's latest access, counted from 1.
    access: u64,
    moment: Moment,
}

/// A reuse that waits to be counted.
struct Reuse {
    r: u64,
    u: u32,
    is_write: bool,
}

/// The LRU stack as it stands between two chunks.
#[derive(Default)]
pub(in crate::profile) struct Across {
    recency: Recency,
    pages: Vec<Page>,
    accesses: u64,
    reuses: Vec<Reuse>,
    first_touches: ReadWrite<u64>,
    pub counts: PairCounts,
}

impl Across {
    /// The footprint, the first touches that count, and the reuses.
    pub fn finish(self) -> (usize, ReadWrite<u64>, PairCounts) {
        (self.pages.len(), self.first_touches, self.counts)
    }

    pub fn reserve(&mut self, pages: usize) -> Result<(), Exhausted> {
        room::reserve(&mut self.pages, pages)?;
        self.counts.reserve(pages)
    }

    /// The latest moment, which falls at a renumbering.
    #[cfg(test)]
    pub fn now(&self) -> Moment {
        self.recency.now()
    }

    /// Lets a test start where 32 bits run out.
    #[cfg(test)]
    pub fn skip(&mut self, repeats: ReadWrite<u64>) {
        self.accesses += repeats.total();
        self.counts.count_repeats(repeats);
    }

    /// Completes the distances of a batch that has been renumbered. Batches must come in order.
    #[inline(always)]
    pub fn take(&mut self, batch: &mut Batch) {
        let ids = &batch.chunk.ids[..];
        self.recency.reserve(
            ids.len(),
            self.pages.len(),
            #[inline(always)]
            |renumbering| {
                for page in &mut self.pages {
                    page.moment = renumbering.of(page.moment);
                }
            },
        );
        let highest = ids.iter().fold(0, |highest, &id| highest.max(id + 1));
        batch.footprint = self.pages.len().max(highest as usize);
        self.pages.resize(batch.footprint, Page::default());

        // The chunk's pages go on top of the stack, in the order of their last accesses.
        let (pages, top) = (&mut self.pages[..], self.recency.now() + ids.len() as u32);
        let (start, mut first_touches) = (self.accesses, ReadWrite::both(0));
        self.reuses.clear();
        for (seen, (&id, stay)) in ids.iter().zip(&batch.stays).enumerate() {
            prefetch(ids.get(seen + AHEAD).and_then(|&id| pages.get(id as usize)));
            let latest = Page {
                access: start + u64::from(stay.last) + 1,
                moment: top - u32::from(stay.depth),
            };
            let before = std::mem::replace(&mut pages[id as usize], latest);
            let is_write = batch.chunk.touches[usize::from(stay.first)].is_write();
            batch.distances[usize::from(stay.first)] = if before.access == 0 {
                first_touches[is_write] += 1;
                FIRST_TOUCH
            } else {
                // The pages that the chunk has seen so far are void in the stack, so none counts twice.
                let u = seen as u32 + self.recency.retire(before.moment);
                let r = start + u64::from(stay.first) - before.access;
                self.reuses.push(Reuse { r, u, is_write });
                u
            };
        }
        self.recency.advance(ids.len() as u32);
        self.accesses += batch.distances.len() as u64;
        if batch.phase == Phase::Counted {
            self.first_touches = self.first_touches + first_touches;
            self.count();
        }
    }

    #[inline(always)]
    fn count(&mut self) {
        self.counts.cover(self.accesses, self.pages.len());
        for (at, &Reuse { r, u, is_write }) in self.reuses.iter().enumerate() {
            if let Some(coming) = self.reuses.get(at + AHEAD) {
                self.counts.expect_long(coming.u);
            }
            if r <= EXACT_R {
                self.counts.count_if_short(r as u16, u as u16, is_write);
            } else {
                self.counts.count_long(r, u, is_write);
            }
        }
    }
}
