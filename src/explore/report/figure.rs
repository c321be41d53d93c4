//! A report as a figure.

use super::rows::{Report, ReportRow};
use crate::export::{Axis, Chart, Figure, Mark, Panel, Series, short_names};

/// The looks of first touch, the best static placement, the bound and the limit, which are the same
/// in every report. The policies take the others.
const FIXED_LOOKS: [usize; 4] = [1, 2, 3, 5];

impl Report {
    /// Slowdown against DRAM's share of the footprint, with the limit as a level.
    pub fn figure(&self) -> Figure {
        let [first_touch, best_static, bound, limit] = FIXED_LOOKS;
        let series = |name: &str, policy, look, value: fn(&ReportRow) -> Option<f64>| {
            let point = |row: &ReportRow| Some([row.dram_percent(), value(row)?]);
            let points = self.rows_of(policy).filter_map(point).collect();
            Series::new(name, Mark::Joined, points).with_colour_of(look)
        };
        let mut all = vec![
            series("first touch", 0, first_touch, ReportRow::first_touch),
            series("best static", 0, best_static, ReportRow::best_static),
        ];
        let looks = (0..).filter(|look| !FIXED_LOOKS.contains(look));
        for ((policy, scheme), look) in self.schemes.iter().enumerate().zip(looks) {
            let margin =
                |row: &ReportRow| Some(row.best.margin(self.metric())? * row.slowdown().value);
            let margins: Option<Vec<f64>> = self.rows_of(policy).map(margin).collect();
            let line = series(scheme.name(), policy, look, |row| {
                Some(row.slowdown().value)
            });
            all.push(line.with_margins(margins.unwrap_or_default()));
        }
        let level = vec![[self.rows[0].dram_percent(), self.max_slowdown]];
        all.extend([
            series(self.bound_name(), 0, bound, ReportRow::bound),
            Series::new(format!("{} slower", self.limit()), Mark::Level, level)
                .with_colour_of(limit),
        ]);
        all.retain(|series| !series.points.is_empty());
        let names = [Some(&self.name), self.devices.as_ref()].into_iter();
        let names = names.flatten().map(|name| short_names(&[name]).concat());
        let devices = self.devices.as_ref().map_or("", |_| " devices");
        Figure(vec![Panel::Chart(Chart {
            title: Vec::from_iter(names).join(" on ") + devices,
            x: Axis::from_zero("DRAM (% of the footprint)"),
            y: Axis::spanning(self.metric().label()),
            series: all,
        })])
    }
}
