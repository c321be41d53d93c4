//! A Pareto front as a figure.

use super::dimension::{model_phrase, setting};
use crate::export::Figure;
use crate::export::plot::{Axis, Chart, Mark, Panel, Series, short_names};
use crate::memory::{Field, Metric, Record, Scheme};

/// The place of black among the colours.
const NEUTRAL: usize = 5;

/// A record's sizes and settings, less those that an axis shows.
fn settings(record: &Record, axes: [Field; 2]) -> Vec<String> {
    let memory = &record.memory;
    let sizes = [
        (Metric::DramPages, "DRAM", memory.dram_pages),
        (Metric::NvmPages, "NVM", memory.nvm_pages),
    ];
    let sizes = sizes.map(|(metric, name, pages)| (metric.into(), format!("{name} {pages} pages")));
    let parameters = memory.policy.settings().map(|(parameter, value)| {
        let field = Field::from(parameter);
        (field, setting(field, value))
    });
    let all = sizes.into_iter().chain(parameters);
    let unseen = all.filter(|(field, _)| !axes.contains(field));
    unseen.map(|(_, phrase)| phrase).collect()
}

/// The second field against the first, for each record of a front. Some of the points say which
/// setting gives them. `name` is the trace's.
pub fn pareto_figure(name: &str, front: &[Record], fields: [Field; 2]) -> Figure {
    let mut schemes: Vec<Scheme> = Vec::new();
    for scheme in front.iter().map(|record| record.memory.policy.scheme()) {
        if !schemes.contains(&scheme) {
            schemes.push(scheme);
        }
    }
    let mut shared = front.first().map_or(Vec::new(), |r| settings(r, fields));
    for record in front {
        let own = settings(record, fields);
        shared.retain(|phrase| own.contains(phrase));
    }

    let point = |record: &Record| fields.map(|field| record.value(field).unwrap_or(f64::NAN));
    let of_policy = |(number, &scheme): (usize, &Scheme)| {
        let own = || front.iter().filter(|r| r.memory.policy.scheme() == scheme);
        let margin = |r: &Record| r.margin(fields[1]).unwrap_or(0.0) * point(r)[1].abs();
        let tag = |record: &Record| {
            let mut phrases = settings(record, fields);
            phrases.retain(|phrase| !shared.contains(phrase));
            phrases.join(", ")
        };
        Series::new(scheme.name(), Mark::Points, own().map(point).collect())
            .with_margins(own().map(margin).collect())
            .with_tags(own().map(tag).collect())
            .with_colour_of(number)
    };
    let line = Series::new("", Mark::Line, front.iter().map(point).collect())
        .with_colour_of(if schemes.len() > 1 { NEUTRAL } else { 0 });
    let points = schemes.iter().enumerate().map(of_policy);

    let mut subject = short_names(&[name]);
    if let [only] = schemes[..] {
        subject.push(only.to_string());
    }
    subject.extend(front.first().map(|record| model_phrase(record.model)));
    let object = [&["Pareto front".to_owned()], &shared[..]].concat();
    Figure(vec![Panel::Chart(Chart {
        title: format!("{}: {}", subject.join(", "), object.join(", ")),
        x: Axis::spanning(fields[0].label()),
        y: Axis::spanning(fields[1].label()),
        series: [line].into_iter().chain(points).collect(),
    })])
}
