//! An NVM that evicts. The formula takes a reuse as a miss if u ≥ T, as in one LRU stack, and this
//! moves that edge to where two queues have it.
//!
//! A page that is left in DRAM joins NVM's queue only after it has sunk to the depth θ. Meanwhile
//! δ other pages miss, so it leaves memory δ deeper in the stack than a page that is left in NVM.
//! If a share n of the pages that sink so far were left in NVM, the memory holds T pages when those
//! two depths are T + n·δ and T − (1 − n)·δ.

use super::phased::Phased;
use super::solve::PhaseCounts;
use crate::memory::ReadWrite;
use crate::profile::{DepthTable, octave_depths};

/// Keeps odds finite.
const NEVER: f64 = 1e-3;

/// At one depth and over the whole trace, the share of some runs that were hits, and so began in NVM.
pub(in crate::model::refined) struct HitShares {
    depth: f64,
    all: f64,
    /// Of the runs after which their page leaves memory.
    leaving: f64,
    /// Of those after which it is reused at about the depth T.
    returning: f64,
}

impl Phased<'_> {
    /// For each depth at which DRAM might end, if a memory of `total` pages evicts.
    pub(super) fn hit_shares(self, total: u64) -> Vec<HitShares> {
        let below = |depth: u64| self.distances.below(depth) as f64;
        let misses = self.distances.totals.total() as f64 - below(total);
        let shares = |table: &DepthTable| {
            let hits = below(total) - below(table.depth);
            let near_edge = (table.successions.iter())
                .filter(|pair| octave_depths(pair.next).contains(&total))
                .map(|pair| {
                    let octave = octave_depths(pair.next);
                    let reuses = below(octave.end) - below(octave.start.max(table.depth));
                    pair.runs as f64 * self.hit_share(table.depth, pair.start, total)
                        / reuses.max(1.0)
                });
            HitShares {
                depth: table.depth as f64,
                all: hits / (hits + misses).max(1.0),
                leaving: hits * (1.0 - self.going_on(table, total)) / misses.max(1.0),
                returning: near_edge.sum(),
            }
        };
        let evicts = |table: &&DepthTable| table.depth < total && total < self.footprint;
        self.phases
            .depths
            .iter()
            .filter(evicts)
            .map(shares)
            .collect()
    }

    /// Corrects a phase's counts for a memory of `total` pages, and gives the phase's misses.
    pub(super) fn evict(
        self,
        phase: usize,
        counts: &mut PhaseCounts,
        total: u64,
        shares: &[HitShares],
    ) -> ReadWrite<f64> {
        let first_touches = self.phases.first_touches[phase].map(|count| count as f64);
        let from = |depth: f64| self.reuses_from(depth, phase) + first_touches;
        let (edge, depth) = (total as f64, counts.depth);
        let (misses, runs) = (from(edge), from(depth).total());
        let hits = runs - misses.total();
        let shares = shares.iter().rfind(|shares| shares.depth <= depth);
        let some_stay_in_nvm = hits - counts.promotions >= 1.0;
        let Some(shares) = shares.filter(|_| some_stay_in_nvm) else {
            return misses;
        };
        // Pages that sink deep are not like the rest. The whole trace tells how their odds of having
        // been left in NVM differ, and the phase has odds of its own.
        let unpromoted = 1.0 - counts.promotions / hits;
        let odds = |hit_share: f64| {
            let in_nvm = (unpromoted * hit_share).clamp(NEVER, 1.0 - NEVER);
            in_nvm / (1.0 - in_nvm)
        };
        let [leaving, returning] = [shares.leaving, shares.returning].map(|share| {
            let odds = odds(hits / runs) * odds(share) / odds(shares.all);
            (odds / (1.0 + odds)).min(unpromoted)
        });

        let lag = (misses.total() * self.time_to_sink(phase, depth)).min(depth);
        let if_in_dram = from(edge + leaving * lag);
        let if_in_nvm = from((edge - (1.0 - leaving) * lag).max(depth));
        let moved = ReadWrite::from_fn(|kind| {
            if_in_dram[kind] + returning * (if_in_nvm[kind] - if_in_dram[kind])
        });
        // A hit that becomes a miss takes its share of the counts away. A miss that becomes a hit
        // starts a run in NVM, of which only the first access is known.
        let kept = ((runs - moved.total()) / hits).min(1.0);
        let gained = ReadWrite::from_fn(|kind| (misses[kind] - moved[kind]).max(0.0));
        counts.promotions = kept * counts.promotions + (1.0 - unpromoted) * gained.total();
        counts.nvm_hits = counts.nvm_hits.map(|count| kept * count) + gained;
        moved
    }

    /// The share of a phase in which a page sinks to a depth. It sinks by one at each access that
    /// reaches below it.
    fn time_to_sink(self, phase: usize, depth: f64) -> f64 {
        let tables = &self.phases.depths;
        let bottoms = tables[1..].iter().map(|table| table.depth as f64);
        let first_touches = self.phases.first_touches[phase].total();
        let times = (tables.iter().zip(bottoms.chain([depth]))).map(|(table, bottom)| {
            let deeper = table.starts[phase].total() + first_touches;
            (bottom.min(depth) - table.depth as f64).max(0.0) / deeper.max(1) as f64
        });
        times.sum()
    }
}
