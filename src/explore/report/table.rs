//! A report as tables: one for scripts, and one for people.

use std::io::Write;

use super::rows::{Report, ReportRow};
use super::verdict::{rounded_percent, size_in_units};
use crate::Result;
use crate::base::digits::percent;
use crate::base::escape::one_line;
use crate::base::typeset;
use crate::export::{
    Cell, PaperColumn, PaperTable, Rounding, Table, TableFormat, plus_minus, short_names,
};
use crate::memory::Metric;

/// The width to which sentences are wrapped.
const WIDTH: usize = 100;

type Value = fn(&ReportRow) -> Option<f64>;

const RESULTS: [(&str, Value); 7] = [
    ("slowdown", |row| Some(row.slowdown())),
    ("slowdown_margin", |row| row.best.margin(Metric::Slowdown)),
    ("nvm_total_writes", |row| {
        row.best.get(Metric::NvmTotalWrites)
    }),
    ("nvm_total_writes_margin", |row| {
        row.best.margin(Metric::NvmTotalWrites)
    }),
    ("first_touch_slowdown", |row| row.first_touch_slowdown),
    ("best_static_slowdown", |row| row.best_static_slowdown),
    ("bound_slowdown", |row| row.bound_slowdown),
];

fn wrapped(text: &str, indent: &str) -> String {
    let text = one_line(text);
    let words = Vec::from_iter(text.split(' '));
    let lines = typeset::wrapped(&words, |line| indent.len() + line.len() <= WIDTH);
    format!("{indent}{}", lines.join(&format!("\n{indent}")))
}

fn write_columns(
    out: &mut dyn Write,
    format: TableFormat,
    columns: &[(String, Vec<Cell>)],
) -> Result<()> {
    let row = |at| Vec::from_iter(columns.iter().map(|column| Cell::clone(&column.1[at])));
    Table::new(out, format, columns.iter().map(|column| &column.0))
        .write_all((0..columns[0].1.len()).map(row))
}

impl Report {
    fn cells<T: Into<Cell>>(&self, cell: impl Fn(&ReportRow) -> T) -> Vec<Cell> {
        self.rows.iter().map(|row| cell(row).into()).collect()
    }

    /// The fields of its flat records, each with a value for every row.
    pub fn fields(&self) -> Vec<(String, Vec<Cell>)> {
        let named = |(name, cells): (&str, _)| (name.to_owned(), cells);
        let sizes = [Metric::DramPages, Metric::NvmPages]
            .map(|size| (size.name(), self.cells(|row| row.best.get(size))));
        let mut results = Vec::from(RESULTS.map(|(name, value)| (name, self.cells(value))));
        let is_exact = |row: &ReportRow| row.bound_slowdown.map(|_| self.is_bound_exact);
        results.extend([
            (
                "bound_is_exact",
                self.cells(|row| is_exact(row).map_or(Cell::Null, Cell::Flag)),
            ),
            ("policy", self.cells(|_| self.scheme.name())),
        ]);
        let settings = self.parameters.iter().map(|parameter| {
            let name = parameter.name();
            let is_taken = results.iter().any(|result| result.0 == name);
            let cells = self.cells(|row| row.best.memory.policy.get(name));
            (
                format!("{}{name}", if is_taken { "param_" } else { "" }),
                cells,
            )
        });
        let mut fields = Vec::from_iter(sizes.into_iter().map(named).chain(settings));
        fields.extend(results.into_iter().map(named));
        fields
    }

