//! The simulators: the ground truth, and the baseline for speed.
//!
//! Memory starts empty. A miss is neither a DRAM access nor an NVM access, and a promotion frees
//! its NVM frame first, so it evicts nothing from NVM.

mod clock_dwf;
mod general;
mod promotion;
mod victims;

use crate::memory::{Counts, Limit, Mechanism, Tiers, Victim};
use crate::profile::miniature::{Miniature, Span, Visit};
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

    /// A miniature's record. One with no further accesses does just what `access` does.
    fn visit(&mut self, visit: Visit, span: Span, counts: &mut Counts<u64>);
}

/// What a simulator can be run on.
#[derive(Clone, Copy)]
pub(crate) enum Accesses<'a> {
    Trace(&'a Trace),
    Miniature(&'a Miniature),
}

pub(crate) fn simulate(
    accesses: Accesses,
    mechanism: Mechanism,
    sizes: Tiers<u64>,
    seed: u64,
) -> Counts {
    let (footprint, share) = match accesses {
        Accesses::Trace(trace) => (trace.pages, 1.0),
        Accesses::Miniature(miniature) => (miniature.pages(), miniature.share()),
    };
    // Frames beyond the footprint are never used.
    let (pages, frames) = (
        footprint as usize,
        sizes.map(|size| size.min(footprint) as usize),
    );
    let counts = match mechanism {
        Mechanism::Rules(rules) if rules.victim == Tiers::both(Victim::Lru) => replay(
            accesses,
            General::<true>::new(pages, frames, &rules, share, seed),
        ),
        Mechanism::Rules(rules) => replay(
            accesses,
            General::<false>::new(pages, frames, &rules, share, seed),
        ),
        Mechanism::ClockDwf { expiration } => replay(
            accesses,
            ClockDwf::new(pages, frames, Limit::of(expiration)),
        ),
    };
    Counts {
        dram: counts.dram.map(|count| count as f64),
        nvm: counts.nvm.map(|count| count as f64),
        misses: counts.misses as f64,
        promotions: counts.promotions as f64,
        demotions: counts.demotions as f64,
        nvm_fills: counts.nvm_fills as f64,
    }
}

/// Runs the warm-up, and counts the rest.
#[inline(never)]
fn replay(accesses: Accesses, mut simulator: impl Simulator) -> Counts<u64> {
    let mut counts = Counts::default();
    match accesses {
        Accesses::Trace(trace) => {
            let mut time = 0;
            for phase in <[_; 2]>::from(trace.phases()) {
                counts = Counts::default();
                for touch in phase {
                    simulator.access(touch.page(), touch.is_write(), time, &mut counts);
                    time += 1;
                }
            }
        }
        Accesses::Miniature(miniature) => {
            for phase in [0..miniature.warmup, miniature.warmup..miniature.len()] {
                counts = Counts::default();
                for (&visit, &span) in miniature.visits[phase.clone()]
                    .iter()
                    .zip(&miniature.spans[phase])
                {
                    simulator.visit(visit, span, &mut counts);
                }
            }
        }
    }
    counts
}
