//! A sweep as a figure: bars, lines or heat maps of one field.

use std::collections::BTreeMap;

use super::dimension::{Dimension, Varied, fixed_settings};
use super::shape::Shape;
use crate::explore::{Baseline, Point, Space};
use crate::export::Figure;
use crate::export::plot::{Axis, Chart, HeatMap, Mark, Panel, Series};
use crate::memory::{Field, Metric, Model};
use crate::{Error, Result};

const MOST_POINTS: u64 = 250_000;
const MOST_SIDE_BY_SIDE: usize = 3;

/// Collects one field from the points of a sweep.
///
/// Lines run along the longest swept axis, with one for each value of a short second axis. Two
/// long axes give heat maps. Policies that sweep different parameters stand side by side, and a
/// few settings over several traces give groups of bars.
pub struct SweepPlot {
    field: Field,
    baseline: Option<Baseline>,
    title: String,
    dimensions: Vec<Dimension>,
    shape: Shape,
    /// The place of `simulated`, if it is set against one other model.
    truth: Option<usize>,
    /// Each series, by its value in each dimension that it does not run along.
    series: BTreeMap<Vec<Option<usize>>, Samples>,
}

#[derive(Default)]
struct Samples {
    /// The dimensions that they run along.
    axes: Vec<usize>,
    /// The field and its margin, by the value in each of those.
    values: BTreeMap<Vec<usize>, (f64, f64)>,
}

/// What every point has in common, such as `mcf, two-lru: DRAM 10%, NVM 20%`.
fn title(dimensions: &[Dimension], shape: &Shape, space: &Space) -> String {
    let (mut subject, mut settings) = (Vec::new(), Vec::new());
    for (at, dimension) in dimensions.iter().enumerate() {
        let only = dimension.phrases.first().filter(|_| dimension.len() == 1);
        match dimension.varied {
            Varied::Trace | Varied::Devices(_) | Varied::Model => subject.extend(only.cloned()),
            Varied::Dram | Varied::Nvm | Varied::Parameter(_) | Varied::DeviceKey(_) => {
                settings.extend(only.cloned())
            }
            // A legend gives a policy's settings, but an axis has no room for them.
            Varied::Policy if only.is_some() || matches!(shape, Shape::Bars(by) if *by == at) => {
                subject.extend(only.map(|_| dimension.schemes[0].to_string()));
                for &scheme in &dimension.schemes {
                    settings.extend(fixed_settings(space, scheme));
                }
            }
            Varied::Policy => {}
        }
    }
    let mut said = foldhash::HashSet::default();
    settings.retain(|setting| said.insert(setting.clone()));
    let mut parts = vec![subject.join(", "), settings.join(", ")];
    parts.retain(|part| !part.is_empty());
    parts.join(": ")
}

impl SweepPlot {
    /// Fails if the sweep cannot be drawn. `field` defaults to the hit ratio if only sizes are
    /// swept and their total changes, to the slowdown if a key of the devices is swept, and
    /// otherwise to total NVM writes.
    pub fn of(traces: &[&str], space: &Space, field: Option<Field>) -> Result<Self> {
        if space.configurations() > MOST_POINTS {
            return Err(Error::too_large(format!(
                "a figure shows at most {MOST_POINTS} configurations; use fewer values or larger \
                 steps"
            )));
        }
        let dimensions = Dimension::all(traces, space);
        let shape = Shape::of(&dimensions, &space.schemes())?;
        let swept = dimensions.iter().filter(|d| d.is_swept_quantity());
        let swept: Vec<Varied> = swept.map(|dimension| dimension.varied).collect();
        let default = match (&swept[..], &space.nvm[..]) {
            _ if !space.device_axes.is_empty() => Metric::Slowdown,
            ([Varied::Dram], [nvm]) if nvm.total().is_some() => Metric::NvmTotalWrites,
            ([.., Varied::Dram | Varied::Nvm], _) => Metric::HitRatio,
            _ => Metric::NvmTotalWrites,
        };
        let truth = space.models.iter().position(|m| *m == Model::Simulated);
        Ok(Self {
            field: field.unwrap_or(default.into()),
            baseline: space.relative_to,
            title: title(&dimensions, &shape, space),
            dimensions,
            shape,
            truth: truth.filter(|_| space.models.len() == 2),
            series: BTreeMap::new(),
        })
    }

    /// Draws another form of its field, such as [`Field::per_access`]. Call it before any point.
    pub fn scaled(self, scale: impl FnOnce(Field) -> Field) -> Self {
        let field = scale(self.field);
        Self { field, ..self }
    }

    fn label(&self) -> String {
        let baseline = match self.baseline.filter(|_| self.field.is_relative()) {
            None => return self.field.label().to_owned(),
            Some(Baseline::AllDram) => "all-DRAM",
            Some(Baseline::AllNvm) => "all-NVM",
            Some(Baseline::Memory(_)) => "the baseline",
        };
        format!("{}, relative to {baseline}", self.field.label_parts().0)
    }

