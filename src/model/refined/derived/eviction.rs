//! An NVM that evicts. The formula takes a reuse as a miss if u ≥ T, as in one LRU stack, and this
//! moves that edge to where two queues have it.
//!
//! A page that is left in DRAM joins NVM's queue only after it has sunk to the depth θ. Meanwhile
//! δ other pages miss, so it leaves memory δ deeper in the stack than a page that is left in NVM.
//! If a share a of the runs end in DRAM, the memory holds T pages when those two depths are
//! T + (1 − a)·δ and T − a·δ.

use super::gather::Phased;
use super::solve::PhaseCounts;
use crate::memory::ReadWrite;
use crate::profile::octave_depths;

impl Phased<'_> {
    /// Corrects a phase's counts for a memory of `total` pages, and gives the phase's misses.
    pub(super) fn evict(
        self,
        phase: usize,
        counts: &mut PhaseCounts,
        total: u64,
    ) -> ReadWrite<f64> {
        let first_touches = self.phases.first_touches[phase].map(|count| count as f64);
        let from = |depth: f64| self.reuses_from(depth)(phase) + first_touches;
        let (edge, depth) = (total as f64, counts.depth);
        let (misses, runs) = (from(edge), from(depth).total());
        let hits = runs - misses.total();
        if total >= self.footprint || hits <= 0.0 {
            return misses;
        }
        let promoted = (counts.promotions / hits).min(1.0);
        let left_in_nvm = (1.0 - promoted) * hits / runs;
        let lag = (misses.total() * self.time_to_sink(phase, depth)).min(depth);
        let if_in_dram = from(edge + left_in_nvm * lag);
        let if_in_nvm = from((edge - (1.0 - left_in_nvm) * lag).max(depth));
        // The pages that come back from near the edge need not be like the rest.
        let from_nvm = (1.0 - promoted) * self.after_a_hit(depth, total);
        let moved = ReadWrite::from_fn(|kind| {
            if_in_dram[kind] + from_nvm * (if_in_nvm[kind] - if_in_dram[kind])
        });
        let kept = (runs - moved.total()) / hits;
        counts.nvm_hits = counts.nvm_hits.map(|count| kept * count);
        counts.promotions *= kept;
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

    /// Of the reuses in the octave of T, the share whose page's last run was a hit in NVM.
    fn after_a_hit(self, depth: f64, total: u64) -> f64 {
        let tables = &self.phases.depths;
        let table = &tables[tables.partition_point(|table| table.depth as f64 <= depth) - 1];
        let near_edge = (table.successions.iter())
            .filter(|pair| octave_depths(pair.next).contains(&total))
            .map(|pair| {
                let octave = octave_depths(pair.next);
                let [from, to] =
                    [octave.start.max(table.depth), octave.end].map(|u| self.distances.below(u));
                let hits = pair.runs as f64 * self.hit_share(table.depth, pair.start, total);
                hits / to.saturating_sub(from).max(1) as f64
            });
        near_edge.sum::<f64>().min(1.0)
    }
}
