//! The output languages, a file each, and the infix printer that most of them share.

mod c;
mod infix;
mod json;
pub(super) mod latex;
mod latex_lines;
mod mathematica;
mod prism;
mod program;
mod python;
mod sympy;
pub(super) mod text;

use super::tokens::Token;
use super::{Expression, Form, Style, Target, derivation};
use crate::Result;
use crate::chain::State;

/// What there is to print.
enum Body {
    Polynomial,
    /// Each state and its right-hand side. The last is the one asked for.
    Derivation(Vec<(State, Vec<Token>)>),
}

impl Body {
    /// The numbers of the variables that occur.
    fn used(&self, expression: &Expression) -> Vec<usize> {
        match self {
            Self::Polynomial => expression.used(),
            Self::Derivation(equations) => derivation::used(equations),
        }
    }
}

/// The text, and whether the expression's remarks are in it.
pub(super) fn print(expression: &Expression, style: &Style) -> Result<(String, bool)> {
    let body = match (&expression.query, style.target, style.form) {
        (Some(query), Target::Prism, _) => return Ok((prism::print(expression, query), true)),
        (Some(query), _, Some(Form::Recurrence)) => Body::Derivation(derivation::equations(query)?),
        _ => Body::Polynomial,
    };
    let print = match style.target {
        Target::Sympy => return Ok((sympy::print(expression, style), false)),
        Target::Text | Target::Prism => text::print,
        Target::Latex => latex::print,
        Target::Python => python::print,
        Target::C => c::print,
        Target::Mathematica => mathematica::print,
        Target::Json => json::print,
    };
    Ok((print(expression, &body, style), true))
}

/// Each remark as a comment line.
fn comments(expression: &Expression, open: &str, close: &str) -> String {
    expression
        .remarks
        .iter()
        .map(|remark| format!("{open} {remark}{close}\n"))
        .collect()
}
