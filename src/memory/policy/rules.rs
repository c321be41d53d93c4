//! What a policy does: where a page lands, who leaves, and when a page is promoted.

use super::ParameterKind;
use crate::base::names::named_enum;
use crate::memory::{ReadWrite, Tiers};

named_enum! {
    /// Where a faulting page lands.
    pub enum Landing as "landing" {
        /// In DRAM.
        Dram = "dram",
        /// In NVM, which counts as a fill.
        Nvm = "nvm",
        /// In DRAM while it has a free frame, and else in NVM.
        DramIfFree = "dram-if-free",
    }
}

named_enum! {
    /// Which page leaves a full memory.
    pub enum Victim as "victim" {
        /// The one hit longest ago.
        Lru = "lru",
        /// The one that entered first.
        Fifo = "fifo",
        /// The oldest that was not hit since it was last looked at.
        Clock = "clock",
        /// Any, with equal chance.
        Random = "random",
    }
}

named_enum! {
    /// How a page's NVM hits are counted.
    pub enum Counting as "way of counting" {
        /// One count for reads, and one for writes.
        Separate = "separate",
        /// One count for both.
        Shared = "shared",
    }
}

named_enum! {
    /// What becomes of every page's heat at the end of an epoch.
    pub enum History as "history" {
        /// It returns to 0.
        Clear = "clear",
        /// It is halved, rounding down.
        Halve = "halve",
        /// It stays.
        Keep = "keep",
    }
}

/// The `[epoch]` table: accesses add heat to their pages, and now and then NVM's hottest pages
/// change places with DRAM's coldest.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Epoch<Number = f64> {
    /// The length of an epoch. There are none if it is infinite.
    pub every: Number,
    /// The most promotions at one epoch's end.
    pub limit: Number,
    /// A page must be hotter than the one that it replaces by more than this.
    pub lead: Number,
    /// What then becomes of the heat.
    pub history: History,
    /// The heat that a write adds. A read adds 1.
    pub write_weight: Number,
    /// The chance that an access adds heat.
    pub sampled: Number,
}

/// The keys of a policy file. The default is one LRU stack.
///
/// Times are in accesses, and an infinite number switches its rule off. `docs/policies.md` gives
/// the exact meaning.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rules<Number = f64> {
    /// Where a faulting page lands.
    pub fault: ReadWrite<Landing>,
    /// Which page leaves each memory.
    pub victim: Tiers<Victim>,
    /// Whether reads and writes share a count.
    pub counts: Counting,
    /// The chance that an NVM hit is noticed.
    pub chance: ReadWrite<Number>,
    /// A noticed hit promotes its page if its count then exceeds this.
    pub threshold: ReadWrite<Number>,
    /// What a noticed write adds to its count. A read adds 1.
    pub write_weight: Number,
    /// Counts are cleared when a page's accesses lie further apart than this.
    pub within: Number,
    /// Counts are halved at each multiple of this time.
    pub halve_every: Number,
    /// The most promotions in one period.
    pub limit: Number,
    /// The length of that period.
    pub per: Number,
    /// Promotion in batches.
    pub epoch: Epoch<Number>,
}

impl Default for Rules {
    fn default() -> Self {
        Rules::LRU.map(|slot| slot.value(&[]))
    }
}

/// A number in a scheme's rules.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Slot {
    Fixed(f64),
    /// The parameter at this place in the scheme's list.
    Parameter(usize),
}

impl Slot {
    pub const NEVER: Self = Self::Fixed(f64::INFINITY);

    pub fn value(self, parameters: &[f64]) -> f64 {
        match self {
            Self::Fixed(value) => value,
            Self::Parameter(at) => parameters[at],
        }
    }
}

