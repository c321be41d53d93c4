//! One state's exact value, as a coefficient of the chain's generating function.
//!
//! With x for a unique access, y for a repeat, and a and b their chances of advancing the target,
//! a course whose stages have rooms k and no way out gives
//!
//! ```text
//! C(r, u)·Markov = [x^u y^(r−u)]  Π (A / (1 − P))^k · x·(a + b·y/(1 − y)) / (A·(1 − x − y))
//! ```
//!
//! where A = a·x + b·y advances and P = x + y − A does not. After the product, a, b and A are the
//! last stage's. `docs/model.md` derives it. The work is about u·(r − u) steps in whole numbers,
//! whatever the rooms are.

use std::collections::VecDeque;

use num_bigint::BigInt;
use rayon::prelude::*;

use super::course::{cleared, common_denominator, whole};
use super::{Course, Stage, State};
use crate::poly::{Coefficients, IntPoly, Poly, Ring, binomial};
use crate::{Cancel, Result};

/// A ring in which a multiple of a whole number can be divided by it.
trait Whole: Ring {
    fn over(self, divisor: u32) -> Self;
}

impl Whole for BigInt {
    fn over(self, divisor: u32) -> Self {
        self / divisor
    }
}

impl Whole for IntPoly {
    fn over(self, divisor: u32) -> Self {
        let quotients = self.terms().map(|term| term.1 / divisor).collect();
        Self::from_sorted(self.monomials().to_vec(), Coefficients::Big(quotients))
    }
}

/// The terms of a series that have one degree, by rising power of x from `first`.
struct Layer<T> {
    first: u32,
    coefficients: Vec<T>,
}

impl<T: Whole> Layer<T> {
    fn constant(value: i32) -> Self {
        let coefficients = vec![T::from_int(value)];
        Self {
            first: 0,
            coefficients,
        }
    }

    fn get(&self, power: u32) -> Option<&T> {
        self.coefficients
            .get(power.checked_sub(self.first)? as usize)
    }

    /// (Σ factor·layer) / divisor, without the terms that have more of x or y than the state.
    /// A factor is homogeneous too, and given by its coefficients from y's highest power to x's.
    fn sum(state: State, degree: u32, parts: &[(&[T], &Self)], divisor: u32) -> Self {
        let (zero, one) = (T::from_int(0), T::from_int(1));
        let coefficient = |power: u32| {
            let products = parts.iter().flat_map(|&(factor, layer)| {
                let shifts = (0..=power).zip(factor).filter(|shift| *shift.1 != zero);
                shifts.filter_map(move |(shift, c)| Some((c, layer.get(power - shift)?)))
            });
            let sum = products.fold(zero.clone(), |sum, (c, term)| {
                if *c == one {
                    sum.plus(term)
                } else {
                    sum.plus(&c.times(term))
                }
            });
            if divisor == 1 { sum } else { sum.over(divisor) }
        };
        let first = degree.saturating_sub(state.r - state.u);
        let powers = (first..degree.min(state.u) + 1).into_par_iter();
        Self {
            first,
            coefficients: powers.with_min_len(32).map(coefficient).collect(),
        }
    }
}

/// A stage's A, as a factor for [`Layer::sum`].
fn advances<T: Clone>(stage: &Stage<T>) -> [T; 2] {
    [stage.on.repeat.clone(), stage.on.unique.clone()]
}

/// A polynomial in x and y: its parts of each degree, as factors for [`Layer::sum`].
type ByDegree<T> = Vec<Vec<T>>;

/// own − P·other, for two polynomials of one degree.
fn less_product<T: Ring>(own: &ByDegree<T>, stays: &[T; 2], other: &ByDegree<T>) -> ByDegree<T> {
    let mut result = own.clone();
    result.push(vec![T::from_int(0); own.len() + 1]);
    for (higher, part) in result[1..].iter_mut().zip(other) {
        for (at, coefficient) in part.iter().enumerate() {
            for (target, stays) in higher[at..].iter_mut().zip(stays) {
                *target = target.minus(&stays.times(coefficient));
            }
        }
    }
    result
}

/// own − times·other.
fn less_multiple<T: Ring>(own: &[T], times: u64, other: &[T]) -> Vec<T> {
    let (pairs, times) = (own.iter().zip(other), T::from_int(times as i32));
    pairs.map(|(a, b)| a.minus(&times.times(b))).collect()
}

