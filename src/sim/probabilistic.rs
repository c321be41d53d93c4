//! `probabilistic`: each NVM hit promotes its page with chance `mig`.

use super::lru_queues::Rule;
use crate::base::random::Random;

pub struct Chance {
    mig: f64,
    random: Random,
}

impl Chance {
    pub fn new(mig: f64, seed: u64) -> Self {
        let random = Random::new(seed);
        Self { mig, random }
    }
}

impl Rule for Chance {
    #[inline(always)]
    fn promotes(&mut self, _page: usize, _is_write: bool) -> bool {
        self.random.unit() < self.mig
    }
}
