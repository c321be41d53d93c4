//! The simulators: the ground truth, and the baseline for speed.
//!
//! Memory starts empty. A miss is neither a DRAM access nor an NVM access, and a promotion frees
//! its NVM frame first, so it evicts nothing from NVM.

mod clock_dwf;
mod epoch;
mod general;
mod promotion;
mod simulator;
#[cfg(test)]
mod tests;
mod two_queues;
mod victims;

use crate::memory::{Counts, Landing, Limit, Mechanism, ReadWrite, Rules, Tiers, Victim};
use crate::profile::miniature::{Miniature, Span, Visit};
use crate::trace::Trace;
use crate::trace::dense::room::{self, Exhausted};
use crate::{Error, Result};
use clock_dwf::ClockDwf;
use general::General;
use simulator::Simulator;
pub(crate) use two_queues::JOBS;

/// What a simulator can be run on.
#[derive(Clone, Copy)]
pub(crate) enum Accesses<'a> {
    Trace(&'a Trace),
    Miniature(&'a Miniature),
}

/// The usual policy: two LRU queues, faults to DRAM, and either thresholds or chances.
fn is_plain(rules: &Rules) -> bool {
    rules.fault == ReadWrite::both(Landing::Dram)
        && rules.victim == Tiers::both(Victim::Lru)
        && rules.elaborate_key().is_none()
        && (rules.chance == ReadWrite::both(1.0) || rules.threshold == ReadWrite::both(0.0))
}

/// Fails if the memory for a simulation is not to be had, which would otherwise end the process.
pub(crate) fn check_room(trace: &Trace, mechanism: Mechanism) -> Result<()> {
    // The most that a simulator keeps. Epochs add each page's heat, and two heaps.
    let bytes_per_page = match mechanism {
        Mechanism::Rules(rules) if rules.epoch.every.is_finite() => 220,
        _ => 40,
    };
    let pages = trace.pages as usize;
    room::ensure(pages.saturating_mul(bytes_per_page), 0).map_err(|Exhausted| {
        Error::too_large(format!(
            "there is not enough memory to simulate {pages} pages; use `calibrated`"
        ))
    })
}

/// The rules of a mechanism that can share a pass over a miniature with others. A
/// whole trace is left to the plain simulators, so that it gives their counts.
pub(crate) fn shared_rules(miniature: &Miniature, mechanism: Mechanism) -> Option<Rules> {
    let Mechanism::Rules(rules) = mechanism else {
        return None;
    };
    (!miniature.is_whole() && is_plain(&rules) && two_queues::fits(miniature, &rules))
        .then_some(rules)
}

/// The counts of each configuration on a miniature. None depends on the others.
pub(crate) fn simulate_all(
    miniature: &Miniature,
    jobs: &[(Mechanism, Tiers<u64>)],
    seed: u64,
) -> Vec<Counts> {
    let shared = |&(mechanism, sizes): &_| Some((shared_rules(miniature, mechanism)?, sizes));
    let together = Vec::from_iter(jobs.iter().filter_map(shared));
    let passes = together.chunks(JOBS);
    let mut together = passes.flat_map(|jobs| two_queues::simulate(miniature, jobs, seed));
    let counts = |job: &(Mechanism, _)| {
        let alone = || simulate(Accesses::Miniature(miniature), job.0, job.1, seed);
        (shared(job).and_then(|_| together.next())).unwrap_or_else(alone)
    };
    jobs.iter().map(counts).collect()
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
        Mechanism::Rules(rules) if is_plain(&rules) => replay(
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
            for phase in miniature.phases() {
                counts = Counts::default();
                let (visits, spans) = (&miniature.visits[phase.clone()], &miniature.spans[phase]);
                replay_visits(&mut simulator, visits, spans, &mut counts);
            }
        }
    }
    counts
}

#[inline(always)]
fn replay_visits(
    simulator: &mut impl Simulator,
    visits: &[Visit],
    spans: &[Span],
    counts: &mut Counts<u64>,
) {
    let records = std::iter::zip(visits, spans);
    if !simulator.interrupts() {
        for (&visit, &span) in records {
            simulator.visit(visit, span, counts);
        }
        return;
    }
    let mut records = records.peekable();
    // The latest first. They are few, for a visit spans only a few records.
    let mut interrupted: Vec<(Visit, Span)> = Vec::new();
    loop {
        let resumes = interrupted.last().map_or(u64::MAX, |rest| rest.1.start);
        let (mut visit, mut span) = match records.next_if(|record| record.1.start < resumes) {
            Some((&visit, &span)) => (visit, span),
            None => match interrupted.pop() {
                Some(rest) => rest,
                None => return,
            },
        };
        if let Some(time) = simulator.interruption(visit, span) {
            let rest;
            [(visit, span), rest] = visit.split(span, time);
            let place = interrupted.partition_point(|other| other.1.start > rest.1.start);
            interrupted.insert(place, rest);
        }
        simulator.visit(visit, span, counts);
    }
}
