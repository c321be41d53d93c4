//! Records as a table for a paper, whose caption takes what all the rows share.

use super::Layout;
use super::column::{Column, DEVICES, Line, MODEL, POLICY, RecordRow, TRACE};
use crate::export::Cell;
use crate::export::plot::short_names;
use crate::export::table::{PaperColumn, PaperTable, Rounding};
use crate::memory::{Model, Role, split_unit};

/// What the rows so far have in one setting. A row whose policy lacks it does not count.
enum Agreement {
    On(Cell),
    Broken,
}

/// The rows so far.
pub(super) struct Draft {
    settings: Vec<(Column, Agreement)>,
    pub lines: Vec<Line>,
}

impl Draft {
    pub fn new(layout: &Layout, first: &RecordRow<'_>) -> Self {
        let settings = layout.settings(first).into_iter();
        Self {
            settings: settings
                .map(|column| (column, Agreement::On(Cell::Null)))
                .collect(),
            lines: Vec::new(),
        }
    }

    pub fn compare(&mut self, row: &RecordRow<'_>) {
        for (column, agreement) in &mut self.settings {
            match (&*agreement, column.cell_as_given(row)) {
                (Agreement::On(Cell::Null), cell) => *agreement = Agreement::On(cell),
                (Agreement::On(value), cell) if cell == *value || cell == Cell::Null => {}
                _ => *agreement = Agreement::Broken,
            }
        }
    }

    /// `means` go below a rule.
    pub fn finish(self, layout: &Layout, columns: &[Column], means: Vec<Line>) -> PaperTable {
        let agreed = |(column, agreement)| match agreement {
            Agreement::On(value) => Some((column, value)),
            Agreement::Broken => None,
        };
        let mut shared: Vec<(Column, Cell)> =
            self.settings.into_iter().filter_map(agreed).collect();
        let rules = vec![self.lines.len()];
        let lines: Vec<Line> = self.lines.into_iter().chain(means).collect();
        let mut kept = Vec::new();
        for (at, column) in columns.iter().enumerate() {
            let cells: Vec<Cell> = lines.iter().map(|line| line.cells[at].clone()).collect();
            // Two rows may agree by chance, and a table needs a result to show.
            let may_go = lines.len() > 2 && at + 1 < columns.len();
            let is_constant = match column.is_setting() {
                true => shared.iter().any(|shared| shared.0 == *column),
                false => may_go && cells.iter().all(|cell| *cell == cells[0]),
            };
            if layout.is_chosen() || !is_constant {
                shared.retain(|shared| shared.0 != *column);
                let margins = lines.iter().map(|line| line.margins[at]).collect();
                kept.push((*column, paper_column(column, cells, margins)));
            } else if !column.is_setting() {
                shared.push((*column, cells[0].clone()));
            }
        }
        let mut sentences = vec![subject(layout, &shared)];
        if !layout.is_chosen() {
            sentences.extend(merge_parameters(&mut kept));
        }
        if kept
            .iter()
            .flat_map(|kept| &kept.1.margins)
            .flatten()
            .any(|margin| *margin > 0.0)
        {
            sentences.push("Margins are 95% intervals".to_owned());
        }
        PaperTable {
            caption: layout.caption.clone().unwrap_or(sentences.join(". ") + "."),
            label: layout.label.clone().unwrap_or("tab:results".to_owned()),
            columns: kept.into_iter().map(|kept| kept.1).collect(),
            rules,
        }
    }
}

/// Makes one column of the parameters if no row has two, and returns a sentence that says so.
fn merge_parameters(columns: &mut Vec<(Column, PaperColumn)>) -> Option<String> {
    let is_parameter =
        |column: &Column| matches!(column, Column::Field(f) if f.role() == Role::Parameter);
    let first = columns.iter().position(|column| is_parameter(&column.0))?;
    let parameters: Vec<_> = columns
        .iter()
        .filter(|column| is_parameter(&column.0))
        .collect();
    let only = |row: usize| {
        let mut given = parameters
            .iter()
            .filter_map(|column| column.1.cells[row].number());
        let value = given.next().map_or(Cell::Null, |x| {
            Cell::Math(x.to_string(), x.to_string().replace("inf", "\\infty"))
        });
        given.next().is_none().then_some(value)
    };
    let cells = (0..parameters[0].1.cells.len())
        .map(only)
        .collect::<Option<_>>()?;
    let names: Vec<String> = parameters.iter().map(|column| column.0.heading()).collect();
    if names.len() < 2 {
        return None;
    }
    let (column, mut merged) = columns.remove(first);
    (merged.heading, merged.cells) = ("setting".to_owned(), cells);
    columns.retain(|column| !is_parameter(&column.0));
    columns.insert(first, (column, merged));
    Some(format!(
        "The setting is the policy's {}",
        names.join(" or ")
    ))
}

fn paper_column(column: &Column, mut cells: Vec<Cell>, margins: Vec<Option<f64>>) -> PaperColumn {
    if [TRACE, DEVICES].contains(column) {
        shorten(&mut cells);
    }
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

/// What the table is of, with everything that its rows share.
fn subject(layout: &Layout, shared: &[(Column, Cell)]) -> String {
    let short = |path: &str| short_names(&[path]).concat();
    let phrase = |(column, value): &(Column, Cell)| {
        let (text, heading) = (value.for_people(), column.heading());
        match (split_unit(&heading), value) {
            _ if *column == MODEL && text == Model::Simulated.name() => text,
            _ if *column == MODEL => format!("{text} model"),
            _ if *column == POLICY => format!("{text} policy"),
            _ if [TRACE, DEVICES].contains(column) => format!("{heading} {}", short(&text)),
            ((name, _), _) if matches!(column, Column::Field(f) if f.is_relative()) => {
                format!("relative {name} {text}")
            }
            ((name, Some(unit)), Cell::Number(_)) => format!("{name} {text} {unit}"),
            ((name, _), _) => format!("{name} {text}"),
        }
    };
    let mut caption = "results".to_owned();
    if let Some(trace) = &layout.trace {
        caption += &format!(" for {}", short(trace));
    }
    if let Some(baseline) = &layout.relative_to {
        caption += &format!(", relative to {baseline}");
    }
    let phrases: Vec<String> = shared
        .iter()
        .filter(|shared| shared.1 != Cell::Null)
        .map(phrase)
        .collect();
    if !phrases.is_empty() {
        caption += &format!(": {}", phrases.join(", "));
    }
    caption
}
