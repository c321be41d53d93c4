//! States of the chain.

use std::fmt;

use super::Symbol;
use crate::base::names::named_enum;
use crate::base::number;
use crate::base::option::Opt;
use crate::memory::Tiers;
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

    pub(crate) fn variable_names(self) -> Vec<String> {
        self.variables().iter().map(Symbol::to_string).collect()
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

    /// Its name in an option, a file or an identifier.
    pub fn key(self) -> &'static str {
        match self {
            Self::Dram => "dram",
            Self::Nvm => "nvm",
        }
    }

    pub fn of<T>(self, both: Tiers<T>) -> T {
        match self {
            Self::Dram => both.dram,
            Self::Nvm => both.nvm,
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

    pub fn of_mut(&mut self, tier: Tier) -> &mut u64 {
        match tier {
            Tier::Dram => &mut self.dram,
            Tier::Nvm => &mut self.nvm,
        }
    }

    pub fn tier(self) -> Tier {
        if self.dram > 0 { Tier::Dram } else { Tier::Nvm }
    }

    /// The room after moving on by some positions of the page's memory, or `None` once it has left
    /// both. DRAM's victim goes to the head of NVM (transition 9, Equation 19), and NVM's victim
    /// leaves (transition 17, Equation 20).
    pub fn advanced(mut self, positions: u64) -> Option<Self> {
        *self.of_mut(self.tier()) -= positions;
        (self.total() > 0).then_some(self)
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
        let chain = format!("the `{family}` family");
        Self::among(Tiers::both(family), &chain, text, Tiers { dram, nvm })
    }

    /// The same with a family for each memory. A mix is named as `ordered` is, by its rooms.
    pub(crate) fn among(
        families: Tiers<Family>,
        chain: &str,
        text: &str,
        sizes: Tiers<Option<u64>>,
    ) -> Result<Self> {
        let family = match families.dram == families.nvm {
            true => families.dram,
            false => Family::Ordered,
        };
        let malformed = || {
            let form = match family {
                Family::Single => "R,U, as in 2,2",
                _ => "R,U,dram|nvm,POSITION, as in 6,4,dram,0",
            };
            Error::malformed(format!("`{text}` is not a state of {chain}; write {form}"))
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
        let left = |tier: Tier, position: u64| {
            let flag = Opt(tier.key());
            Err(Error::Request(match tier.of(sizes) {
                Some(0) => format!("{flag} is 0; give at least 1 page"),
                Some(size) if position >= size => {
                    format!("position {position} is outside {flag} {size}; positions count from 0")
                }
                _ if tier.of(families) != Family::Ordered => return Ok(1),
                Some(size) => return Ok(size - position),
                None => format!("a state of {chain} needs {flag}, in pages"),
            }))
        };
        let room = match tier {
            Tier::Dram => Room::new(left(Tier::Dram, position)?, left(Tier::Nvm, 0)?),
            Tier::Nvm => Room::new(0, left(Tier::Nvm, position)?),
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
