//! The output languages, a file each, and the infix printer that most of them share.

mod body;
mod c;
mod derived;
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
mod syntax;
pub(super) mod text;
mod tree;
mod vocabulary;

pub(super) use spelling::spell;

use super::derivation;
use super::polynomial::Polynomial;
use super::series::Series;
use super::style::{Form, Style, Target};
use super::system::System;
use crate::Result;
use body::Body;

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
