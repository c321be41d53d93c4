//! A closed form as a system of equations: the fitted quantities, the fields that follow from
//! them, and the best setting.

mod best;
mod fields;
mod names;
mod paper;
mod terms;
mod writer;

pub use best::write as write_best;
pub use writer::{Writer, WrittenClass};

use super::case::{Case, Curves};
use super::fit::Fit;
use super::general::{Curve, Pieces};
use super::recipe::Recipe;
use crate::export::Math;
use crate::export::system::{Rule, Summed, Sums};
use crate::memory::{Devices, Field, Metric};

pub fn write<'a>(
    fit: &'a Fit,
    cases: &'a [Case<'a>],
    recipe: &'a Recipe,
    curves: &Curves,
    devices: &'a Devices,
) -> Writer<'a> {
    let mut writer = Writer::new(fit, cases, recipe, curves, devices);
    let rights = match curves {
        Curves::Laws(laws) => terms::write(&mut writer, laws),
        Curves::General(all) => all.iter().map(|one| in_pieces(&mut writer, one)).collect(),
        Curves::Derived(sums) => summed(&mut writer, sums),
        Curves::Paper(held) => {
            paper::write(&mut writer, held);
            Vec::new()
        }
    };
    for (&quantity, right) in recipe.quantities.iter().zip(rights) {
        let equation = fields::of_quantity(&writer, quantity, right);
        writer.push_function(if fit.is_derived() {
            equation
        } else {
            equation.approximate()
        });
    }
    if fit.given().len() > 1 {
        fields::write_other_counts(&mut writer);
    }
    for field in fit.given() {
        fields::write(&mut writer, field);
    }
    let given = Vec::from_iter(fit.given().into_iter().map(Field::name));
    writer.system.keep_needed(&given);
    if !(writer.system.equations.iter()).any(|found| found.right.as_summed().is_some()) {
        writer.system.sums = None;
    }
    if fit.finds_optimum && matches!(curves, Curves::Laws(_)) {
        best::find_amplitudes(&mut writer);
    }
    writer
}

/// The right sides of NVM's reads, its writes and the promotions.
fn summed(writer: &mut Writer, sums: &Sums) -> Vec<Math> {
    let [read, write] = [false, true].map(|is_write| {
        let [threshold, chance] = writer.promotion(is_write);
        if sums.rule == Rule::Chances {
            chance
        } else {
            threshold
        }
    });
    let arguments = [read, write, fields::write(writer, Metric::DramPages.into())];
    writer.system.sums = Some(sums.clone());
    Summed::ALL
        .map(|sum| Math::summed(sum, arguments.clone()))
        .into()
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
