//! A closed form as a system of equations: the fitted quantities, the fields that follow from
//! them, and the best setting.

mod best;
mod fields;
mod names;
mod sheet;

use names::Quantity;
use sheet::Sheet;

use super::Fit;
use super::choice::Curves;
use super::curve::Curve;
use super::digits::to_digits;
use super::domain::Kind;
use super::law::{Classes, Law};
use super::pieces::Pieces;
use super::recipe::Recipe;
use super::row::Row;
use crate::export::{Equation, Math, Name, System};
use crate::memory::Metric;

/// A law's constants, as numbers or as the names of a table's columns.
struct Written {
    runs: Vec<Math>,
    /// For each quantity, a power of ten and its constants in that unit.
    units: Vec<f64>,
    constants: Vec<Vec<Math>>,
}

pub fn system(fit: &Fit, recipe: &Recipe, rows: &[Row]) -> System {
    let mut sheet = Sheet::new(fit, rows);
    let quantities = quantities(&sheet, recipe);
    let (rights, written) = match &rows[0].curves {
        Curves::Law(law) => {
            let written = write_constants(&mut sheet, &law.classes, &quantities);
            (write_law(&mut sheet, &law.classes, &written), Some(written))
        }
        Curves::General(all) => (all.iter().map(|p| in_pieces(&sheet, p)).collect(), None),
    };
    let mut lefts = Vec::new();
    for (Quantity { name, .. }, right) in quantities.into_iter().zip(rights) {
        let equation = match recipe {
            Recipe::Direct(field) => fields::equation(&sheet, *field, right),
            Recipe::Counts { .. } => Equation::result(name, right),
            Recipe::Wear | Recipe::Loads(..) => Equation::step(name, right),
        };
        lefts.push(sheet.push(equation.of(fit.over.field().name()).approximate()));
    }
    match recipe {
        Recipe::Direct(_) | Recipe::Wear => {}
        Recipe::Loads(field, keys) => {
            let latency = |key: &Option<&str>| key.map_or(1.into(), |key| sheet.device(key));
            let terms = keys
                .iter()
                .zip(lefts)
                .map(|(key, load)| latency(key) * load);
            sheet.push(fields::equation(&sheet, *field, Math::sum(terms)));
        }
        Recipe::Counts { remainder, .. } => fields::write_remainder(&mut sheet, *remainder),
    }
    for field in fit.given() {
        fields::write(&mut sheet, field);
    }
    if let Some(written) = written.filter(|_| fit.finds_optimum) {
        best::write(&mut sheet, recipe, &written);
    }
    sheet.finish()
}

fn quantities(sheet: &Sheet, recipe: &Recipe) -> Vec<Quantity> {
    match recipe {
        Recipe::Direct(field) => vec![names::fitted(*field)],
        Recipe::Wear => vec![names::fitted(Metric::NvmTotalWrites.into())],
        Recipe::Loads(_, keys) => {
            let load = |&key| names::load(key, |id| sheet.unused(id));
            keys.iter().map(load).collect()
        }
        Recipe::Counts { fitted, .. } => fitted.iter().map(|&m| names::fitted(m.into())).collect(),
    }
}

/// The subscript of a term: 0 for the constant, a class's number, or s for streamed pages.
fn index(classes: &Classes, term: usize) -> String {
    match term > classes.runs.len() {
        true => "s".to_owned(),
        false => term.to_string(),
    }
}

