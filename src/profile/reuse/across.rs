//! The reuses that reach back into an earlier chunk.

use super::ReuseCounts;
use crate::base::prefetch::{AHEAD, prefetch_at};
use crate::memory::ReadWrite;
use crate::profile::batch::{Batch, FIRST_TOUCH};
use crate::profile::recency::{Moment, Recency};
use crate::trace::dense::room::{self, Exhausted};

/// The LRU stack as it stands between two chunks.
pub(in crate::profile) struct Across {
    recency: Recency,
    /// For each page, its latest moment, or 0.
    moments: Vec<Moment>,
    /// For each page, the number of its latest access. Only the pairs need it.
    latest: Vec<u64>,
    accesses: u64,
    /// The moments of a chunk's pages as it found them.
    befores: Vec<Moment>,
    first_touches: ReadWrite<u64>,
    pub counts: ReuseCounts,
}

impl Across {
    pub fn new(with_pairs: bool) -> Self {
        Self {
            recency: Recency::default(),
            moments: Vec::new(),
            latest: Vec::new(),
            accesses: 0,
            befores: Vec::new(),
            first_touches: ReadWrite::both(0),
            counts: ReuseCounts::new(with_pairs),
        }
    }

    /// The footprint, the first touches that count, and the reuses.
    pub fn finish(self) -> (usize, ReadWrite<u64>, ReuseCounts) {
        (self.moments.len(), self.first_touches, self.counts)
    }

    pub fn reserve(&mut self, pages: usize) -> Result<(), Exhausted> {
        room::reserve(&mut self.moments, pages)?;
        if self.counts.pairs.is_some() {
            room::reserve(&mut self.latest, pages)?;
        }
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

    /// Completes the distances of a batch whose pages have their numbers. Batches come in order.
    #[inline(always)]
    pub fn take(&mut self, batch: &mut Batch) {
        let highest = (batch.chunk.ids.iter()).fold(0, |highest, &id| highest.max(id + 1));
        batch.footprint = self.moments.len().max(highest as usize);
        let start = self.accesses;
        self.accesses += batch.steps.len() as u64;
        self.counts.cover(self.accesses, batch.footprint);
        self.lift(batch);
        self.measure(batch);
        if batch.role.is_counted {
            for first in batch.chunk.firsts.iter().map(|&first| usize::from(first)) {
                match (
                    batch.distances[first],
                    batch.chunk.touches[first].is_write(),
                ) {
                    (FIRST_TOUCH, is_write) => self.first_touches[is_write] += 1,
                    (u, is_write) => self.counts.count(u, is_write),
                }
            }
        }
        self.count_pairs(batch, start);
    }

    /// Puts the chunk's pages on top of the stack, in the order of their last accesses.
    #[inline(always)]
    fn lift(&mut self, batch: &Batch) {
        let ids = &batch.chunk.ids[..];
        self.recency.reserve(
            ids.len(),
            self.moments.len(),
            #[inline(always)]
            |renumbering| {
                for moment in &mut self.moments {
                    *moment = renumbering.of(*moment);
                }
            },
        );
        self.moments.resize(batch.footprint, 0);
        self.befores.resize(ids.len(), 0);
        let (moments, top) = (&mut self.moments[..], self.recency.now() + ids.len() as u32);
        for ((&id, stay), before) in ids.iter().zip(&batch.stays).zip(&mut self.befores) {
            *before = std::mem::replace(&mut moments[id as usize], top - u32::from(stay.depth));
        }
    }

    #[inline(always)]
    fn measure(&mut self, batch: &mut Batch) {
        // A local stays in registers, where a field would be read again after every store.
        let (mut recency, befores) = (std::mem::take(&mut self.recency), &self.befores[..]);
        let distances = &mut batch.distances[..];
        for (seen, (&first, &before)) in batch.chunk.firsts.iter().zip(befores).enumerate() {
            recency.expect(befores.get(seen + AHEAD).map_or(0, |&coming| coming));
            if before != 0 {
                // The pages that the chunk has seen so far are void in the stack, so none counts twice.
                let u = seen as u32 + recency.retire_if(true, before);
                distances[usize::from(first)] = u;
                self.counts.expect(u);
            }
        }
        recency.advance(befores.len() as u32);
        self.recency = recency;
    }

    /// `start` is the number of the batch's first access.
    #[inline(always)]
    fn count_pairs(&mut self, batch: &Batch, start: u64) {
        let (Some(pairs), chunk) = (&mut self.counts.pairs, &batch.chunk) else {
            return;
        };
        self.latest.resize(batch.footprint, 0);
        for (at, (&first, stay)) in chunk.firsts.iter().zip(&batch.stays).enumerate() {
            prefetch_at(
                &self.latest,
                chunk.ids.get(at + AHEAD).map_or(0, |&id| id as usize),
            );
            let latest = &mut self.latest[chunk.ids[at] as usize];
            let before = std::mem::replace(latest, start + u64::from(stay.last));
            let (place, u) = (
                batch.places[usize::from(first)],
                batch.distances[usize::from(first)],
            );
            if batch.role.is_counted && u != FIRST_TOUCH {
                pairs.add(start + u64::from(place) - before - 1, u, 1);
            }
        }
    }
}
