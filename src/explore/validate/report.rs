//! The models' errors as a table.

use std::io::Write;

use super::{Accuracy, Validation};
use crate::Result;
use crate::export::plot::short_names;
use crate::export::{Cell, PaperColumn, PaperTable, Rounding, Table, TableFormat};
use crate::memory::{Field, Metric, split_unit};

impl Validation {
    /// Writes [`Self::accuracy`] as a table, with the errors in percent.
    pub fn write(&self, out: &mut dyn Write, format: TableFormat, per_trace: bool) -> Result<()> {
        let rows = self.accuracy(per_trace);
        if format == TableFormat::Latex {
            return self.for_paper(&rows).write(out).map(drop);
        }
        let columns = [
            "model",
            "policy",
            "metric",
            "cases",
            "mean_percent",
            "p95_percent",
            "worst_percent",
            if per_trace { "trace" } else { "worst_trace" },
            "seconds",
            "simulated_seconds",
        ];
        let number = |value: f64, decimals| match format {
            TableFormat::Text => Cell::Fixed(value, decimals),
            _ => Cell::Number(value),
        };
        let cells = |row: Accuracy| {
            let names = [row.model.name(), row.scheme.name(), row.metric.name()].map(Cell::from);
            let errors = [row.mean, row.p95, row.worst].map(|share| number(100.0 * share, 2));
            let seconds = [row.seconds, row.simulated_seconds].map(|seconds| number(seconds, 4));
            let (cases, trace) = ((row.cases as u64).into(), Cell::Text(row.worst_trace));
            [&names[..], &[cases], &errors, &[trace], &seconds].concat()
        };
        Table::new(out, format, columns).write_all(rows.into_iter().map(cells))
    }

    /// A row for each case, with a column for each metric.
    fn for_paper(&self, rows: &[Accuracy]) -> PaperTable {
        let cases: Vec<&[Accuracy]> = rows.chunks(Metric::JUDGED.len()).collect();
        let names = short_names(&self.traces);
        let trace = |row: &Accuracy| match self
            .traces
            .iter()
            .position(|name| Some(name) == row.trace.as_ref())
        {
            Some(at) => names[at].clone(),
            None if names.len() == 1 => names.concat(),
            None => names.len().to_string(),
        };
        let column = |heading: &str, cell: &dyn Fn(&[Accuracy]) -> String| PaperColumn {
            heading: heading.to_owned(),
            rounding: Rounding::Exact,
            cells: cases.iter().map(|case| Cell::Text(cell(case))).collect(),
            margins: Vec::new(),
        };
        let settings = [
            column("model", &|case| case[0].model.to_string()),
            column("policy", &|case| case[0].scheme.to_string()),
            column("trace", &|case| trace(&case[0])),
        ];
        let (shared, mut columns): (Vec<_>, Vec<_>) = settings
            .into_iter()
            .partition(|column| column.cells.iter().all(|cell| *cell == column.cells[0]));
        let mut caption = "mean / worst error against simulation, in percent".to_owned();
        for column in shared {
            if let Some(Cell::Text(value)) = column.cells.first() {
                let is_count = column.heading == "trace" && names.len() > 1;
                caption += &format!(
                    "; {value} {}{}",
                    column.heading,
                    if is_count { "s" } else { "" }
                );
            }
        }
        for (at, first) in cases
            .first()
            .copied()
            .unwrap_or_default()
            .iter()
            .enumerate()
        {
            let heading = split_unit(Field::from(first.metric).heading()).0;
            let percent = |share: f64| format!("{:.*}", usize::from(share < 0.0995), 100.0 * share);
            columns.push(column(heading, &|case| {
                format!("{}/{}", percent(case[at].mean), percent(case[at].worst))
            }));
        }
        PaperTable {
            caption: caption + ".",
            label: "tab:errors".to_owned(),
            columns,
            rules: Vec::new(),
        }
    }
}
