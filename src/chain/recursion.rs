//! The one recursion: dynamic programming over r, a layer at a time, in any number type.
//!
//! Equation 9 of the paper is this recursion for one small state, and Equation 10 its value.
//!
//! It is a loop and holds two layers, so neither the stack nor memory grows with r.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::{Course, Tier};
use crate::poly::Ring;

/// How a state (r, u) weighs its unique and its repeat step.
pub(crate) enum Weights<T> {
    /// The chance of the unique step.
    Chance(T),
    /// The values are C(r, u)·Markov. Since C(r, u)·u/r = C(r − 1, u − 1), the steps then simply
    /// add. To keep to whole numbers, the chances may be 1 + `excess` times too large.
    Scaled {
        /// What a miss is worth after a unique access, and after a repeat.
        misses: [T; 2],
        excess: Option<T>,
    },
}

/// A position of the course. Positions are numbered from the last, which is 0, so moving on leads
/// to the number before.
#[derive(Clone, Copy)]
struct Position {
    stage: usize,
    /// Where its way out leads: to the head of NVM, or with `None` to a miss.
    exit: Option<usize>,
}

pub(crate) struct Recursion<T> {
    course: Course<T>,
    positions: Vec<Position>,
    layer: Layer<T>,
    zero: T,
    one: T,
}

/// The states of one r, u after u.
struct Layer<T> {
    r: u32,
    first_u: u32,
    /// How many positions each u has. Those too far from the end are left out, for they are 0.
    positions: usize,
    values: Vec<T>,
}

impl<T> Layer<T> {
    #[inline(always)]
    fn row(&self, u: u32) -> &[T] {
        let start = u
            .checked_sub(self.first_u)
            .map(|row| row as usize * self.positions);
        start
            .and_then(|at| self.values.get(at..at + self.positions))
            .unwrap_or_default()
    }
}

impl<T: Ring> Recursion<T> {
    /// Starts at r = 0, with every position of the course.
    pub fn new(course: Course<T>) -> Self {
        let nvm_head = (course.room().nvm as usize).checked_sub(1);
        let stages = course.0.iter().enumerate().rev();
        let positions = stages.flat_map(|(at, stage)| {
            let exit = nvm_head.filter(|_| stage.tier == Tier::Dram);
            std::iter::repeat_n(Position { stage: at, exit }, stage.room as usize)
        });
        Self {
            positions: positions.collect(),
            course,
            layer: Layer {
                r: 0,
                first_u: 1,
                positions: 0,
                values: Vec::new(),
            },
            zero: T::from_int(0),
            one: T::from_int(1),
        }
    }

    /// The value at the current r, for a target that has so many positions left to cross.
    pub fn value(&self, u: u32, left: u64) -> &T {
        let row = self.layer.row(u);
        row.get(left as usize - 1).unwrap_or(&self.zero)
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
        let positions = match self.course.has_way_out() {
            true => self.positions.len(),
            false => self.positions.len().min(r as usize),
        };
        let row = |u: u32| {
            let (weights, before) = (weights(r, u), [u - 1, u].map(|u| self.layer.row(u)));
            let this = &*self;
            (0..positions).map(move |position| this.state(position, before, &weights))
        };
        let us = first_u..last_u + 1;
        let mut values = Vec::with_capacity(us.len() * positions);
        if T::COSTLY {
            values.par_extend(us.into_par_iter().flat_map_iter(row));
        } else {
            us.for_each(|u| values.extend(row(u)));
        }
        self.layer = Layer {
            r,
            first_u,
            positions,
            values,
        };
    }

    /// `before` holds the rows that a unique and a repeat access lead to, which `kind` indexes.
    #[inline(always)]
    fn state(&self, index: usize, before: [&[T]; 2], weights: &Weights<T>) -> T {
        let Position { stage, exit } = self.positions[index];
        let (stage, next) = (&self.course.0[stage], index.checked_sub(1));
        let at = |kind: usize, position: Option<usize>| match (position, weights) {
            (Some(position), _) => before[kind].get(position).unwrap_or(&self.zero),
            // A miss counts even if its access was the last unique one.
            (None, Weights::Chance(_)) => &self.one,
            (None, Weights::Scaled { misses, .. }) => &misses[kind],
        };
        let mix = |unique: &T, repeat: &T| match weights {
            Weights::Chance(chance) => repeat.toward(unique, chance),
            Weights::Scaled { .. } => unique.plus(repeat),
        };
        let (stayed, on) = ([0, 1].map(|kind| at(kind, Some(index))), stage.on.each());
        let mut value = if T::COSTLY && on[0] == on[1] {
            // Mixing first halves the multiplications.
            mix(stayed[0], stayed[1]).toward(&mix(at(0, next), at(1, next)), on[0])
        } else {
            let moved = |kind: usize| stayed[kind].toward(at(kind, next), on[kind]);
            mix(&moved(0), &moved(1))
        };
        if let Some(out) = &stage.out {
            let gain = |kind: usize| out.each()[kind].times(&at(kind, exit).minus(stayed[kind]));
            value = value.plus(&mix(&gain(0), &gain(1)));
        }
        if let Weights::Scaled {
            excess: Some(excess),
            ..
        } = weights
        {
            value = value.plus(&excess.times(&mix(stayed[0], stayed[1])));
        }
        value
    }
}
