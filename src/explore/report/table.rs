//! A report as tables: one for scripts, and one for people.

use std::io::Write;

use super::rows::{Report, ReportRow};
use super::verdict::{rounded_percent, setting, size_in_units};
use crate::Result;
use crate::base::digits::{percent, to_digits};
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
    ("slowdown", |row| row.best.get(Metric::Slowdown)),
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

/// These go last, and a policy's parameter may take the name of one.
const LATER_RESULTS: [(&str, Value); 8] = [
    ("run_slowdown", |row| row.best.get(Metric::RunSlowdown)),
    ("run_slowdown_margin", |row| {
        row.best.margin(Metric::RunSlowdown)
    }),
    ("first_touch_run_slowdown", |row| {
        row.first_touch_run_slowdown
    }),
    ("best_static_run_slowdown", |row| {
        row.best_static_run_slowdown
    }),
    ("bound_run_slowdown", |row| row.bound_run_slowdown),
    ("lifetime_years", |row| {
        row.best
            .get(Metric::LifetimeYears)
            .filter(|x| x.is_finite())
    }),
    ("break_even_move_ns", |row| row.break_even_move_ns),
    ("sample_share", |row| Some(row.best.sample_share)),
];

fn wrapped(text: &str, indent: &str) -> String {
    let text = one_line(text);
    let words = Vec::from_iter(text.split(' '));
    let lines = typeset::wrapped(&words, |line| indent.len() + line.len() <= WIDTH);
    format!("{indent}{}", lines.join(&format!("\n{indent}")))
}

fn policy_name(row: &ReportRow) -> &'static str {
    row.best.memory.policy.scheme().name()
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
            ("policy", self.cells(policy_name)),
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
        for (name, value) in LATER_RESULTS {
            if fields.iter().all(|field| field.0 != name) {
                fields.push((name.to_owned(), self.cells(value)));
            }
        }
        fields
    }

    pub(super) fn bound_name(&self) -> &'static str {
        if self.is_bound_exact {
            "bound"
        } else {
            "bound (estimate)"
        }
    }

    /// A column for people, with a metric's margins unless they are 0 throughout.
    fn column(&self, heading: &str, cells: Vec<Cell>, margins: Option<Metric>) -> PaperColumn {
        let margin = |row: &ReportRow| row.best.margin(margins?);
        let mut margins = Vec::from_iter(self.rows.iter().map(margin));
        if margins.iter().flatten().all(|margin| *margin == 0.0) {
            margins.clear();
        }
        PaperColumn {
            heading: heading.to_owned(),
            rounding: Rounding::Exact,
            cells,
            margins,
        }
    }

    /// The size, the yardsticks, and then the policy's figures. What is unknown is left out.
    fn columns(&self) -> Vec<PaperColumn> {
        let slowdowns =
            |value: Value| self.cells(|row| value(row).map_or(Cell::Null, |x| Cell::Fixed(x, 3)));
        let dram = |row: &ReportRow| size_in_units(row, row.best.memory.dram_pages);
        let of_size = [
            ("DRAM (%)", self.cells(|row| Some(rounded_percent(row)))),
            (dram(&self.rows[0]).1, self.cells(|row| Some(dram(row).0))),
            ("first touch", slowdowns(ReportRow::first_touch)),
            ("best static", slowdowns(ReportRow::best_static)),
            (self.bound_name(), slowdowns(ReportRow::bound)),
        ];
        let known = of_size.into_iter().filter(|own| own.1[0] != Cell::Null);
        let mut columns =
            Vec::from_iter(known.map(|(heading, cells)| self.column(heading, cells, None)));

        let (own, metric) = (
            slowdowns(|row| Some(row.slowdown().value)),
            Some(self.metric()),
        );
        // With one memory alone, a policy has no setting to speak of.
        let policy =
            |row: &ReportRow| (!row.best.memory.is_baseline()).then_some(row.best.memory.policy);
        if let [only] = self.schemes[..] {
            columns.push(self.column(only.name(), own, metric));
            for name in self.parameters.iter().map(|parameter| parameter.name()) {
                columns.push(self.column(name, self.cells(|row| policy(row)?.get(name)), None));
            }
        } else {
            let settings =
                self.cells(|row| policy(row).map_or(Cell::Null, |own| Cell::Text(setting(own))));
            columns.extend([
                self.column("policy", self.cells(policy_name), None),
                self.column("slowdown", own, metric),
                self.column("setting", settings, None),
            ]);
        }
        if self.rows[0].first_touch.is_some() {
            let cells = self.cells(|row| Some(to_digits(row.break_even_move_ns? / 1e3, 3)));
            columns.push(self.column("break-even (µs)", cells, None));
        }
        let wear = if self.is_timed() {
            let years = |row: &ReportRow| Some(to_digits(row.best.get(Metric::LifetimeYears)?, 2));
            self.column("NVM life (years)", self.cells(years), None)
        } else {
            let writes = self.cells(|row| row.best.get(Metric::NvmTotalWrites).map(f64::round));
            PaperColumn {
                rounding: Rounding::Significant,
                ..self.column("NVM writes (lines)", writes, Some(Metric::NvmTotalWrites))
            }
        };
        columns.push(wear);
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
        let whose = if self.is_timed() {
            "the program"
        } else {
            "memory time"
        };
        let caption = format!("Slowdown of {whose} (1 is all DRAM)");
        match self.schemes[..] {
            _ if self.parameters.is_empty() => caption,
            [only] => format!("{caption}, with {only} at its best setting"),
            _ => format!("{caption}, with each policy at its best setting"),
        }
    }

    /// Text has the premises, the table and the verdict. The other formats have a table alone.
    pub fn write(&self, out: &mut dyn Write, format: TableFormat) -> Result<()> {
        match format {
            TableFormat::Csv | TableFormat::Json => write_columns(out, format, &self.fields()),
            TableFormat::Latex => {
                let name = short_names(&[&self.name]).concat();
                let several = self.schemes.len();
                let sizes = (several..self.rows.len()).step_by(several);
                let mut columns = self.columns();
                // A column of a paper has no room for the size in bytes, or for each margin.
                columns.remove(1);
                let margins = columns.iter_mut().flat_map(|own| own.margins.drain(..));
                let widest = margins.flatten().reduce(f64::max);
                let margins = widest.map(|x| format!(" Margins are at most {}.", percent(x, 2)));
                let notes = self.premises().join(" ") + &margins.unwrap_or_default();
                // LaTeX's text fonts have no µ.
                (columns.iter_mut()).for_each(|own| own.heading = own.heading.replace("µs", "us"));
                let notes = notes.replace("µs", "us");
                let table = PaperTable {
                    caption: format!(
                        "{}. {}",
                        self.caption(),
                        notes.replacen(&self.name, &name, 1)
                    ),
                    label: "tab:report".to_owned(),
                    columns,
                    rules: sizes.filter(|_| several > 1).collect(),
                };
                table.write(out).map(drop)
            }
            TableFormat::Text => {
                for line in self.premises().into_iter().chain([self.scope()]) {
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
