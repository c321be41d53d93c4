//! Logarithmic bins. Saved profiles refer to them by number, so they are part of the format.

use std::ops::Range;

/// Bins with 2^BITS to an octave. Numbers below 2^(BITS + 1) have a bin each.
pub(crate) struct Scale<const BITS: u32>;

/// For the r and u of a long pair.
pub(crate) type PairBins = Scale<4>;
/// For depths in a stack. A bin of this scale is called a level.
pub(crate) type Levels = Scale<2>;

/// Levels enough for any depth, with [`BOTTOM`] above them.
pub(crate) const LEVELS: usize = 112;
/// The level of a first touch, deeper than any reuse.
pub(crate) const BOTTOM: usize = LEVELS - 1;

impl<const BITS: u32> Scale<BITS> {
    #[inline(always)]
    pub const fn bin(value: u64) -> usize {
        let shift = (value | 1 << BITS).ilog2() - BITS;
        (shift << BITS) as usize + (value >> shift) as usize
    }

    /// The least number in a bin.
    pub fn floor(bin: usize) -> u64 {
        let shift = (bin >> BITS).saturating_sub(1);
        ((bin - (shift << BITS)) as u64) << shift
    }

    pub fn range(bin: usize) -> Range<u64> {
        Self::floor(bin)..Self::floor(bin + 1)
    }
}

/// The level of a distance, which is `u32::MAX` for a first touch.
#[inline(always)]
pub(super) fn level(distance: u32) -> usize {
    Levels::bin(distance.into()).min(BOTTOM)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_lies_in_its_own_bin() {
        for value in (0..5000).chain((12..60).map(|power| (1 << power) - 1)) {
            assert!(Levels::range(Levels::bin(value)).contains(&value));
            assert!(PairBins::range(PairBins::bin(value)).contains(&value));
        }
        assert!(level(3 << 27) < BOTTOM && level(u32::MAX) == BOTTOM);
    }
}
