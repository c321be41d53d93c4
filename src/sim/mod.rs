//! The reference policies, a file each: the ground truth, and the baseline for speed.
//!
//! Memory starts empty. A miss is neither a DRAM access nor an NVM access, and a promotion frees
//! its NVM frame first, so it evicts nothing from NVM.

mod clock_dwf;
mod lru_queues;
mod probabilistic;
mod random;
mod two_lru;

use crate::memory::{Counts, Memory, Policy};
use crate::trace::Trace;
use lru_queues::LruQueues;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Disk,
    Dram,
    Nvm,
}

trait Simulator {
    fn access(&mut self, page: usize, is_write: bool, counts: &mut Counts<u64>);
}

pub(crate) fn simulate(trace: &Trace, memory: &Memory, seed: u64) -> Counts {
    let pages = trace.pages as usize;
    // Frames beyond the footprint are never used.
    let frames = [memory.dram_pages, memory.nvm_pages].map(|size| size.min(trace.pages) as usize);
    match memory.policy {
        Policy::TwoLru {
            threshold,
            write_threshold,
        } => {
            let rule = two_lru::Thresholds::new(pages, [threshold, write_threshold]);
            replay(trace, LruQueues::new(pages, frames, rule))
        }
        Policy::Probabilistic { mig } => {
            let rule = probabilistic::Chance::new(mig, seed);
            replay(trace, LruQueues::new(pages, frames, rule))
        }
        Policy::ClockDwf { expiration } => {
            replay(trace, clock_dwf::ClockDwf::new(pages, frames, expiration))
        }
        Policy::Random { mig } => {
            replay(trace, random::RandomVictim::new(pages, frames, mig, seed))
        }
    }
}

fn replay(trace: &Trace, mut simulator: impl Simulator) -> Counts {
    let mut counts = Counts::default();
    for phase in <[_; 2]>::from(trace.phases()) {
        counts = Counts::default();
        for touch in phase {
            simulator.access(touch.page(), touch.is_write(), &mut counts);
        }
    }
    Counts {
        dram: counts.dram.map(|count| count as f64),
        nvm: counts.nvm.map(|count| count as f64),
        misses: counts.misses as f64,
        promotions: counts.promotions as f64,
        demotions: counts.demotions as f64,
        nvm_fills: counts.nvm_fills as f64,
    }
}
