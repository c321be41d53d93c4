//! Many configurations of the usual policy in one pass over a miniature, each in a vector's lane.
//!
//! A page is in the DRAM list if its last visit left it in DRAM, and else in the NVM list. Both are
//! in order of those visits, so a page's rank in its list tells where it is now. The first of the
//! DRAM list fill DRAM, and NVM holds the next of them and the first of the other list. A memory is
//! thus a depth in each list, and needs no queues of its own.
//!
//! Pages move exactly as in a plain simulation, except for [which one NVM evicts](evictions). So
//! they do throughout if memory holds the footprint, or if every NVM hit promotes.

mod allowances;
mod evictions;
mod lanes;
mod lists;
mod memories;

use pulp::{NullaryFnOnce, Scalar256b, Simd};

use crate::memory::{Counts, ReadWrite, Rules};
use crate::profile::miniature::Miniature;
use evictions::BLOCK;
use lanes::LANES;
use memories::{Job, MOST, Memories, Totals};

/// The configurations that share a pass. The [lists] need a lane to themselves.
pub const JOBS: usize = LANES - 1;

/// Whether the numbers of some plain rules and of a miniature fit in lanes.
pub fn fits(miniature: &Miniature, rules: &Rules) -> bool {
    let largest = [false, true].map(|kind| allowances::largest(rules, kind));
    let fits = |number: f64| number <= MOST.into() || number.is_infinite();
    fits(miniature.pages() as f64) && largest.into_iter().all(fits)
}

/// The vectors, a miniature, jobs and a seed.
struct Pass<'a, S>(S, &'a Miniature, &'a [Job], u64);

impl<S: Simd> NullaryFnOnce for Pass<'_, S> {
    type Output = Vec<Counts>;

    #[inline(always)]
    fn call(self) -> Vec<Counts> {
        let Self(simd, miniature, jobs, seed) = self;
        // Lane 0 and any that are left over promote at every hit.
        let mut padded = [(Rules::default(), jobs[0].1); LANES];
        padded[1..=jobs.len()].copy_from_slice(jobs);
        let mut memories = Memories::new(simd, miniature.pages(), &padded, seed);
        let mut phases = [Totals::none([0.0; LANES]); 2];
        for (phase, totals) in miniature.phases().into_iter().zip(&mut phases) {
            let blocks = miniature.visits[phase.clone()].chunks(BLOCK);
            for (visits, before) in blocks.zip(phase.step_by(BLOCK)) {
                memories.take(visits, before, totals);
            }
        }
        let counts = |(lane, (_, sizes)): (usize, &Job)| {
            let [early, late] = phases.map(|events| {
                events.promotions[lane] + events.misses.read[lane] + events.misses.write[lane]
            });
            let free = (sizes.dram as f64 - early).max(0.0);
            let of_lane = |pair: ReadWrite<[f64; LANES]>| pair.map(|totals| totals[lane]);
            let (misses, nvm) = (of_lane(phases[1].misses), of_lane(phases[1].nvm_hits));
            let accesses = miniature.accesses().map(|count| count as f64);
            Counts {
                dram: ReadWrite::from_fn(|kind| accesses[kind] - misses[kind] - nvm[kind]),
                nvm,
                misses: misses.total(),
                promotions: phases[1].promotions[lane],
                demotions: (late - free).max(0.0),
                nvm_fills: 0.0,
            }
        };
        (1..).zip(jobs).map(counts).collect()
    }
}

/// The counts after the miniature's warm-up, for up to [`JOBS`] jobs that [fit](fits).
pub fn simulate(miniature: &Miniature, jobs: &[Job], seed: u64) -> Vec<Counts> {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        // A second vector takes far less time than a second pass, for each step waits on the last.
        return if jobs.len() < LANES / 2 {
            simd.vectorize(Pass(simd, miniature, jobs, seed))
        } else {
            simd.vectorize(Pass(pulp::x86::V3_512b(simd), miniature, jobs, seed))
        };
    }
    simulate_portably(miniature, jobs, seed)
}

/// The same with any processor's instructions.
pub fn simulate_portably(miniature: &Miniature, jobs: &[Job], seed: u64) -> Vec<Counts> {
    let half = |jobs| Pass(Scalar256b, miniature, jobs, seed).call();
    jobs.chunks(LANES / 2 - 1).flat_map(half).collect()
}
