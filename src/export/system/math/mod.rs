//! Expression trees, kept as a person would write them.

mod operators;
mod walk;

use num_rational::BigRational;
use serde::{Deserialize, Serialize};

use super::as_text;
use super::sums::Summed;
use crate::memory::{Binary, Unary};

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
}