impl Rules<Slot> {
    pub(super) const LRU: Self = Self {
        fault: ReadWrite::both(Landing::Dram),
        victim: Tiers::both(Victim::Lru),
        counts: Counting::Separate,
        chance: ReadWrite::both(Slot::Fixed(1.0)),
        threshold: ReadWrite::both(Slot::Fixed(0.0)),
        write_weight: Slot::Fixed(1.0),
        within: Slot::NEVER,
        halve_every: Slot::NEVER,
        limit: Slot::NEVER,
        per: Slot::NEVER,
        epoch: Epoch {
            every: Slot::NEVER,
            limit: Slot::NEVER,
            lead: Slot::Fixed(0.0),
            history: History::Clear,
            write_weight: Slot::Fixed(1.0),
            sampled: Slot::Fixed(1.0),
        },
    };
}

impl<Number> Rules<Number> {
    pub(super) fn map<Other>(self, change: impl Fn(Number) -> Other) -> Rules<Other> {
        Rules {
            fault: self.fault,
            victim: self.victim,
            counts: self.counts,
            chance: self.chance.map(&change),
            threshold: self.threshold.map(&change),
            write_weight: change(self.write_weight),
            within: change(self.within),
            halve_every: change(self.halve_every),
            limit: change(self.limit),
            per: change(self.per),
            epoch: Epoch {
                every: change(self.epoch.every),
                limit: change(self.epoch.limit),
                lead: change(self.epoch.lead),
                history: self.epoch.history,
                write_weight: change(self.epoch.write_weight),
                sampled: change(self.epoch.sampled),
            },
        }
    }

    /// Each number, with its key and the values that it may take.
    pub(super) fn numbers(&mut self) -> [(&'static str, ParameterKind, &mut Number); 14] {
        use ParameterKind::{Chance, Count, Period, Threshold, Weight};
        [
            ("promote.read_chance", Chance, &mut self.chance.read),
            ("promote.write_chance", Chance, &mut self.chance.write),
            (
                "promote.read_threshold",
                Threshold,
                &mut self.threshold.read,
            ),
            (
                "promote.write_threshold",
                Threshold,
                &mut self.threshold.write,
            ),
            ("promote.write_weight", Weight, &mut self.write_weight),
            ("promote.within", Count, &mut self.within),
            ("promote.halve_every", Period, &mut self.halve_every),
            ("promote.limit", Count, &mut self.limit),
            ("promote.per", Period, &mut self.per),
            ("epoch.every", Period, &mut self.epoch.every),
            ("epoch.limit", Count, &mut self.epoch.limit),
            ("epoch.lead", Count, &mut self.epoch.lead),
            ("epoch.write_weight", Weight, &mut self.epoch.write_weight),
            ("epoch.sampled", Chance, &mut self.epoch.sampled),
        ]
    }
}

impl Rules {
    /// Whether the first pages to be touched fill DRAM and stay there.
    pub(crate) fn is_first_touch(&self) -> bool {
        let never = |kind| self.threshold[kind].is_infinite() || self.chance[kind] == 0.0;
        self.fault == ReadWrite::both(Landing::DramIfFree)
            && (self.limit == 0.0 || never(false) && never(true))
            && (self.epoch.every.is_infinite() || self.epoch.limit == 0.0)
    }

    /// The first key that makes promotion more than a chance and a threshold for each kind.
    pub(crate) fn elaborate_key(&self) -> Option<&'static str> {
        let keys = [
            ("epoch.every", self.epoch.every.is_finite()),
            ("promote.counts", self.counts != Counting::Separate),
            ("promote.write_weight", self.write_weight != 1.0),
            ("promote.within", self.within.is_finite()),
            ("promote.halve_every", self.halve_every.is_finite()),
            ("promote.limit", self.limit.is_finite()),
        ];
        keys.iter().find(|key| key.1).map(|key| key.0)
    }
}

/// What simulators and models work from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mechanism<Number = f64> {
    Rules(Rules<Number>),
    /// Its DRAM hand weighs write frequencies, which no rule can say.
    ClockDwf {
        expiration: Number,
    },
}

impl<Number> Mechanism<Number> {
    pub(super) fn map<Other>(self, change: impl Fn(Number) -> Other) -> Mechanism<Other> {
        match self {
            Self::Rules(rules) => Mechanism::Rules(rules.map(change)),
            Self::ClockDwf { expiration } => Mechanism::ClockDwf {
                expiration: change(expiration),
            },
        }
    }
}
