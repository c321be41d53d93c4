//! The formula as data: its terms, with exact coefficients as strings, and a SymPy expression.

use serde_json::{Map, Value, json};

use super::body::Body;
use super::{derived, sympy, text};
use crate::chain::State;
use crate::export::polynomial::Polynomial;
use crate::export::style::Style;
use crate::export::system::{Math, System};
use crate::export::table::Cell;
use crate::export::tokens::{Magnitude, signed_terms};
use crate::poly::{Poly, Ring, VARIABLES, as_written};

/// A list with one entry to a line. Entries are written as they come, since there can be many.
fn list(entries: impl Iterator<Item = Value>) -> String {
    let lines: Vec<String> = entries.map(|entry| format!("\n    {entry}")).collect();
    format!("[{}\n  ]", lines.join(","))
}

fn object(fields: &[(&str, String)]) -> String {
    let line = |(name, value): &(&str, String)| format!("  {}: {value}", json!(name));
    let lines: Vec<String> = fields.iter().map(line).collect();
    format!("{{\n{}\n}}\n", lines.join(",\n"))
}

/// `bases` are what the polynomial's variables stand for.
fn terms(poly: &Poly, bases: &[String], is_decimal: bool) -> String {
    list(signed_terms(poly).map(|(is_negative, size, monomial)| {
        let size = if is_decimal {
            Magnitude::Decimal(size.value())
        } else {
            size
        };
        let powers = monomial
            .powers()
            .map(|(v, exponent)| (bases[v].clone(), json!(exponent)));
        let sign = if is_negative { "-" } else { "" };
        json!({"coefficient": format!("{sign}{size}"), "powers": powers.collect::<Map<_, _>>()})
    }))
}

/// An expression as one polynomial over another. Each part that is not rational joins `bases` as
/// a variable, and there must be room for it.
fn as_ratio(math: &Math, bases: &mut Vec<Math>) -> Option<(Poly, Poly)> {
    let whole = |poly| Some((poly, Poly::from_int(1)));
    let mut parts = |parts: &[Math]| -> Option<Vec<(Poly, Poly)>> {
        parts.iter().map(|part| as_ratio(part, bases)).collect()
    };
    let times = |(a, b): (Poly, Poly), (c, d): (Poly, Poly)| (a.times(&c), b.times(&d));
    let plus = |(a, b): (Poly, Poly), (c, d): (Poly, Poly)| {
        if b == d {
            (a.plus(&c), b)
        } else {
            (a.times(&d).plus(&c.times(&b)), b.times(&d))
        }
    };
    match math {
        Math::Exact(value) => whole(Poly::constant(value.clone())),
        Math::Float(value) if value.is_finite() => whole(Poly::constant(as_written(*value))),
        Math::Negative(size) => as_ratio(size, bases).map(|(a, b)| (Poly::default().minus(&a), b)),
        Math::Sum(terms) => parts(terms)?.into_iter().reduce(plus),
        Math::Product(factors) => parts(factors)?.into_iter().reduce(times),
        Math::Quotient(above, below) => {
            let (c, d) = as_ratio(below, bases)?;
            Some(times(as_ratio(above, bases)?, (d, c)))
        }
        base => {
            let known = bases.iter().position(|other| other == base);
            let variable = known.unwrap_or(bases.len());
            bases.extend(known.is_none().then(|| base.clone()));
            (variable < VARIABLES).then(|| whole(Poly::variable(variable)))?
        }
    }
}

pub(super) fn system(system: &System) -> String {
    let spelled = |math: &Math| sympy::SYNTAX.math(system, math);
    let symbols: Vec<&String> = system
        .used_symbols()
        .iter()
        .map(|name| &name.text)
        .collect();
    let last = system.results().last();
    let mut fields = vec![("name", json!(last.map(|last| &last.left.text)).to_string())];
    fields.push(("title", json!(system.title).to_string()));
    let facts = system.facts.as_object().into_iter().flatten();
    fields.extend(facts.map(|(name, fact)| (&**name, fact.to_string())));
    fields.push(("remarks", json!(system.remarks).to_string()));
    fields.push(("symbols", json!(symbols).to_string()));
    if let Some(whole) = last.map(|last| system.inlined(&last.right)) {
        fields.push(("expression", json!(spelled(&whole)).to_string()));
        let mut bases = Vec::new();
        if symbols.len() <= 1
            && system.constants.is_none()
            && system.sums.is_none()
            && let Some((above, below)) = as_ratio(&whole, &mut bases)
        {
            let bases: Vec<String> = bases.iter().map(spelled).collect();
            fields.push(("terms", terms(&above, &bases, true)));
            let has_denominator = below != Poly::from_int(1);
            fields.extend(
                has_denominator.then(|| ("denominator_terms", terms(&below, &bases, true))),
            );
        }
    }
    let equations = system.equations.iter().map(|equation| {
        let (name, value) = (&equation.left.text, spelled(&equation.right));
        json!({"name": name, "value": value, "is_result": equation.is_result})
    });
    fields.push(("equations", list(equations)));
    if let Some(constants) = &system.constants {
        let names = constants.printed_ids().map(|id| system.spelling(id).text);
        let names: Vec<String> = constants.headings.iter().cloned().chain(names).collect();
        let rows = constants.lines().into_iter().map(|(texts, values)| {
            let numbers = values.iter().map(|&value| json!(Cell::Number(value)));
            let cells = texts.iter().map(|text| json!(text)).chain(numbers);
            Value::Object(names.iter().cloned().zip(cells).collect())
        });
        fields.push(("constants", list(rows)));
    }
    fields.extend((system.sums.iter()).map(|sums| ("weights", derived::json(sums).to_string())));
    object(&fields)
}

pub(super) fn polynomial(polynomial: &Polynomial, body: &Body, style: &Style) -> String {
    let Polynomial {
        variables, left, ..
    } = polynomial;
    let name = |state: State| left.applied_to(&state.arguments()).text;
    let bases: Vec<String> = variables.iter().map(|name| name.text.clone()).collect();
    let symbols = Vec::from_iter(body.parameters(polynomial).iter().map(|name| &name.text));
    let title = polynomial.state().map_or(left.text.clone(), name);
    let mut fields = vec![("name", json!(title).to_string())];
    fields.extend((polynomial.facts.iter()).map(|(name, fact)| (&**name, fact.to_string())));
    fields.push(("remarks", json!(polynomial.remarks).to_string()));
    fields.push(("symbols", json!(symbols).to_string()));
    let system = body.definitions(polynomial);
    if !system.equations.is_empty() {
        let definitions = system.equations.iter().map(
            |one| json!({"name": one.left.text, "value": sympy::SYNTAX.math(&system, &one.right)}),
        );
        fields.push(("definitions", list(definitions)));
    }
    match body {
        Body::Derivation(equations) => {
            let equations = equations.iter().map(|(state, sum)| {
                json!({"state": name(*state), "value": text::inline(sum, variables, left)})
            });
            fields.push(("equations", list(equations)));
        }
        Body::Expansion => {
            let expression = sympy::expression(polynomial, style);
            fields.push(("expression", json!(expression).to_string()));
            fields.push(("terms", terms(&polynomial.poly, &bases, false)));
        }
    }
    object(&fields)
}
