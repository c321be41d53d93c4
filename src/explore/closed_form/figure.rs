//! A closed form's plots: the formula over the model's points, or the best setting against NVM's
//! write latency.

use super::domain::rising;
use super::errors::ErrorMeter;
use super::fitted::Fitted;
use super::labels::Labels;
use super::optimum;
use super::remarks::source;
use super::samples::{Direction, SampledCurve, Samples};
use crate::base::digits::percent;
use crate::export::plot::{Axis, Chart, Figure, Mark, Panel, Series};
use crate::memory::{Devices, Field};

/// A line has about this many points, and a model at most the second.
const LINE: u32 = 120;
const MARKS: u32 = 33;
/// How many of a case's curves along one variable are drawn, if it is alone.
const CURVES: usize = 4;
/// The plot of an optimum bounds the settings that are within this share of the model's best.
const NEARLY_BEST: f64 = 0.01;

type Points = Vec<[f64; 2]>;

/// A curve of one case, and its name in the legend.
type Drawn<'a> = (usize, &'a SampledCurve, String);

pub fn of(fitted: &Fitted) -> Figure {
    let (fit, mut charts) = (fitted.fit, Vec::new());
    let along = drawn(fitted, |samples| &samples.curves);
    let across = drawn(fitted, |samples| &samples.across);
    for (at, field) in fit.given().into_iter().enumerate() {
        if fit.finds_optimum {
            charts.push(best_setting(fitted, &along));
            continue;
        }
        let both = fit.variables().into_iter().zip([&along, &across]);
        charts.extend(both.map(|(variable, curves)| Chart {
            title: String::new(),
            x: Axis::spanning(variable.label()),
            y: Axis::spanning(field.label()),
            series: formula_over_points(fitted, at, curves),
        }));
    }
    let labels = Labels::of(fitted.cases);
    let shared = labels.shared().join(", ");
    charts[0].title = match (fitted.cases.len(), along.len()) {
        (1, 1) => format!("{}: {shared}", labels.caption(0)),
        _ if fit.finds_optimum => shared,
        _ => format!("formula (lines) and {} (marks)", reference(fitted)),
    };
    Figure(charts.into_iter().map(Panel::Chart).collect())
}

/// Evenly chosen curves: a few of a lone case, and fewer of each of several.
fn drawn<'a>(fitted: &'a Fitted, curves: fn(&Samples) -> &[SampledCurve]) -> Vec<Drawn<'a>> {
    let (labels, mut drawn) = (Labels::of(fitted.cases), Vec::new());
    for (at, case) in fitted.cases.iter().enumerate() {
        let all = curves(case.truth());
        let count = CURVES.div_ceil(fitted.cases.len()).min(all.len());
        for pick in 0..count {
            let share = (pick as f64 + 0.5) / count as f64;
            let x = |curve: &SampledCurve| curve.dram().map_or(0.0, libm::log);
            let even = x(&all[0]) + share * (x(&all[all.len() - 1]) - x(&all[0]));
            let nearest = all.partition_point(|curve| x(curve) < even);
            let curve = &all[if count == all.len() { pick } else { nearest }];
            let fixed = match curve.direction {
                Direction::Variable(dram) => dram.map(|pages| format!("DRAM {pages} pages")),
                Direction::Dram(x) => Some(format!("{} {x}", fitted.fit.over.field())),
            };
            let case = (fitted.cases.len() > 1).then(|| labels.caption(at));
            let name: Vec<String> = case.into_iter().chain(fixed).collect();
            drawn.push((at, curve, name.join(", ")));
        }
    }
    drawn
}

fn formula_over_points(fitted: &Fitted, field_at: usize, curves: &[Drawn]) -> Vec<Series> {
    let field = fitted.fit.given()[field_at];
    let line = |(case, curve, _): &Drawn| -> Points {
        let formula = fitted.writer.formula(field, *case, fitted.devices);
        let xs = shown(curve, field, LINE).into_iter();
        xs.map(|x| [x, formula(curve.place(x))]).collect()
    };
    let marks = |(case, curve, _): &Drawn| -> Points {
        let meter = ErrorMeter::new(fitted.cases[*case].truth(), field, fitted.devices);
        let mark = |x: f64| {
            let (x, record) = curve.points.iter().find(|point| point.0 >= x)?;
            Some([*x, meter.value(record)])
        };
        let mut marks: Points = shown(curve, field, MARKS)
            .into_iter()
            .filter_map(mark)
            .collect();
        marks.dedup();
        marks
    };
    if let [lone] = curves {
        let error = percent(fitted.accuracies[0][field_at].errors.stated, 3);
        return vec![
            Series::new(format!("formula (within {error})"), Mark::Line, line(lone)),
            Series::new(reference(fitted), Mark::Points, marks(lone)),
        ];
    }
    let lines = curves
        .iter()
        .map(|one| Series::new(&one.2, Mark::Line, line(one)));
    let marked = |(at, one)| Series::new("", Mark::Points, marks(one)).with_colour_of(at);
    lines.chain(curves.iter().enumerate().map(marked)).collect()
}

