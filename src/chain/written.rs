//! A chance or a definition as its author wrote it, with exact numbers.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::base::number;
use crate::memory::{Arithmetic, Binary, Node, Unary};
use crate::poly::{Poly, Ring, as_written, ratio, to_float};
use crate::{Error, Result};

/// The highest degree of a chance. Every access multiplies a formula by one, so a higher degree
/// would leave no state of interest within reach.
pub(super) const MOST_DEGREE: u32 = 16;
/// The most terms of a chance when it is multiplied out, for the same reason.
pub(super) const MOST_TERMS: usize = 1000;
/// A power is worked out exactly up to this length, which is that of the longest literals.
const MOST_BITS: u64 = 10_000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Written {
    Number(BigRational),
    Symbol(String),
    Unary(Unary, Box<Self>),
    Binary(Binary, Box<Self>, Box<Self>),
}

impl Written {
    pub fn parse(text: &str) -> Result<Self> {
        let symbol = |name: &str| {
            if number::is_infinity(name) || name.eq_ignore_ascii_case("nan") {
                let problem = format!("`{name}` is no number; give a fraction or a decimal");
                return Err(Error::Malformed(problem));
            }
            Ok(Arithmetic::variable(Self::symbol(name)))
        };
        let literal = |word: &str| Some(Arithmetic::variable(Self::Number(number::exact(word)?)));
        Ok(Self::of(&Arithmetic::parse_with(text, symbol, literal)?))
    }

    pub fn of(arithmetic: &Arithmetic<Self>) -> Self {
        let tree = arithmetic.fold(|node| {
            Some(match node {
                Node::Number(value) => Self::Number(as_written(value)),
                Node::Variable(leaf) => Self::clone(leaf),
                Node::Unary(operation, x) => Self::Unary(operation, Box::new(x)),
                Node::Binary(operation, x, y) => Self::Binary(operation, Box::new(x), Box::new(y)),
            })
        });
        tree.unwrap_or(Self::from_int(0))
    }

    pub fn symbol(name: &str) -> Self {
        Self::Symbol(name.to_owned())
    }

    /// Its numbers and symbols, from left to right.
    pub fn leaves(&self) -> Vec<&Self> {
        let (mut leaves, mut pending) = (Vec::new(), vec![self]);
        while let Some(node) = pending.pop() {
            match node {
                Self::Unary(_, x) => pending.push(x),
                Self::Binary(_, x, y) => pending.extend([&**y, x]),
                leaf => leaves.push(leaf),
            }
        }
        leaves
    }

    /// Each use of a symbol.
    pub fn symbols(&self) -> impl Iterator<Item = &str> {
        self.leaves().into_iter().filter_map(|leaf| match leaf {
            Self::Symbol(name) => Some(name.as_str()),
            _ => None,
        })
    }

    /// The same with an expression in place of a symbol.
    pub fn replaced(&self, symbol: &str, by: &Self) -> Self {
        let new = |part: &Self| Box::new(part.replaced(symbol, by));
        match self {
            Self::Symbol(name) if name == symbol => by.clone(),
            Self::Unary(operation, x) => Self::Unary(*operation, new(x)),
            Self::Binary(operation, x, y) => Self::Binary(*operation, new(x), new(y)),
            leaf => leaf.clone(),
        }
    }

    /// Its value, if it has no symbol and every step gives a fraction.
    pub fn exact(&self) -> Option<BigRational> {
        match self {
            Self::Number(value) => Some(value.clone()),
            Self::Unary(Unary::Negate, x) => Some(-x.exact()?),
            Self::Unary(Unary::Abs, x) => Some(x.exact()?.abs()),
            Self::Symbol(_) | Self::Unary(..) => None,
            Self::Binary(operation, x, y) => {
                let (x, y) = (x.exact()?, y.exact()?);
                match operation {
                    Binary::Add => Some(x + y),
                    Binary::Subtract => Some(x - y),
                    Binary::Multiply => Some(x * y),
                    Binary::Divide => (!y.is_zero()).then(|| x / y),
                    Binary::Min => Some(x.min(y)),
                    Binary::Max => Some(x.max(y)),
                    Binary::Power => {
                        let n = y.to_i32().filter(|_| y.is_integer())?;
                        let bits = x.numer().bits().max(x.denom().bits());
                        let is_short = bits * u64::from(n.unsigned_abs()) <= MOST_BITS;
                        (is_short && (n >= 0 || !x.is_zero())).then(|| x.pow(n))
                    }
                }
            }
        }
    }

