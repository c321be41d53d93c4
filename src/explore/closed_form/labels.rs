//! What the rows of a table of constants share, and what tells them apart.

use super::case::Case;
use super::subject::Subject;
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
    pub fn of(cases: &[Case]) -> Self {
        let each =
            |cell: fn(&Subject) -> String| Vec::from_iter(cases.iter().map(|c| cell(&c.subject)));
        let variables = cases[0].subject.fit.variables();
        let column = |heading, needs_heading, cells| Column {
            heading,
            needs_heading,
            cells,
        };
        let mut columns = vec![
            column(
                "trace",
                false,
                short_names(&each(|one| one.workload.name().to_owned())),
            ),
            column("policy", false, each(|one| one.policy_name())),
        ];
        if !variables.contains(&Metric::DramPages.into()) {
            columns.push(column("DRAM", true, each(|one| one.sizes.dram.to_string())));
        }
        if !variables.contains(&Metric::NvmPages.into()) {
            columns.push(column("NVM", true, each(|one| one.sizes.nvm.to_string())));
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
