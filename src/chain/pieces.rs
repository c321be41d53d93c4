//! Formulas put together from pieces, which is what a bank stores.
//!
//! Take a stage with no way out and a room of k, where a unique access moves the target on with
//! chance a, and a repeat with chance b. The *piece* (k, i, j) is the chance that the target crosses
//! it in just i unique accesses and j repeats, summed over their orders. Its term number s, in which
//! s of the k moves are made by unique accesses, is
//!
//! ```text
//! orders · a^s · b^(k−s) · (1 − a)^(i−s) · (1 − b)^(j−k+s)
//! ```
//!
//! The piece (1, 1, 1) is b·(1 − a) + a·(1 − b): one access leaves the target be, and then the other
//! moves it. A formula is a sum of products of one piece from each stage, and of an [`Ending`].

use std::ops::RangeInclusive;

use num_bigint::BigInt;
use num_integer::Integer;
use rayon::prelude::*;

use super::course::{cleared, common_denominator, whole};
use super::{Advance, Course};
use crate::poly::{IntPoly, Poly, Ring, binomial};
use crate::{Cancel, Result};

/// The pieces of one room, up to some i + j.
pub(crate) struct Pieces<T> {
    room: usize,
    /// Each piece's numbers of orders, by rising s. Pieces go by i + j, and then by i.
    orders: Vec<Vec<T>>,
}

/// The numbers s of the terms that the piece (k, i, j) has.
pub(crate) fn terms_of_piece(k: usize, i: usize, j: usize) -> RangeInclusive<usize> {
    k.saturating_sub(j)..=k.min(i)
}

impl<T> Pieces<T> {
    /// `orders` starts with the pieces that have i + j = `room`.
    pub fn new(room: usize, orders: Vec<Vec<T>>) -> Self {
        Self { room, orders }
    }

    pub fn map<U>(&self, change: impl Fn(&T) -> U) -> Pieces<U> {
        let piece = |orders: &Vec<T>| orders.iter().map(&change).collect();
        Pieces::new(self.room, self.orders.iter().map(piece).collect())
    }

    #[inline(always)]
    fn orders(&self, i: usize, j: usize, s: usize) -> &T {
        let (n, k) = (i + j, self.room);
        let shorter_pieces = (n * (n + 1) - k * (k + 1)) / 2;
        &self.orders[shorter_pieces + i][s - terms_of_piece(k, i, j).start()]
    }
}

/// How many unique accesses and repeats can have gone by: of each, and in all.
#[derive(Clone, Copy)]
struct Bounds {
    uniques: usize,
    repeats: usize,
    accesses: usize,
}

impl Bounds {
    fn index(self, i: usize, j: usize) -> usize {
        i * (self.repeats + 1) + j
    }

    /// Each (i, j), in the order of [`Self::index`].
    fn cells(self) -> Vec<(usize, usize)> {
        let row = |i| (0..=self.repeats).map(move |j| (i, j));
        (0..=self.uniques).flat_map(row).collect()
    }
}

/// What it is worth to leave memory after i unique accesses and j repeats, for each kind of the
/// last of them.
pub(crate) struct Ending<T> {
    bounds: Bounds,
    worth: Advance<Vec<T>>,
}

impl<T: Ring> Ending<T> {
    /// For Σ weight·C(r, u)·Markov over some (r, u, weight), with `unique` = u/r. The accesses that
    /// are left can come in any order, and each multiplies the worth by `scale`.
    pub fn of_states(states: &[(usize, usize, T)], scale: &T) -> Self {
        let most = |of: fn(usize, usize) -> usize| {
            let all = states.iter().map(|&(r, u, _)| of(r, u));
            all.max().unwrap_or(0)
        };
        let bounds = Bounds {
            uniques: most(|_, u| u),
            repeats: most(|r, u| r - u),
            accesses: most(|r, _| r),
        };
        let (cells, zero) = (bounds.cells(), T::from_int(0));
        let [mut unique, mut repeat] = [(); 2].map(|()| vec![zero.clone(); cells.len()]);
        for (r, u, weight) in states {
            let at = bounds.index(*u, r - u);
            unique[at] = unique[at].plus(weight);
        }
        for (at, &(i, j)) in cells.iter().enumerate().rev() {
            let after_unique = unique.get(bounds.index(i + 1, j)).unwrap_or(&zero).clone();
            let then = |own: &[T]| match j < bounds.repeats {
                true => scale.times(&after_unique.plus(&own[at + 1])),
                false => scale.times(&after_unique),
            };
            // A repeat can end the course only while a unique access is still to come.
            repeat[at] = then(&repeat);
            unique[at] = unique[at].plus(&then(&unique));
        }
        let worth = Advance { unique, repeat };
        Self { bounds, worth }
    }

