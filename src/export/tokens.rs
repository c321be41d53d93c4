//! Formulas as flat runs of tokens, which any language prints in one loop however deep they nest.

use std::fmt;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use crate::chain::State;
use crate::poly::{Coefficients, Monomial, Poly, to_float};

/// A coefficient without its sign, in lowest terms.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Magnitude {
    Small(u128, u64),
    Big(Box<BigRational>),
    /// A float, which prints as the shortest decimal that gives it back.
    Decimal(f64),
}

impl Magnitude {
    pub const ONE: Self = Self::Small(1, 1);

    pub fn of(value: &BigRational) -> Self {
        let value = value.abs();
        match (value.numer().to_u128(), value.denom().to_u64()) {
            (Some(above), Some(below)) => Self::Small(above, below),
            _ => Self::Big(value.into()),
        }
    }

    pub fn value(&self) -> f64 {
        match self {
            Self::Small(above, below) => {
                to_float(&BigRational::new_raw((*above).into(), BigInt::from(*below)))
            }
            Self::Big(value) => to_float(value),
            Self::Decimal(value) => *value,
        }
    }
}

/// `3/35`, `12` or `1.25e-7`.
impl fmt::Display for Magnitude {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut digits = itoa::Buffer::new();
        match self {
            Self::Small(above, 1) => f.write_str(digits.format(*above)),
            Self::Small(above, below) => {
                f.write_str(digits.format(*above))?;
                f.write_str("/")?;
                f.write_str(digits.format(*below))
            }
            Self::Big(value) => value.fmt(f),
            Self::Decimal(value) => {
                let (plain, scientific) = (value.to_string(), format!("{value:e}"));
                let is_plain = (1e-3..1e5).contains(value) || plain.len() <= scientific.len();
                f.write_str(if is_plain { &plain } else { &scientific })
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    /// A coefficient times a monomial. Either is left out if it is 1 and the other is not.
    Term(Magnitude, Monomial),
    /// The value of another state.
    State(State),
    Plus,
    Minus,
    /// The minus sign that opens a sum.
    Negate,
    Times,
    Open,
    /// A closing bracket, and the power that it is raised to.
    Close(u32),
}

/// A term's sign (true if negative), size and monomial.
pub(super) type SignedTerm = (bool, Magnitude, Monomial);

pub(super) fn signed_terms(poly: &Poly) -> impl Iterator<Item = SignedTerm> {
    (0..poly.len()).map(signed_term_at(poly))
}

/// A function from a place in the polynomial to the term there.
pub(super) fn signed_term_at(poly: &Poly) -> impl Fn(usize) -> SignedTerm {
    let (factor, primitive) = (poly.factor(), poly.primitive());
    let words = (factor.numer().abs().to_u128(), factor.denom().to_u64());
    move |at| {
        let monomial = primitive.monomials()[at];
        // Machine words reduce a fraction many times faster, and nearly every term fits them.
        if let (Coefficients::Small(all), (Some(above), Some(below))) =
            (primitive.coefficients(), words)
        {
            let size = all[at].unsigned_abs();
            let common = below.gcd(&((size % u128::from(below)) as u64));
            if let Some(above) = above.checked_mul(size / u128::from(common)) {
                let is_negative = (all[at] < 0) != factor.is_negative();
                return (
                    is_negative,
                    Magnitude::Small(above, below / common),
                    monomial,
                );
            }
        }
        let value = factor * primitive.coefficients().get(at);
        (value.is_negative(), Magnitude::of(&value), monomial)
    }
}

/// The sign before a summand.
pub(super) fn sign(opens_sum: bool, is_negative: bool) -> Option<Token> {
    match (opens_sum, is_negative) {
        (true, false) => None,
        (true, true) => Some(Token::Negate),
        (false, false) => Some(Token::Plus),
        (false, true) => Some(Token::Minus),
    }
}

/// Whether the next summand is the first of its sum.
pub(super) fn opens_sum(tokens: &[Token]) -> bool {
    matches!(tokens.last(), None | Some(Token::Open))
}

/// Appends the sign of a summand to a sum, which may be just opened.
pub(super) fn push_sign(tokens: &mut Vec<Token>, is_negative: bool) {
    tokens.extend(sign(opens_sum(tokens), is_negative));
}
