//! One state's exact value, as a coefficient of the chain's generating function.
//!
//! With x for a unique access, y for a repeat, and a and b their chances of advancing the target,
//!
//! ```text
//! C(r, u)·Markov = [x^u y^(r−u)]  A_dram^D · A_nvm^(N−1) · x·(a_nvm + b_nvm·y/(1 − y))
//!                                 / ((1 − P_dram)^D · (1 − P_nvm)^N · (1 − x − y))
//! ```
//!
//! where A = a·x + b·y advances and P = x + y − A does not. `docs/model.md` derives it. The work is
//! about u·(r − u) steps in whole numbers, whatever the rooms D and N are.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use rayon::prelude::*;

use super::table::Advance;
use super::{Chances, State};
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

/// The coefficient for chances that are `scale` times too large, which is scale^r times too large.
fn coefficient<T: Whole>(
    state: State,
    chances: &Chances<T>,
    scale: &T,
    cancel: &Cancel,
) -> Result<T> {
    // Demoted ends in DRAM as Markov does in NVM. No room exceeds r.
    let ((early, early_room), (last, last_room)) = match state.room.nvm {
        0 => ((&chances.dram, 0), (&chances.dram, state.room.dram as u32)),
        nvm => (
            (&chances.dram, state.room.dram as u32),
            (&chances.nvm, nvm as u32),
        ),
    };
    let advances = |chances: &Advance<T>| [chances.repeat.clone(), chances.unique.clone()];
    let [p, q] = [early, last].map(|chances| advances(chances).map(|chance| scale.minus(&chance)));
    let cross = p[0].times(&q[1]).plus(&p[1].times(&q[0]));
    let both = [p[0].times(&q[0]), cross, p[1].times(&q[1])];
    let whole = |number: u32| T::from_int(number as i32);
    let (zero, one, either) = (whole(0), [whole(1)], [scale.clone(), scale.clone()]);

    // `waits` is (1 − P)^−D·(1 − Q)^−N. Its logarithmic derivative gives each layer from two before:
    // n·w_n = ((n − 1 + D)·P + (n − 1 + N)·Q)·w_(n−1) − (n − 2 + D + N)·P·Q·w_(n−2).
    let (mut waits, mut earlier_waits) = (Layer::constant(1), Layer::constant(0));
    // That over 1 − x − y, and then that times y/(1 − y).
    let (mut ends_unique, mut ends_repeat) = (Layer::constant(1), Layer::constant(0));
    let room = early_room + last_room;
    for n in 1..=state.r - room {
        cancel.check()?;
        let [d, m] = [early_room, last_room].map(|room| whole(n - 1 + room));
        let near = [0, 1].map(|k| d.times(&p[k]).plus(&m.times(&q[k])));
        let far = (both.each_ref()).map(|c| zero.minus(&whole(n + room - 2).times(c)));
        let next = Layer::sum(state, n, &[(&near, &waits), (&far, &earlier_waits)], n);
        earlier_waits = std::mem::replace(&mut waits, next);
        let repeat = &either[..1];
        ends_repeat = Layer::sum(
            state,
            n,
            &[(repeat, &ends_unique), (repeat, &ends_repeat)],
            1,
        );
        ends_unique = Layer::sum(state, n, &[(&one, &waits), (&either, &ends_unique)], 1);
    }

    let [by_repeat, by_unique] = advances(last).map(|chance| [zero.clone(), chance]);
    let ends = [(&by_unique[..], &ends_unique), (&by_repeat, &ends_repeat)];
    let mut layer = Layer::sum(state, state.r - room + 1, &ends, 1);
    for advance in 1..room {
        cancel.check()?;
        let factor = advances(if advance <= early_room { early } else { last });
        layer = Layer::sum(state, state.r - room + 1 + advance, &[(&factor, &layer)], 1);
    }
    Ok(layer.get(state.u).unwrap_or(&zero).clone())
}

/// The least whole number that clears the denominators of all the chances.
pub(super) fn common_denominator(chances: &Chances<Poly>) -> BigInt {
    let denominators = chances.each().map(|chance| chance.factor().denom());
    denominators.into_iter().fold(1.into(), |lcm, d| lcm.lcm(d))
}

/// The value of a state that is not 0, with `unique` = u/r.
pub(super) fn value(state: State, chances: &Chances<Poly>, cancel: &Cancel) -> Result<Poly> {
    let scale = common_denominator(chances);
    let cleared = chances.map(|chance| {
        let factor: BigRational = chance.factor() * &scale;
        chance.primitive().scaled(factor.numer())
    });
    let whole = |number: BigInt| IntPoly::from_int(1).scaled(&number);
    let numerator = if chances.each().iter().all(|c| c.as_constant().is_some()) {
        let numbers = cleared.map(|chance| chance.terms().map(|term| term.1).sum());
        whole(coefficient::<BigInt>(state, &numbers, &scale, cancel)?)
    } else {
        coefficient(state, &cleared, &whole(scale.clone()), cancel)?
    };
    Ok(Poly::quotient(
        numerator,
        scale.pow(state.r) * binomial(state.r, state.u),
    ))
}