    /// For Markov(r, u) where `unique` is a chance of its own, so that what follows does not matter.
    fn of_free_state(r: usize, u: usize, scale: &T) -> Self {
        // One repeat too many leads to a state with u > r, but its miss still counts.
        let bounds = Bounds {
            uniques: u,
            repeats: r - u + 1,
            accesses: r,
        };
        let powers = std::iter::successors(Some(T::from_int(1)), |p| Some(p.times(scale)));
        let powers: Vec<T> = powers.take(r + 1).collect();
        let worth = |counts: &dyn Fn(usize, usize) -> bool| {
            let cell = |(i, j)| match counts(i, j) {
                true => powers[r - i - j].clone(),
                false => T::from_int(0),
            };
            bounds.cells().into_iter().map(cell).collect()
        };
        let worth = Advance {
            unique: worth(&|_, j| j <= r - u),
            repeat: worth(&|i, _| i < u),
        };
        Self { bounds, worth }
    }

    /// The sum over the ways to cross these stages, times the room of the last of them.
    pub fn after(&self, stages: &[Crossing<'_, T>], cancel: &Cancel) -> Result<T> {
        let (mut bounds, Advance { unique, repeat }) = (self.bounds, &self.worth);
        let mut earlier: usize = stages.iter().map(|stage| stage.pieces.room).sum();
        // What it is worth to reach the next stage after (i, j).
        let mut onward: Option<Vec<T>> = None;
        for stage in stages.iter().rev() {
            cancel.check()?;
            let k = stage.pieces.room;
            earlier -= k;
            let term = |orders: &T, at: usize, s: usize| match &onward {
                Some(onward) => orders.times(&onward[at]),
                // Of the orders with s unique moves among k, a share s/k ends on one of those.
                None => {
                    let [uniques, repeats] = [s, k - s].map(|n| T::from_int(n as i32));
                    orders.times(&uniques.times(&unique[at]).plus(&repeats.times(&repeat[at])))
                }
            };
            let worth = |(i, j): (usize, usize)| match i + j >= earlier {
                true => stage.from(i, j, bounds, term),
                false => T::from_int(0),
            };
            onward = Some(match earlier {
                0 => vec![worth((0, 0))],
                _ if T::COSTLY => bounds.cells().into_par_iter().map(worth).collect(),
                _ => bounds.cells().into_iter().map(worth).collect(),
            });
            bounds.accesses = bounds.accesses.saturating_sub(k);
        }
        Ok(onward.map_or(T::from_int(0), |mut all| all.swap_remove(0)))
    }
}

/// A stage's pieces, with what is to stand for a and b, and for 1 − a and 1 − b.
pub(crate) struct Crossing<'a, T> {
    pub pieces: &'a Pieces<T>,
    pub moves: Advance<T>,
    pub stays: Advance<T>,
}

/// Σ coefficient(n)·x^n up to n = `degree`.
#[inline(always)]
fn horner<T: Ring>(x: &T, degree: usize, coefficient: impl Fn(usize) -> T) -> T {
    let lower = (0..degree).rev();
    lower.fold(coefficient(degree), |sum, n| {
        sum.times(x).plus(&coefficient(n))
    })
}

fn times_power<T: Ring>(value: T, base: &T, exponent: usize) -> T {
    (0..exponent).fold(value, |value, _| value.times(base))
}

