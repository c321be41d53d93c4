//! Records as an answer holds and writes them, and the doubts that go with them.

use std::io::{self, Write};

use super::run::Study;
use crate::Result;
use crate::base::option::Opt;
use crate::explore::{Point, Space};
use crate::export::{Labels, Layout, RecordTable, TableFormat};
use crate::memory::Record;
use crate::model::{Setup, Workload};

/// The rows of a table, with all that it takes to write them.
#[derive(Clone)]
pub struct Records {
    pub(super) layout: Layout,
    pub(super) format: TableFormat,
    /// The names that a [`Point`] refers to by number.
    pub(super) traces: Vec<String>,
    devices: Vec<String>,
    pub(super) points: Vec<Point>,
}

impl Records {
    /// A table with no rows yet.
    pub(super) fn new(
        mut layout: Layout,
        format: TableFormat,
        workloads: &[Workload],
        space: &Space,
    ) -> Self {
        if let [only] = workloads {
            layout.trace = Some(only.name().to_owned());
        }
        Self {
            layout,
            format,
            traces: workloads.iter().map(|own| own.name().to_owned()).collect(),
            devices: space.devices.iter().map(|own| own.0.clone()).collect(),
            points: Vec::new(),
        }
    }

    /// Each configuration's results.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// Every record, in the order of the rows.
    pub fn iter(&self) -> impl Iterator<Item = &Record> {
        self.points.iter().flat_map(|point| &point.records)
    }

    /// Writes the table in the format that the request asked for.
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        self.write_as(out, self.format)
    }

    /// Writes it in any format. CSV and JSON have every field.
    pub fn write_as(&self, out: &mut dyn Write, format: TableFormat) -> Result<()> {
        self.filled(out, format)?.finish()
    }

    fn filled<'a>(&self, out: &'a mut dyn Write, format: TableFormat) -> Result<RecordTable<'a>> {
        let mut table = RecordTable::with_layout(out, format, self.layout.clone());
        (self.points.iter()).try_for_each(|point| self.push(&mut table, point))?;
        Ok(table)
    }

    /// The table so far, to which more rows can be written as they come.
    pub(super) fn start<'a>(&self, out: &'a mut dyn Write) -> Result<RecordTable<'a>> {
        self.filled(out, self.format)
    }

    pub(super) fn push(&self, table: &mut RecordTable, point: &Point) -> Result<()> {
        let labels = Labels {
            trace: (self.traces.len() > 1).then(|| &*self.traces[point.workload]),
            devices: (self.devices.len() > 1).then(|| &*self.devices[point.devices]),
            sizes: Some(point.sizes),
        };
        table.push_labelled(&point.records, labels)
    }

    /// Says what only laying the table out can show: that it is too wide, or not all scaled.
    pub(super) fn pass_on_notes(&self, study: &Study) -> Result<()> {
        if self.format == TableFormat::Latex || self.layout.relative_to.is_some() {
            finish(study, self.start(&mut io::sink())?)?;
        }
        Ok(())
    }
}

pub(super) fn finish(study: &Study, table: RecordTable) -> Result<()> {
    if let Some(note) = table.finish_with_note()? {
        study.note(note);
    }
    Ok(())
}

/// Warns of what a reader should know before trusting these records, and says whether it did.
pub(super) fn warn_of_doubts(
    study: &Study,
    workload: &Workload,
    records: &[Record],
    setup: &Setup,
) -> bool {
    let mut doubts = workload.unspelled_doubts(records, setup);
    let mut laws = Vec::from_iter(records.iter().flat_map(|own| workload.broken_laws(own)));
    laws.sort();
    laws.dedup();
    if !laws.is_empty() {
        doubts.push(format!(
            "markov gives {}, which no memory can do. That follows from the paper's model; compare \
             with {} calibrated",
            laws.join(", and "),
            Opt("model")
        ));
    }
    for doubt in &doubts {
        study.warn(format_args!("{}: {doubt}", workload.name()));
    }
    !doubts.is_empty()
}
