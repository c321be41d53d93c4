//! The models' errors as a figure.

use super::dimension::model_phrase;
use crate::explore::{Accuracy, Validation};
use crate::export::Figure;
use crate::export::plot::{Axis, Chart, Mark, Panel, Series, short_names};
use crate::memory::{Field, Metric};

/// A group of bars for each name. The rows hold one of each judged metric for each, in order.
fn chart(title: String, names: Vec<String>, rows: &[Accuracy]) -> Panel {
    let series = Metric::JUDGED.iter().map(|&metric| {
        let own = rows.iter().filter(|row| row.metric == metric);
        let points = (0..)
            .zip(own)
            .map(|(at, row)| [f64::from(at), 100.0 * row.mean]);
        Series::new(
            Field::from(metric).label_parts().0,
            Mark::Bars,
            points.collect(),
        )
    });
    Panel::Chart(Chart {
        title,
        x: Axis::named("", names),
        y: Axis::from_zero("mean relative error (%)"),
        series: series.collect(),
    })
}

impl Validation {
    /// The mean errors: by policy for one trace, and for several, by trace in a panel for each
    /// policy. Each model has its own panels.
    pub fn figure(&self) -> Figure {
        let rows = self.accuracy(true);
        let policy = |row: &Accuracy| row.scheme.to_string();
        let mut panels = Vec::new();
        for rows in rows.chunk_by(|a, b| a.model == b.model) {
            let subject = format!("{} against simulation", model_phrase(rows[0].model));
            let by_policy = rows.chunk_by(|a, b| policy(a) == policy(b));
            let first = rows.iter().filter(|row| row.metric == rows[0].metric);
            let first = first.filter(|row| policy(row) == policy(&rows[0]));
            let traces: Vec<&String> = first.flat_map(|row| &row.trace).collect();
            match &short_names(&traces)[..] {
                [trace] => {
                    let policies = by_policy.map(|rows| policy(&rows[0])).collect();
                    panels.push(chart(format!("{trace}: {subject}"), policies, rows));
                }
                traces => panels.extend(by_policy.map(|rows| {
                    let title = format!("{}: {subject}", policy(&rows[0]));
                    chart(title, traces.to_vec(), rows)
                })),
            }
        }
        Figure(panels)
    }
}