/// The layers of w = Π (1 − P)^−k, one after another.
///
/// Let Q = Π (1 − P) and M = Q·Σ k·P/(1 − P), which are polynomials of a degree as high as there are
/// stages. The logarithmic derivative of w then gives each layer from as many before it:
/// n·w_n = Σ_d (M_d − (n − d)·Q_d)·w_(n−d).
struct Waits<T> {
    q: ByDegree<T>,
    m: ByDegree<T>,
    /// The latest first.
    layers: VecDeque<Layer<T>>,
}

impl<T: Whole> Waits<T> {
    fn new(course: &Course<T>, scale: &T) -> Self {
        let [mut q, mut m] = [1, 0].map(|constant| vec![vec![T::from_int(constant)]]);
        for stage in &course.0 {
            let stays = advances(stage).map(|chance| scale.minus(&chance));
            let parts = m.iter().zip(&q);
            let lowered = parts
                .map(|(m, q)| less_multiple(m, stage.room, q))
                .collect();
            (m, q) = (
                less_product(&m, &stays, &lowered),
                less_product(&q, &stays, &q),
            );
        }
        let layers = VecDeque::from([Layer::constant(1)]);
        Self { q, m, layers }
    }

    fn next(&mut self, state: State, n: u32) -> &Layer<T> {
        let factor = |d: usize| less_multiple(&self.m[d], u64::from(n) - d as u64, &self.q[d]);
        let factors: Vec<Vec<T>> = (1..=self.layers.len()).map(factor).collect();
        let parts: Vec<_> = factors
            .iter()
            .map(Vec::as_slice)
            .zip(&self.layers)
            .collect();
        let next = Layer::sum(state, n, &parts, n);
        self.layers.push_front(next);
        self.layers.truncate(self.q.len() - 1);
        &self.layers[0]
    }
}

/// The coefficient for chances that are `scale` times too large, which is scale^r times too large.
fn coefficient<T: Whole>(
    state: State,
    course: &Course<T>,
    scale: &T,
    cancel: &Cancel,
) -> Result<T> {
    let (zero, one) = (T::from_int(0), [T::from_int(1)]);
    let (either, repeat) = ([scale.clone(), scale.clone()], [scale.clone()]);
    // The accesses that do not advance the target. No room exceeds r.
    let idle = state.r - course.room().total() as u32;

    // The waits over 1 − x − y, and then that times y/(1 − y).
    let mut waits = Waits::new(course, scale);
    let (mut ends_unique, mut ends_repeat) = (Layer::constant(1), Layer::constant(0));
    for n in 1..=idle {
        cancel.check()?;
        let after_repeat = [(&repeat[..], &ends_unique), (&repeat, &ends_repeat)];
        ends_repeat = Layer::sum(state, n, &after_repeat, 1);
        let waits = waits.next(state, n);
        ends_unique = Layer::sum(state, n, &[(&one, waits), (&either, &ends_unique)], 1);
    }

    let stages = course.0.iter().rev();
    let mut all =
        stages.flat_map(|stage| std::iter::repeat_n(advances(stage), stage.room as usize));
    let Some(last) = all.next() else {
        return Ok(zero);
    };
    let [by_repeat, by_unique] = last.map(|chance| [zero.clone(), chance]);
    let ends = [(&by_unique[..], &ends_unique), (&by_repeat, &ends_repeat)];
    let mut layer = Layer::sum(state, idle + 1, &ends, 1);
    for (factor, degree) in all.zip(idle + 2..) {
        cancel.check()?;
        layer = Layer::sum(state, degree, &[(&factor, &layer)], 1);
    }
    Ok(layer.get(state.u).unwrap_or(&zero).clone())
}

/// The value of a state that is not 0, with `unique` = u/r. The course must have no way out.
pub(super) fn value(state: State, course: &Course<Poly>, cancel: &Cancel) -> Result<Poly> {
    let scale = common_denominator(course.chances());
    let cleared = course.map(|chance| cleared(chance, &scale));
    let numerator = if course.chances().all(|c| c.as_constant().is_some()) {
        let numbers = cleared.map(|chance| chance.terms().map(|term| term.1).sum());
        whole(&coefficient::<BigInt>(state, &numbers, &scale, cancel)?)
    } else {
        coefficient(state, &cleared, &whole(&scale), cancel)?
    };
    Ok(Poly::quotient(
        numerator,
        scale.pow(state.r) * binomial(state.r, state.u),
    ))
}
