//! Rows of cells as aligned text, CSV, JSON or a booktabs table, written as they come.

mod paper;

use std::io::Write;

use unicode_width::UnicodeWidthStr;

pub(crate) use paper::{PaperColumn, PaperTable, Rounding};

use super::language::latex;
use crate::Result;
use crate::base::names::named_enum;

/// Text waits for this many rows, to learn how wide its columns are.
const MEASURED_ROWS: usize = 2000;

named_enum! {
    /// How a table is written.
    pub enum TableFormat as "table format" {
        /// Aligned columns for people, with rounded numbers.
        Text = "text",
        /// A header and a line for each row, with every digit.
        Csv = "csv",
        /// An array of flat objects, with every digit.
        Json = "json",
        /// A `tabular` for the booktabs package, with rounded numbers.
        Latex = "latex",
    }
}

/// One value in a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// Does not apply.
    Null,
    /// Yes or no.
    Flag(bool),
    /// A number. Infinity is the text `inf`.
    Number(f64),
    /// A number that people read with this many decimals.
    Fixed(f64, usize),
    /// A share that people read as a percentage.
    Share(f64),
    /// Any text. It stays text in every format.
    Text(String),
    /// A formula, in plain text and in LaTeX.
    Math(String, String),
}

impl From<Option<f64>> for Cell {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Self::Null, Self::Number)
    }
}

impl From<u64> for Cell {
    fn from(count: u64) -> Self {
        Self::Number(count as f64)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// A number for people: whole if it is large, and otherwise to this many significant digits.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.*e}", digits.max(1) - 1);
    match value.abs() {
        size if !size.is_finite() || size == 0.0 => size.copysign(value + 0.0).to_string(),
        size if !(1e-4..1e10).contains(&size) => rounded,
        size if size >= libm::exp10(digits as f64 - 1.0) => format!("{value:.0}"),
        _ => rounded.parse().unwrap_or(value).to_string(),
    }
}

impl Cell {
    pub(super) fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            _ => None,
        }
    }

    pub(super) fn for_people(&self) -> String {
        match self {
            Self::Null => "-".to_owned(),
            Self::Flag(flag) => if *flag { "yes" } else { "no" }.to_owned(),
            Self::Number(number) => significant(*number, 5),
            Self::Fixed(number, decimals) => format!("{number:.decimals$}"),
            Self::Share(share) => format!("{:.2}%", 100.0 * share).replace("-0.00%", "0.00%"),
            Self::Text(text) | Self::Math(text, _) => text.replace(char::is_control, "\u{fffd}"),
        }
    }

    fn json(&self) -> serde_json::Value {
        match *self {
            Self::Null => serde_json::Value::Null,
            Self::Flag(flag) => flag.into(),
            Self::Number(x) | Self::Fixed(x, _) | Self::Share(x) if x.is_infinite() => {
                x.to_string().into()
            }
            Self::Number(x) | Self::Fixed(x, _) | Self::Share(x)
                if x.fract() == 0.0 && x.abs() < 1e15 =>
            {
                (x as i64).into()
            }
            Self::Number(x) | Self::Fixed(x, _) | Self::Share(x) => x.into(),
            Self::Text(ref text) | Self::Math(ref text, _) => text.as_str().into(),
        }
    }

    fn csv(&self) -> String {
        match self.json() {
            serde_json::Value::Null => String::new(),
            // A spreadsheet would run these as formulas.
            serde_json::Value::String(text)
                if text.starts_with(['=', '+', '-', '@', '\t', '\r']) =>
            {
                format!("'{text}")
            }
            serde_json::Value::String(text) => text,
            other => other.to_string(),
        }
    }

    fn latex(&self) -> String {
        let text = self.for_people();
        match (self, text.split_once('e')) {
            (Self::Math(_, math), _) => format!("${math}$"),
            (Self::Number(number), _) if number.is_infinite() => "$\\infty$".to_owned(),
            (Self::Number(_), Some((digits, power))) => {
                format!("${digits} \\times 10^{{{power}}}$")
            }
            (Self::Null, _) => "--".to_owned(),
            _ => latex::escaped(&text),
        }
    }
}

impl serde::Serialize for Cell {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        self.json().serialize(serializer)
    }
}

/// A table that is being written. Its memory does not grow with its rows.
pub struct Table<'a> {
    out: &'a mut dyn Write,
    format: TableFormat,
    columns: Vec<String>,
    /// The rows held back, until the layout is known.
    waiting: Vec<Vec<Cell>>,
    /// Each column's width, and whether it holds text.
    layout: Option<Vec<(usize, bool)>>,
    rows: u64,
}

