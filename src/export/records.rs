//! Result records as tables.

use std::io::Write;

use super::{Cell, Table, TableFormat};
use crate::Result;
use crate::memory::{Coverage, Metric, Model, Record};

/// A record's fields in their public order. `truth` is the simulation of the same memory.
fn fields(
    record: &Record,
    truth: Option<&Record>,
    [trace, devices]: [Option<&str>; 2],
) -> Vec<(String, Cell)> {
    let metric = |&metric: &Metric| {
        let is_lifetime = matches!(metric, Metric::LifetimeAccesses | Metric::LifetimeYears);
        (
            metric.name(),
            record
                .get(metric)
                .filter(|value| value.is_finite() || !is_lifetime)
                .into(),
        )
    };
    let coverage = |cell: fn(Coverage) -> Cell| record.coverage.map_or(Cell::Null, cell);
    let mut fields = vec![
        ("model", record.model.name().into()),
        ("policy", record.memory.policy.kind().name().into()),
    ];
    fields.extend(Metric::ALL.iter().map(metric));
    fields.extend([
        ("page_size", record.page_size.bytes().into()),
        ("endurance", Cell::Number(record.devices.endurance)),
        (
            "wear_levelling",
            Cell::Number(record.devices.wear_levelling),
        ),
        ("markov_mig", coverage(|c| Cell::Number(c.mig))),
        ("settled_share", coverage(|c| Cell::Share(c.settled))),
        ("bank_share", coverage(|c| Cell::Share(c.bank))),
        ("recursion_share", coverage(|c| Cell::Share(c.recursion))),
        ("limit_share", coverage(|c| Cell::Share(c.limit))),
        ("exact_root", coverage(|c| Cell::Flag(c.exact_root))),
        ("trace", trace.map_or(Cell::Null, Cell::from)),
        ("devices", devices.map_or(Cell::Null, Cell::from)),
    ]);
    let errors = Metric::JUDGED
        .iter()
        .map(|&metric| (format!("{metric}_error"), error(record, truth, metric)));
    fields
        .into_iter()
        .map(|(name, cell)| (name.to_owned(), cell))
        .chain(errors)
        .collect()
}

fn error(record: &Record, truth: Option<&Record>, metric: Metric) -> Cell {
    let truth = truth.filter(|_| record.model != Model::Simulated);
    truth
        .and_then(|truth| record.error(truth, metric))
        .map_or(Cell::Null, Cell::Share)
}

fn truth(records: &[Record]) -> Option<&Record> {
    records
        .iter()
        .find(|record| record.model == Model::Simulated)
}

/// Records as a table with a row each. CSV and JSON have every field, and the formats for people
/// have the configuration and the main metrics.
pub struct RecordTable<'a> {
    format: TableFormat,
    /// Further fields for people.
    shown: Vec<Metric>,
    out: Option<&'a mut dyn Write>,
    /// The table and its columns, from the first row on.
    table: Option<(Table<'a>, Vec<String>)>,
}

impl<'a> RecordTable<'a> {
    /// People see `shown` as well, and any field of the configuration that the first row has.
    pub fn new(out: &'a mut dyn Write, format: TableFormat, shown: &[Metric]) -> Self {
        Self {
            format,
            shown: [Metric::JUDGED, shown].concat(),
            out: Some(out),
            table: None,
        }
    }

    /// Adds the records of one memory. If one of them is `simulated`, the rest get their errors.
    /// `trace` and `devices` tell rows apart where there are several of those.
    pub fn push(
        &mut self,
        records: &[Record],
        trace: Option<&str>,
        devices: Option<&str>,
    ) -> Result<()> {
        for record in records {
            let mut fields = fields(record, truth(records), [trace, devices]);
            if let Some(out) = self.out.take() {
                let columns = self.columns(&fields, record);
                self.table = Some((Table::new(out, self.format, columns.clone()), columns));
            }
            if let Some((table, columns)) = &mut self.table {
                if columns.len() < fields.len() {
                    fields.retain(|field| columns.contains(&field.0));
                    fields
                        .sort_by_key(|field| columns.iter().position(|column| *column == field.0));
                }
                table.push(fields.into_iter().map(|field| field.1).collect())?;
            }
        }
        Ok(())
    }

    fn columns(&self, fields: &[(String, Cell)], record: &Record) -> Vec<String> {
        if matches!(self.format, TableFormat::Csv | TableFormat::Json) {
            return fields.iter().map(|field| field.0.clone()).collect();
        }
        let is_given = |name: &&str| {
            fields
                .iter()
                .any(|field| field.0 == **name && field.1 != Cell::Null)
        };
        let labels = ["trace", "devices", "model", "policy"]
            .into_iter()
            .filter(is_given);
        let is_shown = |metric: &&Metric| {
            self.shown.contains(metric)
                || match metric {
                    Metric::WriteThreshold => record.get(**metric) != record.get(Metric::Threshold),
                    Metric::LifetimeAccesses => record.access_rate.is_none(),
                    Metric::LifetimeYears => record.access_rate.is_some(),
                    _ => **metric < Metric::Accesses && record.get(**metric).is_some(),
                }
        };
        labels
            .chain(Metric::ALL.iter().filter(is_shown).map(|m| m.name()))
            .map(String::from)
            .collect()
    }

    /// Ends the table.
    pub fn finish(self) -> Result<()> {
        match (self.table, self.out) {
            (Some((table, _)), _) => table.finish(),
            (None, Some(out)) if self.format == TableFormat::Json => Ok(writeln!(out, "[]")?),
            (None, _) => Ok(()),
        }
    }
}

/// The records of one memory for people: a column for each model, and its error if one of them
/// is `simulated`.
pub fn side_by_side(out: &mut dyn Write, records: &[Record]) -> Result<()> {
    let judged = records
        .iter()
        .filter(|record| truth(records).is_some() && record.model != Model::Simulated);
    let names = records.iter().map(|record| record.model.to_string());
    let errors = judged
        .clone()
        .map(|record| format!("{} error", record.model));
    let row = |&metric: &Metric| {
        let values = records
            .iter()
            .map(|record| record.get(metric).map(Cell::Number));
        let errors = judged
            .clone()
            .map(|record| Some(error(record, truth(records), metric)));
        [Some(metric.name().into())]
            .into_iter()
            .chain(values)
            .chain(errors)
            .collect()
    };
    let (counts, metrics) = Metric::ALL.split_at(Metric::HitRatio as usize);
    let rows = metrics
        .iter()
        .chain(&counts[Metric::DramReads as usize..])
        .filter_map(row);
    Table::new(
        out,
        TableFormat::Text,
        [String::new()].into_iter().chain(names).chain(errors),
    )
    .write_all(rows)
}
