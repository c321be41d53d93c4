//! The best setting as an equation.
//!
//! With two classes, what is to be least is c₀ + A·L₁/(L₁ + K) + B·L₂/(L₂ + K), where A and B are
//! linear in the latencies. Its slope is 0 where (L₂ + K)/(L₁ + K) = s, with s² = −B·L₂/(A·L₁).
//! That is a minimum if A > 0 and s > 1. Otherwise the best is an end of the range.

use super::sheet::{Sheet, folded};
use super::{Written, names};
use crate::explore::closed_form::digits::to_digits;
use crate::explore::closed_form::domain::Kind;
use crate::explore::closed_form::optimum::{has_formula, weights};
use crate::explore::closed_form::recipe::Recipe;
use crate::explore::closed_form::row::Row;
use crate::export::{Equation, Math};

pub fn write(sheet: &mut Sheet, recipe: &Recipe, written: &Written) {
    let (row, variable) = (&sheet.rows[0], sheet.fit.over.field());
    let symbol = names::variable_latex(variable, row.record().memory.policy);
    let name = sheet.name(
        &format!("best_{variable}"),
        format!("the best {}", variable.label()),
    );
    let right = if row.law().is_some_and(|law| has_formula(&law.classes)) {
        formula(sheet, recipe, written)
    } else {
        let column = sheet.name("root", "the best setting at the latencies given");
        let column = column.latex(format!(r"\hat{{{symbol}}}"));
        sheet.constant(column, |row| row.optimum.map_or(0.0, |found| found.setting))
    };
    sheet.push(Equation::result(
        name.latex(format!("{{{symbol}}}^{{*}}")),
        right,
    ));
}

fn formula(sheet: &mut Sheet, recipe: &Recipe, written: &Written) -> Math {
    let domain = sheet.rows[0].survey.domain;
    let [low, high] = domain.range;
    let (at_least_k, at_most_k) = match domain.kind {
        Kind::Chance => (high, low),
        Kind::Threshold | Kind::Whole | Kind::Real => (low, high),
    };
    let a = write_amplitude(sheet, recipe, written, 1, "A");
    let [first, second] = &written.runs[..] else {
        return Math::cases(vec![(a.at_most(0), at_least_k.into())], at_most_k.into());
    };
    let b = write_amplitude(sheet, recipe, written, 2, "B");

    let zero = || Math::from(0);
    let are_opposed = zero().below(a.clone()).and(b.clone().below(0));
    let root = (-b.clone() * second.clone() / (a.clone() * first.clone())).sqrt();
    let name = sheet.name(
        "s",
        "the ratio of the classes' L + K at the stationary point",
    );
    let s = sheet.push(Equation::step(
        name,
        Math::cases(vec![(are_opposed, root)], zero()),
    ));

    let (above, below) = (second.clone() - s.clone() * first.clone(), s.clone() - 1);
    let [least_k, most_k] = domain.k_range().map(|k| to_digits(k, 12));
    let mut inside = (above / below).max(least_k);
    if most_k.is_finite() {
        inside = inside.min(most_k);
    }
    if domain.kind == Kind::Chance {
        inside = Math::from(1) / (Math::from(1) + inside);
    }
    let gamma = sheet.name(
        "g",
        "how far the second class's chance falls over the range, over the first's",
    );
    let gamma = sheet.constant(gamma.latex(r"\gamma"), ratio_of_falls);
    let cases = vec![
        (Math::from(1).below(s), inside),
        ((a + gamma * b).at_most(0), at_least_k.into()),
    ];
    Math::cases(cases, at_most_k.into())
}

/// What promoting every run of a class adds to that which is to be least.
fn write_amplitude(
    sheet: &mut Sheet,
    recipe: &Recipe,
    written: &Written,
    class: usize,
    id: &str,
) -> Math {
    let weighted = weights(sheet.fit.given()[0], recipe)
        .into_iter()
        .zip(written.constants.iter().zip(&written.units));
    let terms = weighted.map(|((sign, key), (constants, unit))| {
        key.map_or(1.into(), |key| sheet.device(key)) * constants[class].clone() * (sign * unit)
    });
    let name = sheet.name(
        id,
        format!("the cost of promoting every run of class {class}"),
    );
    sheet.push(Equation::step(name, folded(Math::sum(terms))))
}

fn ratio_of_falls(row: &Row) -> f64 {
    let [low, high] = row.survey.domain.k_range();
    let fall = |run: f64| run / (run + low) - run / (run + high);
    let ratio = row
        .law()
        .map(|law| fall(law.classes.runs[1]) / fall(law.classes.runs[0]));
    to_digits(ratio.filter(|ratio| ratio.is_finite()).unwrap_or(1.0), 5)
}
