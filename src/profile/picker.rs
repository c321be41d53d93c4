//! Which bursts enter the sampled tables, and how many bursts each stands for.
//!
//! Those tables give shapes, so a sample will do. It is stratified by the level of u and by kind,
//! which the exact histogram fixes anyway. Bursts are sampled and not pages, because the bursts of
//! one page are alike, and a few hot pages can outweigh all the rest.

use super::batch::{Batch, Head};
use super::bursts::SHALLOW;
use super::scale::{BOTTOM, level};
use crate::base::random::Random;

/// After n bursts of a stratum, one in √(n / THINNING) is picked. So both the work per access and
/// the error fall as the trace goes on.
const THINNING: u64 = 128;
/// A stratum whose u is below the footprint over this matters only to a tiny DRAM.
const TINY: usize = 256;
/// Such a stratum gets this many times fewer picks.
const TINY_STRIDE: u64 = 4;

/// A stratum is a level of u and a kind.
const STRATA: usize = 256;

pub(super) struct Picker {
    /// By stratum, the bursts to pass over before the next pick.
    ahead: [u64; STRATA],
    /// By stratum, the bursts that the picks so far stand for.
    covered: [u64; STRATA],
    random: Random,
}

impl Picker {
    pub fn new() -> Self {
        let mut ahead = [0; STRATA];
        // The levels below `SHALLOW` are those very depths.
        ahead[..2 * SHALLOW as usize].fill(u64::MAX);
        Self {
            ahead,
            covered: [0; _],
            random: Random::new(0),
        }
    }

    /// Finds the heads in a batch that has been merged.
    #[inline(always)]
    pub fn take(&mut self, batch: &mut Batch) {
        let (touches, distances) = (&batch.chunk.touches[..], &batch.distances[..]);
        let ids = &batch.chunk.ids[..];
        let tiny = level((batch.footprint / TINY) as u32);
        batch.heads.resize(touches.len(), Head::default());
        let is_thorough = batch.role.is_thorough;
        for (head, (&touch, &u)) in batch.heads.iter_mut().zip(touches.iter().zip(distances)) {
            let level = level(u);
            let stratum = 2 * level + usize::from(touch.is_write());
            let ahead = &mut self.ahead[stratum];
            let weight = match ahead.checked_sub(1) {
                _ if is_thorough => u16::from(level > 0),
                Some(fewer) => {
                    *ahead = fewer;
                    0
                }
                None if level == BOTTOM => 1,
                None => self.pick(stratum, level < tiny),
            };
            *head = Head {
                touch: touch.renumbered(ids),
                u,
                level: level as u8,
                weight,
            };
        }
        if batch.role.ends_warmup {
            *self = Self::new();
        }
    }

    /// A pick stands for itself and for the bursts up to the next.
    #[inline(always)]
    fn pick(&mut self, stratum: usize, is_tiny: bool) -> u16 {
        let stride = ((self.covered[stratum] / THINNING) as u32 as f32).sqrt() as u16;
        let stride = u64::from(stride) * if is_tiny { TINY_STRIDE } else { 1 };
        let stride = stride.clamp(1, 1 << 15);
        // A fixed stride could fall in step with a loop.
        let weight = stride - stride / 2 + self.random.below(stride | 1);
        self.covered[stratum] += weight;
        self.ahead[stratum] = weight - 1;
        weight as u16
    }
}
