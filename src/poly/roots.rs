//! Exact isolation and refinement of real roots.
//!
//! Descartes' rule of signs bounds the roots in an interval, and bisection ends once each part
//! has none or one (Collins and Akritas). That needs simple roots, so repeats are divided out.

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::content::gcd;
use super::{Poly, Ring, ratio, to_float};

/// Coefficients from the constant term up, the last not zero.
type Dense = Vec<BigInt>;

/// An interval that holds exactly one distinct root. Its ends are equal if that is the root.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Root {
    pub low: BigRational,
    pub high: BigRational,
}

impl Root {
    pub fn value(&self) -> f64 {
        to_float(&((&self.low + &self.high) / BigInt::from(2)))
    }
}

/// The distinct roots in the closed range, rising, each refined to 2^-bits of the range's width.
/// `poly` must be in `variable` alone. It is `None` for the zero polynomial.
pub(crate) fn real_roots(
    poly: &Poly,
    variable: usize,
    [low, high]: [&BigRational; 2],
    bits: usize,
) -> Option<Vec<Root>> {
    if poly.len() == 0 {
        return None;
    }
    let width = high - low;
    let line = Poly::variable(variable)
        .scaled(&width)
        .plus(&Poly::constant(low.clone()));
    let unit = if low.is_zero() && high.is_one() {
        poly.dense(variable)
    } else {
        poly.composed(variable, &line).dense(variable)
    };
    let mut roots = if unit.iter().all(Zero::is_zero) {
        vec![cell(BigInt::zero(), 0, false)]
    } else {
        isolate(square_free(unit), bits)
    };
    roots.sort_by(|a, b| (&a.low, &a.high).cmp(&(&b.low, &b.high)));
    for root in &mut roots {
        (root.low, root.high) = (low + &root.low * &width, low + &root.high * &width);
    }
    Some(roots)
}

/// The point index/2^depth, or the interval from there to the next such point.
fn cell(index: BigInt, depth: usize, is_interval: bool) -> Root {
    let at = |index| ratio(index, BigInt::one() << depth);
    Root {
        high: at(&index + u8::from(is_interval)),
        low: at(index),
    }
}

/// The roots in [0, 1] of a polynomial without repeated roots.
fn isolate(poly: Dense, bits: usize) -> Vec<Root> {
    let mut roots = Vec::new();
    if poly.iter().sum::<BigInt>().is_zero() {
        roots.push(cell(BigInt::one(), 0, false));
    }
    // Each entry is the polynomial with its cell stretched over [0, 1].
    let mut pending = vec![(poly, BigInt::zero(), 0)];
    while let Some((mut poly, index, depth)) = pending.pop() {
        if poly[0].is_zero() {
            roots.push(cell(index.clone(), depth, false));
            poly.remove(0);
        }
        let mut test: Dense = poly.iter().rev().cloned().collect();
        shift_by_one(&mut test);
        let mut signs: Vec<Sign> = test.iter().map(BigInt::sign).collect();
        signs.retain(|sign| *sign != Sign::NoSign);
        signs.dedup();
        match signs.len() {
            0 | 1 => {}
            2 => roots.push(refine(&poly, index, depth, bits)),
            _ => {
                let degree = poly.len() - 1;
                let left: Dense = poly
                    .iter()
                    .enumerate()
                    .map(|(k, c)| c << (degree - k))
                    .collect();
                let mut right = left.clone();
                shift_by_one(&mut right);
                pending.push((left, &index * 2, depth + 1));
                pending.push((right, index * 2 + 1, depth + 1));
            }
        }
    }
    roots
}

/// Bisects a cell whose stretched polynomial has one root inside, and none at 0.
fn refine(poly: &Dense, index: BigInt, depth: usize, bits: usize) -> Root {
    let steps = bits.saturating_sub(depth);
    let mut left = BigInt::zero();
    for step in 1..=steps {
        let middle = &left * 2 + 1;
        let terms = poly.iter().rev().enumerate();
        let value = terms.fold(BigInt::zero(), |sum, (k, c)| {
            sum * &middle + (c << (k * step))
        });
        if value.is_zero() {
            return cell((index << step) + middle, depth + step, false);
        }
        left = if value.sign() == poly[0].sign() {
            middle
        } else {
            left * 2
        };
    }
    cell((index << steps) + left, depth + steps, true)
}

/// p(x) becomes p(x + 1).
pub(super) fn shift_by_one(poly: &mut [BigInt]) {
    for start in 0..poly.len() {
        for k in (start + 1..poly.len()).rev() {
            let (lower, upper) = poly.split_at_mut(k);
            lower[k - 1] += &upper[0];
        }
    }
}

/// The polynomial with each repeated root kept once.
fn square_free(poly: Dense) -> Dense {
    let slope: Dense = poly
        .iter()
        .enumerate()
        .skip(1)
        .map(|(k, c)| c * k)
        .collect();
    if are_coprime_modulo_a_prime(&poly, &slope) {
        return poly;
    }
    let (mut a, mut b) = (poly.clone(), slope);
    while !b.is_empty() {
        let remainder = divide(a, &b).1;
        (a, b) = (b, remainder);
    }
    divide(poly, &a).0
}

/// The primitive parts of the quotient and the remainder.
fn divide(mut rest: Dense, divisor: &Dense) -> (Dense, Dense) {
    let lead = &divisor[divisor.len() - 1];
    let mut quotient = Dense::new();
    while rest.len() >= divisor.len() {
        let top = rest[rest.len() - 1].clone();
        rest.iter_mut()
            .chain(&mut quotient)
            .for_each(|c| *c *= lead);
        for (c, d) in rest.iter_mut().rev().zip(divisor.iter().rev()) {
            *c -= &top * d;
        }
        rest.pop();
        quotient.insert(0, top);
    }
    let [quotient, rest] = [quotient, rest].map(|poly| {
        let content = poly
            .iter()
            .fold(BigInt::zero(), |content, c| gcd(&content, c));
        let length = poly
            .iter()
            .rposition(|c| !c.is_zero())
            .map_or(0, |at| at + 1);
        poly[..length].iter().map(|c| c / &content).collect()
    });
    (quotient, rest)
}

/// A quick proof that two polynomials share no root, which spares the exact gcd almost always.
fn are_coprime_modulo_a_prime(a: &Dense, b: &Dense) -> bool {
    const PRIME: u128 = (1 << 61) - 1;
    let residue = |c: &BigInt| c.mod_floor(&PRIME.into()).to_u128().unwrap_or(0);
    let [mut a, mut b] = [a, b].map(|poly| poly.iter().map(residue).collect::<Vec<_>>());
    // The proof holds only if the reduction keeps the degree.
    if a.last() == Some(&0) {
        return false;
    }
    while let Some(&lead) = b.last() {
        if lead == 0 {
            b.pop();
            continue;
        }
        while a.len() >= b.len() {
            let top = PRIME - a[a.len() - 1];
            let others = b.iter().rev().chain(std::iter::repeat(&0));
            a.iter_mut()
                .rev()
                .zip(others)
                .for_each(|(c, d)| *c = (*c * lead + top * d) % PRIME);
            a.pop();
        }
        std::mem::swap(&mut a, &mut b);
    }
    a.len() == 1
}
