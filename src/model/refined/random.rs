//! `random`: the `uniform` chain, with the DRAM share that the runs give at the same `mig`.

use std::collections::BTreeMap;

use crate::chain::{Chances, Family, Room, Symbol, limit};
use crate::memory::{Counts, Memory};
use crate::model::Workload;
use crate::model::fixed_point::largest_hit_ratio;
use crate::profile::{Levels, Pair};

/// A count, with its mean r and u.
pub type CoarsePair = [f64; 3];

/// The chain is smooth in r and barely feels u, so wide bins lose nothing and keep this quick.
fn coarsened(pairs: &[Pair]) -> Vec<CoarsePair> {
    let mut bins: BTreeMap<_, CoarsePair> = BTreeMap::new();
    for pair in pairs.iter().filter(|pair| pair.u > 0) {
        let sum = bins
            .entry((Levels::bin(pair.r) / 2, pair.u.min(32).ilog2()))
            .or_default();
        let weighted = [1, pair.r, pair.u].map(|n| n as f64 * pair.count as f64);
        *sum = std::array::from_fn(|i| sum[i] + weighted[i]);
    }
    bins.into_values()
        .map(|[count, r, u]| [count, r / count, u / count])
        .collect()
}

/// `ordered` is the estimate for `probabilistic`.
pub fn estimate(workload: &Workload, memory: &Memory, mig: f64, ordered: &Counts) -> Counts {
    let profile = workload.profile();
    let (accesses, cold) = (profile.accesses() as f64, profile.first_touches() as f64);
    let pairs = workload.coarse.get_or_init(|| coarsened(profile.pairs()));
    let nvm_hits = ordered.nvm[0] + ordered.nvm[1];
    let in_nvm = nvm_hits / (accesses - ordered.misses).max(1.0);
    let starts = [(Room::new(1, 1), 1.0 - in_nvm), (Room::new(0, 1), in_nvm)];
    let misses_at = |hit: f64| {
        let chances = Chances::new(Family::Uniform, |symbol| match symbol {
            Symbol::Hit => hit,
            Symbol::Mig => mig,
            Symbol::InNvm => in_nvm,
            Symbol::EvictDram => 1.0 / memory.dram_pages as f64,
            _ => 1.0 / memory.nvm_pages as f64,
        });
        let curve = limit::uniform::curve(&chances, &starts);
        let missed = |&[count, r, u]: &CoarsePair| count * curve(r, u);
        cold + pairs.iter().map(missed).sum::<f64>()
    };
    let misses = match memory.total_pages() >= profile.pages() {
        true => cold,
        false => misses_at(largest_hit_ratio(1.0 - cold / accesses, 1e-6, |hit| {
            misses_at(hit) / accesses
        })),
    };

    // Hits divide as they do under `probabilistic`, or as the accesses do if none hit there.
    let hits = (accesses - misses).max(0.0);
    let (dram, nvm, whole) = match accesses - ordered.misses {
        0.0 => (
            profile.distances.totals.map(|count| count as f64),
            [0.0; 2],
            accesses,
        ),
        whole => (ordered.dram, ordered.nvm, whole),
    };
    let promotions = mig * in_nvm * hits;
    Counts {
        dram: dram.map(|count| count * hits / whole),
        nvm: nvm.map(|count| count * hits / whole),
        misses: accesses - hits,
        promotions,
        demotions: super::demotions(profile, memory, promotions + misses),
        nvm_fills: 0.0,
    }
}
