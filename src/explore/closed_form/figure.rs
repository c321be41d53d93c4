//! A closed form's plots: the formula over the model's points, or the best setting against NVM's
//! write latency.

use super::domain::{Domain, rising};
use super::equations::labels;
use super::remarks::percent;
use super::row::Row;
use super::{ClosedForm, optimum};
use crate::export::Figure;
use crate::export::plot::{Axis, Chart, Mark, Panel, Series, short_names};
use crate::memory::{Devices, Field, Model};

/// A line has this many points, and a model at most the second.
const LINE: u32 = 160;
const MARKS: u32 = 33;

pub fn of(form: &ClosedForm) -> Figure {
    let fields = form.fit.given();
    let chart = |(at, &field): (usize, &Field)| {
        let mut chart = match form.fit.finds_optimum {
            true => best_setting(form, field),
            false => formula(form, field, at),
        };
        if at > 0 {
            chart.title.clear();
        }
        Panel::Chart(chart)
    };
    Figure(fields.iter().enumerate().map(chart).collect())
}

fn formula(form: &ClosedForm, field: Field, at: usize) -> Chart {
    let lines = |row: &Row| {
        let points = &row.survey.points;
        let nearest = |x: f64| {
            points
                .partition_point(|point| point.x < x)
                .min(points.len() - 1)
        };
        let by_formula = |x: f64| {
            let point = &points[nearest(x)];
            let quantities = row.curves.values(row.survey.domain.kind, point.x);
            [
                point.x,
                form.recipe.value(field, &quantities, &point.record),
            ]
        };
        let domain = shown(row, field);
        let mut line: Vec<_> = spread(&domain, LINE).into_iter().map(by_formula).collect();
        line.dedup();
        let evaluated = || row.survey.evaluated().map(|(_, point)| point);
        let mark = |x: f64| {
            let point = evaluated().find(|point| point.x >= x)?;
            Some([point.x, point.record.value(field)?])
        };
        let mut marks: Vec<_> = spread(&domain, MARKS)
            .into_iter()
            .filter_map(mark)
            .collect();
        marks.dedup();
        [line, marks]
    };
    let error = percent(form.rows[0].accuracies[at].errors.stated);
    Chart {
        title: title(form),
        x: Axis::spanning(form.fit.over.field().label()),
        y: Axis::spanning(field.label()),
        series: series(form, format!("formula (within {error})"), lines),
    }
}

fn best_setting(form: &ClosedForm, field: Field) -> Chart {
    let given = &form.rows[0].record().devices;
    let [low, high] = [
        (given.nvm_write_ns / 2.0).clamp(1.0, 50.0),
        (2.0 * given.nvm_write_ns).max(2000.0),
    ];
    let devices = |count: u32| {
        (0..count).map(move |i| Devices {
            nvm_write_ns: low * libm::pow(high / low, f64::from(i) / f64::from(count - 1)),
            ..given.clone()
        })
    };
    let lines = |row: &Row| {
        let by_law = |devices: Devices| {
            let best = optimum::best_setting(
                field,
                &form.recipe,
                row.law()?,
                &row.survey.domain,
                &devices,
            );
            Some([devices.nvm_write_ns, best])
        };
        let by_model = |devices: Devices| {
            [
                devices.nvm_write_ns,
                optimum::best_point(field, &row.survey.on(&devices)).0,
            ]
        };
        [
            devices(LINE / 2).filter_map(by_law).collect(),
            devices(MARKS / 2).map(by_model).collect(),
        ]
    };
    Chart {
        title: title(form),
        x: Axis::spanning("NVM write latency (ns)"),
        y: Axis::spanning(format!("best {}", form.fit.over.field().label())),
        series: series(form, "formula".to_owned(), lines),
    }
}

/// A line and the model's marks for each row. Several rows are told apart by colour.
fn series(
    form: &ClosedForm,
    name: String,
    lines: impl Fn(&Row) -> [Vec<[f64; 2]>; 2],
) -> Vec<Series> {
    if let [row] = &form.rows[..] {
        let [line, marks] = lines(row);
        let model = match row.record().model {
            Model::Simulated => "simulation".to_owned(),
            model => format!("{model} model"),
        };
        return vec![
            Series::new(name, Mark::Line, line),
            Series::new(model, Mark::Points, marks),
        ];
    }
    let of_row = |(at, (row, label)): (usize, (&Row, Vec<String>))| {
        let [line, marks] = lines(row);
        let line = Series::new(label.join(", "), Mark::Line, line);
        [line, Series::new("", Mark::Points, marks)].map(|series| series.with_colour_of(at))
    };
    form.rows
        .iter()
        .zip(labels(&form.rows).1)
        .enumerate()
        .flat_map(of_row)
        .collect()
}

fn title(form: &ClosedForm) -> String {
    let [row] = &form.rows[..] else {
        return format!(
            "formula (lines) and {} model (marks)",
            form.rows[0].record().model
        );
    };
    let (trace, policy) = (&short_names(&[&row.trace])[0], row.policy());
    match form.fit.over.is_size() {
        true => format!("{trace}: {policy}"),
        false => format!(
            "{trace}: {policy}, DRAM {}, NVM {}",
            row.sizes.dram, row.sizes.nvm
        ),
    }
}

/// The range, or for one without an end, as much of it as the field changes over.
fn shown(row: &Row, field: Field) -> Domain {
    let (mut domain, points) = (row.survey.domain, &row.survey.points);
    if domain.range[1].is_infinite() {
        let value = |at: usize| points[at].record.value(field).unwrap_or(0.0);
        let last = value(points.len() - 1);
        let differs = |&at: &usize| (value(at) - last).abs() > 0.005 * (value(0) - last).abs();
        let settled = (0..points.len() - 1)
            .rev()
            .find(differs)
            .map_or(1, |at| at + 1);
        domain.range[1] = points[settled.min(points.len() - 2)].x;
    }
    domain
}

/// Values that are even on the axis, which is logarithmic for a wide range that leaves out 0.
fn spread(domain: &Domain, count: u32) -> Vec<f64> {
    let [low, high] = domain.range;
    let shares = (0..count).map(|i| f64::from(i) / f64::from(count - 1));
    let by_position = shares
        .clone()
        .map(|share| domain.between(domain.range, share));
    let even = shares.map(|share| (low + share * (high - low)).min(high));
    match low > 0.0 && high > 25.0 * low {
        true => rising(by_position),
        false if count == MARKS => rising(even),
        false => rising(by_position.chain(even)),
    }
}