    /// Its value in floats, if it has no symbol.
    pub fn approximate(&self) -> Option<f64> {
        match self {
            Self::Number(value) => Some(to_float(value)),
            Self::Symbol(_) => None,
            Self::Unary(operation, x) => Some(operation.apply(x.approximate()?)),
            Self::Binary(operation, x, y) => {
                Some(operation.apply(x.approximate()?, y.approximate()?))
            }
        }
    }

    /// Whether a part of it divides by 0, whatever its symbols are.
    pub fn divides_by_zero(&self) -> bool {
        match self {
            Self::Binary(Binary::Divide, _, y) if y.exact().is_some_and(|y| y.is_zero()) => true,
            Self::Binary(_, x, y) => x.divides_by_zero() || y.divides_by_zero(),
            Self::Unary(_, x) => x.divides_by_zero(),
            _ => false,
        }
    }

    fn as_exponent(&self) -> Option<u32> {
        self.exact().filter(BigRational::is_integer)?.to_u32()
    }

    /// Its degree as a polynomial, or what keeps it from being one.
    pub fn degree(&self) -> std::result::Result<u32, &'static str> {
        match self {
            Self::Number(_) => Ok(0),
            Self::Symbol(_) => Ok(1),
            Self::Unary(Unary::Negate, x) => x.degree(),
            Self::Binary(Binary::Add | Binary::Subtract, x, y) => Ok(x.degree()?.max(y.degree()?)),
            Self::Binary(Binary::Multiply, x, y) => Ok(x.degree()?.saturating_add(y.degree()?)),
            Self::Binary(Binary::Divide, x, y) => match y.exact() {
                Some(divisor) if divisor.is_zero() => Err("divides by 0"),
                Some(_) => x.degree(),
                None => y.degree().and(Err("divides by a symbol")),
            },
            _ if self.exact().is_some() => Ok(0),
            Self::Binary(Binary::Power, x, y) => match (x.degree()?, y.as_exponent()) {
                (0, _) => Err("has a power that is no fraction, or too long a one"),
                (degree, Some(exponent)) => Ok(degree.saturating_mul(exponent)),
                (_, None) => Err("has an exponent that is not a count"),
            },
            Self::Unary(..) | Self::Binary(..) => Err("calls a function"),
        }
    }

    /// The polynomial, for one that has a [degree](Self::degree) within the limit. It is `None`
    /// beyond [`MOST_TERMS`].
    pub fn polynomial(&self, value: &dyn Fn(&str) -> Poly) -> Option<Poly> {
        let short = |poly: Poly| (poly.len() <= MOST_TERMS).then_some(poly);
        let of = |part: &Self| part.polynomial(value);
        short(match self {
            Self::Symbol(name) => value(name),
            Self::Unary(Unary::Negate, x) => of(x)?.scaled(&ratio(-1, 1)),
            Self::Binary(Binary::Add, x, y) => of(x)?.plus(&of(y)?),
            Self::Binary(Binary::Subtract, x, y) => of(x)?.minus(&of(y)?),
            Self::Binary(Binary::Multiply, x, y) => of(x)?.times(&of(y)?),
            Self::Binary(Binary::Divide, x, y) => of(x)?.scaled(&y.exact()?.recip()),
            Self::Binary(Binary::Power, x, y) if self.exact().is_none() => {
                let (base, one) = (of(x)?, Poly::from_int(1));
                (0..y.as_exponent()?).try_fold(one, |power, _| short(power.times(&base)))?
            }
            constant => Poly::constant(constant.exact()?),
        })
    }
}

/// So that the transition table can be summed into expressions.
impl Ring for Written {
    fn from_int(value: i32) -> Self {
        Self::Number(ratio(value, 1))
    }

    fn plus(&self, other: &Self) -> Self {
        Self::Binary(Binary::Add, self.clone().into(), other.clone().into())
    }

    fn minus(&self, other: &Self) -> Self {
        Self::Binary(Binary::Subtract, self.clone().into(), other.clone().into())
    }

    fn times(&self, other: &Self) -> Self {
        Self::Binary(Binary::Multiply, self.clone().into(), other.clone().into())
    }
}
