//! The output languages, a file each, and the infix printer that most of them share.

mod c;
mod functions;
mod infix;
mod json;
pub(super) mod latex;
mod mathematica;
pub(super) mod prism;
mod program;
mod python;
mod spelling;
mod sympy;
pub(super) mod text;
mod tree;

pub(super) use spelling::spell;

use super::polynomial::Polynomial;
use super::series::Series;
use super::system::System;
use super::tokens::Token;
use super::{Form, Style, Target, derivation};
use crate::Result;
use crate::chain::State;

/// What there is to print.
enum Body {
    Expansion,
    /// Each state and its right-hand side. The last is the one asked for.
    Derivation(Vec<(State, Vec<Token>)>),
}

impl Body {
    /// The numbers of the variables that occur.
    fn used(&self, polynomial: &Polynomial) -> Vec<usize> {
        match self {
            Self::Expansion => polynomial.used(),
            Self::Derivation(equations) => derivation::used(equations),
        }
    }
}

pub(super) fn polynomial(polynomial: &Polynomial, style: &Style) -> Result<String> {
    let body = match (&polynomial.query, style.target, style.form) {
        (Some(query), Target::Prism, _) => {
            return prism::model(&Series::at(query), query.unique, &polynomial.variables);
        }
        (Some(query), _, Some(Form::Recurrence)) => Body::Derivation(derivation::equations(query)?),
        _ => Body::Expansion,
    };
    let print = match style.target {
        Target::Sympy => sympy::polynomial,
        Target::Text | Target::Prism => text::polynomial,
        Target::Latex => latex::polynomial,
        Target::Python => python::polynomial,
        Target::C => c::polynomial,
        Target::Mathematica => mathematica::polynomial,
        Target::Json => json::polynomial,
    };
    Ok(print(polynomial, &body, style))
}

pub(super) fn system(system: &System, style: &Style) -> String {
    match style.target {
        Target::Sympy => sympy::system(system),
        Target::Text | Target::Prism => text::system(system),
        Target::Latex => latex::system(system, style),
        Target::Python => python::system(system),
        Target::C => c::system(system),
        Target::Mathematica => mathematica::system(system),
        Target::Json => json::system(system),
    }
}

/// Any text, without the characters that would end its line or reorder it.
pub(super) fn one_line(text: &str) -> String {
    let is_layout = |c| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(|c: char| c.is_control() || is_layout(c), "\u{fffd}")
}

/// Any text as a string that C, Python and the Wolfram Language all read.
fn quoted(text: &str) -> String {
    let escaped = one_line(text).replace('\\', "\\\\").replace('"', "\\\"");
    format!("\"{escaped}\"")
}

/// Each remark as a comment line, which nothing in the remark can close or nest.
fn comments(remarks: &[String], open: &str, close: &str) -> String {
    let comment = |remark: &String| {
        let mut text = one_line(remark);
        for mark in [open, close.trim()]
            .into_iter()
            .filter(|_| !close.is_empty())
        {
            text = text.replace(mark, &format!("{} {}", &mark[..1], &mark[1..]));
        }
        format!("{open} {text}{close}\n")
    };
    remarks.iter().map(comment).collect()
}
