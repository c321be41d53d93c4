//! Expression trees, kept as a person would write them.
//!
//! The operators do the tidying, so no printer has to: 0 and 1 vanish, a sign stands in front of
//! its whole term, and a product has at most one fraction bar.

use std::ops::{Add, Div, Mul, Neg, Sub};

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use serde::{Deserialize, Serialize};

use super::as_text;
use super::sums::Summed;
use crate::memory::{Binary, Unary};
use crate::poly::{ratio, to_float};

/// Numbers are never negative, and sums and products have at least two parts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Math {
    Exact(#[serde(with = "as_text")] BigRational),
    /// It prints as the shortest decimal that gives it back, so no arithmetic is done on it.
    Float(f64),
    Name(String),
    Negative(Box<Math>),
    Sum(Vec<Math>),
    Product(Vec<Math>),
    Quotient(Box<Math>, Box<Math>),
    Power(Box<Math>, Box<Math>),
    Call(Function, Vec<Math>),
    /// The first case that holds, or else the last part.
    Cases(Vec<(Condition, Math)>, Box<Math>),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Function {
    Abs,
    Sqrt,
    Log,
    Exp,
    Floor,
    Min,
    Max,
    Binomial,
    /// Of G, x, i, y and j: the coefficient of x^i·y^j in the power series of G.
    Coefficient,
    /// Of r, u, the two rooms and the four chances: the chain's value, as code computes it.
    Leaves,
    /// The same for any list of stages: of r, u, the stages in DRAM, those in all, and then each
    /// stage's room, its chances of moving on and its chances of leaving at once.
    Crosses,
    /// One of the derived formula's sums. It is the whole right side of its equation.
    Summed(Summed),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Relation {
    Below,
    AtMost,
}

/// Comparisons that must all hold.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Condition(pub Vec<(Math, Relation, Math)>);

impl Condition {
    pub fn and(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }
}

impl Function {
    pub fn name(self) -> &'static str {
        match self {
            Self::Abs => "abs",
            Self::Sqrt => "sqrt",
            Self::Log => "log",
            Self::Exp => "exp",
            Self::Floor => "floor",
            Self::Min => "min",
            Self::Max => "max",
            Self::Binomial => "binomial",
            Self::Coefficient => "coefficient",
            Self::Leaves => "leaves",
            Self::Crosses => "crosses",
            Self::Summed(sum) => sum.name(),
        }
    }
}

impl Math {
    pub fn name(name: impl Into<String>) -> Self {
        Self::Name(name.into())
    }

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

    pub fn abs(self) -> Self {
        Self::Call(Function::Abs, vec![self])
    }

    pub fn sqrt(self) -> Self {
        Self::Call(Function::Sqrt, vec![self])
    }

    pub fn ln(self) -> Self {
        Self::Call(Function::Log, vec![self])
    }

    pub fn exp(self) -> Self {
        Self::Call(Function::Exp, vec![self])
    }

    pub fn floor(self) -> Self {
        Self::Call(Function::Floor, vec![self])
    }

    pub fn min(self, other: impl Into<Self>) -> Self {
        Self::Call(Function::Min, vec![self, other.into()])
    }

    pub fn max(self, other: impl Into<Self>) -> Self {
        Self::Call(Function::Max, vec![self, other.into()])
    }

    /// An operation of a user's arithmetic.
    pub fn unary(operation: Unary, x: Self) -> Self {
        match operation {
            Unary::Negate => -x,
            Unary::Abs => x.abs(),
            Unary::Sqrt => x.sqrt(),
            Unary::Exp => x.exp(),
            Unary::Ln => x.ln(),
            Unary::Log2 => x.ln() / Self::from(2).ln(),
            Unary::Log10 => x.ln() / Self::from(10).ln(),
        }
    }

    pub fn binary(operation: Binary, x: Self, y: Self) -> Self {
        match operation {
            Binary::Add => x + y,
            Binary::Subtract => x - y,
            Binary::Multiply => x * y,
            Binary::Divide => x / y,
            Binary::Power => x.pow(y),
            Binary::Min => x.min(y),
            Binary::Max => x.max(y),
        }
    }

    /// A sum of the derived formula, of the settings for reads and for writes and of DRAM's pages.
    pub fn summed(sum: Summed, arguments: [Self; 3]) -> Self {
        Self::Call(Function::Summed(sum), arguments.into())
    }

    pub fn as_summed(&self) -> Option<(Summed, &[Self; 3])> {
        match self {
            Self::Call(Function::Summed(sum), arguments) => {
                Some((*sum, arguments[..].try_into().ok()?))
            }
            _ => None,
        }
    }

    /// Code evaluates only the case that holds, so a condition can guard a root or a division.
    pub fn cases(cases: Vec<(Condition, Self)>, otherwise: Self) -> Self {
        if cases.is_empty() {
            otherwise
        } else {
            Self::Cases(cases, otherwise.into())
        }
    }

    pub fn below(self, other: impl Into<Self>) -> Condition {
        Condition(vec![(self, Relation::Below, other.into())])
    }

    pub fn at_most(self, other: impl Into<Self>) -> Condition {
        Condition(vec![(self, Relation::AtMost, other.into())])
    }

    /// The value in floats, computed in the order in which it prints.
    pub fn value(&self, of_name: &dyn Fn(&str) -> f64) -> f64 {
        let value = |part: &Self| part.value(of_name);
        let holds = |(left, relation, right): &(Self, Relation, Self)| match relation {
            Relation::Below => value(left) < value(right),
            Relation::AtMost => value(left) <= value(right),
        };
        match self {
            Self::Exact(number) => to_float(number),
            Self::Float(number) => *number,
            Self::Name(name) => of_name(name),
            Self::Negative(part) => -value(part),
            Self::Sum(terms) => terms.iter().map(value).sum(),
            Self::Product(factors) => factors.iter().map(value).product(),
            Self::Quotient(above, below) => value(above) / value(below),
            Self::Power(base, exponent) => libm::pow(value(base), value(exponent)),
            Self::Call(function, arguments) => match (function, value(&arguments[0])) {
                (Function::Abs, x) => x.abs(),
                (Function::Sqrt, x) => x.sqrt(),
                (Function::Log, x) => libm::log(x),
                (Function::Exp, x) => libm::exp(x),
                (Function::Floor, x) => x.floor(),
                (Function::Min, x) => x.min(value(&arguments[1])),
                (Function::Max, x) => x.max(value(&arguments[1])),
                (Function::Binomial | Function::Coefficient, _) => f64::NAN,
                (Function::Leaves | Function::Crosses, _) => f64::NAN,
                (Function::Summed(_), _) => f64::NAN,
            },
            Self::Cases(cases, otherwise) => {
                let case = cases.iter().find(|case| case.0.0.iter().all(holds));
                value(case.map_or(otherwise, |case| &case.1))
            }
        }
    }

    /// This node and every node under it.
    pub fn nodes(&self) -> Vec<&Self> {
        let parts: Vec<&Self> = match self {
            Self::Exact(_) | Self::Float(_) | Self::Name(_) => Vec::new(),
            Self::Negative(part) => vec![part],
            Self::Sum(parts) | Self::Product(parts) | Self::Call(_, parts) => {
                parts.iter().collect()
            }
            Self::Quotient(first, second) | Self::Power(first, second) => vec![first, second],
            Self::Cases(cases, otherwise) => {
                let tests = cases.iter().flat_map(|case| &case.0.0);
                let sides = tests.flat_map(|test| [&test.0, &test.2]);
                let values = cases.iter().map(|case| &case.1);
                sides.chain(values).chain([&**otherwise]).collect()
            }
        };
        let below = parts.into_iter().flat_map(Self::nodes);
        [self].into_iter().chain(below).collect()
    }

    /// The same with some names replaced, and tidied again.
    pub fn replaced(&self, replacement: &dyn Fn(&str) -> Option<Self>) -> Self {
        self.rewritten(&|node| match node {
            Self::Name(name) => replacement(name),
            _ => None,
        })
    }

    /// The same with some nodes replaced, outermost first.
    pub fn rewritten(&self, replacement: &dyn Fn(&Self) -> Option<Self>) -> Self {
        if let Some(replaced) = replacement(self) {
            return replaced;
        }
        let new = |part: &Self| part.rewritten(replacement);
        match self {
            Self::Exact(_) | Self::Float(_) | Self::Name(_) => self.clone(),
            Self::Negative(part) => -new(part),
            Self::Sum(terms) => Self::sum(terms.iter().map(new)),
            Self::Product(factors) => factors.iter().map(new).fold(1.into(), Mul::mul),
            Self::Quotient(above, below) => new(above) / new(below),
            Self::Power(base, exponent) => new(base).pow(new(exponent)),
            Self::Call(function, parts) => Self::Call(*function, parts.iter().map(new).collect()),
            Self::Cases(cases, otherwise) => {
                let case = |(condition, value): &(Condition, Self)| {
                    let tests = condition.0.iter().map(|(a, is, b)| (new(a), *is, new(b)));
                    (Condition(tests.collect()), new(value))
                };
                Self::cases(cases.iter().map(case).collect(), new(otherwise))
            }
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
