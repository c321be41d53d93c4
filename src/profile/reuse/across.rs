//! The reuses that reach back into an earlier chunk.

use super::PairCounts;
use super::counts::Reuse;
use crate::base::prefetch::{AHEAD, prefetch_across};
use crate::memory::ReadWrite;
use crate::profile::batch::Batch;
use crate::profile::recency::{Moment, Recency};
use crate::trace::dense::room::{self, Exhausted};

#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Page {
    /// The number of the page's latest access, counted from 1.
    access: u64,
    moment: Moment,
}

/// The LRU stack as it stands between two chunks.
#[derive(Default)]
pub(in crate::profile) struct Across {
    recency: Recency,
    pages: Vec<Page>,
    accesses: u64,
    /// A chunk's pages as it found them.
    befores: Vec<Page>,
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
        self.counts.count_many(0, 0, repeats);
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
        self.befores.resize(ids.len(), Page::default());
        for (at, (stay, before)) in batch.stays.iter().zip(&mut self.befores).enumerate() {
            prefetch_across(pages, ids.get(at + AHEAD).map_or(0, |&id| id as usize));
            let latest = Page {
                access: start + u64::from(stay.last) + 1,
                moment: top - u32::from(stay.depth),
            };
            *before = std::mem::replace(&mut pages[ids[at] as usize], latest);
            self.recency.expect(before.moment);
        }
        self.reuses.clear();
        for (seen, (stay, before)) in batch.stays.iter().zip(&self.befores).enumerate() {
            let is_write = batch.chunk.touches[usize::from(stay.first)].is_write();
            if before.access == 0 {
                first_touches[is_write] += 1;
            } else {
                // The pages that the chunk has seen so far are void in the stack, so none counts twice.
                let u = seen as u32 + self.recency.retire_if(true, before.moment);
                let r = start + u64::from(stay.first) - before.access;
                self.reuses.push(Reuse::new(r, u, is_write));
                batch.distances[usize::from(stay.first)] = u;
            }
        }
        self.recency.advance(ids.len() as u32);
        self.accesses += batch.distances.len() as u64;
        if batch.role.is_counted {
            self.first_touches += first_touches;
            (self.counts).count(&self.reuses, self.accesses, self.pages.len());
        }
    }
}
