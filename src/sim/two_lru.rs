//! `two-lru`: promote a page when its NVM reads or writes since its demotion exceed a threshold.

use super::lru_queues::Rule;
use crate::memory::Limit;

pub struct Thresholds {
    /// For reads and for writes.
    limits: [u64; 2],
    counts: Vec<[u64; 2]>,
}

impl Thresholds {
    pub fn new(pages: usize, limits: [Limit; 2]) -> Self {
        Self {
            limits: limits.map(Limit::count),
            counts: vec![[0; 2]; pages],
        }
    }
}

impl Rule for Thresholds {
    #[inline(always)]
    fn promotes(&mut self, page: usize, is_write: bool) -> bool {
        let count = &mut self.counts[page][usize::from(is_write)];
        *count += 1;
        *count > self.limits[usize::from(is_write)]
    }

    #[inline(always)]
    fn on_demotion(&mut self, page: usize) {
        self.counts[page] = [0; 2];
    }
}
