//! The chains that the paper's table describes, and which of them stands for a policy.

use std::fmt;

use super::{Advance, Course, Family, Room, Stage, Symbol, TRANSITIONS, Tier, Transition, Written};
use crate::base::option::Opt;
use crate::memory::{Landing, Mechanism, ReadWrite, Scheme, Tiers, Victim};
use crate::poly::{Poly, Ring};
use crate::{Error, Result};

/// One stage in each memory, whose chances are sums over [`TRANSITIONS`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PaperChain {
    /// How each memory picks its victim.
    pub families: Tiers<Family>,
    /// Whether faults can land in NVM, so that its formulas have `to_nvm`.
    pub has_fills: bool,
}

/// The error for a policy that the chain cannot describe.
pub(super) fn unsupported(scheme: Scheme, obstacle: &str) -> Error {
    Error::unsupported(format!(
        "`markov` and its formulas cannot take {scheme}: {obstacle}; {} calibrated or simulated \
         takes any policy",
        Opt("model")
    ))
}

impl PaperChain {
    pub fn new(family: Family, has_fills: bool) -> Self {
        Self {
            families: Tiers::both(family),
            has_fills: has_fills && family != Family::Single,
        }
    }

    /// The chain that stands for a policy. It fails on FIFO.
    pub fn of(scheme: Scheme) -> Result<Self> {
        // Victims and landings are never parameters, so any values will do.
        let unset = scheme.parameters().iter().filter(|p| p.default().is_none());
        let settings: Vec<_> = unset.map(|p| (p.name(), p.kind().range()[0])).collect();
        let Mechanism::Rules(rules) = scheme.policy(&settings)?.mechanism() else {
            // The paper gives CLOCK-DWF the chain of any other ordered policy.
            return Ok(Self::new(Family::Ordered, false));
        };
        let family = |key, victim| match victim {
            Victim::Lru | Victim::Clock => Ok(Family::Ordered),
            Victim::Random => Ok(Family::Uniform),
            Victim::Fifo => Err(unsupported(
                scheme,
                &format!(
                    "`victim.{key}` is fifo, where a hit does not return its page to the head, and \
                     the chain starts each page there"
                ),
            )),
        };
        Ok(Self {
            families: Tiers {
                dram: family("dram", rules.victim.dram)?,
                nvm: family("nvm", rules.victim.nvm)?,
            },
            has_fills: rules.fault != ReadWrite::both(Landing::Dram),
        })
    }

    /// The family of both memories, unless it is a mix.
    pub fn family(self) -> Option<Family> {
        Some(self.families.dram).filter(|dram| *dram == self.families.nvm)
    }

    pub fn name(self) -> String {
        let Tiers { dram, nvm } = self.families;
        (self.family()).map_or(format!("{dram}+{nvm}"), |family| family.to_string())
    }

    /// Its symbols, `unique` aside.
    pub fn symbols(self) -> Vec<Symbol> {
        let Tiers { dram, nvm } = self.families;
        if nvm == Family::Single {
            return vec![Symbol::Eviction];
        }
        let all = [
            (Symbol::EvictDram, dram == Family::Uniform),
            (Symbol::EvictNvm, nvm == Family::Uniform),
            (Symbol::Hit, true),
            (Symbol::InNvm, true),
            (Symbol::Mig, true),
            (Symbol::Before, nvm == Family::Ordered),
            (Symbol::ToNvm, self.has_fills),
        ];
        Vec::from_iter(all.iter().filter(|one| one.1).map(|one| one.0))
    }

    /// The room of a page at the head of memories of these sizes. A random victim leaves one step.
    pub fn room(self, dram: u64, nvm: u64) -> Room {
        let steps = |family, size| if family == Family::Ordered { size } else { 1 };
        Room::new(
            steps(self.families.dram, dram),
            steps(self.families.nvm, nvm),
        )
    }

