//! The reuses that begin and end in one chunk.
//!
//! Most are *near*, with r below 63. One word then tells which of the accesses in between are
//! still their page's latest, and u is its count of bits. Near reuses chain an access to the next,
//! so only the first of a chain, which is *far*, and the last, which *survives*, need the tree.

use std::hint::select_unpredictable;

use super::PairCounts;
use super::counts::Reuse;
use crate::memory::ReadWrite;
use crate::profile::batch::{Batch, FIRST_TOUCH, Stay};
use crate::profile::recency::Span;
use crate::trace::dense::{Chunk, boxed};

/// The least r that is not near.
const FAR: u16 = 63;
/// The moment of a chunk's first access, which is far from moment 0, where every page starts.
const START: u16 = FAR + 1;
const _: () = assert!(START as usize + Chunk::LENGTH <= 1 << 16);

/// An access that is not a near reuse, and its page's access before.
#[derive(Clone, Copy, Default)]
struct Far {
    moment: u16,
    before: u16,
}

/// One thread's tables, which stay in its cache from chunk to chunk.
pub(in crate::profile) struct Within {
    /// Each page's latest moment.
    latest: Box<[u16; 1 << 16]>,
    /// For each moment, the survivors up to it. That is a survivor's moment in the tree.
    survivors: Box<[u16; 1 << 16]>,
    far: Box<[Far; 1 << 16]>,
    /// The chunk's near reuses, by r, u and whether they write. The last r takes the far accesses.
    near: Box<[[[u16; 2]; 64]; 64]>,
    reuses: Vec<Reuse>,
    pub counts: PairCounts,
}

impl Default for Within {
    fn default() -> Self {
        Self {
            latest: boxed(0),
            survivors: boxed(0),
            far: boxed(Far::default()),
            near: boxed([[0; 2]; 64]),
            reuses: Vec::new(),
            counts: PairCounts::default(),
        }
    }
}

impl Within {
    /// Finds the distances and the stays of a batch that has not been renumbered.
    #[inline(always)]
    pub fn take(&mut self, batch: &mut Batch) {
        let far = self.measure_near(batch);
        let reuses = self.measure_far(batch, far);
        if batch.role.is_counted {
            let (accesses, pages) = (batch.distances.len() as u64, batch.chunk.pages());
            self.counts.count(&self.reuses[..reuses], accesses, pages);
            for (r, row) in (0..FAR.into()).zip(&*self.near) {
                for (u, &counts) in (0..=r).zip(row).filter(|cell| *cell.1 != [0; 2]) {
                    self.counts
                        .count_many(r, u, ReadWrite::from(counts).map(u64::from));
                }
            }
        }
    }

    /// Returns how many accesses are far. Nothing here branches on the data.
    #[inline(always)]
    fn measure_near(&mut self, batch: &mut Batch) -> usize {
        let touches = &batch.chunk.touches[..];
        let (latest, survivors) = (&mut *self.latest, &mut *self.survivors);
        let (far, near) = (&mut *self.far, &mut *self.near);
        latest[..batch.chunk.pages()].fill(0);
        near.fill([[0; 2]; 64]);
        batch.distances.resize(touches.len(), 0);
        // Bit r is set if the access r + 1 moments ago is still its page's latest.
        let (mut live, mut survived, mut far_count, mut last) = (0u64, 0u16, 0u16, START - 1);
        for (touch, distance) in touches.iter().zip(&mut batch.distances) {
            let moment = last + 1;
            let before = std::mem::replace(&mut latest[usize::from(touch.page() as u16)], moment);
            // The least of the gap and `FAR`, in a form that is not compiled to a branch.
            let gap = u32::from(last - before);
            let r = ((gap | u32::from(FAR).wrapping_sub(gap) >> 16) % 64) as u16;
            let u = (live & !(u64::MAX << r)).count_ones();
            *distance = u;
            near[usize::from(r)][u as usize % 64][usize::from(touch.is_write())] += 1;
            far[usize::from(far_count)] = Far { moment, before };
            far_count += u16::from(r == FAR);
            live = (live & !(1 << r)) << 1 | 1;
            survived += (live >> FAR) as u16;
            survivors[usize::from(moment - FAR)] = survived;
            last = moment;
        }
        for ago in (0..FAR).rev() {
            survived += (live >> ago & 1) as u16;
            survivors[usize::from(last - ago)] = survived;
        }
        far_count.into()
    }

    /// Returns how many of the far accesses are reuses.
    #[inline(always)]
    fn measure_far(&mut self, batch: &mut Batch, far: usize) -> usize {
        let (touches, distances) = (&batch.chunk.touches[..], &mut batch.distances[..]);
        self.reuses
            .resize(far.max(self.reuses.len()), Reuse::default());
        let (survivors, reuses) = (&*self.survivors, &mut self.reuses[..]);
        let (mut span, mut count) = (Span::EMPTY, 0);
        // Each chain that has begun has one survivor, though that may be yet to come.
        for (begun, &Far { moment, before }) in (0u32..).zip(&self.far[..far]) {
            let (place, survivor) = (usize::from(moment - START), survivors[usize::from(before)]);
            let u = begun - u32::from(survivor) - span.void_after(survivor);
            span.void_if(true, survivor);
            distances[place] = select_unpredictable(before == 0, FIRST_TOUCH, u);
            reuses[count] = Reuse::new((moment - before - 1).into(), u, touches[place].is_write());
            count += usize::from(before != 0);
        }
        batch.stays.resize(batch.chunk.pages(), Stay::default());
        let ends = batch.chunk.firsts.iter().zip(&*self.latest);
        for (stay, (&first, &last)) in batch.stays.iter_mut().zip(ends) {
            let survivor = survivors[usize::from(last)];
            *stay = Stay {
                first,
                last: last - START,
                depth: far as u16 - survivor - span.void_after(survivor) as u16,
            };
        }
        count
    }
}
