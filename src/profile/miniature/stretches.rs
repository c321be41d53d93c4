//! Sampling in time, for a trace so long that the budget would leave it too few pages.

use super::{HASHES, hash};

/// Time is cut into equal stretches, of which those with a low rank are kept. As with pages, the
/// threshold falls as the trace goes on, so that what is kept is spread over all of it.
#[derive(Clone)]
pub struct Stretches {
    /// A stretch has 2^`bits` accesses.
    bits: u32,
    warmup: u64,
    threshold: u64,
    has_gaps: bool,
}

impl Stretches {
    /// Cuts the time so far into four to eight. Fewer would say little about a trace with phases,
    /// and each joint between two is a change of phase that the trace does not have.
    pub fn new(time: u64, warmup: u64) -> Self {
        Self {
            bits: (time / 4).max(1).ilog2(),
            warmup,
            threshold: HASHES,
            has_gaps: false,
        }
    }

    /// Whether any has been given up.
    pub fn has_gaps(&self) -> bool {
        self.has_gaps
    }

    /// The warm-up ranks above all that is counted, and its start highest.
    #[inline(always)]
    pub fn rank(&self, time: u64) -> u64 {
        match time.checked_sub(self.warmup) {
            Some(counted) => hash((counted >> self.bits) as u32).into(),
            None => HASHES + ((self.warmup - time) >> self.bits),
        }
    }

    #[inline(always)]
    pub fn keeps(&self, time: u64) -> bool {
        time < self.warmup || self.rank(time) < self.threshold
    }

    /// Gives up the highest stretch among these times, but never the only one. Returns its rank.
    pub fn give_up_one(&mut self, times: impl Iterator<Item = u64> + Clone) -> u64 {
        loop {
            let ranks = times.clone().map(|time| self.rank(time));
            let (lowest, highest) = ranks.fold((u64::MAX, 0), |(low, high), rank| {
                (rank.min(low), rank.max(high))
            });
            if lowest < highest || self.bits == 0 {
                self.threshold = self.threshold.min(highest);
                self.has_gaps = true;
                return highest;
            }
            self.bits = self.bits.saturating_sub(2);
        }
    }
}
