//! Which states a bank holds, and in what order.

use std::fmt;

use num_bigint::BigInt;

use crate::chain::{Family, Room, State, Symbol, Unique, terms_per_state};
use crate::poly::binomial;

/// All the Markov and Demoted formulas of one family up to some r, for every memory size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Section {
    /// The family.
    pub family: Family,
    /// The form of `unique`.
    pub unique: Unique,
    /// The largest r.
    pub max_r: u32,
}

impl Section {
    /// The section with these formulas.
    pub fn new(family: Family, unique: Unique, max_r: u32) -> Self {
        Self {
            family,
            unique,
            max_r,
        }
    }

    /// Whether it holds every formula that `other` does.
    pub fn covers(&self, other: &Self) -> bool {
        self.is_like(other.family, other.unique) && self.max_r >= other.max_r
    }

    pub(super) fn is_like(&self, family: Family, unique: Unique) -> bool {
        (self.family, self.unique) == (family, unique)
    }

    /// The rooms of layer r, by rising total. Larger rooms give 0.
    pub(super) fn rooms(&self, r: u32) -> Vec<Room> {
        let splits = |total| (0..=total).map(move |dram| Room::new(dram, total - dram));
        let (largest_total, largest) = match self.family {
            Family::Single => (1, Room::new(0, 1)),
            Family::Uniform => (2, Room::new(1, 1)),
            Family::Ordered => (r, Room::new(r.into(), r.into())),
        };
        let all = (1..=u64::from(r.min(largest_total))).flat_map(splits);
        all.filter(|room| room.dram <= largest.dram && room.nvm <= largest.nvm)
            .collect()
    }

    /// The states of layer r, u after u.
    pub(super) fn states(&self, r: u32) -> impl Iterator<Item = State> + use<> {
        let (family, rooms) = (self.family, self.rooms(r));
        (1..=r).flat_map(move |u| {
            rooms
                .clone()
                .into_iter()
                .map(move |room| State { family, r, u, room })
        })
    }

    /// What a formula is multiplied by to make its coefficients whole.
    pub(super) fn scale(&self, state: State) -> BigInt {
        match self.unique {
            Unique::Exact => binomial(state.r, state.u),
            Unique::Symbol => 1.into(),
        }
    }

    pub(super) fn uses(&self, symbol: Symbol) -> bool {
        self.family.symbols().contains(&symbol)
            || (symbol, self.unique) == (Symbol::Unique, Unique::Symbol)
    }

    /// About how many terms the layers after `done` have.
    pub(super) fn estimate(&self, done: u32) -> f64 {
        let layer = |r: f64| {
            let rooms = match self.family {
                Family::Single => 1.0,
                Family::Uniform => 3.0,
                Family::Ordered => r * (r + 3.0) / 2.0,
            };
            r * rooms * terms_per_state(self.family, self.unique, r)
        };
        // In strides, so that an absurd r is refused as quickly as a large one.
        let stride = self.max_r as usize / 1000 + 1;
        let layers = (done..self.max_r)
            .step_by(stride)
            .map(|r| layer(f64::from(r) + 1.0));
        layers.sum::<f64>() * stride as f64
    }
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "`{}` with unique {} to r = {}",
            self.family, self.unique, self.max_r
        )
    }
}
