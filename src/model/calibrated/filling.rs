//! Who takes DRAM's free frames, which decides the fills and the demotions.
//!
//! Promotions, and faults that land in DRAM, are *forced* in: once DRAM is full, each demotes a
//! page. A `dram-if-free` fault is *optional*: once DRAM is full, it fills NVM. The totals of both
//! are known, but not which came first. If 4,000 forced faults come before 16,000 optional ones,
//! 6,000 frames see no demotion. In the other order they see 4,000. Only the miniature can tell.

use crate::memory::{Counts, Landing, Mechanism, ReadWrite};
use crate::model::refined::{accesses, evictions};
use crate::profile::Profile;

/// Enough to pin a count below 2^53 to a whole page.
const HALVINGS: usize = 53;

/// Where a mechanism's faults land.
pub fn landings(mechanism: Mechanism) -> ReadWrite<Landing> {
    match mechanism {
        Mechanism::Rules(rules) => rules.fault,
        Mechanism::ClockDwf { .. } => ReadWrite::from([Landing::DramIfFree, Landing::Dram]),
    }
}

/// Whether no page goes to NVM while DRAM has a free frame.
pub fn fills_dram_first(mechanism: Mechanism) -> bool {
    let fault = landings(mechanism);
    fault.read != Landing::Nvm && fault.write != Landing::Nvm
}

/// The pages that ask for a frame, by where they may go.
pub struct Arrivals {
    forced: f64,
    optional: f64,
    to_nvm: f64,
}

impl Arrivals {
    pub fn new(mechanism: Mechanism, misses: ReadWrite<f64>, promotions: f64) -> Self {
        let fault = landings(mechanism);
        let landing_in = |landing| {
            ReadWrite::from_fn(|kind| f64::from(fault[kind] == landing) * misses[kind]).total()
        };
        Self {
            forced: landing_in(Landing::Dram) + promotions,
            optional: landing_in(Landing::DramIfFree),
            to_nvm: landing_in(Landing::Nvm),
        }
    }
}

/// One kind of arrival, before and after DRAM was full.
#[derive(Clone, Copy, Debug, Default)]
struct Split {
    early: f64,
    late: f64,
}

impl Split {
    fn new(all: f64, late: f64) -> Self {
        let late = late.min(all).max(0.0);
        let early = all - late;
        Self { early, late }
    }
}

/// How DRAM filled in some simulation. The default says nothing of the order.
#[derive(Clone, Copy, Debug, Default)]
pub struct Filling {
    forced: Split,
    optional: Split,
}

impl Filling {
    /// As these counts for a profile show it.
    pub fn of(counts: &Counts, profile: &Profile, mechanism: Mechanism) -> Self {
        let accesses = accesses(profile);
        let misses =
            ReadWrite::from_fn(|kind| accesses[kind] - counts.dram[kind] - counts.nvm[kind]);
        let arrivals = Arrivals::new(mechanism, misses, counts.promotions);
        Self {
            forced: Split::new(arrivals.forced, counts.demotions),
            optional: Split::new(arrivals.optional, counts.nvm_fills - arrivals.to_nvm),
        }
    }

    /// The demotions and the fills if a trace's arrivals come in a like order.
    pub fn demotions_and_fills(
        &self,
        arrivals: &Arrivals,
        profile: &Profile,
        mechanism: Mechanism,
        frames: u64,
    ) -> (f64, f64) {
        let all = arrivals.forced + arrivals.optional;
        let seen_early = self.forced.early + self.optional.early;
        let seen = seen_early + self.forced.late + self.optional.late;
        // A warm-up that sends pages to NVM leaves an unknown number of DRAM's frames free.
        let early = if profile.reading().warmup > 0 && !fills_dram_first(mechanism) && seen > 0.0 {
            (all * (seen_early / seen)).min(frames as f64)
        } else {
            all - evictions(profile, frames, all)
        };
        let forced_early = self.forced_among(early, arrivals);
        let optional_late = (arrivals.optional - (early - forced_early)).max(0.0);
        (
            arrivals.forced - forced_early,
            arrivals.to_nvm + optional_late,
        )
    }

    /// How many of so many early arrivals are forced, if being early goes with being forced at the
    /// same odds ratio as here. Statisticians call this raking a table to its margins.
    fn forced_among(
        &self,
        early: f64,
        &Arrivals {
            forced, optional, ..
        }: &Arrivals,
    ) -> f64 {
        let (mut low, mut high) = ((early - optional).clamp(0.0, forced), early.min(forced));
        let (with, against) = match (
            self.forced.early * self.optional.late,
            self.forced.late * self.optional.early,
        ) {
            (0.0, 0.0) => (1.0, 1.0),
            (0.0, _) => return low,
            (_, 0.0) => return high,
            odds => odds,
        };
        for _ in 0..HALVINGS {
            let x = low.midpoint(high);
            if x * (optional - early + x) * against < (forced - x) * (early - x) * with {
                low = x;
            } else {
                high = x;
            }
        }
        high
    }
}
