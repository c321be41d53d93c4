//! Bins for the reads and the writes that a run has had. Saved profiles refer to them by number.

use std::ops::Range;

use crate::memory::ReadWrite;

/// The least count in each bin, and where the last one ends.
///
/// A power of two up to 64 has a bin to itself. Programs walk through a page in such strides, so
/// many runs end at exactly that count, and it matters whether a threshold lies at it or below it.
#[rustfmt::skip]
const EDGES: [u64; COUNT_BINS + 1] = [
    0, 1, 2, 3, 4, 5, 6, 8, 9, 12, 16, 17, 24, 32, 33, 48, 64, 65, 96, 128, 256, 512,
    1 << 10, 1 << 11, 1 << 12, 1 << 13, 1 << 14, 1 << 16, 1 << 18, 1 << 20, 1 << 24, 1 << 56,
];

/// How many bins there are for each kind of access.
pub(crate) const COUNT_BINS: usize = 31;

/// The counts in a bin.
#[inline(always)]
pub(crate) fn counts_in(bin: usize) -> Range<u64> {
    EDGES[bin]..EDGES[bin + 1]
}

/// The bin of a count.
#[inline(always)]
pub(super) fn bin_of(count: u64) -> u8 {
    const OF_SMALL: [u8; 1024] = {
        let (mut bins, mut bin, mut count) = ([0; _], 0, 0);
        while count < bins.len() {
            bin += (count as u64 == EDGES[bin + 1]) as usize;
            bins[count] = bin as u8;
            count += 1;
        }
        bins
    };
    match OF_SMALL.get(count as usize) {
        Some(&bin) => bin,
        None => EDGES[1..COUNT_BINS].partition_point(|&edge| edge <= count) as u8,
    }
}

/// The numbers that [`cell`] can give lie below this.
pub(super) const CELLS: usize = 1 << 10;

/// One number for a bin of reads and a bin of writes.
#[inline(always)]
pub(super) fn cell(bins: ReadWrite<u8>) -> usize {
    usize::from(bins.read) << 5 | usize::from(bins.write)
}

/// The inverse of [`cell`].
pub(super) fn bins_of(cell: usize) -> ReadWrite<u8> {
    [cell >> 5, cell & 31].map(|bin| bin as u8).into()
}
