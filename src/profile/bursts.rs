//! Accesses that closely follow one another to a page, taken as one.
//!
//! Most reuses are shallow, and say nothing about a DRAM of more than a few pages. Folding them
//! into the access before leaves the run and write tables a fraction of the work.

use std::hint::select_unpredictable;

use super::batch::Batch;
use super::miniature::Visit;
use crate::memory::ReadWrite;
use crate::trace::Touch;
use crate::trace::dense::boxed;

/// An access with u below this may join a burst, once the trace's thorough start is over.
pub(crate) const SHALLOW: u32 = 8;
/// A burst takes no more accesses once this many have begun. Its writes move the stack of writes
/// when it begins, so this bounds the error in any w.
const WINDOW: u16 = 32;

/// In one word, so that an access is one addition. The first access is among those counted.
#[derive(Clone, Copy, Default)]
pub(super) struct Burst(u64);

impl Burst {
    // Where each field of 16 bits starts.
    const WRITES: u32 = 0;
    const READS: u32 = 16;
    const LEADING_READS: u32 = 32;
    const PLACE: u32 = 48;

    #[inline(always)]
    fn at(place: usize) -> Self {
        Self((place as u64) << Self::PLACE)
    }

    #[inline(always)]
    fn with(self, touch: Touch) -> Self {
        let (write, read) = (1 << Self::WRITES, 1 << Self::READS);
        let read = select_unpredictable(self.writes(), read, read | 1 << Self::LEADING_READS);
        Self(self.0 + select_unpredictable(touch.is_write(), write, read))
    }

    /// A miniature's visit, at this place in its batch. The longest possible falls one short.
    pub fn of_visit((place, visit): (usize, &Visit)) -> Self {
        let (mut accesses, first) = (visit.further, visit.touch.is_write());
        accesses[first] = accesses[first].saturating_add(1);
        let leading_reads = u64::from(!first) * (1 + u64::from(visit.reads_before_a_write()));
        let accesses = accesses.map(u64::from);
        let counts = accesses.write << Self::WRITES | accesses.read << Self::READS;
        Self(Self::at(place).0 | counts | leading_reads.min(accesses.read) << Self::LEADING_READS)
    }

    /// Where in the batch its first access lies.
    #[inline(always)]
    pub fn place(self) -> usize {
        (self.0 >> Self::PLACE) as usize
    }

    #[inline(always)]
    pub fn accesses(self) -> ReadWrite<u16> {
        ReadWrite {
            read: (self.0 >> Self::READS) as u16,
            write: (self.0 >> Self::WRITES) as u16,
        }
    }

    #[inline(always)]
    pub fn writes(self) -> bool {
        self.accesses().write > 0
    }

    /// The reads before any write.
    #[inline(always)]
    pub fn leading_reads(self) -> u16 {
        (self.0 >> Self::LEADING_READS) as u16
    }
}

/// One thread's tables for finding bursts.
pub(super) struct Gatherer {
    /// By the chunk's own page numbers, the latest burst.
    latest: Box<[u16; 1 << 16]>,
    bursts: Box<[Burst; 1 << 16]>,
}

impl Default for Gatherer {
    fn default() -> Self {
        Self {
            latest: boxed(0),
            bursts: boxed(Burst(0)),
        }
    }
}

impl Gatherer {
    /// Takes a batch that has its own distances, and has not been renumbered.
    #[inline(always)]
    pub fn gather(&mut self, batch: &mut Batch) {
        let (latest, bursts, mut begun) = (&mut *self.latest, &mut *self.bursts, 0u16);
        let floor = if batch.role.is_thorough { 0 } else { SHALLOW };
        let touches = &batch.chunk.touches[..];
        for (place, (&touch, &u)) in touches.iter().zip(&batch.distances).enumerate() {
            let latest = &mut latest[usize::from(touch.page() as u16)];
            let age = begun.wrapping_sub(*latest);
            let begins = (u >= floor) | (age > WINDOW);
            // Whether an access begins a burst cannot be predicted, so each prepares one.
            bursts[usize::from(begun)] = Burst::at(place);
            *latest = begun.wrapping_sub(age & u16::from(begins).wrapping_sub(1));
            let burst = &mut bursts[usize::from(*latest)];
            *burst = burst.with(touch);
            begun += u16::from(begins);
        }
        batch.bursts.clear();
        batch.bursts.extend(&bursts[..begun.into()]);
    }
}
