//! The derived formula, for two LRU queues with faults to DRAM. `docs/refined-model.md` derives it.
//!
//! DRAM holds those of the θ most recent pages that were loaded or promoted. A reuse with u ≥ θ
//! starts a *run* in NVM, and S(i,j) is the chance that the page is still there after i reads and j
//! writes. The trace supplies the weights r, w, o and g, and each phase φ has its own θ:
//!
//! ```text
//! D          = θ_φ·(1 − Σ o_φ(i,j)·S(i,j))
//! nvm_reads  = Σ_φ Σ r_φ(i,j)·S(i,j)                nvm_writes likewise, with w
//! promotions = Σ_φ Σ r_φ(i,j)·(S(i,j) − S(i+1,j)) + w_φ(i,j)·(S(i,j) − S(i,j+1))
//! ```

mod eviction;
mod gather;
mod phased;
mod solve;
mod staying;
mod weights;

pub(super) use eviction::HitShares;
pub(super) use gather::Gathered;
pub(crate) use phased::Phased;
pub(crate) use staying::{Promotion, STEPS};
pub(crate) use weights::Weights;

use super::histograms::{Refined, accesses, evictions};
use crate::memory::{Counts, ReadWrite, Tiers};
use gather::Gatherer;

/// Counts are rounded to one part in this many of an access. That is far below their error, and
/// lets the phases' shares of a whole number add up to it.
const GRAIN: f64 = (1 << 16) as f64;

impl<'a> Refined<'a> {
    /// `None` for a profile without phases.
    pub(in crate::model) fn phased(self) -> Option<Phased<'a>> {
        Some(Phased {
            phases: self.profile.phases.as_ref()?,
            distances: &self.profile.distances,
            footprint: self.profile.pages(),
        })
    }

    pub(super) fn derive(self, phased: Phased, promotion: Promotion, sizes: Tiers<u64>) -> Counts {
        let total = (sizes.dram + sizes.nvm).min(phased.footprint);
        let prepare = || (Gathered::new(phased, total), phased.hit_shares(total));
        let (known, hit_shares) = &*self.shapes.weights.get(total, prepare);
        let (layers, below) = (Gatherer { phased, known }, |depth| self.hits_above(depth));
        let phases = solve::solve(&layers, promotion, sizes.dram as f64, below);

        let (mut nvm, mut misses, mut promotions) =
            (ReadWrite::both(0.0), ReadWrite::both(0.0), 0.0);
        for (phase, mut counts) in phases.into_iter().enumerate() {
            misses += phased.evict(phase, &mut counts, total, hit_shares);
            nvm += counts.nvm_hits;
            promotions += counts.promotions;
        }
        let round = |count: f64| (count.max(0.0) * GRAIN).round() / GRAIN;
        let (accesses, misses) = (accesses(self.profile), misses.map(round));
        let hits = ReadWrite::from_fn(|kind| (accesses[kind] - misses[kind]).max(0.0));
        let nvm = ReadWrite::from_fn(|kind| round(nvm[kind]).min(hits[kind]));
        let (misses, promotions) = (misses.total(), round(promotions).min(nvm.total()));
        Counts {
            dram: ReadWrite::from_fn(|kind| hits[kind] - nvm[kind]),
            nvm,
            misses,
            promotions,
            demotions: evictions(self.profile, sizes.dram, promotions + misses),
            nvm_fills: 0.0,
        }
    }
}
