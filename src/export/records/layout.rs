//! Which fields a table of records shows.

use super::column::{Column, DEVICES, LATER, LATER_DETAILS, MODEL, POLICY, RecordRow, TRACE};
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
    /// The keys of the devices that are swept.
    pub(crate) device_keys: Vec<&'static str>,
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
            Column::Detail(_) | Column::Device(_) | Column::Error(_) => None,
        })
    }

    /// The fields that were asked for by name.
    pub(crate) fn asked(&self) -> Vec<Field> {
        self.chosen_fields().chain(self.shown.clone()).collect()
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
        if self.relative_to.is_some() && is_result && !field.is_relative() {
            self.unless_taken(field.relative(), field)
        } else {
            self.counted(field)
        }
    }

    fn counted(&self, field: Field) -> Field {
        let is_count = field.role() == Role::Count || field == Metric::NvmTotalWrites.into();
        if self.per_access && is_count {
            self.unless_taken(field.per_access(), field)
        } else {
            field
        }
    }

    /// A name that the user has defined stays theirs.
    fn unless_taken(&self, scaled: Field, plain: Field) -> Field {
        if self.own.contains(&scaled) {
            plain
        } else {
            scaled
        }
    }

    /// The same, unless the first row's baseline has nothing to divide by, as with NVM writes in a
    /// memory that has no NVM. One trace of several does not speak for a baseline with both tiers.
    pub(super) fn scaled_for(&self, field: Field, first: &RecordRow<'_>) -> Field {
        let may_differ = first.labels.trace.is_some()
            && (first.record.baseline.as_ref()).is_some_and(|base| !base.memory.is_baseline());
        if may_differ || first.can_divide(field) {
            self.scaled(field)
        } else {
            self.counted(field)
        }
    }

    /// The results among these columns that are to be relative, and whether each is.
    pub(super) fn scalings(&self, columns: &[Column]) -> Vec<(Field, bool)> {
        let is_shown = |field| columns.contains(&Column::Field(field));
        let wanted = self
            .fields()
            .filter(|&field| !field.is_relative() && self.scaled(field).is_relative());
        wanted
            .map(|field| (field, is_shown(self.scaled(field))))
            .filter(|&(field, is_scaled)| is_scaled || is_shown(self.counted(field)))
            .collect()
    }

    /// The columns that say which case a row is, as far as the first row shows.
    pub(super) fn settings(&self, first: &RecordRow<'_>) -> Vec<Column> {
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
        labels
            .chain(fields.map(Column::Field))
            .chain(self.device_columns())
            .collect()
    }

    fn device_columns(&self) -> impl Iterator<Item = Column> {
        self.device_keys.iter().copied().map(Column::Device)
    }

    /// The metrics, and then the other fields that it knows of.
    pub(super) fn fields(&self) -> impl Iterator<Item = Field> {
        let is_hidden = |metric: &Field| self.own.iter().any(|own| own.name() == metric.name());
        let metrics = Metric::ALL.iter().map(|&metric| Field::from(metric));
        let metrics = metrics.filter(|metric| !is_hidden(metric));
        distinct(metrics.chain(self.own.iter().chain(&self.shown).copied())).into_iter()
    }

    fn every_column(&self) -> Vec<Column> {
        let is_later = |field: &Field| field.metric().is_some_and(|m| LATER.contains(&m));
        let (later, early): (Vec<Field>, Vec<Field>) = self.fields().partition(is_later);
        let with_scaled = |fields: &[Field]| {
            let counted = fields.iter().map(|&field| self.counted(field));
            let scaled = fields.iter().map(|&field| self.scaled(field));
            Vec::from_iter(
                fields
                    .iter()
                    .copied()
                    .chain(counted)
                    .chain(scaled)
                    .map(Column::Field),
            )
        };
        let of_later = later.iter().filter_map(|&field| {
            Some(
                [
                    &Column::of_later(field.metric()?)[..],
                    &with_scaled(&[field]),
                ]
                .concat(),
            )
        });
        let parts = [
            Column::standard(),
            with_scaled(&early),
            self.chosen.clone(),
            of_later.flatten().collect(),
            LATER_DETAILS.into(),
            self.device_columns().collect(),
        ];
        distinct(parts.into_iter().flatten())
    }

    pub(super) fn columns(&self, format: TableFormat, first: &RecordRow<'_>) -> Vec<Column> {
        let lifetime = match (first.record.access_rate, format) {
            (Some(_), _) => Some(Metric::LifetimeYears),
            // On paper it would only repeat NVM's writes, and take their room.
            (None, TableFormat::Latex) => None,
            (None, _) => Some(Metric::LifetimeAccesses),
        };
        let is_main = |field: &Field| match field.metric() {
            Some(metric) if Metric::JUDGED.contains(&metric) || Some(metric) == lifetime => true,
            Some(Metric::Slowdown) if format == TableFormat::Text => true,
            Some(Metric::RunSlowdown) if first.record.access_rate.is_some() => true,
            Some(_) => self.shown.contains(field),
            None => true,
        };
        if matches!(format, TableFormat::Csv | TableFormat::Json) {
            return self.every_column();
        }
        let results = self
            .fields()
            .filter(is_main)
            .map(Column::Field)
            .filter(|c| !c.is_setting());
        let columns = if self.is_chosen() {
            self.chosen.clone()
        } else {
            self.settings(first).into_iter().chain(results).collect()
        };
        let scaled = |column| match column {
            Column::Field(field) => Column::Field(self.scaled_for(field, first)),
            Column::Detail(_) | Column::Device(_) | Column::Error(_) | Column::Margin(_) => column,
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
