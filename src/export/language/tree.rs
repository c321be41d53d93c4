//! Expression trees as infix text, with the fewest brackets that keep their order of evaluation.

use super::syntax::Syntax;
use crate::export::system::{Condition, Function, Math, Relation, System};
use crate::export::tokens::Magnitude;

/// How tightly a node holds its parts together.
mod binding {
    pub const CHOICE: u8 = 0;
    pub const SUM: u8 = 1;
    pub const PRODUCT: u8 = 2;
    pub const POWER: u8 = 3;
    pub const ATOM: u8 = 4;
}

pub struct Tree<'a> {
    pub syntax: &'a Syntax,
    pub name: &'a dyn Fn(&str) -> String,
}

impl Syntax {
    /// An expression of a system, with its names as the output spells them.
    pub fn math(&self, system: &System, math: &Math) -> String {
        let name = &|id: &str| (self.name)(&system.spelling(id).text);
        Tree { syntax: self, name }.print(math)
    }
}

impl Tree<'_> {
    pub fn print(&self, math: &Math) -> String {
        self.within(math, binding::CHOICE)
    }

    /// With brackets, if it binds less tightly than its place demands.
    fn within(&self, math: &Math, least: u8) -> String {
        match self.bare(math) {
            (text, binding) if binding < least => format!("({text})"),
            (text, _) => text,
        }
    }

    fn number(&self, size: &Magnitude) -> (String, u8) {
        let mut text = String::new();
        (self.syntax.number)(size, &mut text);
        if text.contains('/') {
            (text, binding::PRODUCT)
        } else {
            (text, binding::ATOM)
        }
    }

    fn bare(&self, math: &Math) -> (String, u8) {
        use binding::{ATOM, CHOICE, POWER, PRODUCT, SUM};
        let syntax = self.syntax;
        match math {
            Math::Exact(value) => self.number(&Magnitude::of(value)),
            Math::Float(f64::INFINITY) => (syntax.infinity.to_owned(), ATOM),
            Math::Float(value) => self.number(&Magnitude::Decimal(*value)),
            Math::Name(id) => ((self.name)(id), ATOM),
            Math::Negative(size) => (format!("-{}", self.within(size, PRODUCT)), SUM),
            Math::Sum(terms) => {
                let later = terms[1..].iter().map(|term| match term {
                    Math::Negative(size) => format!(" - {}", self.within(size, PRODUCT)),
                    size => format!(" + {}", self.within(size, PRODUCT)),
                });
                (
                    self.within(&terms[0], SUM) + &later.collect::<String>(),
                    SUM,
                )
            }
            Math::Product(factors) => {
                let factors: Vec<_> = factors.iter().map(|f| self.within(f, PRODUCT)).collect();
                (factors.join("*"), PRODUCT)
            }
            Math::Quotient(above, below) => {
                let is_number = matches!(**below, Math::Exact(_) | Math::Float(_));
                if let Some(divide) = syntax.divide.filter(|_| !is_number || **below == 0.into()) {
                    let parts = [above, below].map(|part| self.print(part));
                    return ((syntax.call)(divide, &parts), ATOM);
                }
                let (above, below) = (self.within(above, PRODUCT), self.within(below, POWER));
                (format!("{above}/{below}"), PRODUCT)
            }
            Math::Power(base, exponent) => match syntax.power {
                Some(operator) => {
                    let parts = [base, exponent].map(|part| self.within(part, ATOM));
                    (parts.join(operator), POWER)
                }
                None => {
                    let parts = [base, exponent].map(|part| self.print(part));
                    ((syntax.call)("pow", &parts), ATOM)
                }
            },
            Math::Call(function, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|part| self.print(part)).collect();
                ((syntax.call)(function.name(), &arguments), ATOM)
            }
            Math::Cases(cases, otherwise) => {
                let case = |(condition, value): &(Condition, Math)| {
                    let mut text = self.within(value, SUM);
                    // A root that its condition guards must stay real, or it cannot be compared.
                    if syntax.is_eager && matches!(value, Math::Call(Function::Sqrt, _)) {
                        text = format!("Abs({text})");
                    }
                    (self.condition(condition), text)
                };
                let cases: Vec<_> = cases.iter().map(case).collect();
                ((syntax.cases)(&cases, &self.print(otherwise)), CHOICE)
            }
        }
    }

    fn condition(&self, condition: &Condition) -> String {
        let test = |(left, relation, right): &(Math, Relation, Math)| {
            let [left, right] = [left, right].map(|side| self.within(side, binding::SUM));
            match relation {
                Relation::Below => format!("{left} < {right}"),
                Relation::AtMost => format!("{left} <= {right}"),
            }
        };
        let tests = condition.0.iter().map(test);
        let all = tests.reduce(|first, second| (self.syntax.both)(&first, &second));
        all.unwrap_or_default()
    }
}
