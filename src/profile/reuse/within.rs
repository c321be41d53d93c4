//! The reuses that begin and end in one chunk.

use super::{EXACT_R, PairCounts};
use crate::profile::batch::{Batch, Phase, Stay};
use crate::profile::recency::Span;
use crate::trace::dense::{Key, LocalIds, boxed};

/// One thread's tables, which stay in its cache from chunk to chunk.
pub(in crate::profile) struct Within {
    ids: LocalIds,
    /// Each page's latest moment. An access's moment is its place plus one.
    latest: Box<[u16; 1 << 16]>,
    /// Each access's r, or [`UNKNOWN`].
    gaps: Box<[u16; 1 << 16]>,
    /// The places of the accesses whose r is unknown or more than [`EXACT_R`].
    far: Box<[u16; 1 << 16]>,
    pub counts: PairCounts,
}

/// The r of a page's first access in the chunk. No other can be this long.
const UNKNOWN: u16 = u16::MAX;

impl Default for Within {
    fn default() -> Self {
        Self {
            ids: LocalIds::default(),
            latest: boxed(0),
            gaps: boxed(0),
            far: boxed(0),
            counts: PairCounts::default(),
        }
    }
}

impl Within {
    /// Fills the batch with these accesses.
    #[inline(always)]
    pub fn take(&mut self, keys: &[impl Copy + Into<Key>], batch: &mut Batch) {
        batch.chunk.fill(keys, &mut self.ids);
        self.measure(batch);
        if batch.phase == Phase::Counted {
            self.count(batch);
        }
    }

    /// Finds each access's r and u, and each page's stay.
    #[inline(always)]
    fn measure(&mut self, batch: &mut Batch) {
        let (touches, pages) = (&batch.chunk.touches[..], batch.chunk.pages());
        let (latest, gaps, firsts) = (&mut *self.latest, &mut *self.gaps, &mut *self.far);
        latest[..pages].fill(0);
        batch.distances.resize(touches.len(), 0);
        let (mut span, mut seen) = (Span::EMPTY, 0u16);
        for (at, (touch, u)) in touches.iter().zip(&mut batch.distances).enumerate() {
            let at = at as u16;
            let before = std::mem::replace(&mut latest[usize::from(touch.page() as u16)], at + 1);
            let r = at - before;
            *u = u32::from(r) - span.void_after(before);
            span.void(before);
            gaps[usize::from(at)] = std::hint::select_unpredictable(before == 0, UNKNOWN, r);
            firsts[usize::from(seen)] = at;
            seen += u16::from(before == 0);
        }
        let stay = |(&first, &moment): (&u16, &u16)| Stay {
            first,
            last: moment - 1,
            depth: touches.len() as u16 - moment - span.void_after(moment) as u16,
        };
        batch.stays.resize(pages, Stay::default());
        for (slot, ends) in batch.stays.iter_mut().zip(firsts.iter().zip(&*latest)) {
            *slot = stay(ends);
        }
    }

    #[inline(always)]
    fn count(&mut self, batch: &Batch) {
        let (touches, distances) = (&batch.chunk.touches[..], &batch.distances[..]);
        let (counts, gaps, far) = (&mut self.counts, &*self.gaps, &mut *self.far);
        counts.cover(touches.len() as u64, batch.chunk.pages());
        let mut long = 0u16;
        for (at, ((touch, &u), &r)) in touches.iter().zip(distances).zip(gaps).enumerate() {
            counts.count_if_short(r.min(EXACT_R as u16 + 1), u as u16, touch.is_write());
            far[usize::from(long)] = at as u16;
            long += u16::from((EXACT_R as u16 + 1..UNKNOWN).contains(&r));
        }
        for at in far[..long.into()].iter().map(|&at| usize::from(at)) {
            counts.count_long(gaps[at].into(), distances[at], touches[at].is_write());
        }
    }
}
