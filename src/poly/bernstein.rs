//! Evaluating in floats without losing digits.
//!
//! Expanded coefficients that are large and alternate in sign cancel in floats. Converted exactly
//! to the Bernstein basis first, they are of the size of the polynomial's values on [0, 1], and
//! evaluation only ever averages them.

use num_rational::BigRational;

use super::roots::shift_by_one;
use super::{Poly, binomial, to_float};

#[derive(Clone, Debug)]
pub(crate) struct Bernstein(Vec<f64>);

impl Bernstein {
    /// `poly` must be in `variable` alone.
    pub fn new(poly: &Poly, variable: usize) -> Self {
        // (1 + t)^n · p(1 / (1 + t)) has the coefficients C(n, k)·b_k, from k = n down.
        let mut scaled = poly.dense(variable);
        scaled.reverse();
        shift_by_one(&mut scaled);
        let (degree, factor) = (scaled.len() as u32 - 1, poly.factor());
        let coefficients = scaled.into_iter().rev().zip(0..).map(|(c, k)| {
            to_float(&BigRational::new_raw(
                c * factor.numer(),
                binomial(degree, k) * factor.denom(),
            ))
        });
        Self(coefficients.collect())
    }

    /// De Casteljau's algorithm.
    pub fn value(&self, x: f64) -> f64 {
        let mut points = self.0.clone();
        for count in (1..points.len()).rev() {
            for i in 0..count {
                points[i] = (1.0 - x) * points[i] + x * points[i + 1];
            }
        }
        points[0]
    }
}