    pub(super) fn bound_name(&self) -> &'static str {
        if self.is_bound_exact {
            "bound"
        } else {
            "bound (estimate)"
        }
    }

    /// The columns for people, less those that are unknown. Margins of 0 throughout are left out.
    fn columns(&self) -> Vec<PaperColumn> {
        let column = |heading: &str, rounding, cells, metric: Option<Metric>| {
            let mut margins = Vec::from_iter(self.rows.iter().map(|row| row.best.margin(metric?)));
            if margins.iter().flatten().all(|margin| *margin == 0.0) {
                margins.clear();
            }
            let heading = heading.to_owned();
            PaperColumn {
                heading,
                rounding,
                cells,
                margins,
            }
        };
        let setting = |heading: &str, value: &dyn Fn(&ReportRow) -> Option<f64>| {
            column(heading, Rounding::Exact, self.cells(value), None)
        };
        let slowdown = |heading: &str, value: Value, metric| {
            let cells = self.cells(|row| value(row).map_or(Cell::Null, |x| Cell::Fixed(x, 3)));
            column(heading, Rounding::Exact, cells, metric)
        };
        let dram = |row: &ReportRow| size_in_units(row, row.best.memory.dram_pages);
        let mut columns = vec![
            setting("DRAM (%)", &|row| Some(rounded_percent(row))),
            setting(dram(&self.rows[0]).1, &|row| Some(dram(row).0)),
            slowdown("first touch", |row| row.first_touch_slowdown, None),
            slowdown("best static", |row| row.best_static_slowdown, None),
            slowdown(self.bound_name(), |row| row.bound_slowdown, None),
            slowdown(self.scheme.name(), RESULTS[0].1, Some(Metric::Slowdown)),
        ];
        for name in self.parameters.iter().map(|parameter| parameter.name()) {
            columns.push(setting(name, &|row| row.best.memory.policy.get(name)));
        }
        let writes = Metric::NvmTotalWrites;
        let cells = self.cells(|row| row.best.get(writes).map(f64::round));
        columns.push(column(
            "NVM writes (lines)",
            Rounding::Significant,
            cells,
            Some(writes),
        ));
        columns.retain(|column| column.cells[0] != Cell::Null);
        columns
    }

    /// The table that people see, as a heading and the cells of each column.
    pub fn table(&self) -> Vec<(String, Vec<Cell>)> {
        let split = |column: PaperColumn| {
            let cell = |margin: &Option<f64>| margin.map(plus_minus).map_or(Cell::Null, Cell::Text);
            let margins = Vec::from_iter(column.margins.iter().map(cell));
            let margins = (!margins.is_empty()).then(|| ("±".to_owned(), margins));
            [(column.heading, column.cells)].into_iter().chain(margins)
        };
        self.columns().into_iter().flat_map(split).collect()
    }

    /// What the table shows, in a sentence.
    pub fn caption(&self) -> String {
        let caption = "Slowdown of memory time (1 is all DRAM)".to_owned();
        if self.parameters.is_empty() {
            return caption;
        }
        format!("{caption}, with {} at its best setting", self.scheme)
    }

    /// Text has the premises, the table and the verdict. The other formats have a table alone.
    pub fn write(&self, out: &mut dyn Write, format: TableFormat) -> Result<()> {
        match format {
            TableFormat::Csv | TableFormat::Json => write_columns(out, format, &self.fields()),
            TableFormat::Latex => {
                let name = short_names(&[&self.name]).concat();
                let mut columns = self.columns();
                // A column of a paper has no room for the size in bytes, or for each margin.
                columns.remove(1);
                let margins = columns.iter_mut().flat_map(|own| own.margins.drain(..));
                let widest = margins.flatten().reduce(f64::max);
                let margins = widest.map(|x| format!(" Margins are at most {}.", percent(x, 2)));
                let [_, devices] = self.premises();
                let notes = devices + &margins.unwrap_or_default();
                let table = PaperTable {
                    caption: format!("{}, for {name}. {notes}", self.caption()),
                    label: "tab:report".to_owned(),
                    columns,
                    rules: Vec::new(),
                };
                table.write(out).map(drop)
            }
            TableFormat::Text => {
                for line in self.premises() {
                    writeln!(out, "{}", wrapped(&line, ""))?;
                }
                writeln!(out, "\n{}:", wrapped(&self.caption(), ""))?;
                write_columns(out, format, &self.table())?;
                for (question, answer) in self.verdict() {
                    writeln!(out, "\n{question}\n{}", wrapped(&answer, "  "))?;
                }
                Ok(())
            }
        }
    }
}
