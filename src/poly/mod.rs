//! Polynomials, their roots, and fitting. Nothing here knows about memories.
//!
//! [`IntPoly`] does the arithmetic, on packed exponents and machine integers where they suffice.
//! [`Poly`] is a rational factor times one of those, so it needs no gcd per term.

mod content;
mod fit;
mod integer;
mod monomial;
mod number;
mod rational;
mod roots;
#[cfg(test)]
mod tests;

pub(crate) use fit::{Ratio, fit};
pub(crate) use integer::{Coefficients, IntPoly};
pub(crate) use monomial::{MAX_EXPONENT, Monomial, VARIABLES};
pub(crate) use number::{Ring, as_written, binomial, ratio, to_float};
pub(crate) use rational::{Point, Poly};
pub(crate) use roots::real_roots;