fn best_setting(fitted: &Fitted, curves: &[Drawn]) -> Chart {
    let (field, given) = (fitted.fit.given()[0], fitted.devices);
    let low = (given.nvm_write_ns / 2.0).clamp(1.0, 50.0);
    let high = (2.0 * given.nvm_write_ns).max(2000.0);
    let against_latency = |curve: &SampledCurve, setting: &dyn Fn(&Devices) -> f64| -> Points {
        let point = |i: u32| {
            let mut devices = given.clone();
            devices.nvm_write_ns = low * libm::pow(high / low, f64::from(i) / f64::from(MARKS));
            [
                devices.nvm_write_ns,
                setting(&devices).min(last_shown(curve, field)),
            ]
        };
        (0..=MARKS).map(point).collect()
    };
    let line = |name: &str, (case, curve, _): &Drawn| {
        let best = |devices: &Devices| fitted.best_setting(*case, curve, devices);
        Series::new(name, Mark::Line, against_latency(curve, &best))
    };
    let series = if let [lone @ (_, curve, _)] = curves {
        let nearly_best = |devices: &Devices, pick: fn(f64, f64) -> f64| {
            let meter = ErrorMeter::new(fitted.cases[0].truth(), field, devices);
            let (_, best) = optimum::best_point(curve, &meter);
            let is_near = |value: f64| (value - best).abs() <= NEARLY_BEST * best.abs();
            let near = curve
                .points
                .iter()
                .filter(|point| is_near(meter.value(&point.1)));
            near.map(|point| point.0).fold(f64::NAN, pick)
        };
        let bound = |pick| against_latency(curve, &|devices| nearly_best(devices, pick));
        let name = format!("{}, best to {}", reference(fitted), percent(NEARLY_BEST, 3));
        vec![
            line("formula", lone),
            Series::new(name, Mark::Line, bound(f64::min)),
            Series::new("", Mark::Line, bound(f64::max)).with_colour_of(1),
        ]
    } else {
        curves.iter().map(|one| line(&one.2, one)).collect()
    };
    Chart {
        title: String::new(),
        x: Axis::spanning("NVM write latency (ns)"),
        y: Axis::from_zero(format!("best {}", fitted.fit.over.field().label())),
        series,
    }
}

/// What the error was measured against, for a legend.
fn reference(fitted: &Fitted) -> String {
    source(fitted.reference()).replace("the ", "")
}

/// The end of the range, or for one without an end, where the field stops changing.
fn last_shown(curve: &SampledCurve, field: Field) -> f64 {
    let (points, high) = (&curve.points, curve.domain.range[1]);
    if high.is_finite() {
        return high;
    }
    let value = |at: usize| points[at].1.value(field).unwrap_or(0.0);
    let last = value(points.len() - 1);
    let differs = |&at: &usize| (value(at) - last).abs() > 1e-4 * (value(0) - last).abs();
    let settled = (0..points.len() - 1).rev().find(differs);
    points[settled.map_or(1, |at| at + 1).min(points.len() - 2)].0
}

/// About `count` values that are even on the axis, which is logarithmic for a wide range.
fn shown(curve: &SampledCurve, field: Field, count: u32) -> Vec<f64> {
    let (domain, is_whole) = (curve.domain, curve.domain.kind.is_whole());
    let range @ [low, high] = [domain.range[0], last_shown(curve, field)];
    let is_wide = high > 25.0 * low && (low > 0.0 || (is_whole && high > 64.0));
    let value = |i: u32| match f64::from(i) / f64::from(count - 1) {
        share if is_wide => domain.between(range, share),
        share if is_whole => (low + share * (high - low)).round(),
        share => (low + share * (high - low)).min(high),
    };
    rising((0..count).map(value))
}
