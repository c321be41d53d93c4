//! The refined model, which follows a page from one reuse into the next.
//! `docs/refined-model.md` introduces it.

mod clock_dwf;
mod histograms;
mod probabilistic;
mod queues;
mod random;
mod runs;
mod two_lru;

pub(super) use clock_dwf::LONGEST_EXPIRATION;
pub(super) use histograms::{Refined, accesses, evictions};
pub(super) use runs::ShapeCache;

use crate::memory::{Counts, Landing, Mechanism, ReadWrite, Rules, Tiers, Victim};
use crate::profile::Profile;
use queues::Queues;

/// A policy that the model has an estimate for. Faults land in DRAM, except under `clock-dwf`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Case {
    /// Two LRU queues, and a threshold for each kind of access.
    Thresholds(ReadWrite<f64>),
    /// Two LRU queues, and a chance for each kind.
    Chances(ReadWrite<f64>),
    RandomVictims {
        mig: f64,
    },
    ClockDwf {
        expiration: f64,
    },
}

impl Case {
    /// The error is the key of a policy file that is in the way.
    pub fn of(mechanism: Mechanism) -> Result<Self, &'static str> {
        let rules = match mechanism {
            Mechanism::Rules(rules) => rules,
            Mechanism::ClockDwf { expiration } => return Ok(Self::ClockDwf { expiration }),
        };
        let Rules {
            fault,
            victim,
            chance,
            threshold,
            ..
        } = rules;
        let is_random = victim == Tiers::both(Victim::Random);
        let is_by_chance = is_random || chance != ReadWrite::both(1.0);
        let obstacles = [
            ("fault.read", fault.read != Landing::Dram),
            ("fault.write", fault.write != Landing::Dram),
            ("victim.dram", !is_random && victim.dram != Victim::Lru),
            ("victim.nvm", !is_random && victim.nvm != Victim::Lru),
            (
                "promote.read_threshold",
                is_by_chance && threshold.read > 0.0,
            ),
            (
                "promote.write_threshold",
                is_by_chance && threshold.write > 0.0,
            ),
            (
                "promote.write_chance",
                is_random && chance.write != chance.read,
            ),
        ];
        let obstacle = obstacles.iter().find(|key| key.1).map(|key| key.0);
        match obstacle.or_else(|| rules.elaborate_key()) {
            Some(key) => Err(key),
            None if is_random => Ok(Self::RandomVictims { mig: chance.read }),
            None if is_by_chance => Ok(Self::Chances(chance)),
            None => Ok(Self::Thresholds(threshold)),
        }
    }

    /// Whether the profile was made with the tables that this case reads.
    pub fn is_served_by(self, profile: &Profile) -> bool {
        match self {
            Self::ClockDwf { .. } => profile.contents.writes,
            Self::Thresholds(_) | Self::Chances(_) | Self::RandomVictims { .. } => {
                profile.contents.runs
            }
        }
    }
}

impl Refined<'_> {
    /// Each memory must have a page.
    pub(super) fn estimate(self, case: Case, sizes: Tiers<u64>) -> Counts {
        let by_chance = |chance| {
            Queues::new(self, sizes, move |shapes, _| {
                probabilistic::fates(shapes, chance)
            })
        };
        match case {
            Case::Thresholds(threshold) => Queues::new(self, sizes, |shapes, missed| {
                two_lru::fates(shapes, missed, threshold)
            })
            .estimate(),
            Case::Chances(chance) => by_chance(chance).estimate(),
            Case::RandomVictims { mig } => {
                let ordered = by_chance(ReadWrite::both(mig));
                let depth = ordered.depth();
                random::estimate(self, sizes, mig, depth, &ordered.sharp(depth))
            }
            Case::ClockDwf { expiration } => clock_dwf::estimate(self.profile, sizes, expiration),
        }
    }
}
