//! The pairs, as they are counted.

use serde::{Deserialize, Serialize};

/// Pairs are exact up to this r.
pub(crate) const EXACT_R: u64 = 256;

/// The exact pairs come first, in a triangle, for u is at most r.
const EXACT_CELLS: usize = ((EXACT_R + 1) * (EXACT_R + 2) / 2) as usize;
/// The cells of one bin of the longer r.
const ROW: usize = bin(u32::MAX as u64) + 1;
pub(in crate::profile) const MOST_PAIRS: usize = cell(u64::MAX >> 2, u32::MAX) + 1;

/// Tells the [`PairBins`](crate::profile::PairBins) apart, by the leading bits of a float. That
/// takes fewer instructions than their own numbers.
#[inline(always)]
const fn bin(value: u64) -> usize {
    let leading = ((2 * value + 1) as i64 as f64).to_bits() >> 48;
    (leading - (1f64.to_bits() >> 48)) as usize
}

/// Where a pair is counted. It does not branch.
#[inline(always)]
const fn cell(r: u64, u: u32) -> usize {
    let long = bin(r) * ROW + bin(u as u64);
    let long = (long + EXACT_CELLS).wrapping_sub(bin(EXACT_R + 1) * ROW);
    let exact = (r.wrapping_mul(r + 1) / 2 + u as u64) as usize;
    let is_exact = ((r <= EXACT_R) as usize).wrapping_neg();
    exact & is_exact | long & !is_exact
}

/// Reuses with `r` accesses to `u` distinct pages between them and the page's previous access.
///
/// Beyond r = 256, nearby pairs are merged, at most 6% apart, and `r` and `u` are their means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pair {
    /// The accesses in between.
    pub r: u64,
    /// The distinct pages among them.
    pub u: u64,
    /// How many reuses.
    pub count: u64,
}

/// The count, Σr and Σu in each cell.
#[derive(Default)]
pub(super) struct PairCounts(Vec<[u64; 3]>);

impl PairCounts {
    /// Makes room for the pairs of a trace of this many accesses.
    pub fn cover(&mut self, accesses: u64) {
        let cells = cell(accesses.max(EXACT_R + 1), 0) + ROW;
        self.0.resize(cells.max(self.0.len()), [0; 3]);
    }

    #[inline(always)]
    pub fn add(&mut self, r: u64, u: u32, count: u64) {
        let sums = &mut self.0[cell(r, u)];
        *sums = [
            sums[0] + count,
            sums[1] + count * r,
            sums[2] + count * u64::from(u),
        ];
    }

    /// The pairs of several counts together, by r and then u.
    pub fn total(all: &[&Self]) -> Vec<Pair> {
        let pair = |cell: usize| {
            let sums = all.iter().filter_map(|own| own.0.get(cell));
            let [count, r, u] = sums.fold([0; 3], |a, b| std::array::from_fn(|i| a[i] + b[i]));
            let mean = |sum: u64| (sum + count / 2).checked_div(count);
            let (r, u) = (mean(r)?, mean(u)?);
            Some(Pair { r, u, count })
        };
        let cells = all.iter().map(|own| own.0.len()).max().unwrap_or(0);
        let mut pairs: Vec<_> = (0..cells).filter_map(pair).collect();
        pairs.sort_unstable_by_key(|pair| (pair.r, pair.u));
        pairs
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::profile::scale::PairBins;

    #[test]
    fn a_float_s_bins_have_the_edges_of_the_scale() {
        for range in (0..PairBins::bin(1 << 50)).map(PairBins::range) {
            assert_eq!(bin(range.start), bin(range.end - 1));
            assert!(bin(range.end - 1) < bin(range.end));
        }
    }
}
