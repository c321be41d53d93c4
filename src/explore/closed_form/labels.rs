//! What the rows of a table of constants share, and what tells them apart.

use super::Fit;
use super::row::Row;
use crate::export::plot::short_names;
use crate::memory::Metric;

pub struct Labels {
    shared: Vec<Column>,
    distinct: Vec<Column>,
}

struct Column {
    heading: &'static str,
    /// Whether a cell means nothing without the heading, as a size does.
    needs_heading: bool,
    cells: Vec<String>,
}

impl Column {
    fn phrase(&self, row: usize) -> String {
        match self.needs_heading {
            true => format!("{} {}", self.heading, self.cells[row]),
            false => self.cells[row].clone(),
        }
    }
}

impl Labels {
    pub fn of(fit: &Fit, rows: &[Row]) -> Self {
        let each = |cell: fn(&Row) -> String| rows.iter().map(cell).collect::<Vec<_>>();
        let column = |heading, needs_heading, cells| Column {
            heading,
            needs_heading,
            cells,
        };
        let mut columns = vec![
            column("trace", false, short_names(&each(|row| row.trace.clone()))),
            column("policy", false, each(Row::policy)),
        ];
        if fit.over.field() != Metric::DramPages.into() {
            columns.push(column("DRAM", true, each(|row| row.sizes.dram.to_string())));
        }
        if fit.over.field() != Metric::NvmPages.into() {
            columns.push(column("NVM", true, each(|row| row.sizes.nvm.to_string())));
        }
        let is_shared = |column: &Column| column.cells.iter().all(|cell| *cell == column.cells[0]);
        let (mut shared, mut distinct): (Vec<_>, Vec<_>) = columns.into_iter().partition(is_shared);
        if distinct.is_empty() {
            distinct.push(shared.remove(0));
        }
        Self { shared, distinct }
    }

    pub fn headings(&self) -> Vec<String> {
        self.distinct
            .iter()
            .map(|column| column.heading.to_owned())
            .collect()
    }

    pub fn cells(&self, row: usize) -> Vec<String> {
        self.distinct
            .iter()
            .map(|column| column.cells[row].clone())
            .collect()
    }

    /// A row's cells as a phrase.
    pub fn caption(&self, row: usize) -> String {
        phrases(&self.distinct, row).join(", ")
    }

    /// What every row is for, as phrases.
    pub fn shared(&self) -> Vec<String> {
        phrases(&self.shared, 0)
    }
}

fn phrases(columns: &[Column], row: usize) -> Vec<String> {
    columns.iter().map(|column| column.phrase(row)).collect()
}
