//! `random`: each memory evicts a given page at a steady rate, which the evictions in turn set.
//!
//! A reuse finds its page in DRAM, in NVM or gone. One that finds it in NVM opens a stay there as
//! long as a run, unless it is itself part of such a stay.

use super::histograms::Refined;
use crate::memory::{Counts, ReadWrite, Tiers};
use crate::profile::{Levels, Profile};

/// The iteration settles well within this, and a fixed count keeps the result smooth in `mig`.
const ROUNDS: usize = 60;

/// The reuses in one level of u, on one side of the depth θ.
struct Reuses {
    counts: ReadWrite<f64>,
    /// The share of the trace that their u takes to pass. Their own r proved a worse guide to the
    /// evictions meanwhile.
    time: f64,
    /// Whether each starts a run.
    is_deep: bool,
}

fn reuses(model: Refined, depth: f64) -> Vec<Reuses> {
    let (profile, distances) = (model.profile, &model.profile.distances);
    let floors = (0..=Levels::bin(profile.pages()) + 1).map(|level| Levels::floor(level) as f64);
    let mut edges: Vec<f64> = floors.chain([depth]).collect();
    edges.sort_by(f64::total_cmp);
    let between = |edges: &[f64]| {
        let [from, to] = [edges[0], edges[1]].map(|edge| model.hits_above(edge));
        let counts = ReadWrite::from_fn(|kind| to[kind] - from[kind]);
        let moment = distances.moment_at(edges[1]) - distances.moment_at(edges[0]);
        (counts.total() > 0.0).then(|| Reuses {
            counts,
            time: distances.dwell(moment / counts.total()),
            is_deep: edges[0] >= depth,
        })
    };
    edges.windows(2).filter_map(between).collect()
}

/// What follows an access that finds its page in NVM, up to the end of its run.
struct Stay {
    /// The reads and writes that NVM serves.
    hits: ReadWrite<f64>,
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
                hits: ordered.nvm.map(|hits| hits / starts),
                unpromoted: 1.0 - ordered.promotions / starts,
            };
        }
        let accesses = profile.accesses() as f64;
        let length = 1.0 / (1.0 - (1.0 - mig) * (1.0 - runs.max(1.0) / accesses));
        Self {
            hits: super::histograms::accesses(profile).map(|count| length * count / accesses),
            unpromoted: 1.0 - mig * length,
        }
    }
}

/// `ordered` and `depth` are the estimate for `probabilistic`, and its θ.
pub fn estimate(
    model: Refined,
    sizes: Tiers<u64>,
    mig: f64,
    depth: f64,
    ordered: &Counts,
) -> Counts {
    let profile = model.profile;
    let (accesses, cold) = (profile.accesses() as f64, profile.first_touches() as f64);
    let reuses = reuses(model, depth);
    let shallow = model.hits_above(depth).total();
    let runs = accesses - shallow;
    let stay = Stay::new(profile, mig, runs, ordered);

    let mut counts = *ordered;
    // The chances that a reuse's page was left in NVM.
    let (mut left_if_shallow, mut left_if_deep) = (0.0, 0.0);
    for _ in 0..ROUNDS {
        let losses = super::histograms::evictions(profile, sizes.dram + sizes.nvm, counts.misses);
        let rates = Tiers {
            dram: counts.demotions / sizes.dram as f64,
            nvm: losses / sizes.nvm as f64,
        };
        let (mut hits, mut stays) = (ReadWrite::both(0.0), 0.0);
        for reuse in &reuses {
            let left = if reuse.is_deep {
                left_if_deep
            } else {
                left_if_shallow
            };
            let (kept, demoted) = survival(rates, reuse.time);
            let (moved, stayed) = ((1.0 - left) * demoted, left * kept.nvm);
            let hit = (1.0 - left) * kept.dram + moved + stayed;
            hits = ReadWrite::from_fn(|kind| hits[kind] + hit * reuse.counts[kind]);
            stays += reuse.counts.total() * if reuse.is_deep { moved + stayed } else { moved };
        }
        let nvm = ReadWrite::from_fn(|kind| (stays * stay.hits[kind]).min(hits[kind]));
        let (misses, promotions) = ((accesses - hits.total()).max(cold), mig * nvm.total());
        let unpromoted = stays * stay.unpromoted;
        left_if_shallow =
            ((nvm.total() - promotions - unpromoted) / shallow.max(1.0)).clamp(0.0, 1.0);
        left_if_deep = (unpromoted / runs.max(1.0)).clamp(0.0, 1.0);
        counts = Counts {
            dram: ReadWrite::from_fn(|kind| hits[kind] - nvm[kind]),
            nvm,
            misses,
            promotions,
            demotions: super::histograms::evictions(profile, sizes.dram, promotions + misses),
            nvm_fills: 0.0,
        };
    }
    counts
}

/// After some time at these rates of eviction, the chances that a page is still in each memory, and
/// that one has gone from DRAM to NVM and is there.
fn survival(rates: Tiers<f64>, time: f64) -> (Tiers<f64>, f64) {
    let kept = rates.map(|rate| libm::exp(-rate * time));
    let demoted = match (rates.dram - rates.nvm) * time {
        gap if gap.abs() < 1e-6 => rates.dram * time * kept.dram.min(kept.nvm),
        gap => rates.dram * time * (kept.nvm - kept.dram) / gap,
    };
    (kept, demoted.min(1.0 - kept.dram))
}
