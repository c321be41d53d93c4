//! The refined model, which follows a page from one reuse into the next.
//! `docs/refined-model.md` derives it.

mod clock_dwf;
mod probabilistic;
mod queues;
mod random;
mod two_lru;

use super::Workload;
use crate::memory::{
    Counts, Landing, Limit, Mechanism, Memory, PolicyKind, ReadWrite, Tiers, Victim,
};
use crate::profile::Profile;
use crate::{Error, Result};
use queues::Queues;

pub(super) fn estimate(workload: &Workload, memory: &Memory) -> Result<Counts> {
    let (profile, kind) = (workload.profile(), memory.policy.kind());
    if !(if kind == PolicyKind::ClockDwf {
        profile.contents.writes
    } else {
        profile.contents.runs
    }) {
        let name = workload.name();
        return Err(Error::request(format!(
            "{name} was not read for `refined` with {kind}; name both to Workload::read"
        )));
    }
    let by_chance = |mig| {
        Queues::new(profile, memory, move |runs, _| {
            probabilistic::fates(runs, mig)
        })
    };
    let rules = match memory.mechanism() {
        Mechanism::Rules(rules) => rules,
        Mechanism::ClockDwf { expiration } => {
            return Ok(clock_dwf::estimate(profile, memory, Limit::of(expiration)));
        }
    };
    let refuse = |key: &str| {
        let policy = memory.policy.scheme();
        Err(Error::unsupported(format!(
            "`refined` cannot take the {key} of {policy}; `calibrated` and `simulated` can"
        )))
    };
    if rules.fault != ReadWrite::both(Landing::Dram) {
        return refuse("fault");
    } else if let Some(key) = rules.elaborate_key() {
        return refuse(key);
    }
    let mig = rules.chance.read;
    let is_by_chance = rules.chance.write == mig && rules.threshold == ReadWrite::both(0.0);
    if rules.victim == Tiers::both(Victim::Random) && is_by_chance {
        let ordered = by_chance(mig);
        let depth = ordered.depth();
        Ok(random::estimate(
            profile,
            memory,
            mig,
            depth,
            &ordered.sharp(depth),
        ))
    } else if rules.victim != Tiers::both(Victim::Lru) {
        refuse("victim")
    } else if rules.chance == ReadWrite::both(1.0) {
        let limits = [rules.threshold.read, rules.threshold.write].map(Limit::of);
        Ok(Queues::new(profile, memory, |runs, missed| {
            two_lru::fates(runs, missed, limits)
        })
        .estimate())
    } else if is_by_chance {
        Ok(by_chance(mig).estimate())
    } else {
        refuse("promote.write_chance")
    }
}

/// Each page that enters a memory pushes one out, once the frames that a warm-up left free are taken.
fn evictions(profile: &Profile, frames: u64, entries: f64) -> f64 {
    let free = frames.saturating_sub(profile.pages() - profile.first_touches());
    (entries - free as f64).max(0.0)
}
