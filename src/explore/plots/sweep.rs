//! A sweep as a figure: bars if no axis is swept, lines for one, and heat maps for two.

use crate::explore::{Point, Space};
use crate::export::Figure;
use crate::export::plot::{Axis, Chart, HeatMap, Mark, Panel, Series};
use crate::memory::{Metric, Size};
use crate::{Error, Result};

const MAX_SERIES: usize = 24;
const MAX_POINTS: u64 = 250_000;

/// Collects one metric from the points of a sweep.
pub struct SweepPlot {
    metric: Metric,
    /// Each swept field, with its values as the user gave them.
    axes: Vec<(Metric, Vec<String>)>,
    title: String,
    /// A line or a map for each trace, policy, set of devices and model, in that order.
    series: Vec<(String, Vec<[f64; 2]>)>,
    space: Space,
}

fn names<T: ToString>(values: &[T]) -> Vec<String> {
    values.iter().map(T::to_string).collect()
}

impl SweepPlot {
    /// Fails if the sweep cannot be drawn. `metric` defaults to the hit ratio if only sizes are
    /// swept, and otherwise to total NVM writes.
    pub fn new(traces: &[&str], space: &Space, metric: Option<Metric>) -> Result<Self> {
        let values = |field| match field {
            Metric::DramPages => names(&space.dram),
            Metric::NvmPages => names(&space.nvm),
            _ => {
                let mut axes = space.schemes().into_iter().flat_map(|s| space.axes(s));
                let axis = axes.find(|axis| axis.0.name() == field.name());
                names(&axis.map(|axis| axis.1).unwrap_or_default())
            }
        };
        let fields = [Metric::DramPages, Metric::NvmPages]
            .into_iter()
            .chain(space.parameters());
        let (axes, fixed): (Vec<_>, Vec<_>) = fields
            .map(|f| (f, values(f)))
            .partition(|axis| axis.1.len() > 1);
        axes.iter()
            .try_for_each(|axis| space.check_metric(axis.0, true))?;

        let devices = space
            .devices
            .iter()
            .map(|devices| devices.0.clone())
            .collect();
        let (mut labels, mut shared) = (vec![Vec::new()], Vec::new());
        for choices in [
            names(traces),
            names(&space.policies),
            devices,
            names(&space.models),
        ] {
            if choices.len() > 1 {
                let longer = |label: &Vec<String>| {
                    choices
                        .iter()
                        .map(|c| [&label[..], std::slice::from_ref(c)].concat())
                        .collect::<Vec<_>>()
                };
                labels = labels
                    .iter()
                    .flat_map(longer)
                    .take(MAX_SERIES + 1)
                    .collect();
            } else {
                shared.extend(choices);
            }
        }
        if axes.len() > 2 || labels.len() > MAX_SERIES || space.configurations() > MAX_POINTS {
            return Err(Error::request(format!(
                "--plot draws one swept axis as lines or two as a heat map, with at most \
                 {MAX_SERIES} series and {MAX_POINTS} points, and this sweep has {} axes; fix some \
                 of its values",
                axes.len()
            )));
        }
        if labels.len() == 1 {
            labels[0].extend(shared.pop());
        }
        let setting = |(field, value): &(Metric, Vec<String>)| {
            format!(
                "{} {}",
                field.name().trim_end_matches("_pages"),
                value.concat()
            )
        };
        let only_sizes = !axes.is_empty() && axes.iter().all(|axis| axis.0 <= Metric::NvmPages);
        let settings: Vec<String> = fixed.iter().map(setting).collect();
        let parts = [shared.join(", "), settings.join(", ")]
            .into_iter()
            .filter(|part| !part.is_empty());
        Ok(Self {
            metric: metric.unwrap_or(if only_sizes {
                Metric::HitRatio
            } else {
                Metric::NvmTotalWrites
            }),
            axes,
            title: parts.collect::<Vec<_>>().join(": "),
            series: labels
                .iter()
                .map(|label| (label.join(", "), Vec::new()))
                .collect(),
            space: space.clone(),
        })
    }

    /// Takes the next point of the sweep.
    pub fn push(&mut self, point: &Point) {
        let Space {
            policies,
            devices,
            models,
            ..
        } = &self.space;
        for (model, record) in point.records.iter().enumerate() {
            let policy = policies
                .iter()
                .position(|kind| *kind == record.memory.policy.kind())
                .unwrap_or(0);
            let number = ((point.workload * policies.len() + policy) * devices.len().max(1)
                + point.devices)
                * models.len()
                + model;
            let x = self.axes.first().and_then(|axis| record.get(axis.0));
            if let Some((_, points)) = self.series.get_mut(number) {
                points.push([
                    x.unwrap_or(0.0),
                    record.get(self.metric).unwrap_or(f64::INFINITY),
                ]);
            }
        }
    }

    /// An axis that shows the values as the user gave them.
    fn named_axis(&self, (field, names): &(Metric, Vec<String>)) -> Axis {
        let sizes: &[Size] = if *field == Metric::DramPages {
            &self.space.dram
        } else {
            &self.space.nvm
        };
        let unit = match field {
            Metric::DramPages | Metric::NvmPages
                if sizes
                    .iter()
                    .all(|size| size.unit_name() == sizes[0].unit_name()) =>
            {
                sizes[0].unit_name()
            }
            _ => "pages",
        };
        Axis::named(
            field.label().replace("(pages)", &format!("({unit})")),
            names.clone(),
        )
    }

    /// The figure of all the points so far.
    pub fn figure(&self) -> Figure {
        let chart = |x: Axis, y: Axis, mark, place: &dyn Fn(usize, f64) -> f64| {
            let series = self.series.iter().map(|(name, points)| {
                let mut points: Vec<_> = points
                    .iter()
                    .enumerate()
                    .map(|(at, &[x, y])| [place(at, x), y])
                    .collect();
                points.sort_by(|a, b| a[0].total_cmp(&b[0]));
                Series::new(name, mark, points)
            });
            vec![Panel::Chart(Chart {
                title: self.title.clone(),
                x,
                y,
                series: series.collect(),
            })]
        };
        let value = Axis::spanning(self.metric.label());
        Figure(match &self.axes[..] {
            [] => chart(
                Axis::named("", vec![String::new()]),
                Axis::from_zero(self.metric.label()),
                Mark::Bars,
                &|_, _| 0.0,
            ),
            // Infinity has no place on a scale, so the values then stand side by side.
            [axis] if axis.1.iter().any(|name| name == "inf") => {
                chart(self.named_axis(axis), value, Mark::Joined, &|at, _| {
                    at as f64
                })
            }
            [axis] => chart(
                Axis::spanning(axis.0.label()),
                value,
                Mark::Joined,
                &|_, x| x,
            ),
            [across, up, ..] => {
                let map = |(name, points): &(String, Vec<[f64; 2]>)| {
                    Panel::HeatMap(HeatMap {
                        title: format!("{}, {name}", self.title),
                        x: self.named_axis(across),
                        y: self.named_axis(up),
                        value: value.clone(),
                        values: points.iter().map(|point| point[1]).collect(),
                    })
                };
                self.series.iter().map(map).collect()
            }
        })
    }
}
