//! Arithmetic on expression trees.
//!
//! The operators do the tidying, so no printer has to: 0 and 1 vanish, a sign stands in front of
//! its whole term, and a product has at most one fraction bar.

use std::ops::{Add, Div, Mul, Neg, Sub};

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::Math;
use crate::poly::ratio;

impl Math {
    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        let (mut all, mut exact) = (Vec::new(), None);
        for term in terms.into_iter().flat_map(Self::into_terms) {
            match (term.as_exact(), &mut exact) {
                (Some(value), Some((_, total))) => *total += value,
                (Some(value), None) if value.is_zero() => {}
                (Some(value), None) => exact = Some((all.len(), value)),
                (None, _) => all.push(term),
            }
        }
        if let Some((at, total)) = exact.filter(|exact| !exact.1.is_zero()) {
            all.insert(at, total.into());
        }
        if let Some(first_positive) = all.iter().position(|term| !term.is_negative()) {
            all.rotate_left(first_positive);
        }
        Self::lone_or(all, 0, Self::Sum)
    }

    pub fn pow(self, exponent: impl Into<Self>) -> Self {
        match exponent.into() {
            exponent if exponent == 0.into() || self == 1.into() => 1.into(),
            exponent if exponent == 1.into() => self,
            exponent => Self::Power(self.into(), exponent.into()),
        }
    }

    fn as_exact(&self) -> Option<BigRational> {
        match self {
            Self::Exact(value) => Some(value.clone()),
            Self::Negative(size) => size.as_exact().map(Neg::neg),
            _ => None,
        }
    }

    /// Whether every term has a minus.
    fn is_negative(&self) -> bool {
        match self {
            Self::Sum(terms) => terms.iter().all(Self::is_negative),
            other => matches!(other, Self::Negative(_)),
        }
    }

    fn is_difference(&self) -> bool {
        matches!(self, Self::Sum(terms) if terms.iter().any(Self::is_negative))
    }

    fn negated_if(self, is_negated: bool) -> Self {
        if is_negated { -self } else { self }
    }

    fn into_terms(self) -> Vec<Self> {
        match self {
            Self::Sum(terms) => terms,
            term => vec![term],
        }
    }

    fn lone_or(mut parts: Vec<Self>, empty: i32, several: fn(Vec<Self>) -> Self) -> Self {
        match parts.len() {
            0 => empty.into(),
            1 => parts.remove(0),
            _ => several(parts),
        }
    }

    /// Whether there is a minus in front, and what is above and below the fraction bar.
    fn into_fraction(self) -> (bool, Self, Self) {
        let is_negative = self.is_negative();
        match self.negated_if(is_negative) {
            Self::Quotient(above, below) => (is_negative, *above, *below),
            whole => (is_negative, whole, 1.into()),
        }
    }

    /// The product of two parts that have neither a minus nor a fraction bar. Numbers go first.
    fn joined(self, other: Self) -> Self {
        let (mut all, mut exact) = (Vec::new(), BigRational::one());
        let factors = [self, other].into_iter().flat_map(|part| match part {
            Self::Product(factors) => factors,
            factor => vec![factor],
        });
        for factor in factors {
            match factor {
                Self::Exact(value) => exact *= value,
                factor => all.push(factor),
            }
        }
        if exact.is_zero() {
            return 0.into();
        }
        all.sort_by_key(|factor| !matches!(factor, Self::Float(_)));
        if !exact.is_one() {
            all.insert(0, Self::Exact(exact));
        }
        Self::lone_or(all, 1, Self::Product)
    }

    fn over(self, below: Self) -> Self {
        match (self, below) {
            (above, below) if below == 1.into() || above == 0.into() => above,
            (Self::Exact(above), Self::Exact(below)) if !below.is_zero() => (above / below).into(),
            (above, below) => Self::Quotient(above.into(), below.into()),
        }
    }
}

impl From<BigRational> for Math {
    fn from(value: BigRational) -> Self {
        Self::Exact(value.abs()).negated_if(value.is_negative())
    }
}

impl From<i32> for Math {
    fn from(value: i32) -> Self {
        ratio(value, 1).into()
    }
}

impl From<f64> for Math {
    fn from(value: f64) -> Self {
        match value.abs() {
            0.0 | 1.0 => (value as i32).into(),
            size => Self::Float(size).negated_if(value < 0.0),
        }
    }
}

impl Neg for Math {
    type Output = Self;

    fn neg(self) -> Self {
        match self {
            Self::Negative(size) => *size,
            Self::Sum(terms) => Self::sum(terms.into_iter().map(Neg::neg)),
            Self::Exact(ref value) if value.is_zero() => self,
            size => Self::Negative(size.into()),
        }
    }
}

impl<T: Into<Self>> Add<T> for Math {
    type Output = Self;

    fn add(self, other: T) -> Self {
        Self::sum([self, other.into()])
    }
}

impl<T: Into<Self>> Sub<T> for Math {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        Self::sum([self, -other.into()])
    }
}

impl<T: Into<Self>> Mul<T> for Math {
    type Output = Self;

    fn mul(self, other: T) -> Self {
        let (is_negative, a, b) = self.into_fraction();
        let (is_other_negative, c, d) = other.into().into_fraction();
        let size = a.joined(c).over(b.joined(d));
        size.negated_if(is_negative != is_other_negative)
    }
}

impl<T: Into<Self>> Div<T> for Math {
    type Output = Self;

    fn div(self, other: T) -> Self {
        let (is_negative, a, b) = self.into_fraction();
        let (is_other_negative, c, d) = other.into().into_fraction();
        let (above, below) = (a.joined(d), b.joined(c));
        // A difference takes the minus by turning round.
        if is_negative == is_other_negative {
            above.over(below)
        } else if below.is_difference() {
            above.over(-below)
        } else if above.is_difference() {
            (-above).over(below)
        } else {
            -above.over(below)
        }
    }
}
