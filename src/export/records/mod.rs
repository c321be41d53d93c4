//! Result records as tables.

mod column;
mod layout;
mod means;
mod paper;
mod side_by_side;

use std::io::Write;

pub use column::Labels;
pub(crate) use column::plus_minus;
pub use layout::Layout;

use super::{Cell, Table, TableFormat};
use crate::Result;
use crate::base::option::Opt;
use crate::memory::{Field, Record};
use column::{Column, Line, RecordRow};
use means::Means;
use paper::Draft;

enum Body<'a> {
    /// No row has come yet.
    Empty(&'a mut dyn Write),
    Streamed(Table<'a>),
    /// A paper's table is laid out once all its rows are known.
    Held(&'a mut dyn Write, Draft),
}

/// Records as a table with a row each. CSV and JSON have every field. The formats for people have
/// the configuration and the main metrics, and over several traces their geometric means.
pub struct RecordTable<'a> {
    format: TableFormat,
    layout: Layout,
    columns: Vec<Column>,
    means: Means,
    /// Those of [`Layout::scalings`] that have suited every row so far.
    scalings: Vec<(Field, bool)>,
    notes: Vec<String>,
    body: Option<Body<'a>>,
}

impl<'a> RecordTable<'a> {
    /// A table with the layout's fields, margins and scales.
    pub fn with_layout(out: &'a mut dyn Write, format: TableFormat, layout: Layout) -> Self {
        Self {
            format,
            layout,
            columns: Vec::new(),
            means: Means::default(),
            scalings: Vec::new(),
            notes: Vec::new(),
            body: Some(Body::Empty(out)),
        }
    }

    /// Adds the records of one memory. If one of them is `simulated`, the rest get their errors.
    pub fn push_labelled(&mut self, records: &[Record], labels: Labels<'_>) -> Result<()> {
        for row in RecordRow::all(records, labels) {
            self.body = match self.body.take() {
                Some(Body::Empty(out)) => Some(self.start(out, &row)),
                started => started,
            };
            if self.is_for_people() {
                self.means.add(&self.columns, &row);
                self.note_scalings(&row);
            }
            let line = self.line(&row);
            if let Some(Body::Held(_, draft)) = &mut self.body {
                draft.compare(&row);
            }
            self.add(line)?;
        }
        Ok(())
    }

    fn note_scalings(&mut self, row: &RecordRow<'_>) {
        let is_unsuited = |&mut (field, is_scaled): &mut _| is_scaled != row.can_divide(field);
        for (field, is_scaled) in self.scalings.extract_if(.., is_unsuited) {
            let outcome = if is_scaled {
                "those rows have no ratio"
            } else {
                "its column is not scaled"
            };
            self.notes.push(format!(
                "{field} is 0 or infinite in the baseline of some rows, so {outcome}"
            ));
        }
    }

    fn is_for_people(&self) -> bool {
        matches!(self.format, TableFormat::Text | TableFormat::Latex)
    }

    fn start(&mut self, out: &'a mut dyn Write, first: &RecordRow<'_>) -> Body<'a> {
        let own = first
            .record
            .memory
            .policy
            .scheme()
            .parameters()
            .iter()
            .map(Into::into);
        self.layout
            .own
            .extend(own.filter(|field: &Field| field.metric().is_none()));
        self.columns = self.layout.columns(self.format, first);
        self.scalings = self.layout.scalings(&self.columns);
        self.layout.margins &= self.is_for_people();
        if self.format == TableFormat::Latex {
            return Body::Held(out, Draft::new(&self.layout, first));
        }
        let names = self.columns.iter().flat_map(|column| {
            let margin = self.layout.margin_of(column).map(|_| "±".to_owned());
            [column.name()].into_iter().chain(margin)
        });
        Body::Streamed(Table::new(out, self.format, names))
    }

    fn line(&self, row: &RecordRow<'_>) -> Line {
        let cell = |column: &Column| match self.format {
            TableFormat::Latex => column.cell_as_given(row),
            _ => column.cell(row),
        };
        let margin = |column| row.record.margin(self.layout.margin_of(column)?);
        Line {
            cells: self.columns.iter().map(cell).collect(),
            margins: self.columns.iter().map(margin).collect(),
        }
    }

    fn add(&mut self, line: Line) -> Result<()> {
        match &mut self.body {
            Some(Body::Streamed(table)) => {
                let mut cells = Vec::with_capacity(line.cells.len());
                for ((cell, margin), column) in
                    line.cells.into_iter().zip(line.margins).zip(&self.columns)
                {
                    cells.push(cell);
                    let margin =
                        || margin.map_or(Cell::Null, |margin| Cell::Text(plus_minus(margin)));
                    cells.extend(self.layout.margin_of(column).map(|_| margin()));
                }
                table.push(cells)?;
            }
            Some(Body::Held(_, draft)) => draft.lines.push(line),
            Some(Body::Empty(_)) | None => {}
        }
        Ok(())
    }

    /// Ends the table.
    pub fn finish(self) -> Result<()> {
        self.finish_with_note().map(drop)
    }

    /// The same. It returns a note if a paper's table needs two columns, or a result could not be
    /// scaled.
    pub fn finish_with_note(mut self) -> Result<Option<String>> {
        let mut means: Vec<Line> = std::mem::take(&mut self.means)
            .lines(&self.columns)
            .collect();
        if self.format == TableFormat::Text {
            means.drain(..).try_for_each(|line| self.add(line))?;
        }
        match self.body {
            Some(Body::Held(out, draft)) => {
                let note = draft
                    .finish(&self.layout, &self.columns, means)
                    .write(out)?;
                self.notes
                    .extend(note.map(|note| format!("{note}: see {}", Opt("columns"))));
            }
            Some(Body::Streamed(table)) => table.finish()?,
            Some(Body::Empty(out)) if self.format == TableFormat::Json => writeln!(out, "[]")?,
            Some(Body::Empty(_)) | None => {}
        }
        Ok((!self.notes.is_empty()).then(|| self.notes.join("; ")))
    }
}
