//! The Wolfram Language, where `_` starts a pattern and so cannot be part of a name.

use super::body::Body;
use super::syntax::Syntax;
use super::vocabulary::Vocabulary;
use crate::base::escape::{comments, quoted};
use crate::base::text::capitalised;
use crate::export::polynomial::Polynomial;
use crate::export::style::Style;
use crate::export::system::{Equation, System};

const SYNTAX: Syntax = Syntax {
    number: |number, out| out.push_str(&number.to_string().replace('e', "*^")),
    call: |function, arguments| match (function, arguments) {
        ("coefficient", [series, x, i, y, j]) => {
            format!("SeriesCoefficient[{series}, {{{x}, 0, {i}}}, {{{y}, 0, {j}}}]")
        }
        _ => format!("{}[{}]", capitalised(function), arguments.join(", ")),
    },
    cases: |cases, otherwise| {
        let case = |(test, value): &(String, String)| format!("{{{value}, {test}}}");
        let cases: Vec<String> = cases.iter().map(case).collect();
        format!("Piecewise[{{{}}}, {otherwise}]", cases.join(", "))
    },
    both: |first, second| format!("{first} && {second}"),
    infinity: "Infinity",
    state: |chain, state| format!("{}[{}]", chain.text, state.arguments().join(", ")),
    ..Syntax::PLAIN
};

pub const VOCABULARY: Vocabulary = Vocabulary {
    respelled: |name| {
        let mut words = name.split('_');
        let first = words.next().map(str::to_owned);
        first.into_iter().chain(words.map(capitalised)).collect()
    },
    // Every built-in name starts with a capital, and none is a letter and a number.
    is_reserved: |name| {
        let is_numbered = name[1..].parse::<u32>().is_ok();
        name == "constants" || (name.starts_with(char::is_uppercase) && !is_numbered)
    },
    avoided: |name| {
        if name.starts_with(char::is_uppercase) {
            name[..1].to_lowercase() + &name[1..]
        } else {
            format!("my{}", capitalised(name))
        }
    },
};

/// A lone formula is an expression, and several are assignments. A row of constants is a list of
/// rules to apply.
pub(super) fn system(system: &System) -> String {
    let mut lines = Vec::new();
    if let Some(constants) = system.constants.as_ref().filter(|all| all.has_keys()) {
        let row = |(key, row): (String, _)| {
            let rules = constants.columns.iter().filter_map(|name| {
                let value = SYNTAX.math(system, &constants.math(&name.id, row)?);
                Some(format!("{} -> {value}", name.text))
            });
            let rules: Vec<String> = rules.collect();
            format!("\n  {} -> {{{}}}", quoted(&key), rules.join(", "))
        };
        let rows: Vec<String> = constants.keyed_rows().map(row).collect();
        lines.push(format!("constants = <|{}\n|>", rows.join(",")));
    }
    let lone = system.constants.as_ref().filter(|all| !all.has_keys());
    let right = |equation: &Equation| match lone {
        Some(all) => SYNTAX.math(
            system,
            &equation.right.replaced(&|id| all.math(id, &all.rows[0])),
        ),
        None => SYNTAX.math(system, &equation.right),
    };
    lines.extend(
        system
            .equations
            .iter()
            .map(|equation| match system.equations.len() {
                1 => right(equation),
                _ => format!("{} = {}", equation.left.text, right(equation)),
            }),
    );
    comments(&system.remarks, "(*", " *)") + &lines.join(";\n") + "\n"
}

pub(super) fn polynomial(polynomial: &Polynomial, body: &Body, style: &Style) -> String {
    let text = SYNTAX.equations(polynomial, body, style).join(";\n");
    comments(&polynomial.remarks, "(*", " *)") + &text + "\n"
}
