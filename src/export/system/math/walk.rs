//! Walks over an expression tree: to evaluate it, to list its nodes, and to rewrite it.

use std::ops::Mul;

use super::{Condition, Function, Math, Relation};
use crate::poly::to_float;

impl Math {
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
}
