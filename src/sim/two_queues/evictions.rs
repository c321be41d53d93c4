//! Which list has NVM's oldest page.
//!
//! NVM's queue interleaves the two lists, and keeping that order would take work in each lane on
//! its own. Instead a few markers go down the queue, each knowing exactly how many pages of either
//! list are before it. Behind the deepest, the lists are taken to be evenly interleaved. An eviction
//! that this gets wrong is made up for before the queue's end passes that marker.

use pulp::Simd;

use super::lanes::Lanes;
use super::lists::Standing;
use crate::memory::Tiers;

/// The visits after which markers move, and counts leave their lanes.
pub const BLOCK: usize = 16;
/// Each marker costs time, and more of them are hardly more accurate. They move in pairs.
pub const MARKERS: usize = 6;
/// The fewest pages from which the lists' shares are taken.
const STRETCH: i16 = 4;

/// So many pages of the DRAM list and of the NVM list.
pub type Depth<S> = Tiers<Lanes<S>>;

pub struct Evictions<S: Simd> {
    /// From the newest, as they were at the start of the block.
    markers: [Depth<S>; MARKERS],
    /// The distance at which they would be evenly spread.
    spacing: Lanes<S>,
    /// For each visit of the block, the rank that it left in each list, less the pages that had
    /// joined the list in the block. So it compares with a marker that has not moved for those.
    left: [Depth<S>; BLOCK],
    joined: Depth<S>,
    /// The pages behind the deepest marker, and those of them in the DRAM list.
    stretch: Lanes<S>,
    dram_share: Lanes<S>,
    /// The error term of Bresenham's line, which is negative.
    credit: Lanes<S>,
}

impl<S: Simd> Evictions<S> {
    #[inline(always)]
    pub fn new(spacing: Lanes<S>) -> Self {
        let zero = spacing.all(0);
        Self {
            markers: [Tiers::both(zero); _],
            spacing,
            left: [Tiers::both(zero); _],
            joined: Tiers::both(zero),
            stretch: zero.all(1),
            dram_share: zero,
            credit: zero.all(-1),
        }
    }

    /// Notes the nth visit of a block, which took its page from a place to the head of a list.
    #[inline(always)]
    pub fn note(&mut self, nth: usize, from: Standing<S>, stays_in_nvm: Lanes<S>) {
        let nowhere = from.rank.all(i16::MAX);
        self.left[nth % BLOCK] = Tiers {
            dram: (from.is_dram).select(from.rank - self.joined.dram, nowhere),
            nvm: (from.is_dram).select(nowhere, from.rank - self.joined.nvm),
        };
        self.joined.dram -= !stays_in_nvm;
        self.joined.nvm -= stays_in_nvm;
    }

    /// Of the lanes that evict, those where it is the DRAM list's turn.
    #[inline(always)]
    pub fn is_dram_next(&mut self, evicts: Lanes<S>) -> Lanes<S> {
        self.credit += self.dram_share & evicts;
        let is_next = evicts.all(-1).below(self.credit);
        self.credit -= self.stretch & is_next;
        is_next
    }

    /// Moves the markers for a block of so many visits. NVM's queue runs from `frames` in the DRAM
    /// list, and from the head of the other, to `end`.
    #[inline(always)]
    pub fn end_block(&mut self, visits: usize, frames: Lanes<S>, end: Depth<S>) {
        let (zero, mut markers) = (frames.all(0), self.markers);
        // More at once would not fit the registers.
        for pair in markers.as_chunks_mut::<2>().0 {
            for left in &self.left[..visits] {
                for marker in &mut *pair {
                    marker.dram += left.dram.below(marker.dram);
                    marker.nvm += left.nvm.below(marker.nvm);
                }
            }
        }
        let head = Tiers {
            dram: frames.min(end.dram),
            nvm: zero,
        };
        // The pages of NVM before the head, each marker and the end.
        let (length, mut depths) = (end.dram - head.dram + end.nvm, [zero; MARKERS + 2]);
        depths[MARKERS + 1] = length;
        (self.stretch, self.dram_share) = (length.max(zero.all(1)), end.dram - head.dram);
        for (marker, depth) in markers.iter_mut().zip(&mut depths[1..]) {
            marker.dram = (marker.dram + self.joined.dram).min(end.dram);
            marker.nvm = (marker.nvm + self.joined.nvm).min(end.nvm);
            *depth = marker.dram - head.dram + marker.nvm;
            let is_early = (length - *depth).below(zero.all(STRETCH));
            self.stretch = is_early.select(self.stretch, length - *depth);
            self.dram_share = is_early.select(self.dram_share, end.dram - marker.dram);
        }
        (self.joined, self.credit) = (Tiers::both(zero), self.credit.max(zero - self.stretch));

        // Pages that are visited leave from between markers, which so close up. Hence the marker
        // that goes back to the head is the one that leaves the least gap, and not the oldest.
        let (mut least, mut spare) = (zero.all(i16::MAX), zero);
        for (at, around) in depths.windows(3).enumerate() {
            let gap = (around[2] - around[0]) & around[1].below(length);
            spare = least.below(gap).select(spare, zero.all(at as i16));
            least = least.min(gap);
        }
        let is_early = depths[1].below(self.spacing) | depths[1].below(least - depths[1]);
        for at in (0..MARKERS).rev() {
            let stays = is_early | spare.below(zero.all(at as i16));
            let newer = if at > 0 { markers[at - 1] } else { head };
            self.markers[at] = Tiers {
                dram: stays.select(markers[at].dram, newer.dram),
                nvm: stays.select(markers[at].nvm, newer.nvm),
            };
        }
    }
}
