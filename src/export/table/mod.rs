//! Rows of cells as aligned text, CSV, JSON or a booktabs table, written as they come.

mod cell;
mod paper;

use std::io::Write;

use unicode_width::UnicodeWidthStr;

pub use cell::Cell;
pub(crate) use paper::{PaperColumn, PaperTable, Rounding};

use crate::Result;
use crate::base::escape;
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
                let cells: Vec<String> = row.iter().map(|cell| escape::csv(&cell.csv())).collect();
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
