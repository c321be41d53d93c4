//! A Pareto front as a figure.

use super::dimension::{Dimension, model_phrase, setting, size_phrase};
use crate::explore::Pick;
use crate::export::Figure;
use crate::export::plot::{Axis, Chart, Mark, Panel, Series, short_names};
use crate::memory::{Field, Metric, Record, Scheme, Size};

/// The place of black among the colours.
const NEUTRAL: usize = 5;

fn record(pick: &Pick) -> &Record {
    &pick.records[0]
}

/// Each memory's field, name and size.
fn sizes(pick: &Pick) -> [(Field, &'static str, Size); 2] {
    [
        (Metric::DramPages.into(), "DRAM", pick.sizes.dram),
        (Metric::NvmPages.into(), "NVM", pick.sizes.nvm),
    ]
}

/// A pick's sizes and settings, less those that an axis shows.
fn settings(pick: &Pick, axes: [Field; 2]) -> Vec<String> {
    let sizes = sizes(pick).map(|(field, memory, size)| (field, size_phrase(memory, size)));
    let parameters = record(pick).memory.policy.settings();
    let parameters = parameters.map(|(p, value)| (p.into(), setting(p.into(), value)));
    let all = sizes.into_iter().chain(parameters);
    let unseen = all.filter(|(field, _)| !axes.contains(field));
    unseen.map(|(_, phrase)| phrase).collect()
}

/// A field's axis, and where each pick stands on it. A size keeps the unit that it was given in.
fn axis(front: &[Pick], field: Field) -> (Axis, Vec<f64>) {
    let is_given = |size: &(Field, &str, Size)| size.0 == field && size.2.total().is_none();
    let given = front.iter().map(|p| sizes(p).into_iter().find(is_given));
    match given.collect::<Option<Vec<_>>>().as_deref() {
        Some(all @ [(_, memory, _), ..]) => {
            Dimension::size_axis(memory, &Vec::from_iter(all.iter().map(|size| size.2)))
        }
        _ => {
            let value = |pick| record(pick).value(field).unwrap_or(f64::NAN);
            let values = front.iter().map(value).collect();
            (Axis::spanning(field.label()), values)
        }
    }
}

/// The second field against the first, along one workload's front. Some of the points say which
/// setting gives them. `name` is the workload's.
pub fn pareto_figure(name: &str, front: &[Pick], fields: [Field; 2]) -> Figure {
    let scheme_of = |pick| record(pick).memory.policy.scheme();
    let mut schemes: Vec<Scheme> = Vec::new();
    let mut shared = front.first().map_or(Vec::new(), |p| settings(p, fields));
    for pick in front {
        if !schemes.contains(&scheme_of(pick)) {
            schemes.push(scheme_of(pick));
        }
        let own = settings(pick, fields);
        shared.retain(|phrase| own.contains(phrase));
    }

    let [(x, across), (y, up)] = fields.map(|field| axis(front, field));
    let point = |at: usize| [across[at], up[at]];
    let margin = |at: usize| record(&front[at]).margin(fields[1]).unwrap_or(0.0) * up[at].abs();
    let tag = |at: usize| {
        let mut phrases = settings(&front[at], fields);
        phrases.retain(|phrase| !shared.contains(phrase));
        phrases.join(", ")
    };
    let of_policy = |(number, &scheme): (usize, &Scheme)| {
        let own = || (0..front.len()).filter(|&at| scheme_of(&front[at]) == scheme);
        Series::new(scheme.name(), Mark::Points, own().map(point).collect())
            .with_margins(own().map(margin).collect())
            .with_tags(own().map(tag).collect())
            .with_colour_of(number)
    };
    let line = Series::new("", Mark::Line, (0..front.len()).map(point).collect())
        .with_colour_of(if schemes.len() > 1 { NEUTRAL } else { 0 });
    let points = schemes.iter().enumerate().map(of_policy);

    let mut subject = short_names(&[name]);
    if let [only] = schemes[..] {
        subject.push(only.to_string());
    }
    subject.extend(front.first().map(|pick| model_phrase(record(pick).model)));
    let object = [&["Pareto front".to_owned()], &shared[..]].concat();
    Figure(vec![Panel::Chart(Chart {
        title: format!("{}: {}", subject.join(", "), object.join(", ")),
        x,
        y,
        series: [line].into_iter().chain(points).collect(),
    })])
}
