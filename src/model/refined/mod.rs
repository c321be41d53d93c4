//! The refined model, which follows a page from one reuse into the next.
//! `docs/refined-model.md` introduces it.

mod cache;
mod clock_dwf;
pub(crate) mod derived;
mod histograms;
mod one_phase;
mod random;

pub(super) use cache::ShapeCache;
pub(super) use clock_dwf::LONGEST_EXPIRATION;
pub(super) use histograms::{Refined, accesses, evictions};

use crate::memory::{Counts, Landing, Mechanism, ReadWrite, Rules, Tiers, Victim};
use crate::profile::Profile;
use derived::{Phased, Promotion};
use one_phase::Queues;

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
            Self::RandomVictims { .. } => profile.contents.runs,
            Self::Thresholds(_) | Self::Chances(_) => {
                profile.contents.runs || profile.contents.phases
            }
        }
    }
}

impl Refined<'_> {
    /// The model's answer. Each memory must have a page.
    pub(super) fn answer(self, case: Case, sizes: Tiers<u64>) -> Counts {
        self.counts(case, sizes, self.phased())
    }

    /// The estimate that `calibrated` corrects. It is that of one phase, if the profile has the table.
    pub(super) fn estimate(self, case: Case, sizes: Tiers<u64>) -> Counts {
        let phased = self.phased().filter(|_| !self.profile.contents.runs);
        self.counts(case, sizes, phased)
    }

    fn counts(self, case: Case, sizes: Tiers<u64>, phased: Option<Phased>) -> Counts {
        let in_two_queues = |promotion| match phased {
            Some(phased) => self.derive(phased, promotion, sizes),
            None => Queues::new(self, sizes, promotion).estimate(),
        };
        match case {
            Case::Thresholds(threshold) => in_two_queues(Promotion::Thresholds(threshold)),
            Case::Chances(chance) => in_two_queues(Promotion::Chances(chance)),
            Case::RandomVictims { mig } => {
                let ordered = Queues::new(self, sizes, Promotion::Chances(ReadWrite::both(mig)));
                let depth = ordered.depth();
                random::estimate(self, sizes, mig, depth, &ordered.sharp(depth))
            }
            Case::ClockDwf { expiration } => clock_dwf::estimate(self.profile, sizes, expiration),
        }
    }
}
