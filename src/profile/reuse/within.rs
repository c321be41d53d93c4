//! The reuses that begin and end in one chunk, but not in one burst.
//!
//! When a burst begins, each page that has been touched since its own was has one latest burst. So u
//! counts the bursts that have begun, have not been followed by another to their page, and end after
//! the page's last access. The tree has each burst's end from the start, and voids it once followed.

use super::ReuseCounts;
use crate::profile::batch::{Batch, FIRST_TOUCH, Stay};
use crate::profile::recency::Segment;
use crate::trace::dense::boxed;

/// No access of a chunk has this place.
const NOWHERE: u16 = u16::MAX;

/// A burst that is not its page's first, and the place of the page's access before.
#[derive(Clone, Copy, Default)]
struct Return {
    burst: u16,
    before: u16,
}

/// One thread's tables, which stay in its cache from chunk to chunk.
pub(in crate::profile) struct Within {
    /// The place of each page's latest access.
    latest: Box<[u16; 1 << 16]>,
    returns: Box<[Return; 1 << 16]>,
    pub counts: ReuseCounts,
}

impl Within {
    pub fn new(with_pairs: bool) -> Self {
        Self {
            latest: boxed(0),
            returns: boxed(Return::default()),
            counts: ReuseCounts::new(with_pairs),
        }
    }

    /// Finds a batch's distances and its stays. `passed` has a bit for each place where no burst ends.
    #[inline(always)]
    pub fn take(&mut self, batch: &mut Batch, passed: &[u64; 1 << 10]) {
        let (touches, latest) = (&batch.chunk.touches[..], &mut *self.latest);
        let (places, bursts) = (
            &batch.places[..touches.len()],
            &batch.bursts[..touches.len()],
        );
        let (returns, mut count) = (&mut *self.returns, 0u16);
        latest[..batch.chunk.pages()].fill(NOWHERE);
        for (at, touch) in touches.iter().enumerate() {
            let (burst, last) = (at as u16, places[at] + bursts[at].length());
            let before = std::mem::replace(&mut latest[usize::from(touch.page() as u16)], last);
            returns[usize::from(count)] = Return { burst, before };
            count += u16::from(before != NOWHERE);
        }

        batch.distances.clear();
        batch.distances.resize(touches.len(), FIRST_TOUCH);
        let returns = &returns[..count.into()];
        let (mut segment, distances) =
            (Segment::new(passed), &mut batch.distances[..touches.len()]);
        let live_after =
            |segment: &Segment, place: u16| u32::from(u16::MAX - place) - segment.void_after(place);
        for &Return { burst, before } in returns {
            let at = usize::from(burst);
            // The bursts from this one on have yet to begin.
            distances[at] = live_after(&segment, before) - (touches.len() - at) as u32;
            segment.void_if(true, before);
        }

        batch.stays.resize(batch.chunk.pages(), Stay::default());
        for (stay, &last) in batch.stays.iter_mut().zip(&*latest) {
            let depth = live_after(&segment, last) as u16;
            *stay = Stay { last, depth };
        }
        if !batch.role.is_counted {
            return;
        }
        self.counts
            .cover(batch.steps.len() as u64, batch.chunk.pages());
        for at in returns.iter().map(|reuse| usize::from(reuse.burst)) {
            self.counts.count(distances[at], touches[at].is_write());
        }
        if let Some(pairs) = &mut self.counts.pairs {
            for &Return { burst, before } in returns {
                let at = usize::from(burst);
                pairs.add((places[at] - before - 1).into(), distances[at], 1);
            }
        }
    }
}
