//! A formula as short assignments, which C and Python both print.
//!
//! No statement grows with the formula, so no compiler meets a limit on nesting or on length.

use super::body::Body;
use super::functions::{Dialect, Function};
use super::syntax::Syntax;
use crate::base::option::Opt;
use crate::chain::State;
use crate::export::polynomial::Polynomial;
use crate::export::style::Style;
use crate::export::system::Name;
use crate::export::tokens::{Magnitude, signed_terms};
use crate::poly::Poly;

/// Assignments in Horner form, as they are being written.
struct Horner<'a> {
    variables: &'a [Name],
    assignments: Vec<(String, String)>,
}

/// Floats throughout, and no operator for powers.
pub const SYNTAX: Syntax = Syntax {
    power: None,
    number: |number: &Magnitude, out| out.push_str(&format!("{:?}", number.value())),
    state: |_, state| identifier(state),
    ..Syntax::PLAIN
};

/// Whether a name has the shape of a temporary: `t_1` in Horner form, or a state's `m_6_4_dram`.
pub fn is_temporary(name: &str) -> bool {
    let is_number = |text: &str| text.parse::<u64>().is_ok();
    match name.split('_').collect::<Vec<_>>()[..] {
        ["t", number] => is_number(number),
        ["m", r, u, ..] => is_number(r) && is_number(u) && !name.ends_with('_'),
        _ => false,
    }
}

/// A state's value as an identifier.
fn identifier(state: State) -> String {
    format!("m_{}", state.arguments().join("_").to_lowercase())
}

/// The polynomial or its derivation, as the one function of a program.
pub fn function(
    polynomial: &Polynomial,
    body: &Body,
    style: &Style,
    dialect: &Dialect,
) -> Function {
    let Polynomial {
        variables, left, ..
    } = polynomial;
    let system = body.definitions(polynomial);
    let mut assignments = Vec::from_iter(system.equations.iter().map(|one| {
        (
            one.left.text.clone(),
            (dialect.syntax)(one).math(&system, &one.right),
        )
    }));
    assignments.extend(match body {
        Body::Derivation(equations) => equations
            .iter()
            .map(|(state, sum)| (identifier(*state), SYNTAX.tokens(sum, variables, left)))
            .collect(),
        Body::Expansion => {
            let assignments = Vec::new();
            let mut horner = Horner {
                variables,
                assignments,
            };
            horner.assign(&polynomial.poly, &polynomial.nesting(style), 0);
            horner.assignments
        }
    });
    let parameters = body.parameters(polynomial).into_iter();
    let remarks = polynomial.remarks.iter().cloned();
    Function {
        name: left.clone().meaning(polynomial.title()),
        remarks: remarks
            .chain(cancellation(polynomial).map(|text| style.spelling.apply(&text)))
            .collect(),
        parameters: parameters.map(|name| name.text.clone()).collect(),
        result: assignments
            .last()
            .map(|last| last.0.clone())
            .unwrap_or_default(),
        assignments,
    }
}

impl Horner<'_> {
    /// A constant, alone or added to `lead`.
    fn constant(constant: &Poly, lead: &str) -> String {
        let Some((is_negative, size, _)) = signed_terms(constant).next() else {
            return "0.0".to_owned();
        };
        let mut text = lead.to_owned();
        text += match (lead.is_empty(), is_negative) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        (SYNTAX.number)(&size, &mut text);
        text
    }

    /// Leaves the polynomial's value in the temporary of this number, and returns its name.
    /// Higher numbers are scratch.
    fn assign(&mut self, poly: &Poly, order: &[usize], number: usize) -> String {
        let name = format!("t_{number}");
        let Some(at) = order.iter().position(|&variable| poly.degree(variable) > 0) else {
            self.assignments
                .push((name.clone(), Self::constant(poly, "")));
            return name;
        };
        let (later, x) = (&order[at + 1..], &self.variables[order[at]].text);
        let (mut groups, degree) = (poly.collect(order[at]), poly.degree(order[at]));
        for exponent in (0..=degree).rev() {
            let shifted = format!("{name} * {x}");
            let value = match groups.remove(&exponent) {
                Some(top) if exponent == degree => {
                    self.assign(&top, later, number);
                    continue;
                }
                Some(group) if group.as_constant().is_some() => Self::constant(&group, &shifted),
                Some(group) => format!("{shifted} + {}", self.assign(&group, later, number + 1)),
                None => shifted,
            };
            self.assignments.push((name.clone(), value));
        }
        name
    }
}

/// A caution for a formula whose terms are so large that floats may cancel.
fn cancellation(polynomial: &Polynomial) -> Option<String> {
    let (error, form) = (polynomial.size() * f64::EPSILON, Opt("form"));
    (error > 1e-9).then(|| {
        format!("Near 1, cancellation may cost up to {error:.0e}; {form} recurrence is stable everywhere.")
    })
}
