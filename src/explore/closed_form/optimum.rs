//! The setting at which a law is best.

use super::digits::to_digits;
use super::domain::{Domain, LARGEST_COUNT, rising};
use super::law::{Classes, Law};
use super::recipe::Recipe;
use super::subject::Subject;
use super::survey::Survey;
use crate::Result;
use crate::memory::{Better, Devices, Field};
use crate::poly::{Poly, Ring, as_written, real_roots};

/// The steps of the term for streamed pages that are tried. Later ones are below a millionth of it.
const STEPS: u32 = 1000;

/// Those of a law with two classes, the most whose stationary point is a formula.
pub const FORMULA_COEFFICIENTS: usize = 5;

#[derive(Clone, Copy, Debug)]
pub struct Optimum {
    /// The variable's best value by the law, on the survey's devices.
    pub setting: f64,
    /// The model's value of the field there.
    pub value: f64,
    /// By what share that is worse than the best of the survey's points.
    pub shortfall: f64,
}

pub fn find(subject: &Subject, survey: &Survey, recipe: &Recipe, law: &Law) -> Result<Optimum> {
    let (field, first) = (subject.fields[0], &survey.points[0].record);
    let setting = best_setting(field, recipe, law, &survey.domain, &first.devices);
    let mut record = subject.record(first.model, setting, false)?;
    record.devices.clone_from(&first.devices);
    let value = record.value(field).unwrap_or(0.0);
    let (_, best) = best_point(field, survey);
    let shortfall = sign(field) * (value - best) / best.abs().max(value.abs() * 1e-9);
    Ok(Optimum {
        setting,
        value,
        shortfall: shortfall.max(0.0),
    })
}

/// What to multiply a field by, so that less is better.
fn sign(field: Field) -> f64 {
    match field.better() {
        Better::Lower => 1.0,
        Better::Higher => -1.0,
    }
}

/// The survey's best setting, and the field's value there.
pub fn best_point(field: Field, survey: &Survey) -> (f64, f64) {
    let points = survey.evaluated();
    let values = points.map(|(_, point)| (point.x, point.record.value(field).unwrap_or(0.0)));
    let best = values.min_by(|a, b| (sign(field) * a.1).total_cmp(&(sign(field) * b.1)));
    best.unwrap_or_default()
}

/// For each quantity, a sign and perhaps a latency. Their sum with these weights is to be least.
pub fn weights(field: Field, recipe: &Recipe) -> Vec<(f64, Option<&'static str>)> {
    match recipe {
        Recipe::Direct(_) => vec![(sign(field), None)],
        Recipe::Wear => vec![(1.0, None)],
        Recipe::Loads(_, keys) => keys.iter().map(|&key| (sign(field), key)).collect(),
        // An optimum is of one field, for which the counts are never fitted.
        Recipe::Counts { .. } => Vec::new(),
    }
}

/// The best of the ends, the stationary points, and the two sides of each step.
pub fn best_setting(
    field: Field,
    recipe: &Recipe,
    law: &Law,
    domain: &Domain,
    devices: &Devices,
) -> f64 {
    let weight = |(sign, key): (f64, Option<&str>)| {
        sign * key.and_then(|key| devices.get(key)).unwrap_or(1.0)
    };
    let weights: Vec<f64> = weights(field, recipe).into_iter().map(weight).collect();
    let (classes, constants) = (&law.classes, law.combined(&weights));

    let roots = stationary(classes, &constants, domain.k_range());
    let inner = roots.into_iter().map(|k| domain.at_k(k));
    let whole = inner.flat_map(|x| match domain.kind.is_whole() {
        true => [x.floor(), x.ceil()],
        false => [to_digits(x, 4).clamp(domain.range[0], domain.range[1]); 2],
    });
    let steps = (1..=STEPS).filter_map(|passes| Some(f64::from(passes) * classes.streamed?));
    let sides = steps
        .flat_map(|step| [step - 1.0, step])
        .map(|k| domain.at_k(k));
    let cost = |x: &f64| classes.value(&constants, domain.kind.k(*x));
    let candidates = rising(whole.chain(sides).chain(domain.range));
    let best = candidates
        .into_iter()
        .min_by(|a, b| cost(a).total_cmp(&cost(b)));
    best.unwrap_or(domain.range[0])
}

/// The K in a range at which Σ cᵢ·Lᵢ/(Lᵢ + K)² is 0, isolated exactly.
fn stationary(classes: &Classes, constants: &[f64], range: [f64; 2]) -> Vec<f64> {
    let number = |x: f64| Poly::constant(as_written(x));
    let (mut above, mut below) = (Poly::default(), number(1.0));
    for (&run, &c) in classes.runs.iter().zip(&constants[1..]) {
        let sum = Poly::variable(0).plus(&number(run));
        let square = sum.times(&sum);
        above = above
            .times(&square)
            .plus(&below.times(&number(c)).times(&number(run)));
        below = below.times(&square);
    }
    let ends = range.map(|k| as_written(k.min(LARGEST_COUNT)));
    let roots = (ends[0] < ends[1]).then(|| real_roots(&above, 0, ends.each_ref(), 64));
    roots
        .flatten()
        .iter()
        .flatten()
        .map(|root| root.value())
        .collect()
}

/// Whether the best setting can be written in the latencies, rather than only found for some.
pub fn has_formula(classes: &Classes) -> bool {
    classes.coefficients() <= FORMULA_COEFFICIENTS && classes.streamed.is_none()
}
