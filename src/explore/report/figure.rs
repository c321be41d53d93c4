//! A report as a figure.

use super::rows::{Report, ReportRow};
use crate::export::{Axis, Chart, Figure, Mark, Panel, Series, short_names};
use crate::memory::Metric;

impl Report {
    /// Slowdown against DRAM's share of the footprint, with the limit as a level.
    pub fn figure(&self) -> Figure {
        let series = |name: &str, colour, value: fn(&ReportRow) -> Option<f64>| {
            let point = |row: &ReportRow| Some([row.dram_percent(), value(row)?]);
            let points = self.rows.iter().filter_map(point).collect();
            Series::new(name, Mark::Joined, points).with_colour_of(colour)
        };
        let margin = |row: &ReportRow| Some(row.best.margin(Metric::Slowdown)? * row.slowdown());
        let margins: Option<Vec<f64>> = self.rows.iter().map(margin).collect();
        let limit = vec![[self.rows[0].dram_percent(), self.max_slowdown]];
        let mut series = vec![
            series("first touch", 1, |row| row.first_touch_slowdown),
            series("best static", 2, |row| row.best_static_slowdown),
            series(self.scheme.name(), 0, |row| Some(row.slowdown()))
                .with_margins(margins.unwrap_or_default()),
            series(self.bound_name(), 3, |row| row.bound_slowdown),
            Series::new(format!("{} slower", self.limit()), Mark::Level, limit).with_colour_of(5),
        ];
        series.retain(|series| !series.points.is_empty());
        let names = [Some(&self.name), self.devices.as_ref()].into_iter();
        let names = names.flatten().map(|name| short_names(&[name]).concat());
        let devices = self.devices.as_ref().map_or("", |_| " devices");
        Figure(vec![Panel::Chart(Chart {
            title: Vec::from_iter(names).join(" on ") + devices,
            x: Axis::from_zero("DRAM (% of the footprint)"),
            y: Axis::spanning("slowdown of memory time"),
            series,
        })])
    }
}
