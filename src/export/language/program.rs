//! A formula as short assignments, which C and Python both print.
//!
//! No statement grows with the formula, so no compiler meets a limit on nesting or on length.

use super::Body;
use super::infix::Syntax;
use crate::chain::State;
use crate::export::tokens::{Magnitude, signed_terms};
use crate::export::{Expression, Style};
use crate::poly::Poly;

pub struct Program<'a> {
    syntax: &'a Syntax,
    expression: &'a Expression,
    pub parameters: Vec<String>,
    /// Each a temporary's name, and the value that it takes.
    pub assignments: Vec<(String, String)>,
    pub result: String,
}

/// Floats throughout, and no operator for powers.
pub const SYNTAX: Syntax = Syntax {
    power: None,
    number: |number: &Magnitude, out| out.push_str(&format!("{:?}", number.value())),
    state: identifier,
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
fn identifier(state: &State) -> String {
    format!("m_{}", state.arguments().join("_").to_lowercase())
}

impl<'a> Program<'a> {
    pub fn new(expression: &'a Expression, body: &Body, style: &Style, syntax: &'a Syntax) -> Self {
        let variables = &expression.variables;
        let mut program = Self {
            syntax,
            expression,
            parameters: body
                .used(expression)
                .iter()
                .map(|&v| variables[v].name.clone())
                .collect(),
            assignments: Vec::new(),
            result: String::new(),
        };
        if let Body::Derivation(equations) = body {
            for (state, sum) in equations {
                program.result = identifier(state);
                program
                    .assignments
                    .push((identifier(state), syntax.tokens(sum, variables)));
            }
            return program;
        }
        let order = expression.nesting(style);
        program.result = program.horner(&expression.numerator, &order, 0);
        if let Some(denominator) = &expression.denominator {
            program.result = format!(
                "{} / {}",
                program.result.clone(),
                program.horner(denominator, &order, 1)
            );
        }
        program
    }

    /// A constant, alone or added to `lead`.
    fn constant(&self, constant: &Poly, lead: &str) -> String {
        let Some((is_negative, size, _)) = signed_terms(constant, self.expression.is_fitted).next()
        else {
            return "0.0".to_owned();
        };
        let mut text = lead.to_owned();
        text += match (lead.is_empty(), is_negative) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        (self.syntax.number)(&size, &mut text);
        text
    }

    /// Leaves the polynomial's value in the temporary of this number, and returns its name.
    /// Higher numbers are scratch.
    fn horner(&mut self, poly: &Poly, order: &[usize], number: usize) -> String {
        let name = format!("t_{number}");
        let Some(at) = order.iter().position(|&variable| poly.degree(variable) > 0) else {
            self.assignments
                .push((name.clone(), self.constant(poly, "")));
            return name;
        };
        let (later, x) = (
            &order[at + 1..],
            self.syntax.variable(&self.expression.variables[order[at]]),
        );
        let (mut groups, degree) = (poly.collect(order[at]), poly.degree(order[at]));
        for exponent in (0..=degree).rev() {
            let shifted = format!("{name} * {x}");
            let value = match groups.remove(&exponent) {
                Some(top) if exponent == degree => {
                    self.horner(&top, later, number);
                    continue;
                }
                Some(group) if group.as_constant().is_some() => self.constant(&group, &shifted),
                Some(group) => format!("{shifted} + {}", self.horner(&group, later, number + 1)),
                None => shifted,
            };
            self.assignments.push((name.clone(), value));
        }
        name
    }
}

/// A caution for a formula whose terms are so large that floats may cancel.
pub fn cancellation(expression: &Expression) -> Option<String> {
    let terms = signed_terms(&expression.numerator, false);
    let error = terms.map(|term| term.1.value()).sum::<f64>() * f64::EPSILON;
    (!expression.is_fitted && error > 1e-9).then(|| {
        format!("Near 1, cancellation may cost up to {error:.0e}; --form recurrence is stable everywhere.")
    })
}
