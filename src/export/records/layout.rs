//! Which fields a table of records shows.

use super::column::{Column, DEVICES, MODEL, POLICY, Row, TRACE};
use crate::Result;
use crate::export::{Cell, TableFormat};
use crate::memory::{Field, Metric, Role};

/// What a [`RecordTable`](super::RecordTable) shows. CSV and JSON have every field whatever it
/// says, and it can only add to them.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Layout {
    /// Fields beyond the metrics: parameters of policy files, and defined ones.
    pub own: Vec<Field>,
    /// Fields for people beyond the configuration and the main metrics.
    pub shown: Vec<Field>,
    /// Whether people see margins beside the results.
    pub margins: bool,
    /// Whether counts are divided by the accesses.
    pub per_access: bool,
    /// What the records' baselines are, in words, if results are to be divided by them.
    pub relative_to: Option<String>,
    /// The trace, if there is only one, for a caption.
    pub trace: Option<String>,
    /// A paper's caption as plain text, in place of one made from what the rows share.
    pub caption: Option<String>,
    /// Its label, in place of `tab:results`.
    pub label: Option<String>,
    chosen: Vec<Column>,
}

impl Layout {
    /// Shows people these columns and no others. They are found among the record's and [`Self::own`].
    pub fn choose(&mut self, names: &[String]) -> Result<()> {
        let columns = names.iter().map(|name| Column::named(name, &self.own));
        self.chosen = columns.collect::<Result<_>>()?;
        Ok(())
    }

    /// The fields among the chosen columns.
    pub fn chosen_fields(&self) -> impl Iterator<Item = Field> {
        self.chosen.iter().filter_map(|column| match *column {
            Column::Field(field) | Column::Margin(field) => Some(field),
            Column::Detail(_) | Column::Error(_) => None,
        })
    }

    /// Whether any margin is shown.
    pub fn has_margins(&self) -> bool {
        self.margins || self.chosen.iter().any(|c| matches!(c, Column::Margin(_)))
    }

    pub(super) fn is_chosen(&self) -> bool {
        !self.chosen.is_empty()
    }

    /// A result per access, and relative to the baseline, as far as that was asked for.
    pub fn scaled(&self, field: Field) -> Field {
        let is_result = matches!(field.role(), Role::Count | Role::Outcome);
        match self.relative_to.is_some() && is_result && !field.is_relative() {
            true => field.relative(),
            false => self.counted(field),
        }
    }

    fn counted(&self, field: Field) -> Field {
        let is_count = field.role() == Role::Count || field == Metric::NvmTotalWrites.into();
        if self.per_access && is_count {
            field.per_access()
        } else {
            field
        }
    }

    /// The same, unless this row's baseline has nothing to divide by, as with NVM writes in a
    /// memory that has no NVM.
    pub(super) fn scaled_for(&self, field: Field, row: &Row<'_>) -> Field {
        let base = row
            .record
            .baseline
            .as_ref()
            .and_then(|base| base.value(field));
        match base.is_some_and(f64::is_normal) {
            true => self.scaled(field),
            false => self.counted(field),
        }
    }

    /// The columns that say which case a row is, as far as the first row shows.
    pub(super) fn settings(&self, first: &Row<'_>) -> Vec<Column> {
        let set: Vec<Field> = first
            .record
            .memory
            .policy
            .settings()
            .map(|s| s.0.into())
            .collect();
        let fields = self.fields().filter(|field| match field.role() {
            Role::Size => true,
            Role::Parameter => set.contains(field) || self.shown.contains(field),
            Role::Trace | Role::Count | Role::Outcome => false,
        });
        let labels = [TRACE, DEVICES, MODEL, POLICY].into_iter();
        let labels = labels.filter(|column| column.cell(first) != Cell::Null);
        labels.chain(fields.map(Column::Field)).collect()
    }

    /// The metrics, and then the other fields that it knows of.
    pub(super) fn fields(&self) -> impl Iterator<Item = Field> {
        let metrics = Metric::ALL.iter().map(|&metric| Field::from(metric));
        distinct(metrics.chain(self.own.iter().chain(&self.shown).copied())).into_iter()
    }

    pub(super) fn columns(&self, format: TableFormat, first: &Row<'_>) -> Vec<Column> {
        let lifetime = match (first.record.access_rate, format) {
            (Some(_), _) => Some(Metric::LifetimeYears),
            // On paper it would only repeat NVM's writes, and take their room.
            (None, TableFormat::Latex) => None,
            (None, _) => Some(Metric::LifetimeAccesses),
        };
        let is_main = |field: &Field| match field.metric() {
            Some(metric) if Metric::JUDGED.contains(&metric) || Some(metric) == lifetime => true,
            Some(_) => self.shown.contains(field),
            None => true,
        };
        if matches!(format, TableFormat::Csv | TableFormat::Json) {
            let per_access = self.fields().map(|field| self.counted(field));
            let relative = self.fields().map(|field| self.scaled(field));
            let fields = self
                .fields()
                .chain(per_access)
                .chain(relative)
                .map(Column::Field);
            return distinct(
                Column::standard()
                    .into_iter()
                    .chain(fields)
                    .chain(self.chosen.clone()),
            );
        }
        let results = self
            .fields()
            .filter(is_main)
            .map(Column::Field)
            .filter(|c| !c.is_setting());
        let columns = match self.is_chosen() {
            true => self.chosen.clone(),
            false => self.settings(first).into_iter().chain(results).collect(),
        };
        let scaled = |column| match column {
            Column::Field(field) => Column::Field(self.scaled_for(field, first)),
            Column::Detail(_) | Column::Error(_) | Column::Margin(_) => column,
        };
        distinct(columns.into_iter().map(scaled))
    }

    /// The field whose margin goes beside a column.
    pub(super) fn margin_of(&self, column: &Column) -> Option<Field> {
        match *column {
            Column::Field(field)
                if self.margins && matches!(field.role(), Role::Count | Role::Outcome) =>
            {
                Some(field)
            }
            _ => None,
        }
    }
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
