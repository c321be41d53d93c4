//! States of the chain.

use std::fmt;

use super::Symbol;
use crate::base::names::named_enum;
use crate::base::number;
use crate::base::option::Opt;
use crate::{Error, Result};

named_enum! {
    /// How a memory picks its victim.
    pub enum Family as "family" {
        /// One memory with a random victim: the paper's worked example.
        Single = "single",
        /// Two memories that evict in order, as LRU and CLOCK do.
        Ordered = "ordered",
        /// Two memories with a random victim in each.
        Uniform = "uniform",
    }
}

named_enum! {
    /// What stands for the chance that the next access is unique.
    pub enum Unique as "form of unique" {
        /// u/r in each state.
        Exact = "exact",
        /// The free symbol `unique`.
        Symbol = "symbol",
    }
}

impl Family {
    /// The symbols of its formulas, `unique` aside.
    pub(crate) fn symbols(self) -> &'static [Symbol] {
        use Symbol::{Before, EvictDram, EvictNvm, Eviction, Hit, InNvm, Mig};
        match self {
            Self::Single => &[Eviction],
            Self::Ordered => &[Hit, InNvm, Mig, Before],
            Self::Uniform => &[EvictDram, EvictNvm, Hit, InNvm, Mig],
        }
    }

    pub(crate) fn check_demotes(self) -> Result<()> {
        match self {
            Self::Single => Err(Error::request(
                "`single` has one memory, so nothing is demoted",
            )),
            Self::Ordered | Self::Uniform => Ok(()),
        }
    }

    /// The symbol that each variable of its polynomials stands for.
    pub(crate) fn variables(self) -> Vec<Symbol> {
        let absent = match self {
            Self::Single => Symbol::ToNvm,
            Self::Ordered | Self::Uniform => Symbol::Eviction,
        };
        let mut symbols = Symbol::ALL.to_vec();
        symbols.retain(|symbol| *symbol != absent);
        symbols.sort_by_key(|symbol| symbol.index());
        symbols
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tier {
    Dram,
    Nvm,
}

impl Tier {
    pub fn name(self) -> &'static str {
        match self {
            Self::Dram => "DRAM",
            Self::Nvm => "NVM",
        }
    }
}

/// The advances that a page has left in each memory. A state depends on its position and on the
/// sizes only through these, so one formula serves every memory size.
///
/// Demoted is the chain with no room in NVM. The one memory of `single` counts as NVM.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Room {
    pub dram: u64,
    pub nvm: u64,
}

impl Room {
    pub const fn new(dram: u64, nvm: u64) -> Self {
        Self { dram, nvm }
    }

    pub fn total(self) -> u64 {
        self.dram.saturating_add(self.nvm)
    }

    pub fn of(self, tier: Tier) -> u64 {
        match tier {
            Tier::Dram => self.dram,
            Tier::Nvm => self.nvm,
        }
    }

    pub fn tier(self) -> Tier {
        if self.dram > 0 { Tier::Dram } else { Tier::Nvm }
    }

    /// The room after an advance, or `None` once the page has left. DRAM's victim goes to the head
    /// of NVM (transition 9, Equation 19), and NVM's victim leaves (transition 17, Equation 20).
    pub fn advanced(self) -> Option<Self> {
        let next = match self.tier() {
            Tier::Dram => Self::new(self.dram - 1, self.nvm),
            Tier::Nvm => Self::new(0, self.nvm - 1),
        };
        (next.total() > 0).then_some(next)
    }

    /// This room and each that follows it.
    pub fn path(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |room| room.advanced())
    }
}

/// A state: r accesses to come, u of them unique, and where the target page stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct State {
    /// The family of the chain.
    pub family: Family,
    /// The accesses still to come.
    pub r: u32,
    /// The unique ones among them.
    pub u: u32,
    pub(crate) room: Room,
}

impl State {
    /// Reads `R,U` for `single`, and `R,U,dram|nvm,POSITION` for the other families.
    ///
    /// `ordered` needs the sizes in pages of the memories that the page has still to cross.
    pub fn parse(family: Family, text: &str, dram: Option<u64>, nvm: Option<u64>) -> Result<Self> {
        let malformed = || {
            let form = match family {
                Family::Single => "R,U, as in 2,2",
                _ => "R,U,dram|nvm,POSITION, as in 6,4,dram,0",
            };
            Error::malformed(format!(
                "`{text}` is not a state of `{family}`; write {form}"
            ))
        };
        let lower = text.to_lowercase();
        let parts: Vec<&str> = lower.split(',').map(str::trim).collect();
        let (r, u, tier, position) = match (family, &parts[..]) {
            (Family::Single, &[r, u]) => (r, u, Tier::Nvm, "0"),
            (Family::Single, _) => return Err(malformed()),
            (_, &[r, u, "dram", position]) => (r, u, Tier::Dram, position),
            (_, &[r, u, "nvm", position]) => (r, u, Tier::Nvm, position),
            _ => return Err(malformed()),
        };
        let short = |text| u32::try_from(number::count(text)?).ok();
        let (Some(r), Some(u), Some(position)) = (short(r), short(u), number::count(position))
        else {
            return Err(malformed());
        };
        if u > r {
            return Err(Error::request(format!(
                "u = {u} exceeds r = {r}, but a sequence cannot have more unique accesses than \
                 accesses; the state starts R,U"
            )));
        }
        let left = |flag: Opt, size: Option<u64>, position: u64| match size {
            Some(0) => Err(Error::request(format!("{flag} is 0; give at least 1 page"))),
            Some(size) if position >= size => Err(Error::request(format!(
                "position {position} is outside {flag} {size}; positions count from 0"
            ))),
            _ if family != Family::Ordered => Ok(1),
            Some(size) => Ok(size - position),
            None => Err(Error::request(format!(
                "an `ordered` state needs {flag}, in pages"
            ))),
        };
        let room = match tier {
            Tier::Dram => Room::new(
                left(Opt("dram"), dram, position)?,
                left(Opt("nvm"), nvm, 0)?,
            ),
            Tier::Nvm => Room::new(0, left(Opt("nvm"), nvm, position)?),
        };
        Ok(Self { family, r, u, room })
    }

    /// The same state in the Demoted chain, which stops at the move to NVM.
    pub fn demoted(self) -> Result<Self> {
        match self.room.tier() {
            Tier::Dram => Ok(Self {
                room: Room::new(self.room.dram, 0),
                ..self
            }),
            Tier::Nvm => Err(Error::request(
                "only a page in DRAM can be demoted; use R,U,dram,P",
            )),
        }
    }

    /// Whether the chain has stopped (transition 10), or cannot use up the room in time.
    pub(crate) fn is_zero(self) -> bool {
        self.u == 0 || self.u > self.r || self.room.total() > self.r.into()
    }

    pub(crate) fn chain_name(self) -> &'static str {
        if self.room.nvm == 0 {
            "Demoted"
        } else {
            "Markov"
        }
    }

    /// r, u and the place. In `ordered` that is the room left: in DRAM, and then in NVM.
    pub(crate) fn arguments(self) -> Vec<String> {
        let Room { dram, nvm } = self.room;
        let place = match (self.family, self.room.tier()) {
            (Family::Single, _) => vec![],
            (Family::Uniform, _) if nvm == 0 => vec![],
            (Family::Uniform, tier) => vec![tier.name().into()],
            (Family::Ordered, _) if nvm == 0 => vec![dram.to_string()],
            (Family::Ordered, _) => vec![dram.to_string(), nvm.to_string()],
        };
        [vec![self.r.to_string(), self.u.to_string()], place].concat()
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.chain_name(), self.arguments().join(","))
    }
}
