//! A closed form's plots: the formula over the model's points, or the best setting against NVM's
//! write latency.

use super::domain::{Domain, rising};
use super::labels::Labels;
use super::remarks::{percent, source};
use super::row::Row;
use super::survey::Point;
use super::{ClosedForm, optimum};
use crate::export::Figure;
use crate::export::plot::{Axis, Chart, Mark, Panel, Series};
use crate::memory::{Devices, Field};

/// A line has about this many points, and a model at most the second.
const LINE: u32 = 120;
const MARKS: u32 = 33;
/// The plot of an optimum bounds the settings that are within this share of the model's best.
const NEARLY_BEST: f64 = 0.01;

type Points = Vec<[f64; 2]>;

pub fn of(form: &ClosedForm) -> Figure {
    let chart = |(at, field): (usize, Field)| {
        let mut chart = match form.fit.finds_optimum {
            true => best_setting(form, field),
            false => formula(form, field, at),
        };
        if at == 0 {
            chart.title = title(form);
        }
        Panel::Chart(chart)
    };
    Figure((0..).zip(form.fit.given()).map(chart).collect())
}

fn formula(form: &ClosedForm, field: Field, at: usize) -> Chart {
    let line = |row: &Row| {
        let by_formula = |x: f64| {
            let Point { x, record, .. } = &row.survey.points[row.survey.place_of(x)];
            let quantities = row.curves.values(row.survey.domain.kind, *x);
            [*x, form.recipe.value(field, &quantities, record)]
        };
        let mut line: Points = shown(row, field, LINE).map(by_formula).collect();
        line.dedup();
        line
    };
    let marks = |row: &Row| {
        let mark = |x: f64| {
            let (_, point) = row.survey.evaluated().find(|(_, point)| point.x >= x)?;
            Some([point.x, point.record.value(field)?])
        };
        let mut marks: Points = shown(row, field, MARKS).filter_map(mark).collect();
        marks.dedup();
        marks
    };
    let series = match &form.rows[..] {
        [row] => {
            let name = format!(
                "formula (within {})",
                percent(row.accuracies[at].errors.stated)
            );
            vec![
                Series::new(name, Mark::Line, line(row)),
                Series::new(witness(row), Mark::Points, marks(row)),
            ]
        }
        rows => {
            let unnamed = |row| Series::new("", Mark::Points, marks(row));
            let marked = (0..)
                .zip(rows)
                .map(|(at, row)| unnamed(row).with_colour_of(at));
            lines(form, line).into_iter().chain(marked).collect()
        }
    };
    Chart {
        title: String::new(),
        x: Axis::spanning(form.fit.over.field().label()),
        y: Axis::spanning(field.label()),
        series,
    }
}

fn best_setting(form: &ClosedForm, field: Field) -> Chart {
    let given = &form.rows[0].record().devices;
    let low = (given.nvm_write_ns / 2.0).clamp(1.0, 50.0);
    let high = (2.0 * given.nvm_write_ns).max(2000.0);
    let against_latency = |setting: &dyn Fn(&Devices) -> Option<f64>| -> Points {
        let point = |i: u32| {
            let mut devices = given.clone();
            devices.nvm_write_ns = low * libm::pow(high / low, f64::from(i) / f64::from(LINE / 2));
            Some([devices.nvm_write_ns, setting(&devices)?])
        };
        (0..=LINE / 2).filter_map(point).collect()
    };
    let line = |row: &Row| {
        let (recipe, domain) = (&form.recipe, &row.survey.domain);
        against_latency(&|devices| {
            let best = optimum::best_setting(field, recipe, row.law()?, domain, devices);
            Some(best.min(last_shown(row, field)))
        })
    };
    let series = match &form.rows[..] {
        [row] => {
            let bound = |pick: fn(f64, f64) -> f64| {
                let settings = |devices: &Devices| nearly_best(row, field, devices).into_iter();
                against_latency(&|devices| {
                    Some(settings(devices).reduce(pick)?.min(last_shown(row, field)))
                })
            };
            let name = format!("{}, best to {}", witness(row), percent(NEARLY_BEST));
            vec![
                Series::new("formula", Mark::Line, line(row)),
                Series::new(name, Mark::Line, bound(f64::min)),
                Series::new("", Mark::Line, bound(f64::max)).with_colour_of(1),
            ]
        }
        _ => lines(form, line),
    };
    Chart {
        title: String::new(),
        x: Axis::spanning("NVM write latency (ns)"),
        y: Axis::from_zero(format!("best {}", form.fit.over.field().label())),
        series,
    }
}

fn nearly_best(row: &Row, field: Field, devices: &Devices) -> Vec<f64> {
    let survey = row.survey.on(devices);
    let (_, best) = optimum::best_point(field, &survey);
    let is_near = |value: f64| (value - best).abs() <= NEARLY_BEST * best.abs();
    let points = survey.evaluated().map(|(_, point)| point);
    let near = points.filter(|point| point.record.value(field).is_some_and(is_near));
    near.map(|point| point.x).collect()
}

fn lines(form: &ClosedForm, line: impl Fn(&Row) -> Points) -> Vec<Series> {
    let labels = Labels::of(&form.fit, &form.rows);
    let series = |(at, row)| Series::new(labels.caption(at), Mark::Line, line(row));
    form.rows.iter().enumerate().map(series).collect()
}

/// What a row's error was measured against, for a legend.
fn witness(row: &Row) -> String {
    source(row.record().model).replace("the ", "")
}

fn title(form: &ClosedForm) -> String {
    let labels = Labels::of(&form.fit, &form.rows);
    let shared = labels.shared().join(", ");
    match &form.rows[..] {
        [_] => format!("{}: {shared}", labels.caption(0)),
        _ if form.fit.finds_optimum => shared,
        rows => format!("formula (lines) and {} (marks)", witness(&rows[0])),
    }
}

/// The end of the range, or for one without an end, where the field stops changing.
fn last_shown(row: &Row, field: Field) -> f64 {
    let (points, high) = (&row.survey.points, row.survey.domain.range[1]);
    if high.is_finite() {
        return high;
    }
    let value = |at: usize| points[at].record.value(field).unwrap_or(0.0);
    let last = value(points.len() - 1);
    let differs = |&at: &usize| (value(at) - last).abs() > 1e-4 * (value(0) - last).abs();
    let settled = (0..points.len() - 1)
        .rev()
        .find(differs)
        .map_or(1, |at| at + 1);
    points[settled.min(points.len() - 2)].x
}

/// About `count` values that are even on the axis, which is logarithmic for a wide range.
fn shown(row: &Row, field: Field, count: u32) -> impl Iterator<Item = f64> {
    let range @ [low, high] = [row.survey.domain.range[0], last_shown(row, field)];
    let domain = Domain {
        range,
        ..row.survey.domain
    };
    let is_wide = high > 25.0 * low && (low > 0.0 || (domain.kind.is_whole() && high > 64.0));
    let value = |i: u32| match f64::from(i) / f64::from(count - 1) {
        share if is_wide => domain.between(range, share),
        share => (low + share * (high - low)).min(high),
    };
    rising((0..count).map(value)).into_iter()
}
