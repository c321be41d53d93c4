//! Stratified sampling of pages by their totals.
//!
//! The pages are ranked by heat, then by writes, then by first touch, and the ranks are cut into
//! as many equal groups as pages are wanted. Each group gives one, so the sample has its due share
//! of the hot pages, of the written ones and of the early ones.

use crate::base::random::Random;
use crate::memory::ReadWrite;
use crate::profile::scale::Levels;

/// The bins of a count, four to an octave.
const BINS: usize = 128;

/// Neighbouring strata are alike: the writes rise at one heat and fall at the next.
pub fn stratum(total: ReadWrite<u64>) -> usize {
    let [heat, writes] = [total.total(), total.write].map(|n| Levels::bin(n).min(BINS - 1));
    BINS * heat
        + if heat % 2 == 0 {
            writes
        } else {
            BINS - 1 - writes
        }
}

/// The pages that a sample may take.
pub struct Strata {
    /// Each as its rank among all the pages, and its number. The ranks rise.
    candidates: Vec<(u32, u32)>,
    footprint: usize,
}

impl Strata {
    pub fn new(
        totals: impl ExactSizeIterator<Item = ReadWrite<u64>> + Clone,
        is_candidate: impl Fn(u32) -> bool,
    ) -> Self {
        let (footprint, mut ranks) = (totals.len(), vec![0u32; BINS * BINS]);
        totals.clone().for_each(|total| ranks[stratum(total)] += 1);
        (ranks.iter_mut()).fold(0, |before, rank| before + std::mem::replace(rank, before));
        let mut candidates = Vec::new();
        for (total, page) in totals.zip(0..) {
            let rank = &mut ranks[stratum(total)];
            if is_candidate(page) {
                candidates.push((*rank, page));
            }
            *rank += 1;
        }
        candidates.sort_unstable();
        Self {
            candidates,
            footprint,
        }
    }

    /// For each of so many groups, the candidate that is nearest to a random rank in it. A fixed
    /// rank could fall in step with a stride in the trace. There are fewer if candidates run out.
    pub fn choose(&self, groups: usize) -> impl Iterator<Item = usize> {
        let (mut random, mut left) = (Random::new(0), &self.candidates[..]);
        let groups = groups.min(left.len());
        (0..groups).map(move |group| {
            let rank = (group as f64 + random.unit()) * self.footprint as f64 / groups as f64;
            let miss = |candidate: (u32, u32)| (f64::from(candidate.0) + 0.5 - rank).abs();
            while left.len() > groups - group && miss(left[1]) < miss(left[0]) {
                left = &left[1..];
            }
            let (_, page) = left[0];
            left = &left[1..];
            page as usize
        })
    }
}
