//! The simulators: the ground truth, and the baseline for speed.
//!
//! Memory starts empty. A miss is neither a DRAM access nor an NVM access, and a promotion frees
//! its NVM frame first, so it evicts nothing from NVM.

mod clock_dwf;
mod general;
mod promotion;
mod victims;

use crate::memory::{Counts, Limit, Mechanism, Memory, Tiers, Victim};
use crate::trace::Trace;
use clock_dwf::ClockDwf;
use general::General;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Disk,
    Dram,
    Nvm,
}

trait Simulator {
    /// `time` is the access's index in the trace, warm-up included.
    fn access(&mut self, page: usize, is_write: bool, time: u64, counts: &mut Counts<u64>);
}

pub(crate) fn simulate(trace: &Trace, memory: &Memory, seed: u64) -> Counts {
    let pages = trace.pages as usize;
    // Frames beyond the footprint are never used.
    let frames = memory.sizes().map(|size| size.min(trace.pages) as usize);
    match memory.mechanism() {
        Mechanism::Rules(rules) if rules.victim == Tiers::both(Victim::Lru) => {
            replay(trace, General::<true>::new(pages, frames, &rules, seed))
        }
        Mechanism::Rules(rules) => {
            replay(trace, General::<false>::new(pages, frames, &rules, seed))
        }
        Mechanism::ClockDwf { expiration } => {
            replay(trace, ClockDwf::new(pages, frames, Limit::of(expiration)))
        }
    }
}

fn replay(trace: &Trace, mut simulator: impl Simulator) -> Counts {
    let (mut counts, mut time) = (Counts::default(), 0);
    for phase in <[_; 2]>::from(trace.phases()) {
        counts = Counts::default();
        for touch in phase {
            simulator.access(touch.page(), touch.is_write(), time, &mut counts);
            time += 1;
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
