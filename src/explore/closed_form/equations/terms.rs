//! The law's terms as mathematics.

use super::names;
use super::writer::{Writer, WrittenClass};
use crate::base::digits::to_digits;
use crate::explore::closed_form::domain::VariableKind;
use crate::explore::closed_form::law::{Law, Runs};
use crate::explore::closed_form::recipe::Quantity;
use crate::export::{Equation, Math, Name};

const FITTED: &str = "a fitted constant";

/// Gives each quantity's right side. If there are several, the chances that they share get names.
pub fn write(writer: &mut Writer, laws: &[Law]) -> Vec<Math> {
    let quantities = &writer.recipe.quantities;
    let units = (0..quantities.len()).map(|at| unit(writer, laws, at));
    let mut terms = Terms {
        units: units.collect(),
        sums: vec![0.into(); quantities.len()],
        writer,
        laws,
        quantities,
    };
    terms.add(0, "c_0", 1.into());
    for class in 0..laws[0].classes.len() {
        let written = terms.add_class(class);
        terms.writer.classes.extend(written);
    }
    let sums = terms.sums.into_iter().zip(terms.units);
    sums.map(|(sum, unit)| sum * unit).collect()
}

struct Terms<'a, 'w> {
    writer: &'a mut Writer<'w>,
    laws: &'a [Law],
    quantities: &'a [Quantity],
    /// For each quantity, a power of ten and its terms so far in that unit.
    units: Vec<f64>,
    sums: Vec<Math>,
}

impl Terms<'_, '_> {
    fn is_used(&self, quantity: usize, term: usize) -> bool {
        let mut constants = self.laws.iter().flat_map(|law| law.column(quantity, term));
        constants.any(|constant| constant > 0.0)
    }

    fn add_class(&mut self, at: usize) -> Option<WrittenClass> {
        let (class, places) = (self.laws[0].classes[at], [2 * at + 1, 2 * at + 2]);
        let is_used = |quantity| places.iter().any(|&term| self.is_used(quantity, term));
        (0..self.quantities.len()).any(is_used).then_some(())?;
        let number = self.writer.classes.len() + 1;
        let lengths: Vec<f64> = self.laws.iter().map(|law| law.classes[at].length).collect();
        let length = if class.runs.has_length() {
            self.writer.coefficients += 1;
            let name = self.writer.name(&format!("L_{number}"), FITTED);
            self.writer.constant(name, |case| vec![lengths[case]])
        } else if class.runs == Runs::Streamed {
            self.writer.lines()
        } else {
            f64::INFINITY.into()
        };
        let [mut promoted, mut staying] = chances(self.writer, class.runs, &length);
        if self.quantities.len() > 1 && class.runs != Runs::Long {
            let meaning = "a term that falls from 1 to 0 as promotion gets harder";
            let name = self.writer.name(&format!("p_{number}"), meaning);
            promoted = self.writer.push(Equation::step(name, promoted));
            staying = Math::from(1) - promoted.clone();
        }
        let caused = self.add(places[0], &format!("c_{number}"), promoted);
        let prevented = self.add(places[1], &format!("d_{number}"), staying);
        let amplitudes = caused.into_iter().zip(prevented);
        Some(WrittenClass {
            runs: class.runs,
            length,
            lengths,
            amplitudes: amplitudes.map(|(c, d)| c - d).collect(),
        })
    }

    /// Adds a term to each quantity that has it, and gives every quantity's constant.
    fn add(&mut self, term: usize, id: &str, factor: Math) -> Vec<Math> {
        let mut constants = Vec::new();
        for (at, unit) in self.units.clone().into_iter().enumerate() {
            if !self.is_used(at, term) {
                constants.push(0.into());
                continue;
            }
            let in_unit = |case: usize| {
                let column = self.laws[case].column(at, term).into_iter();
                column.map(|c| to_digits(c / unit, 15)).collect()
            };
            let name = self.constant_name(self.quantities[at], id);
            let constant = self.writer.constant(name, in_unit);
            self.writer.coefficients += self.laws[0].rows.len();
            self.sums[at] = self.sums[at].clone() + constant.clone() * factor.clone();
            constants.push(constant * unit);
        }
        constants
    }

    fn constant_name(&self, quantity: Quantity, id: &str) -> Name {
        if self.quantities.len() == 1 {
            return self.writer.name(id, FITTED);
        }
        // These get no meaning, for one by one they would fill a page.
        let (letter, number) = (&id[..1], &id[2..]);
        let (count, tag) = (names::quantity(quantity), names::tag(quantity));
        let name = self
            .writer
            .name(&format!("{}_{letter}{number}", count.id()), "");
        name.latex(format!(r"{letter}_{{{number}}}^{{\mathrm{{{tag}}}}}"))
    }
}

/// p and 1 − p, in forms that have a value at each end of the range.
fn chances(writer: &Writer, runs: Runs, length: &Math) -> [Math; 2] {
    let (x, one, domain) = (
        writer.variable(),
        Math::from(1),
        writer.cases[0].subject.domain,
    );
    // K is `k` over `per`.
    let (k, per) = match domain.kind {
        VariableKind::Chance => (one.clone() - x.clone(), x),
        VariableKind::Threshold | VariableKind::Whole | VariableKind::Real => (x, one.clone()),
    };
    let shares = |power: i32| {
        let parts = [length.clone() * per.clone(), k.clone()].map(|part| part.pow(power));
        let whole = Math::sum(parts.clone());
        parts.map(|part| part / whole.clone())
    };
    let with_rest = |promoted: Math| [promoted.clone(), one.clone() - promoted];
    let indicator = |condition| Math::cases(vec![(condition, 1.into())], 0.into());
    let [promoted, staying] = match runs {
        Runs::Geometric => shares(1),
        Runs::Peaked => shares(4),
        Runs::Steep => with_rest(shares(1)[0].clone().pow(2)),
        Runs::Streamed => {
            with_rest(one.clone() / (one.clone() + (k.clone() / length.clone()).floor()).pow(2))
        }
        Runs::Fixed => {
            return [k.clone().below(length.clone()), length.clone().at_most(k)].map(indicator);
        }
        Runs::Long => return [0.into(), k / per],
    };
    if domain.range[1].is_finite() {
        [promoted, staying]
    } else {
        with_rest(promoted)
    }
}

/// The power of a thousand that keeps a quantity's columns of a table narrow.
fn unit(writer: &Writer, laws: &[Law], quantity: usize) -> f64 {
    let rows = laws.iter().flat_map(|law| &law.rows);
    let totals = rows.map(|row| row.constants[quantity].iter().sum::<f64>());
    let least = totals.filter(|&total| total > 0.0).reduce(f64::min);
    match least.filter(|&least| least >= 1e4 && writer.system.constants.is_some()) {
        Some(least) => to_digits(libm::exp10(3.0 * (libm::log10(least) / 3.0).floor()), 1),
        None => 1.0,
    }
}
