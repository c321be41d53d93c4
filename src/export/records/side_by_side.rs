//! The records of one memory, with a column for each model.

use std::io::Write;

use super::Layout;
use super::column::{Labels, RecordRow, plus_minus};
use crate::Result;
use crate::export::{Cell, Table, TableFormat};
use crate::memory::{Field, Model, Record, Role, relative_error};

impl Layout {
    /// The records of one memory for people: a column for each model, and how far each is from
    /// `simulated`, or else from `calibrated`.
    pub fn side_by_side(&self, out: &mut dyn Write, records: &[Record]) -> Result<()> {
        let rows: Vec<RecordRow<'_>> = RecordRow::all(records, Labels::default()).collect();
        let has_margins = |row: &RecordRow<'_>| row.record.spread.is_some();
        let mut header = vec![String::new()];
        for row in &rows {
            header.push(row.record.model.to_string());
            header.extend(has_margins(row).then(|| "margin".to_owned()));
        }
        // Without the truth, the best estimate of it stands in.
        let by = |model| records.iter().find(|record| record.model == model);
        let (best, gap) = match by(Model::Simulated) {
            Some(truth) => (Some(truth), "error"),
            None => (by(Model::Calibrated), "off by"),
        };
        let judged = records.iter().filter_map(|record| Some((record, best?)));
        let judged = judged.filter(|(record, best)| record.model != best.model);
        header.extend(
            judged
                .clone()
                .map(|(record, _)| format!("{} {gap}", record.model)),
        );

        let line = |field: Field| {
            let field = self.scaled_for(field, rows.first()?);
            let mut cells = vec![field.name().into()];
            for row in &rows {
                cells.push(Cell::Number(row.record.value(field)?));
                let margin = || {
                    row.record
                        .margin(field)
                        .map_or(Cell::Null, |m| Cell::Text(plus_minus(m)))
                };
                cells.extend(has_margins(row).then(margin));
            }
            cells.extend(judged.clone().map(|(record, truth)| {
                relative_error(record.value(field), truth.value(field))
                    .map_or(Cell::Null, Cell::Share)
            }));
            Some(cells)
        };
        let with_role = |role| self.fields().filter(move |field| field.role() == role);
        let lines = with_role(Role::Outcome)
            .chain(with_role(Role::Count))
            .filter_map(line);
        Table::new(out, TableFormat::Text, header).write_all(lines)
    }
}
