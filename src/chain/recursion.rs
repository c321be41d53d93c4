//! The one recursion: dynamic programming over r, a layer at a time, in any number type.
//!
//! Equation 9 of the paper is this recursion for one small state, and Equation 10 its value.
//!
//! It is a loop and holds two layers, so neither the stack nor memory grows with r.

use std::ops::RangeInclusive;

use foldhash::HashMap;
use rayon::prelude::*;

use super::table::Advance;
use super::{Chances, Room};
use crate::poly::{IntPoly, Monomial, Ring, binomial};

/// How a state (r, u) weighs its unique and its repeat step.
pub(crate) enum Weights<T> {
    /// The chance of the unique step.
    Chance(T),
    /// The values are C(r, u)·Markov. Since C(r, u)·u/r = C(r − 1, u − 1), the steps then simply
    /// add, and a miss after each is worth these: C(r − 1, u − 1) and C(r − 1, u).
    Scaled([T; 2]),
}

impl Weights<IntPoly> {
    pub fn scaled(r: u32, u: u32) -> Self {
        Self::Scaled([u - 1, u].map(|k| IntPoly::term(Monomial::ONE, binomial(r - 1, k))))
    }
}

pub(crate) struct Recursion<T> {
    chances: Chances<T>,
    /// By rising total, each with the index of the room after an advance.
    rooms: Vec<(Room, Option<usize>)>,
    layer: Layer<T>,
    zero: T,
    one: T,
}

/// The states of one r, u after u. Rooms larger than r are left out, for they are 0.
struct Layer<T> {
    r: u32,
    first_u: u32,
    rooms: usize,
    values: Vec<T>,
}

impl<T> Layer<T> {
    #[inline(always)]
    fn row(&self, u: u32) -> &[T] {
        let start = u
            .checked_sub(self.first_u)
            .map(|row| row as usize * self.rooms);
        start
            .and_then(|at| self.values.get(at..at + self.rooms))
            .unwrap_or_default()
    }
}

impl<T: Ring> Recursion<T> {
    /// Starts at r = 0. `rooms` must rise in total, and hold the room after each one's advance.
    pub fn new(chances: Chances<T>, rooms: &[Room]) -> Self {
        let index: HashMap<Room, usize> = rooms.iter().copied().zip(0..).collect();
        let next = |room: Room| room.advanced().map(|next| index[&next]);
        Self {
            chances,
            rooms: rooms.iter().map(|&room| (room, next(room))).collect(),
            layer: Layer {
                r: 0,
                first_u: 1,
                rooms: 0,
                values: Vec::new(),
            },
            zero: T::from_int(0),
            one: T::from_int(1),
        }
    }

    /// The same for one room and those after it, which [`Self::value`] then finds at total − 1.
    pub fn along(chances: Chances<T>, room: Room) -> Self {
        let mut rooms: Vec<Room> = room.path().collect();
        rooms.reverse();
        Self::new(chances, &rooms)
    }

    /// Carries on from a whole layer that was computed before.
    pub fn resume(&mut self, r: u32, values: Vec<T>) {
        self.layer = Layer {
            r,
            first_u: 1,
            rooms: self.rooms_within(r),
            values,
        };
    }

    fn rooms_within(&self, r: u32) -> usize {
        self.rooms
            .partition_point(|(room, _)| room.total() <= r.into())
    }

    /// The current layer, u after u.
    pub fn values(&self) -> &[T] {
        &self.layer.values
    }

    /// The value at the current r, for the room with this index.
    pub fn value(&self, u: u32, room: usize) -> &T {
        self.layer.row(u).get(room).unwrap_or(&self.zero)
    }

    /// Moves to the next r, for these u. Each needs u and u − 1 in the current layer, unless the
    /// state there is 0.
    pub fn step(
        &mut self,
        us: RangeInclusive<u32>,
        weights: impl Fn(u32, u32) -> Weights<T> + Sync,
    ) {
        let r = self.layer.r + 1;
        let (first_u, last_u) = (1.max(*us.start()), r.min(*us.end()));
        let rooms = &self.rooms[..self.rooms_within(r)];
        let row = |u: u32| {
            let (weights, before) = (weights(r, u), [u - 1, u].map(|u| self.layer.row(u)));
            let this = &*self;
            (0..rooms.len()).map(move |room| this.state(room, before, &weights))
        };
        let us = first_u..last_u + 1;
        let mut values = Vec::with_capacity(us.len() * rooms.len());
        if T::COSTLY {
            values.par_extend(us.into_par_iter().flat_map_iter(row));
        } else {
            us.for_each(|u| values.extend(row(u)));
        }
        let rooms = rooms.len();
        self.layer = Layer {
            r,
            first_u,
            rooms,
            values,
        };
    }

    /// `before` holds the rows that a unique and a repeat access lead to.
    #[inline(always)]
    fn state(&self, index: usize, before: [&[T]; 2], weights: &Weights<T>) -> T {
        let (room, next) = self.rooms[index];
        let stayed = |step: usize| before[step].get(index).unwrap_or(&self.zero);
        let advanced = |step: usize| match (next, weights) {
            (Some(next), _) => before[step].get(next).unwrap_or(&self.zero),
            // A miss counts even if its access was the last unique one.
            (None, Weights::Chance(_)) => &self.one,
            (None, Weights::Scaled(misses)) => &misses[step],
        };
        let mix = |unique: &T, repeat: &T| match weights {
            Weights::Chance(chance) => repeat.toward(unique, chance),
            Weights::Scaled(_) => unique.plus(repeat),
        };
        let Advance { unique, repeat } = self.chances.of(room.tier());
        if T::COSTLY && unique == repeat {
            // Mixing first halves the multiplications.
            return mix(stayed(0), stayed(1)).toward(&mix(advanced(0), advanced(1)), unique);
        }
        mix(
            &stayed(0).toward(advanced(0), unique),
            &stayed(1).toward(advanced(1), repeat),
        )
    }
}