impl<'a> Table<'a> {
    /// Nothing is written before the first row, or [`Table::finish`].
    pub fn new(
        out: &'a mut dyn Write,
        format: TableFormat,
        columns: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self {
            out,
            format,
            columns: columns.into_iter().map(Into::into).collect(),
            waiting: Vec::new(),
            layout: None,
            rows: 0,
        }
    }

    /// Adds a row, with a cell for each column.
    pub fn push(&mut self, row: Vec<Cell>) -> Result<()> {
        self.waiting.push(row);
        if self.format != TableFormat::Text
            || self.layout.is_some()
            || self.waiting.len() >= MEASURED_ROWS
        {
            self.flush()?;
        }
        Ok(())
    }

    /// Writes what is left, and the table's end.
    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        Ok(self.out.write_all(match self.format {
            TableFormat::Json => b"\n]\n",
            TableFormat::Latex => b"\\bottomrule\n\\end{tabular}\n",
            TableFormat::Text | TableFormat::Csv => b"",
        })?)
    }

    /// Adds every row, and finishes.
    pub fn write_all(mut self, rows: impl IntoIterator<Item = Vec<Cell>>) -> Result<()> {
        rows.into_iter().try_for_each(|row| self.push(row))?;
        self.finish()
    }

    fn flush(&mut self) -> Result<()> {
        if self.layout.is_none() {
            self.write_header()?;
        }
        for row in std::mem::take(&mut self.waiting) {
            self.write_row(&row)?;
            self.rows += 1;
        }
        Ok(())
    }

    fn write_header(&mut self) -> Result<()> {
        let measure = |(at, name): (usize, &String)| {
            let mut cells = self.waiting.iter().filter_map(|row| row.get(at));
            let widest = cells.clone().map(|cell| cell.for_people().width()).max();
            (
                widest.unwrap_or(0).max(name.width()),
                cells.all(|c| !matches!(c, Cell::Number(_) | Cell::Fixed(..) | Cell::Share(_))),
            )
        };
        let layout: Vec<_> = self.columns.iter().enumerate().map(measure).collect();
        let alignment: String = layout
            .iter()
            .map(|column| if column.1 { 'l' } else { 'r' })
            .collect();
        self.layout = Some(layout);
        let header: Vec<Cell> = self
            .columns
            .iter()
            .map(|name| name.as_str().into())
            .collect();
        match self.format {
            TableFormat::Json => Ok(write!(self.out, "[")?),
            TableFormat::Text | TableFormat::Csv => self.write_row(&header),
            TableFormat::Latex => {
                writeln!(self.out, "\\begin{{tabular}}{{{alignment}}}\n\\toprule")?;
                self.write_row(&header)?;
                Ok(writeln!(self.out, "\\midrule")?)
            }
        }
    }

    fn write_row(&mut self, row: &[Cell]) -> Result<()> {
        match self.format {
            TableFormat::Text => {
                let pad = |(cell, &(width, is_text)): (&Cell, &(usize, bool))| {
                    let text = cell.for_people();
                    let blanks = " ".repeat(width.min(1000).saturating_sub(text.width()));
                    if is_text {
                        text + &blanks
                    } else {
                        blanks + &text
                    }
                };
                let cells: Vec<String> = row
                    .iter()
                    .zip(self.layout.iter().flatten())
                    .map(pad)
                    .collect();
                writeln!(self.out, "{}", cells.join("  ").trim_end())?;
            }
            TableFormat::Csv => {
                let cells: Vec<String> = row.iter().map(|cell| quoted(cell.csv())).collect();
                writeln!(self.out, "{}", cells.join(","))?;
            }
            TableFormat::Json => {
                let fields = self.columns.iter().cloned().zip(row.iter().map(Cell::json));
                let object = serde_json::Value::Object(fields.collect()).to_string();
                write!(
                    self.out,
                    "{}\n  {object}",
                    if self.rows > 0 { "," } else { "" }
                )?;
            }
            TableFormat::Latex => {
                let cells: Vec<String> = row.iter().map(Cell::latex).collect();
                writeln!(self.out, "{} \\\\", cells.join(" & "))?;
            }
        }
        Ok(())
    }
}

/// Quotes a cell as RFC 4180 asks.
fn quoted(cell: String) -> String {
    match cell.contains([',', '"', '\n', '\r']) {
        true => format!("\"{}\"", cell.replace('"', "\"\"")),
        false => cell,
    }
}
