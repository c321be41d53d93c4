//! The formula as data: its terms, with exact coefficients as strings, and a SymPy expression.

use serde_json::{Map, Value, json};

use super::{Body, sympy, text};
use crate::export::tokens::signed_terms;
use crate::export::{Expression, Style};
use crate::poly::Poly;

/// A list with one entry to a line. Entries are written as they come, since there can be many.
fn list(entries: impl Iterator<Item = Value>) -> String {
    let lines: Vec<String> = entries.map(|entry| format!("\n    {entry}")).collect();
    format!("[{}\n  ]", lines.join(","))
}

pub(super) fn print(expression: &Expression, body: &Body, style: &Style) -> String {
    let variables = &expression.variables;
    let bases: Vec<String> = variables
        .iter()
        .map(|v| sympy::SYNTAX.variable(v))
        .collect();
    let terms = |poly: &Poly| {
        list(signed_terms(poly, expression.is_fitted).map(|(is_negative, size, monomial)| {
            let powers = monomial.powers().map(|(v, exponent)| (bases[v].clone(), json!(exponent)));
            let sign = if is_negative { "-" } else { "" };
            json!({"coefficient": format!("{sign}{size}"), "powers": powers.collect::<Map<_, _>>()})
        }))
    };
    let symbols: Vec<&str> = body
        .used(expression)
        .iter()
        .map(|&v| &*variables[v].name)
        .collect();
    let mut fields = vec![("name", json!(expression.title).to_string())];
    fields.extend(
        expression
            .facts
            .iter()
            .map(|(name, fact)| (&**name, fact.to_string())),
    );
    fields.push(("remarks", json!(expression.remarks).to_string()));
    fields.push(("symbols", json!(symbols).to_string()));
    match body {
        Body::Derivation(equations) => {
            let equations = equations.iter().map(|(state, sum)| {
                json!({"state": state.to_string(), "value": text::inline(sum, variables)})
            });
            fields.push(("equations", list(equations)));
        }
        Body::Polynomial => {
            fields.push((
                "expression",
                json!(sympy::SYNTAX.expression(expression, style)).to_string(),
            ));
            fields.push(("terms", terms(&expression.numerator)));
            fields.extend(
                expression
                    .denominator
                    .iter()
                    .map(|below| ("denominator_terms", terms(below))),
            );
        }
    }
    let lines: Vec<String> = fields
        .iter()
        .map(|(name, value)| format!("  \"{name}\": {value}"))
        .collect();
    format!("{{\n{}\n}}\n", lines.join(",\n"))
}