    /// Takes the next point of the sweep.
    pub fn push(&mut self, point: &Point) {
        for (model, record) in point.records.iter().enumerate() {
            let locate = |dimension: &Dimension| dimension.locate(point, model, record);
            let mut place: Vec<Option<usize>> = self.dimensions.iter().map(locate).collect();
            let axes = self.shape.axes(record.memory.policy.scheme());
            let Some(along) = axes.iter().map(|&at| place[at].take()).collect() else {
                continue;
            };
            let value = record.value(self.field).unwrap_or(f64::NAN);
            let margin = record.margin(self.field).unwrap_or(0.0) * value.abs();
            let samples = self.series.entry(place).or_default();
            samples.values.insert(along, (value, margin));
            samples.axes = axes;
        }
    }

    /// What sets a series apart from the others.
    fn name(&self, place: &[Option<usize>]) -> String {
        let varied = self.dimensions.iter().zip(place).filter(|d| d.0.len() > 1);
        let phrases = varied.filter_map(|(dimension, at)| Some(&*dimension.phrases[(*at)?]));
        phrases.collect::<Vec<_>>().join(", ")
    }

    /// Each series, and the dimension that it runs along.
    fn all_series(&self) -> Vec<(Option<usize>, Series)> {
        let one = |(number, (place, samples)): (usize, (&Vec<_>, &Samples))| {
            let axis = samples.axes.first().copied();
            let is_truth = self.truth.is_some() && place.last() == Some(&self.truth);
            let (mark, look) = match (&self.shape, axis, self.truth) {
                (Shape::Bars(_), ..) => (Mark::Bars, number),
                (_, None, _) => (Mark::Level, number),
                // A model is a line, and the simulation is points of the same colour.
                (_, _, Some(_)) if is_truth => (Mark::Points, number / 2),
                (_, _, Some(_)) => (Mark::Line, number / 2),
                (_, _, None) => (Mark::Joined, number),
            };
            let x = |along: &[usize]| match (axis, along) {
                (Some(axis), &[at]) if mark != Mark::Bars => self.dimensions[axis].places[at],
                _ => along.first().map_or(0.0, |&at| at as f64),
            };
            let points = samples.values.iter().map(|(along, y)| [x(along), y.0]);
            let series = Series::new(self.name(place), mark, points.collect())
                .with_margins(samples.values.values().map(|y| y.1).collect())
                .with_colour_of(look);
            (axis, series)
        };
        self.series.iter().enumerate().map(one).collect()
    }

    /// A chart for each dimension that lines run along. Level lines cross them all.
    fn line_charts(&self) -> Vec<Chart> {
        let all = self.all_series();
        let is_used = |at: &usize| all.iter().any(|series| series.0 == Some(*at));
        let chart = |at: usize| {
            let own = all.iter().filter(|s| s.0.is_none_or(|axis| axis == at));
            Chart {
                title: String::new(),
                x: self.dimensions[at].axis.clone(),
                y: Axis::spanning(self.label()),
                series: own.map(|series| series.1.clone()).collect(),
            }
        };
        let used = (0..self.dimensions.len()).filter(is_used);
        used.map(chart).collect()
    }

    fn heat_maps(&self, axes: [usize; 2]) -> impl Iterator<Item = HeatMap> {
        let [across, up] = axes.map(|at| &self.dimensions[at]);
        self.series.iter().map(move |(place, samples)| {
            let mut values = vec![f64::NAN; across.len() * up.len()];
            for (along, (value, _)) in &samples.values {
                values[along[0] * up.len() + along[1]] = *value;
            }
            HeatMap {
                title: self.name(place),
                x: across.listing.clone(),
                y: up.listing.clone(),
                value: Axis::spanning(self.label()),
                values,
            }
        })
    }

    /// The figure of all the points so far.
    pub fn figure(&self) -> Figure {
        let mut panels = vec![Panel::Heading(self.title.clone())];
        match self.shape {
            Shape::Bars(groups) => panels.push(Panel::Chart(Chart {
                title: String::new(),
                x: self.dimensions[groups].listing.clone(),
                y: Axis::from_zero(self.label()),
                series: self.all_series().into_iter().map(|s| s.1).collect(),
            })),
            Shape::Lines(_) => {
                let charts = self.line_charts();
                let rows = charts.len().div_ceil(MOST_SIDE_BY_SIDE);
                let mut charts = charts.into_iter();
                for rows_left in (1..=rows).rev() {
                    let count = charts.len().div_ceil(rows_left);
                    panels.push(Panel::SideBySide(charts.by_ref().take(count).collect()));
                }
            }
            Shape::Maps(axes) => panels.extend(self.heat_maps(axes).map(Panel::HeatMap)),
        }
        Figure(panels)
    }
}
