//! The refined model, which follows a page from one reuse into the next.
//! `docs/refined-model.md` derives it.

mod clock_dwf;
mod probabilistic;
mod queues;
mod random;
mod two_lru;

use super::Workload;
use crate::memory::{Counts, Memory, Policy, PolicyKind};
use crate::profile::Profile;
use crate::{Error, Result};
use queues::Queues;

pub(super) fn estimate(workload: &Workload, memory: &Memory) -> Result<Counts> {
    let (profile, kind) = (workload.profile(), memory.policy.kind());
    if !(if kind == PolicyKind::ClockDwf {
        profile.parts.writes
    } else {
        profile.parts.runs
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
    Ok(match memory.policy {
        Policy::TwoLru {
            threshold,
            write_threshold,
        } => {
            let limits = [threshold, write_threshold];
            Queues::new(profile, memory, |runs, missed| {
                two_lru::fates(runs, missed, limits)
            })
            .estimate()
        }
        Policy::Probabilistic { mig } => by_chance(mig).estimate(),
        Policy::Random { mig } => {
            let ordered = by_chance(mig);
            let depth = ordered.depth();
            random::estimate(profile, memory, mig, depth, &ordered.sharp(depth))
        }
        Policy::ClockDwf { expiration } => clock_dwf::estimate(profile, memory, expiration),
    })
}

/// Each page that enters a memory pushes one out, once the frames that a warm-up left free are taken.
fn evictions(profile: &Profile, frames: u64, entries: f64) -> f64 {
    let free = frames.saturating_sub(profile.pages() - profile.first_touches());
    (entries - free as f64).max(0.0)
}
