//! A closed form as a system of equations: the fitted quantities, the fields that follow from
//! them, and the best setting.

mod best;
mod fields;
mod names;
mod terms;
mod writer;

pub use best::write_numbers as write_best_numbers;
pub use writer::Writer;

use super::case::{Case, Curves};
use super::fit::Fit;
use super::general::{Curve, Pieces};
use super::recipe::Recipe;
use crate::export::Math;
use crate::memory::Devices;

pub fn write<'a>(
    fit: &'a Fit,
    cases: &'a [Case<'a>],
    recipe: &Recipe,
    curves: &Curves,
    devices: &'a Devices,
) -> Writer<'a> {
    let mut writer = Writer::new(fit, cases, curves, devices);
    let (rights, classes) = match curves {
        Curves::Laws(laws) => terms::write(&mut writer, laws, &recipe.quantities),
        Curves::General(all) => {
            let rights = all.iter().map(|pieces| in_pieces(&mut writer, pieces));
            (rights.collect(), Vec::new())
        }
    };
    for (&quantity, right) in recipe.quantities.iter().zip(rights) {
        writer.push_function(fields::equation(&writer, quantity, right).approximate());
    }
    if fit.given().len() > 1 {
        fields::write_other_counts(&mut writer, recipe.remainder);
    }
    for field in fit.given() {
        fields::write(&mut writer, field);
    }
    if fit.finds_optimum {
        best::write_formula(&mut writer, &recipe.quantities, &classes);
    }
    writer
}

fn in_pieces(writer: &mut Writer, pieces: &Pieces) -> Math {
    let x = writer.variable();
    let coefficients = pieces.curves().map(|(_, curve)| curve.coefficients());
    writer.coefficients += coefficients.sum::<usize>();
    let case = |(until, curve): (f64, &Curve)| (x.clone().at_most(until), curve.math(&x, until));
    let mut cases: Vec<_> = pieces.curves().map(case).collect();
    let last = cases.pop().map_or(0.into(), |(_, last)| last);
    Math::cases(cases, last)
}
