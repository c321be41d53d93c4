//! What lies between a target page and the way out of memory: a list of stages.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;

use super::{Room, Tier};
use crate::poly::{IntPoly, Poly, Ring};

/// One chance for each kind of access.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Advance<T> {
    pub unique: T,
    pub repeat: T,
}

impl<T> Advance<T> {
    pub fn each(&self) -> [&T; 2] {
        [&self.unique, &self.repeat]
    }

    pub fn map<U>(&self, change: impl Fn(&T) -> U) -> Advance<U> {
        let [unique, repeat] = self.each().map(change);
        Advance { unique, repeat }
    }

    pub fn zip(&self, other: &Self, combine: impl Fn(&T, &T) -> T) -> Self {
        Self {
            unique: combine(&self.unique, &other.unique),
            repeat: combine(&self.repeat, &other.repeat),
        }
    }
}

/// A stretch of positions that behave alike.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stage<T> {
    pub tier: Tier,
    /// How many positions it has.
    pub room: u64,
    /// The chances of moving on by one position.
    pub on: Advance<T>,
    /// The chances of leaving the memory at once, if the stage has such a way out.
    pub out: Option<Advance<T>>,
}

impl<T> Stage<T> {
    pub fn chances(&self) -> impl Iterator<Item = &T> {
        let ways = [&self.on].into_iter().chain(&self.out);
        ways.flat_map(Advance::each)
    }

    pub fn map<U>(&self, change: impl Fn(&T) -> U) -> Stage<U> {
        Stage {
            tier: self.tier,
            room: self.room,
            on: self.on.map(&change),
            out: self.out.as_ref().map(|out| out.map(&change)),
        }
    }
}

/// The stages that a target has still to cross, from its own to the last. None of them is empty.
///
/// Under LRU, a page at position 1 of a DRAM of 3 pages, with 2 pages of NVM, has two stages with
/// a room of 2 each. Demoted is a course that has no stage in NVM.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Course<T>(pub Vec<Stage<T>>);

impl<T> Course<T> {
    pub fn map<U>(&self, change: impl Fn(&T) -> U) -> Course<U> {
        Course(self.0.iter().map(|stage| stage.map(&change)).collect())
    }

    pub fn chances(&self) -> impl Iterator<Item = &T> {
        self.0.iter().flat_map(Stage::chances)
    }

    pub fn has_way_out(&self) -> bool {
        self.0.iter().any(|stage| stage.out.is_some())
    }

    /// The positions that it has in each memory.
    pub fn room(&self) -> Room {
        let [dram, nvm] = [Tier::Dram, Tier::Nvm].map(|tier| {
            let own = self.0.iter().filter(|stage| stage.tier == tier);
            own.fold(0, |sum: u64, stage| sum.saturating_add(stage.room))
        });
        Room::new(dram, nvm)
    }

    /// For each stage, how many of its positions lie ahead of a target that has this room left.
    pub fn rooms_ahead(&self, mut left: Room) -> Vec<u64> {
        let mut rooms = vec![0; self.0.len()];
        for (room, stage) in rooms.iter_mut().zip(&self.0).rev() {
            let left = left.of_mut(stage.tier);
            *room = stage.room.min(*left);
            *left -= *room;
        }
        rooms
    }

    /// Whether the chain has stopped (transition 10), or a target with this room left cannot leave
    /// within r accesses.
    pub fn is_zero(&self, r: u32, u: u32, left: Room) -> bool {
        // From the tail up, for a way out makes the rest of its memory needless.
        let mut fewest = Room::new(0, 0);
        for (stage, room) in self.0.iter().zip(self.rooms_ahead(left)).rev() {
            let steps = fewest.of_mut(stage.tier);
            *steps = match stage.out {
                Some(_) if room > 0 => 1,
                _ => steps.saturating_add(room),
            };
        }
        u == 0 || u > r || fewest.total() > r.into()
    }

    /// The same course for at most r accesses. Those cross no stage of more than r positions, so
    /// r + 1 stands for any larger room.
    pub fn within(mut self, r: u32) -> Self {
        for stage in &mut self.0 {
            stage.room = stage.room.min(u64::from(r) + 1);
        }
        self
    }
}

/// The least whole number that clears the denominators of all these chances.
pub(super) fn common_denominator<'a>(chances: impl Iterator<Item = &'a Poly>) -> BigInt {
    chances.fold(1.into(), |lcm, chance| lcm.lcm(chance.factor().denom()))
}

/// A chance times a multiple of its denominator.
pub(super) fn cleared(chance: &Poly, scale: &BigInt) -> IntPoly {
    let factor: BigRational = chance.factor() * scale;
    chance.primitive().scaled(factor.numer())
}

pub(super) fn whole(number: &BigInt) -> IntPoly {
    IntPoly::from_int(1).scaled(number)
}
