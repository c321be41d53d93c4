//! A polynomial or a derivation, broken into as many lines as it takes.

use super::document::document;
use super::lines::{Atom, Join, joined, lines, total_width};
use super::number::number;
use super::width::width;
use crate::chain::State;
use crate::export::language::body::Body;
use crate::export::polynomial::Polynomial;
use crate::export::style::Style;
use crate::export::system::Name;
use crate::export::tokens::{Magnitude, Token};

/// TeX holds a whole display in memory, so a long formula takes several.
const LINES_PER_DISPLAY: usize = 300;
/// The indent of a continued line, and a margin for error, in points.
const INDENT: f64 = 16.0;

fn power(variable: &Name, exponent: u32) -> String {
    match exponent {
        1 => variable.latex.clone(),
        _ => format!("{}^{{{exponent}}}", variable.latex),
    }
}

fn atoms(tokens: &[Token], variables: &[Name], left: &Name) -> Vec<Atom> {
    // Signs and opening brackets wait for the atom that they belong to.
    let (mut atoms, mut prefix, mut join) = (Vec::new(), String::new(), Join::Summand);
    for token in tokens {
        let mut pieces = Vec::new();
        match token {
            Token::Plus | Token::Minus => {
                prefix += if *token == Token::Plus {
                    "{} + "
                } else {
                    "{} - "
                };
                join = Join::Summand;
            }
            Token::Negate => prefix += "-",
            Token::Open => prefix += "\\bigl(",
            Token::Times => join = Join::Factor,
            Token::Close(1) => pieces.push(("\\bigr)".to_owned(), Join::Tight)),
            Token::Close(exponent) => pieces.push((format!("\\bigr)^{{{exponent}}}"), Join::Tight)),
            Token::State(state) => pieces.push((left.applied_to(&state.arguments()).latex, join)),
            Token::Term(size, monomial) => {
                if *size != Magnitude::ONE || monomial.0 == 0 {
                    pieces.extend(number(size).into_iter().map(|digits| (digits, Join::Tight)));
                }
                pieces.extend(
                    monomial
                        .powers()
                        .map(|(v, n)| (power(&variables[v], n), Join::Factor)),
                );
                pieces[0].1 = join;
            }
        }
        atoms.extend(pieces.into_iter().map(|(text, join)| Atom {
            text: std::mem::take(&mut prefix) + &text,
            join,
        }));
    }
    atoms
}

/// Mathematics for the middle of a line, without its dollar signs.
pub fn inline(tokens: &[Token], variables: &[Name], left: &Name) -> String {
    joined(&atoms(tokens, variables, left))
}

/// The rows of one equation.
fn equation(left: &str, right: &[Atom], style: &Style) -> Vec<String> {
    if width(left) + total_width(right) <= style.width - INDENT {
        return vec![format!("& {left} {}", joined(right))];
    }
    let continued = lines(right, style.width - INDENT, style.width - INDENT)
        .into_iter()
        .map(|line| format!("& \\quad {line}"));
    [format!("& {left}")].into_iter().chain(continued).collect()
}

pub fn polynomial(polynomial: &Polynomial, body: &Body, style: &Style) -> String {
    let Polynomial {
        variables, left, ..
    } = polynomial;
    let rows = |state: Option<State>, right: &[Atom]| {
        let name = state.map_or(left.clone(), |state| left.applied_to(&state.arguments()));
        equation(&format!("{} =", name.latex), right, style)
    };
    let rows: Vec<String> = match body {
        Body::Expansion => {
            let mut right = atoms(&polynomial.arranged(style), variables, left);
            right.extend(polynomial.is_cut.then(|| Atom {
                text: "{} + \\cdots".to_owned(),
                join: Join::Summand,
            }));
            rows(polynomial.state(), &right)
        }
        Body::Derivation(equations) => equations
            .iter()
            .flat_map(|(state, sum)| rows(Some(*state), &atoms(sum, variables, left)))
            .collect(),
    };
    let display = |rows: &[String]| {
        format!(
            "\\begin{{align*}}\n{}\n\\end{{align*}}\n",
            rows.join(" \\\\\n")
        )
    };
    let mut math: String = rows.chunks(LINES_PER_DISPLAY).map(display).collect();
    if rows.len() > 4 {
        math = format!("\\begingroup\\allowdisplaybreaks\n{math}\\endgroup\n");
    }
    let names = body.used(polynomial).into_iter().map(|at| &variables[at]);
    document(&math, names, &polynomial.remarks, style)
}