    pub(super) fn about_rooms(self, is_demoted: bool) -> &'static str {
        match (self.family(), is_demoted) {
            (Some(Family::Single), _) => "The one memory counts as NVM.",
            (Some(Family::Uniform), false) => {
                "Each room is 1, but DRAM's is 0 for a target in NVM."
            }
            (Some(Family::Ordered), false) => {
                "A room is the number of positions left to cross in a memory. NVM's is at least 1."
            }
            (None, false) => {
                "A room is the number of positions left to cross in a memory, at least 1. A memory \
                 with a random victim is left in one step."
            }
            (_, true) if self.families.dram == Family::Uniform => "The room is 1.",
            (_, true) => "The room is the number of positions left to cross in DRAM, at least 1.",
        }
    }

    /// `value`, but 0 for a `to_nvm` that the chain lacks.
    pub fn valued<T: Ring>(self, value: impl Fn(Symbol) -> T) -> impl Fn(Symbol) -> T {
        move |symbol| match symbol {
            Symbol::ToNvm if !self.has_fills => T::from_int(0),
            _ => value(symbol),
        }
    }

    /// The table summed by destination, in any number type.
    pub fn advance<T: Ring>(self, tier: Tier, value: impl Fn(Symbol) -> T) -> Advance<T> {
        let (value, family) = (self.valued(value), tier.of(self.families));
        KINDS.map(|&is_unique| {
            rows(tier, is_unique).fold(T::from_int(0), |sum, row| {
                sum.plus(&row.chance(&value).times(&row.advance(family, &value)))
            })
        })
    }

    /// What a target with this room has to cross.
    pub fn course<T: Ring>(self, room: Room, value: impl Fn(Symbol) -> T) -> Course<T> {
        let crossed = [Tier::Dram, Tier::Nvm].into_iter();
        let stages = crossed.filter(|&tier| room.of(tier) > 0).map(|tier| Stage {
            tier,
            room: room.of(tier),
            on: self.advance(tier, &value),
            out: None,
        });
        Course(stages.collect())
    }

    /// The same sums for a reader: the rows that advance the target, or 1 less the others if those
    /// are fewer. Rows that the values rule out are left out.
    pub(super) fn written(self, tier: Tier, value: impl Fn(Symbol) -> Poly) -> Advance<Written> {
        let family = tier.of(self.families);
        let value = self.valued(value);
        let symbol = self.valued(|symbol| Written::symbol(symbol.name()));
        let sum = |rows: &[&Transition]| {
            let chances = rows.iter().map(|row| row.chance(&symbol));
            chances.fold(Written::from_int(0), |sum, chance| sum.plus(&chance))
        };
        KINDS.map(|&is_unique| {
            let rows = rows(tier, is_unique).filter(|row| row.chance(&value) != Poly::default());
            let (moving, idle): (Vec<_>, Vec<_>) =
                rows.partition(|row| row.advance(family, &value) != Poly::default());
            let event = match idle.len() < moving.len() {
                true => Written::from_int(1).minus(&sum(&idle)),
                false => sum(&moving),
            };
            // Every row that can advance the target does so with the same chance.
            let advance = moving.first().map(|row| row.advance(family, &symbol));
            advance.map_or(Written::from_int(0), |advance| advance.times(&event))
        })
    }
}

/// Whether each kind of access is unique.
const KINDS: Advance<bool> = Advance {
    unique: true,
    repeat: false,
};

fn rows(tier: Tier, is_unique: bool) -> impl Iterator<Item = &'static Transition> {
    let all: &'static [Transition] = &TRANSITIONS;
    all.iter()
        .filter(move |row| (row.target, row.is_unique) == (tier, is_unique))
}

impl fmt::Display for PaperChain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Tiers { dram, nvm } = self.families;
        match self.family() {
            Some(family) => write!(f, "the `{family}` family"),
            None => write!(f, "`{dram}` DRAM with `{nvm}` NVM"),
        }
    }
}
