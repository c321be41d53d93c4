//! Accesses that closely follow one another to a page, taken as one.
//!
//! Most reuses are shallow, and say nothing about a DRAM of more than a few pages.

use super::miniature::Visit;
use crate::memory::ReadWrite;

/// Only an access with u below this may join a burst, once the trace's thorough start is over.
pub(crate) const SHALLOW: u32 = 8;

/// In one word, so that an access is one addition. The first access is among those counted.
#[derive(Clone, Copy, Default)]
pub(super) struct Burst(pub u64);

impl Burst {
    // Where each field of 16 bits starts.
    const READS: u32 = 0;
    const WRITES: u32 = 16;
    const LEADING_READS: u32 = 32;
    const LENGTH: u32 = 48;

    /// A mask and a term that put an access so much before a burst's first.
    pub const fn prefix(is_write: bool, earlier: u8) -> [u64; 2] {
        let length = (earlier as u64) << Self::LENGTH;
        if is_write {
            [!(0xffff << Self::LEADING_READS), length | 1 << Self::WRITES]
        } else {
            [!0, length | 1 << Self::READS | 1 << Self::LEADING_READS]
        }
    }

    /// A miniature's visit, which takes no time. The longest possible falls one access short.
    pub fn of_visit(visit: &Visit) -> Self {
        let (mut accesses, first) = (visit.further, visit.touch.is_write());
        accesses[first] = accesses[first].saturating_add(1);
        let leading_reads = u64::from(!first) * (1 + u64::from(visit.reads_before_a_write()));
        let accesses = accesses.map(u64::from);
        let counts = accesses.write << Self::WRITES | accesses.read << Self::READS;
        Self(counts | leading_reads.min(accesses.read) << Self::LEADING_READS)
    }

    /// How much later than its first access its last one comes.
    #[inline(always)]
    pub fn length(self) -> u16 {
        (self.0 >> Self::LENGTH) as u16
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