fn write_constants(sheet: &mut Sheet, classes: &Classes, quantities: &[Quantity]) -> Written {
    let of_law = |row: &Row, number: &dyn Fn(&Law) -> f64| row.law().map_or(0.0, number);
    let mut runs = Vec::new();
    for class in 1..=classes.runs.len() {
        let meaning = format!("the mean run of NVM hits in class {class}");
        let name = sheet.name(&format!("L_{class}"), meaning);
        runs.push(sheet.constant(name, |row| of_law(row, &|law| law.classes.runs[class - 1])));
    }
    let units: Vec<f64> = (0..quantities.len()).map(|at| unit(sheet, at)).collect();
    let mut constants = vec![Vec::new(); quantities.len()];
    for (at, Quantity { id, tag, .. }) in quantities.iter().enumerate() {
        for term in 0..classes.terms() {
            let index = index(classes, term);
            let meaning = match &*index {
                "0" => format!("{id} without promotions"),
                "s" => format!("what promoting the streamed pages adds to {id}"),
                class => format!("what promoting every run of class {class} adds to {id}"),
            };
            let name = match quantities.len() {
                1 => sheet.name(&format!("c_{index}"), meaning),
                _ => (sheet.name(&format!("{id}_{index}"), meaning))
                    .latex(format!(r"c_{{{index}}}^{{\mathrm{{{tag}}}}}")),
            };
            let in_unit = |law: &Law| to_digits(law.constants[at][term] / units[at], 15);
            let constant = sheet.constant(name, |row| of_law(row, &in_unit));
            constants[at].push(constant);
        }
    }
    Written {
        runs,
        units,
        constants,
    }
}

/// The power of a thousand that keeps a quantity's columns of a table narrow.
fn unit(sheet: &Sheet, quantity: usize) -> f64 {
    let largest = |law: &Law| {
        law.constants[quantity]
            .iter()
            .fold(0.0, |most, c| c.abs().max(most))
    };
    let laws = sheet.rows.iter().filter_map(Row::law);
    match laws.map(largest).fold(f64::INFINITY, f64::min) {
        least if sheet.is_table() && least >= 1e4 => to_digits(
            libm::exp10(3.0 * (libm::log10(10.0 * least) / 3.0).floor()),
            1,
        ),
        _ => 1.0,
    }
}

/// Each quantity's right side. If there are several, the chances that they share get names.
fn write_law(sheet: &mut Sheet, classes: &Classes, written: &Written) -> Vec<Math> {
    let (x, kind) = (sheet.variable(), sheet.rows[0].survey.domain.kind);
    let chance = |run: &Math| match kind {
        // L/(L + K) with K = (1 − mig)/mig, in a form that holds at mig = 0.
        Kind::Chance => {
            let promoting = run.clone() * x.clone();
            promoting.clone() / (Math::from(1) - x.clone() + promoting)
        }
        Kind::Threshold | Kind::Whole | Kind::Real => run.clone() / (run.clone() + x.clone()),
    };
    let mut chances: Vec<Math> = [1.into()]
        .into_iter()
        .chain(written.runs.iter().map(chance))
        .collect();
    if classes.streamed.is_some() {
        let passes = Math::from(1) + (x / sheet.lines()).floor();
        chances.push(Math::from(1) / passes.pow(2));
    }
    if written.constants.len() > 1 {
        for (term, chance) in chances.iter_mut().enumerate().skip(1) {
            *chance = sheet.push(Equation::step(
                chance_name(sheet, classes, term),
                chance.clone(),
            ));
        }
    }
    let right = |(constants, &unit): (&Vec<Math>, &f64)| {
        let terms = constants.iter().cloned().zip(chances.iter().cloned());
        Math::from(unit) * Math::sum(terms.map(|(c, chance)| c * chance))
    };
    written
        .constants
        .iter()
        .zip(&written.units)
        .map(right)
        .collect()
}

fn chance_name(sheet: &Sheet, classes: &Classes, term: usize) -> Name {
    let index = index(classes, term);
    let what = match &*index {
        "s" => "a streamed page".to_owned(),
        class => format!("a run of class {class}"),
    };
    sheet.name(
        &format!("p_{index}"),
        format!("the chance that {what} is promoted"),
    )
}

fn in_pieces(sheet: &Sheet, pieces: &Pieces) -> Math {
    let x = sheet.variable();
    let case = |(until, curve): (f64, &Curve)| (x.clone().at_most(until), curve.math(&x, until));
    let mut cases: Vec<_> = pieces.curves().map(case).collect();
    let last = cases.pop().map_or(0.into(), |(_, last)| last);
    Math::cases(cases, last)
}
