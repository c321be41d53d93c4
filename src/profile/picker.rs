//! Which accesses enter the run and write tables, and how many accesses each stands for.
//!
//! Those tables give shapes, so a sample will do. It is stratified by the level of u and by kind,
//! which the exact histogram fixes anyway. Accesses are sampled and not pages, because the accesses
//! of one page are alike, and a few hot pages can outweigh all the rest.

use super::scale::level;
use crate::base::random::Random;

/// After n accesses of a stratum, one in √(n / THINNING) is picked. So the first 4·THINNING all
/// are, and both the work per access and the error fall as the trace goes on.
const THINNING: u64 = 2048;

/// A level of u, and a kind.
#[derive(Clone, Copy)]
pub(super) struct Stratum(u8);

impl Stratum {
    pub const COUNT: usize = 256;

    #[inline(always)]
    pub fn of(u: u32, is_write: bool) -> Self {
        Self((level(u) as u8) << 1 | u8::from(is_write))
    }

    #[inline(always)]
    pub fn level(self) -> u8 {
        self.0 >> 1
    }

    #[inline(always)]
    pub fn is_write(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

pub(super) struct Picker {
    /// By stratum, the accesses to pass over before the next pick.
    ahead: [u64; Stratum::COUNT],
    /// By stratum, the accesses that the picks so far stand for.
    covered: [u64; Stratum::COUNT],
    random: Random,
}

impl Picker {
    pub fn new() -> Self {
        Self {
            ahead: [0; _],
            covered: [0; _],
            random: Random::new(0),
        }
    }

    /// Never picks an access with this u.
    pub fn without(mut self, u: u32) -> Self {
        for is_write in [false, true] {
            self.ahead[Stratum::of(u, is_write).index()] = u64::MAX;
        }
        self
    }

    /// How many accesses this one stands for: none, or itself and those up to the next pick.
    #[inline(always)]
    pub fn weigh(&mut self, stratum: Stratum) -> u32 {
        match self.ahead[stratum.index()].checked_sub(1) {
            Some(ahead) => {
                self.ahead[stratum.index()] = ahead;
                0
            }
            None => self.pick(stratum),
        }
    }

    #[inline(always)]
    fn pick(&mut self, stratum: Stratum) -> u32 {
        let covered = &mut self.covered[stratum.index()];
        let stride = (((*covered / THINNING) as f64).sqrt() as u64).max(1);
        // A fixed stride could fall in step with a loop.
        let weight = stride - stride / 2 + self.random.below(stride | 1);
        *covered += weight;
        self.ahead[stratum.index()] = weight - 1;
        weight as u32
    }

    /// By stratum, the accesses that its last pick stands for and that have not come.
    pub fn owed(&self) -> &[u64; Stratum::COUNT] {
        &self.ahead
    }
}
