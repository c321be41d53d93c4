//! Evaluating in floats without losing digits.
//!
//! Expanded coefficients that are large and alternate in sign cancel in floats. Converted exactly
//! to the basis x^k·(1 − x)^(n − k) first, each term is no larger than the polynomial's values on
//! [0, 1].

use num_bigint::BigInt;
use num_rational::BigRational;

use super::roots::shift_by_one;
use super::{Poly, to_float};

/// A polynomial on the unit square: for each power of x, its coefficients in y.
#[derive(Clone, Debug)]
pub(crate) struct Bernstein(Vec<Vec<f64>>);

impl Bernstein {
    /// `poly` must have no other variables than these.
    pub fn new(poly: &Poly, [x, y]: [usize; 2]) -> Self {
        let [rows, columns] = [x, y].map(|variable| poly.degree(variable) as usize + 1);
        let mut by_y = vec![vec![BigInt::ZERO; rows]; columns];
        for (monomial, c) in poly.primitive().terms() {
            by_y[monomial.exponent(y) as usize][monomial.exponent(x) as usize] = c;
        }
        by_y.iter_mut().for_each(|column| convert(column));
        let (above, below) = (poly.factor().numer(), poly.factor().denom());
        let row = |at: usize| {
            let mut row: Vec<_> = by_y.iter().map(|column| column[at].clone()).collect();
            convert(&mut row);
            let float = |c| to_float(&BigRational::new_raw(c * above, below.clone()));
            row.into_iter().map(float).collect()
        };
        Self((0..rows).map(row).collect())
    }

    pub fn value(&self, [x, y]: [f64; 2]) -> f64 {
        let rows = self.0.iter().map(|row| sum_at(y, row.iter().copied()));
        sum_at(x, rows)
    }
}

/// (1 + t)^n · p(1 / (1 + t)) has the new coefficients, from k = n down.
fn convert(coefficients: &mut [BigInt]) {
    coefficients.reverse();
    shift_by_one(coefficients);
    coefficients.reverse();
}

/// Σ c_k·x^k·(1 − x)^(n − k).
fn sum_at(x: f64, coefficients: impl Iterator<Item = f64>) -> f64 {
    let step = |(sum, power), c| (sum * (1.0 - x) + c * power, power * x);
    coefficients.fold((0.0, 1.0), step).0
}
