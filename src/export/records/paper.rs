//! Records as a table for a paper, whose caption takes what all the rows share.

use super::column::{Column, DEVICES, MODEL, POLICY, Row, TRACE};
use super::{Layout, Line};
use crate::export::Cell;
use crate::export::plot::short_names;
use crate::export::table::{PaperColumn, PaperTable, Rounding};
use crate::memory::{Model, split_unit};

/// The rows so far.
pub(super) struct Draft {
    /// Each setting, with its value until two rows differ in it.
    shared: Vec<(Column, Option<Cell>)>,
    pub lines: Vec<Line>,
}

impl Draft {
    pub fn new(layout: &Layout, first: &Row<'_>) -> Self {
        let value = |column: Column| (column, Some(column.cell_as_given(first)));
        Self {
            shared: layout.settings(first).into_iter().map(value).collect(),
            lines: Vec::new(),
        }
    }

    pub fn compare(&mut self, row: &Row<'_>) {
        for (column, value) in &mut self.shared {
            value.take_if(|value| *value != column.cell_as_given(row));
        }
    }

    /// `means` go below a rule.
    pub fn finish(self, layout: &Layout, columns: &[Column], means: Vec<Line>) -> PaperTable {
        let Self { mut shared, lines } = self;
        let rules = vec![lines.len()];
        let lines: Vec<Line> = lines.into_iter().chain(means).collect();
        let mut kept = Vec::new();
        for (at, column) in columns.iter().enumerate() {
            let mut cells: Vec<Cell> = lines.iter().map(|line| line.cells[at].clone()).collect();
            let is_constant = match column.is_setting() {
                true => shared.iter().any(|s| s.0 == *column && s.1.is_some()),
                // Two rows may agree by chance, and a table needs a result to show.
                false => {
                    lines.len() > 2
                        && at + 1 < columns.len()
                        && cells.iter().all(|cell| *cell == cells[0])
                }
            };
            if layout.is_chosen() || !is_constant {
                shared.retain(|shared| shared.0 != *column);
                if [TRACE, DEVICES].contains(column) {
                    shorten(&mut cells);
                }
                kept.push(paper_column(
                    column,
                    cells,
                    lines.iter().map(|line| line.margins[at]).collect(),
                ));
            } else if !column.is_setting() {
                shared.push((*column, cells.pop()));
            }
        }
        PaperTable {
            caption: caption(layout, &shared, &kept),
            columns: kept,
            rules,
        }
    }
}

fn paper_column(column: &Column, mut cells: Vec<Cell>, margins: Vec<Option<f64>>) -> PaperColumn {
    let mut heading = column.heading();
    // Sizes that were given with a unit carry it in each cell.
    if column.is_setting() && cells.iter().any(|cell| matches!(cell, Cell::Text(_))) {
        heading = split_unit(&heading).0.to_owned();
        cells
            .iter_mut()
            .filter(|cell| cell.number().is_some_and(|pages| pages > 0.0))
            .for_each(|cell| *cell = Cell::Text(format!("{} pages", cell.for_people())));
    }
    PaperColumn {
        heading,
        rounding: if column.is_setting() {
            Rounding::Exact
        } else {
            Rounding::Significant
        },
        cells,
        margins,
    }
}

fn shorten(cells: &mut [Cell]) {
    let mut paths: Vec<String> = cells.iter().map(Cell::for_people).collect();
    paths.sort();
    paths.dedup();
    let names = short_names(&paths);
    for cell in cells {
        if let Ok(at) = paths.binary_search(&cell.for_people()) {
            *cell = names[at].as_str().into();
        }
    }
}

fn caption(layout: &Layout, shared: &[(Column, Option<Cell>)], columns: &[PaperColumn]) -> String {
    let short = |path: &str| short_names(&[path]).concat();
    let phrase = |(column, value): &(Column, Option<Cell>)| {
        let value = value.as_ref().filter(|value| **value != Cell::Null)?;
        let (text, heading) = (value.for_people(), column.heading());
        Some(match (split_unit(&heading), value) {
            _ if *column == MODEL && text == Model::Simulated.name() => text,
            _ if *column == MODEL => format!("{text} model"),
            _ if *column == POLICY => format!("{text} policy"),
            _ if [TRACE, DEVICES].contains(column) => format!("{heading} {}", short(&text)),
            ((name, _), _) if matches!(column, Column::Field(f) if f.is_relative()) => {
                format!("relative {name} {text}")
            }
            ((name, Some(unit)), Cell::Number(_)) => format!("{name} {text} {unit}"),
            ((name, _), _) => format!("{name} {text}"),
        })
    };
    let mut caption = "results".to_owned();
    if let Some(trace) = &layout.trace {
        caption += &format!(" for {}", short(trace));
    }
    if let Some(baseline) = &layout.relative_to {
        caption += &format!(", relative to {baseline}");
    }
    let phrases: Vec<String> = shared.iter().filter_map(phrase).collect();
    if !phrases.is_empty() {
        caption += &format!(": {}", phrases.join(", "));
    }
    if columns
        .iter()
        .flat_map(|column| &column.margins)
        .flatten()
        .any(|margin| *margin > 0.0)
    {
        caption += ". Margins are 95% intervals";
    }
    caption + "."
}
