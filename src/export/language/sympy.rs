//! One expression for `sympy.sympify`, and nothing else.

use std::borrow::Cow;

use super::body::Body;
use super::syntax::Syntax;
use super::vocabulary::is_among;
use crate::base::escape::quoted;
use crate::chain::Symbol;
use crate::export::polynomial::Polynomial;
use crate::export::style::Style;
use crate::export::system::{Math, System};

pub const SYNTAX: Syntax = Syntax {
    power: Some("**"),
    name: |name| {
        // A name in brackets is a definition that has been written out.
        if is_free(name) || name.starts_with('(') {
            name.to_owned()
        } else {
            format!("Symbol('{name}')")
        }
    },
    call: |function, arguments| match (function, arguments) {
        ("abs", [x]) => format!("Abs({x})"),
        ("min", [a, b]) => format!("Min({a}, {b})"),
        ("max", [a, b]) => format!("Max({a}, {b})"),
        ("coefficient", [series, x, i, y, j]) => format!(
            "(Subs(Derivative({series}, ({x}, {i}), ({y}, {j})), ({x}, {y}), (0, 0))\
             /(factorial({i})*factorial({j})))"
        ),
        _ => (Syntax::PLAIN.call)(function, arguments),
    },
    cases: |cases, otherwise| {
        let case = |(test, value): &(String, String)| format!("({value}, {test}), ");
        let cases: String = cases.iter().map(case).collect();
        format!("Piecewise({cases}({otherwise}, True))")
    },
    is_eager: true,
    both: |first, second| format!("And({first}, {second})"),
    infinity: "oo",
    // Python's compiler recurses once for each summand, and gives up after a few thousand.
    longest_sum: 400,
    ..Syntax::PLAIN
};

/// Whether `sympify` is sure to read a bare name as a symbol. SymPy takes a thousand names, and more
/// with each release, so only our own names and a few shapes pass.
fn is_free(name: &str) -> bool {
    const ENDINGS: &str = "_dram _ns _nvm _pages _reads _room _writes threshold";
    let is_letter = matches!(name.as_bytes(), [_] | [_, b'_', b'0'..=b'9', ..]);
    (is_letter && !is_among("E I N O Q S", name))
        || Symbol::ALL.iter().any(|symbol| symbol.name() == name)
        || ENDINGS.split(' ').any(|ending| name.ends_with(ending))
}

/// A cube or higher power of a whole-number variable, written so that it is computed in floats.
///
/// `lambdify` hands its arguments to NumPy as they are, and in 64-bit integers 65,536⁴ is 0. SymPy
/// pulls any factor out of a power, and a float in the exponent would leave the formula no longer
/// rational. So x² is written as (x − 1/2)·(x + 1/2) + 1/4, which `expand` undoes.
fn without_overflow(system: &System, node: &Math) -> Option<Math> {
    let Math::Power(base, exponent) = node else {
        return None;
    };
    let is_whole = |part: &Math| {
        let mut variables = system.validity.iter().flat_map(|own| &own.variables);
        variables.any(|variable| variable.is_whole && *part == Math::name(&variable.id))
    };
    let varies = match &**base {
        Math::Sum(terms) => terms.iter().any(is_whole),
        lone => is_whole(lone),
    };
    let power = exponent.value(&|_| f64::NAN);
    (varies && power >= 3.0 && power.fract() == 0.0).then_some(())?;
    let (x, half, power) = (|| (**base).clone(), || Math::from(1) / 2, power as i32);
    let square = (x() - half()) * (x() + half()) + half() * half();
    Some(x().pow(power % 2) * square.pow(power / 2))
}

/// Each result with its steps written out. Several results make a dictionary by name, and rows of
/// constants a dictionary by row.
pub fn system(system: &System) -> String {
    let dictionary = |entries: Vec<String>| format!("{{{}}}", entries.join(", "));
    let results = |constant: &dyn Fn(&str) -> Option<Math>| {
        let right = |math| {
            let whole = system.inlined(math).replaced(constant);
            SYNTAX.math(
                system,
                &whole.rewritten(&|node| without_overflow(system, node)),
            )
        };
        match system.results().collect::<Vec<_>>()[..] {
            [lone] => right(&lone.right),
            ref all => dictionary(
                (all.iter())
                    .map(|one| format!("{}: {}", quoted(&one.left.text), right(&one.right)))
                    .collect(),
            ),
        }
    };
    let Some(constants) = &system.constants else {
        return results(&|_| None) + "\n";
    };
    let of_row = |row| results(&|id| constants.math(id, row));
    if !constants.has_keys() {
        return of_row(&constants.rows[0]) + "\n";
    }
    let entry = |(key, row): (String, _)| format!("{}: {}", quoted(&key), of_row(row));
    dictionary(constants.keyed_rows().map(entry).collect()) + "\n"
}

/// The polynomial, with its definitions written out in it.
pub(super) fn expression(polynomial: &Polynomial, style: &Style) -> String {
    let system = polynomial.definitions(&polynomial.used());
    let mut whole = Cow::Borrowed(polynomial);
    for (at, name) in polynomial.variables.iter().enumerate() {
        if let Some(definition) = system.equation(&name.id) {
            let text = format!("({})", SYNTAX.math(&system, &definition.right));
            whole.to_mut().variables[at].text = text;
        }
    }
    SYNTAX.polynomial(&whole, style)
}

pub(super) fn polynomial(polynomial: &Polynomial, _: &Body, style: &Style) -> String {
    expression(polynomial, style) + "\n"
}