impl<T: Ring> Crossing<'_, T> {
    /// The sum of every term of every piece that fits after (i, j). `term` is given its orders, the
    /// index of where it ends and its s. The powers go in by Horner's rule, so that a long
    /// polynomial is only ever multiplied by a short one.
    fn from(&self, i: usize, j: usize, bounds: Bounds, term: impl Fn(&T, usize, usize) -> T) -> T {
        let (Self { moves, stays, .. }, k, zero) = (self, self.pieces.room, T::from_int(0));
        let Some(idle) = bounds.accesses.checked_sub(i + j + k) else {
            return zero;
        };
        let (uniques, repeats) = (bounds.uniques - i, bounds.repeats - j);
        let term = |di, dj, s| {
            term(
                self.pieces.orders(di, dj, s),
                bounds.index(i + di, j + dj),
                s,
            )
        };
        if moves.unique == moves.repeat && stays.unique == stays.repeat {
            // Where the kind of an access does not matter, terms of one length share their powers.
            let of_length = |n: usize| {
                let splits = n.saturating_sub(repeats)..=n.min(uniques);
                splits.fold(T::from_int(0), |sum, di| {
                    let terms = terms_of_piece(k, di, n - di);
                    terms.fold(sum, |sum, s| sum.plus(&term(di, n - di, s)))
                })
            };
            let sum = horner(&stays.unique, idle, |idle| of_length(k + idle));
            return times_power(sum, &moves.unique, k);
        }
        let possible = terms_of_piece(k, uniques, repeats);
        (0..=k).fold(zero, |sum, s| {
            let sum = sum.times(&moves.repeat);
            if !possible.contains(&s) {
                return sum;
            }
            // p unique accesses and q repeats leave the target where it is.
            let own = horner(&stays.unique, idle.min(uniques - s), |p| {
                let most = (idle - p).min(repeats - (k - s));
                horner(&stays.repeat, most, |q| term(s + p, k - s + q, s))
            });
            sum.plus(&times_power(own, &moves.unique, s))
        })
    }
}

/// What is to be put together exactly.
pub(crate) enum Wanted<'a> {
    /// Σ count·Markov over these (r, u, count), with `unique` = u/r.
    Sum(&'a [(u32, u32, u64)]),
    /// Markov(r, u), with this for `unique`.
    WithUnique(u32, u32, &'a Poly),
}

/// `pieces` gives those of a room. The course must have no way out.
pub(crate) fn assemble(
    course: &Course<Poly>,
    wanted: Wanted<'_>,
    pieces: impl Fn(u64) -> Result<Pieces<BigInt>>,
    cancel: &Cancel,
) -> Result<Poly> {
    let one = Poly::from_int(1);
    let [unique, repeat] = match wanted {
        Wanted::Sum(_) => [one.clone(), one.clone()],
        Wanted::WithUnique(.., unique) => [unique.clone(), one.minus(unique)],
    };
    let kinds = Advance { unique, repeat };
    let weighed = course.0.iter().map(|stage| {
        let moves = kinds.zip(&stage.on, Poly::times);
        [kinds.zip(&moves, Poly::minus), moves]
    });
    let weighed: Vec<_> = weighed.collect();

    // In whole numbers, each access makes the result `scale` times too large.
    let scale = common_denominator(weighed.iter().flatten().flat_map(Advance::each));
    let (ending, denominator) = match wanted {
        Wanted::WithUnique(r, u, _) => (
            Ending::of_free_state(r as usize, u as usize, &whole(&scale)),
            scale.pow(r),
        ),
        Wanted::Sum(states) => {
            let own = |&(r, u, _): &(u32, u32, u64)| binomial(r, u) * scale.pow(r);
            let common = (states.iter()).fold(BigInt::from(1), |lcm, state| lcm.lcm(&own(state)));
            let weighed = states.iter().map(|state @ &(r, u, count)| {
                (
                    r as usize,
                    u as usize,
                    whole(&(&common / own(state) * count)),
                )
            });
            let ending = Ending::of_states(&Vec::from_iter(weighed), &whole(&scale));
            (ending, common)
        }
    };
    let lifted = |room| Ok(pieces(room)?.map(whole));
    let lifted = course.0.iter().map(|stage| lifted(stage.room));
    let lifted = lifted.collect::<Result<Vec<Pieces<IntPoly>>>>()?;
    let crossings = lifted.iter().zip(&weighed).map(|(pieces, weights)| {
        let [stays, moves] = (weights.each_ref()).map(|own| own.map(|w| cleared(w, &scale)));
        Crossing {
            pieces,
            moves,
            stays,
        }
    });
    let sum = ending.after(&Vec::from_iter(crossings), cancel)?;
    let last_room = course.0.last().map_or(1, |stage| stage.room);
    Ok(Poly::quotient(sum, denominator * last_room))
}
