//! `random`: each memory evicts a given page at a steady rate, which the evictions in turn set.
//!
//! A reuse finds its page in DRAM, in NVM or gone. One that finds it in NVM opens a stay there as
//! long as a run, unless it is itself part of such a stay.

use crate::memory::{Counts, Memory};
use crate::profile::{Levels, Profile};

/// The iteration settles well within this, and a fixed count keeps the result smooth in `mig`.
const ROUNDS: usize = 60;

/// The reuses in one level of u, on one side of the depth θ.
struct Reuses {
    /// Reads and writes.
    counts: [f64; 2],
    /// The share of the trace that their u takes to pass. Their own r would be a worse guide to
    /// the evictions meanwhile, for a phase with long reuses is one with few misses.
    time: f64,
    /// Whether each starts a run.
    is_deep: bool,
}

fn reuses(profile: &Profile, depth: f64) -> Vec<Reuses> {
    let distances = &profile.distances;
    let floors = (0..=Levels::bin(profile.pages()) + 1).map(|level| Levels::floor(level) as f64);
    let mut edges: Vec<f64> = floors.chain([depth]).collect();
    edges.sort_by(f64::total_cmp);
    let between = |edges: &[f64]| {
        let [from, to] = [edges[0], edges[1]].map(|edge| distances.kinds_below(edge));
        let counts = [to[0] - from[0], to[1] - from[1]];
        let moment = distances.moment_at(edges[1]) - distances.moment_at(edges[0]);
        (sum(counts) > 0.0).then(|| Reuses {
            counts,
            time: distances.dwell(moment / sum(counts)),
            is_deep: edges[0] >= depth,
        })
    };
    edges.windows(2).filter_map(between).collect()
}

/// What follows an access that finds its page in NVM, up to the end of its run.
struct Stay {
    /// The reads and writes that NVM serves.
    hits: [f64; 2],
    /// The chance that the page is still there.
    unpromoted: f64,
}

impl Stay {
    /// The mean of the runs that start in NVM under `probabilistic`. If none does, each access is
    /// taken as equally likely to end its run.
    fn new(profile: &Profile, mig: f64, runs: f64, ordered: &Counts) -> Self {
        let starts = runs - ordered.misses;
        if starts > 1e-6 {
            return Self {
                hits: [ordered.nvm.read, ordered.nvm.write].map(|hits| hits / starts),
                unpromoted: 1.0 - ordered.promotions / starts,
            };
        }
        let accesses = profile.accesses() as f64;
        let length = 1.0 / (1.0 - (1.0 - mig) * (1.0 - runs.max(1.0) / accesses));
        Self {
            hits: (profile.distances.totals).map(|count| length * count as f64 / accesses),
            unpromoted: 1.0 - mig * length,
        }
    }
}

/// `ordered` and `depth` are the estimate for `probabilistic`, and its θ.
pub fn estimate(
    profile: &Profile,
    memory: &Memory,
    mig: f64,
    depth: f64,
    ordered: &Counts,
) -> Counts {
    let (accesses, cold) = (profile.accesses() as f64, profile.first_touches() as f64);
    let reuses = reuses(profile, depth);
    let shallow = sum(profile.distances.kinds_below(depth));
    let runs = accesses - shallow;
    let stay = Stay::new(profile, mig, runs, ordered);

    let mut counts = *ordered;
    // The chance that a reuse's page was left in NVM, for a shallow one and a deep one.
    let mut left_in_nvm = [0.0; 2];
    for _ in 0..ROUNDS {
        let losses = super::evictions(profile, memory.total_pages(), counts.misses);
        let rates = [
            counts.demotions / memory.dram_pages as f64,
            losses / memory.nvm_pages as f64,
        ];
        let (mut hits, mut stays) = ([0.0; 2], 0.0);
        for reuse in &reuses {
            let left = left_in_nvm[usize::from(reuse.is_deep)];
            let [kept, demoted, waited] = fates(rates, reuse.time);
            let (moved, stayed) = ((1.0 - left) * demoted, left * waited);
            let hit = (1.0 - left) * kept + moved + stayed;
            hits = [0, 1].map(|kind| hits[kind] + hit * reuse.counts[kind]);
            stays += sum(reuse.counts) * if reuse.is_deep { moved + stayed } else { moved };
        }
        let nvm = [0, 1].map(|kind| (stays * stay.hits[kind]).min(hits[kind]));
        let (misses, promotions) = ((accesses - sum(hits)).max(cold), mig * sum(nvm));
        let unpromoted = stays * stay.unpromoted;
        left_in_nvm = [
            (sum(nvm) - promotions - unpromoted) / shallow.max(1.0),
            unpromoted / runs.max(1.0),
        ]
        .map(|chance| chance.clamp(0.0, 1.0));
        counts = Counts {
            dram: [0, 1].map(|kind| hits[kind] - nvm[kind]).into(),
            nvm: nvm.into(),
            misses,
            promotions,
            demotions: super::evictions(profile, memory.dram_pages, promotions + misses),
            nvm_fills: 0.0,
        };
    }
    counts
}

/// After some time at these rates of eviction, the chances that a page is still in DRAM, has gone
/// from DRAM to NVM and is there, and is still in NVM.
fn fates([dram, nvm]: [f64; 2], time: f64) -> [f64; 3] {
    let [kept, waited] = [dram, nvm].map(|rate| (-rate * time).exp());
    let demoted = match (dram - nvm) * time {
        gap if gap.abs() < 1e-6 => dram * time * kept.min(waited),
        gap => dram * time * (waited - kept) / gap,
    };
    [kept, demoted.min(1.0 - kept), waited]
}

fn sum(pair: [f64; 2]) -> f64 {
    pair[0] + pair[1]
}
