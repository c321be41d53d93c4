//! The paper's transitions 1 to 17.
//!
//! The paper sends impossible cases to "0" yet asks that chances sum to 1. Here each is folded
//! into its possible twin in the same memory, which keeps P(hitDRAM given hit) as given.
//!
//! The rows rest on the assumptions of the paper's Appendix A: a page that is accessed goes to the
//! head of its memory (Equations 16 and 21), and only that page can be promoted (Equation 18).
//! In the paper every fault lands in DRAM, so `to_nvm` is 0.

use super::{Family, Symbol, Tier};
use crate::poly::Ring;
use Factor::{Is, Not};
use Outcome::{Folded, Inserts, Overtakes, Rule, Stays};
use Symbol::{Before, Hit, InNvm, Mig, ToNvm};
use Tier::{Dram, Nvm};

/// A symbol's chance, or its complement.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Factor {
    Is(Symbol),
    Not(Symbol),
}

/// What an access does to the target page.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Outcome {
    Stays,
    /// A page moves ahead of the target within its memory, which only an ordered policy feels.
    Overtakes,
    /// A page enters the target's memory, which then needs a victim.
    Inserts,
    /// The case cannot happen, and these transitions carry its weight.
    Folded(&'static str),
    /// Not an access, but a rule that [`super::Room`] and [`super::State`] apply.
    Rule(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Transition {
    /// The paper's number. A transition with two destinations has two rows.
    pub number: u8,
    pub target: Tier,
    pub is_unique: bool,
    pub event: &'static str,
    /// The chance of the event, given whether the access is unique.
    pub factors: &'static [Factor],
    pub outcome: Outcome,
}

const REPEAT: bool = false;
const UNIQUE: bool = true;

const fn row(
    number: u8,
    (target, is_unique): (Tier, bool),
    event: &'static str,
    factors: &'static [Factor],
    outcome: Outcome,
) -> Transition {
    Transition {
        number,
        target,
        is_unique,
        event,
        factors,
        outcome,
    }
}

#[rustfmt::skip]
pub(crate) const TRANSITIONS: [Transition; 23] = [
    row(1,  (Dram, REPEAT), "miss",                    &[Not(Hit), Not(ToNvm)],           Inserts),
    row(1,  (Dram, REPEAT), "miss, to NVM",            &[Not(Hit), Is(ToNvm)],            Stays),
    row(2,  (Dram, REPEAT), "DRAM hit before",         &[Is(Hit), Not(InNvm)],            Stays),
    row(3,  (Dram, REPEAT), "DRAM hit after",          &[],                               Folded("2")),
    row(3,  (Dram, REPEAT), "NVM hit",                 &[Is(Hit), Is(InNvm), Not(Mig)],   Stays),
    row(4,  (Dram, REPEAT), "DRAM hit after, mig",     &[],                               Folded("2")),
    row(4,  (Dram, REPEAT), "NVM hit, mig",            &[Is(Hit), Is(InNvm), Is(Mig)],    Inserts),
    row(5,  (Dram, UNIQUE), "miss",                    &[Not(Hit), Not(ToNvm)],           Inserts),
    row(5,  (Dram, UNIQUE), "miss, to NVM",            &[Not(Hit), Is(ToNvm)],            Stays),
    row(6,  (Dram, UNIQUE), "DRAM hit before",         &[],                               Folded("7 and 8")),
    row(7,  (Dram, UNIQUE), "DRAM hit after",          &[Is(Hit), Not(InNvm), Not(Mig)],  Overtakes),
    row(7,  (Dram, UNIQUE), "NVM hit",                 &[Is(Hit), Is(InNvm), Not(Mig)],   Stays),
    row(8,  (Dram, UNIQUE), "DRAM hit after, mig",     &[Is(Hit), Not(InNvm), Is(Mig)],   Overtakes),
    row(8,  (Dram, UNIQUE), "NVM hit, mig",            &[Is(Hit), Is(InNvm), Is(Mig)],    Inserts),
    row(9,  (Dram, REPEAT), "an advance out of DRAM",  &[],                               Rule("(NVM, 0)")),
    row(10, (Dram, REPEAT), "r = 0, u = 0 or u > r",   &[],                               Rule("no miss")),
    row(11, (Nvm,  REPEAT), "miss",                    &[Not(Hit)],                       Inserts),
    row(12, (Nvm,  REPEAT), "hit before",              &[Is(Hit)],                        Stays),
    row(13, (Nvm,  REPEAT), "hit after",               &[],                               Folded("12")),
    row(14, (Nvm,  UNIQUE), "miss",                    &[Not(Hit)],                       Inserts),
    row(15, (Nvm,  UNIQUE), "hit before",              &[Is(Hit), Is(Before)],            Stays),
    row(16, (Nvm,  UNIQUE), "hit after",               &[Is(Hit), Not(Before)],           Overtakes),
    row(17, (Nvm,  REPEAT), "an advance out of NVM",   &[],                               Rule("miss")),
];

impl Transition {
    /// Whether the row is an access that can happen.
    pub fn is_access(&self) -> bool {
        matches!(self.outcome, Stays | Overtakes | Inserts)
    }

    /// The chance of the event, given whether the access is unique.
    pub fn chance<T: Ring>(&self, value: &impl Fn(Symbol) -> T) -> T {
        self.factors
            .iter()
            .fold(T::from_int(self.is_access().into()), |product, factor| {
                product.times(&match *factor {
                    Is(symbol) => value(symbol),
                    Not(symbol) => T::from_int(1).minus(&value(symbol)),
                })
            })
    }

    /// Whether the event needs a policy that sends faults to NVM.
    pub fn is_fill(&self) -> bool {
        self.factors
            .iter()
            .any(|factor| matches!(factor, Is(ToNvm)))
    }

    /// The chance that the event advances the target. It depends on the target's own place alone
    /// (Equation 15), in a memory that is totally ordered (Equation 17) or has a random victim.
    pub fn advance<T: Ring>(&self, family: Family, value: &impl Fn(Symbol) -> T) -> T {
        match (family, self.outcome, self.target) {
            // With one memory, every unique access inserts and every repeat hits.
            (Family::Single, ..) if self.is_unique => value(Symbol::Eviction),
            (Family::Ordered, Overtakes | Inserts, _) => T::from_int(1),
            (Family::Uniform, Inserts, Dram) => value(Symbol::EvictDram),
            (Family::Uniform, Inserts, Nvm) => value(Symbol::EvictNvm),
            _ => T::from_int(0),
        }
    }
}
