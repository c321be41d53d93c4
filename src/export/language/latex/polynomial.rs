//! A polynomial or a derivation, broken into as many lines as it takes.

use super::document::document;
use super::lines::{Atom, Join, joined, lines, total_width};
use super::number::number;
use super::tree::Setter;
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
/// An equation's number with the gap before it, in points.
const NUMBER: f64 = 22.0;
/// A display of more lines than this may break across pages.
const UNBROKEN_LINES: usize = 4;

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

/// The rows of one equation, in lines of this width.
fn equation(left: &Name, right: &[Atom], room: f64) -> Vec<String> {
    let left = format!("{} =", left.latex);
    if width(&left) + total_width(right) <= room {
        return vec![format!("& {left} {}", joined(right))];
    }
    let continued = lines(right, room, room)
        .into_iter()
        .map(|line| format!("& \\quad {line}"));
    [format!("& {left}")].into_iter().chain(continued).collect()
}

/// With a label, the last row has a number.
fn display(rows: &[String], label: Option<&String>) -> String {
    match label {
        Some(label) => format!(
            "\\begin{{align}}\n{} \\label{{{label}}}\n\\end{{align}}\n",
            rows.join(" \\notag \\\\\n")
        ),
        None => format!(
            "\\begin{{align*}}\n{}\n\\end{{align*}}\n",
            rows.join(" \\\\\n")
        ),
    }
}

pub fn polynomial(polynomial: &Polynomial, body: &Body, style: &Style) -> String {
    let Polynomial {
        variables, left, ..
    } = polynomial;
    let room = style.width - INDENT - style.label.as_ref().map_or(0.0, |_| NUMBER);
    let used = body.used(polynomial);
    let system = &polynomial.definitions(&used);
    let mut rows = Vec::from_iter(system.equations.iter().flat_map(|definition| {
        let mut right = Setter { system, room }.atoms(&definition.right);
        right[0].join = Join::Summand;
        equation(&definition.left, &right, room)
    }));
    let mut add = |state: Option<State>, right: &[Atom]| {
        let name = state.map_or(left.clone(), |state| left.applied_to(&state.arguments()));
        rows.extend(equation(&name, right, room));
    };
    match body {
        Body::Expansion => {
            let mut right = atoms(&polynomial.arranged(style), variables, left);
            right.extend(polynomial.is_cut.then(|| Atom {
                text: "{} + \\cdots".to_owned(),
                join: Join::Summand,
            }));
            add(polynomial.state(), &right);
        }
        Body::Derivation(equations) => {
            for (state, sum) in equations {
                add(Some(*state), &atoms(sum, variables, left));
            }
        }
    }
    let last = (rows.len() - 1) / LINES_PER_DISPLAY;
    let displays = rows.chunks(LINES_PER_DISPLAY).enumerate();
    let mut math: String = displays
        .map(|(at, rows)| display(rows, style.label.as_ref().filter(|_| at == last)))
        .collect();
    if rows.len() > UNBROKEN_LINES {
        math = format!("\\begingroup\\allowdisplaybreaks\n{math}\\endgroup\n");
    }
    let defined = system.equations.iter().map(|definition| &definition.left);
    let names = polynomial.parameters(&used).into_iter().chain(defined);
    document(&math, names, &polynomial.remarks, style)
}
