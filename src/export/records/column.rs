//! The columns of the result record: their names, their order and their values.

use crate::Result;
use crate::export::{Cell, significant};
use crate::memory::{Coverage, Field, Metric, Model, Record, Role, Size, Tiers};

/// What tells a row from others, besides its record.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Labels<'a> {
    /// The trace, where there are several.
    pub trace: Option<&'a str>,
    /// The devices, where there are several.
    pub devices: Option<&'a str>,
    /// The sizes as they were given.
    pub sizes: Option<Tiers<Size>>,
}

pub(super) struct Row<'a> {
    pub record: &'a Record,
    /// The simulation of the same memory.
    pub truth: Option<&'a Record>,
    pub labels: Labels<'a>,
}

impl<'a> Row<'a> {
    /// A row for each of the records of one memory.
    pub fn all(records: &'a [Record], labels: Labels<'a>) -> impl Iterator<Item = Self> + Clone {
        let simulated = records
            .iter()
            .find(|record| record.model == Model::Simulated);
        records.iter().map(move |record| Self {
            record,
            truth: simulated.filter(|_| record.model != Model::Simulated),
            labels,
        })
    }

    fn coverage(&self, cell: fn(Coverage) -> Cell) -> Cell {
        self.record.coverage.map_or(Cell::Null, cell)
    }
}

/// A column that is not a [`Field`].
#[derive(Clone, Copy)]
pub(super) struct Detail {
    name: &'static str,
    heading: &'static str,
    cell: fn(&Row<'_>) -> Cell,
}

const fn detail(name: &'static str, heading: &'static str, cell: fn(&Row<'_>) -> Cell) -> Column {
    Column::Detail(Detail {
        name,
        heading,
        cell,
    })
}

pub(super) const MODEL: Column = detail("model", "model", |row| row.record.model.name().into());
pub(super) const POLICY: Column = detail("policy", "policy", |row| {
    row.record.memory.policy.scheme().name().into()
});
pub(super) const TRACE: Column = detail("trace", "trace", |row| {
    row.labels.trace.map_or(Cell::Null, Cell::from)
});
pub(super) const DEVICES: Column = detail("devices", "devices", |row| {
    row.labels.devices.map_or(Cell::Null, Cell::from)
});
const MINIATURE_SHARE: Column = detail("miniature_share", "pages kept", |row| {
    row.record.miniature_share.map_or(Cell::Null, Cell::Share)
});
const WORKINGS: [Column; 9] = [
    detail("page_size", "page size (bytes)", |row| {
        row.record.page_size.bytes().into()
    }),
    detail("endurance", "endurance (writes)", |row| {
        Cell::Number(row.record.devices.endurance)
    }),
    detail("wear_levelling", "wear levelling", |row| {
        Cell::Number(row.record.devices.wear_levelling)
    }),
    detail("markov_mig", "assumed promotion chance", |row| {
        row.coverage(|c| Cell::Number(c.mig))
    }),
    detail("settled_share", "settled", |row| {
        row.coverage(|c| Cell::Share(c.settled))
    }),
    detail("bank_share", "from the bank", |row| {
        row.coverage(|c| Cell::Share(c.bank))
    }),
    detail("recursion_share", "by recursion", |row| {
        row.coverage(|c| Cell::Share(c.recursion))
    }),
    detail("limit_share", "by the limit", |row| {
        row.coverage(|c| Cell::Share(c.limit))
    }),
    detail("exact_root", "exact root", |row| {
        row.coverage(|c| Cell::Flag(c.exact_root))
    }),
];

#[derive(Clone, Copy)]
pub(super) enum Column {
    Detail(Detail),
    Field(Field),
    /// Against the simulation.
    Error(Metric),
    Margin(Field),
}

impl PartialEq for Column {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Column {
    /// The columns that every record has. Scripts depend on the order, so a new one goes last.
    pub fn standard() -> Vec<Self> {
        let judged = || Metric::JUDGED.iter().copied();
        let metrics = Metric::ALL.iter().map(|&metric| Self::Field(metric.into()));
        [MODEL, POLICY]
            .into_iter()
            .chain(metrics)
            .chain(WORKINGS)
            .chain([TRACE, DEVICES])
            .chain(judged().map(Self::Error))
            .chain([MINIATURE_SHARE])
            .chain(judged().map(|metric| Self::Margin(metric.into())))
            .collect()
    }

    pub fn named(name: &str, known: &[Field]) -> Result<Self> {
        let name = name.trim();
        let standard = Self::standard()
            .into_iter()
            .find(|column| column.name() == name);
        match (standard, name.strip_suffix("_margin")) {
            (Some(column), _) => Ok(column),
            (None, Some(stem)) if !known.iter().any(|field| field.name() == name) => {
                Field::named(stem, known).map(Self::Margin)
            }
            (None, _) => Field::named(name, known).map(Self::Field),
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::Detail(detail) => detail.name.to_owned(),
            Self::Field(field) => field.name().to_owned(),
            Self::Error(metric) => format!("{metric}_error"),
            Self::Margin(field) => format!("{field}_margin"),
        }
    }

    /// For people, with any unit in brackets.
    pub fn heading(&self) -> String {
        let quantity = |field: Field| crate::memory::split_unit(field.heading()).0;
        match *self {
            Self::Detail(detail) => detail.heading.to_owned(),
            Self::Field(field) => field.heading().to_owned(),
            Self::Error(metric) => format!("{} error", quantity(metric.into())),
            Self::Margin(field) => format!("{} margin", quantity(field)),
        }
    }

    /// Whether it says which case a row is, rather than how it came out.
    pub fn is_setting(&self) -> bool {
        match self {
            Self::Detail(_) => [MODEL, POLICY, TRACE, DEVICES].contains(self),
            Self::Field(field) => matches!(field.role(), Role::Size | Role::Parameter),
            Self::Error(_) | Self::Margin(_) => false,
        }
    }

    pub fn cell(&self, row: &Row<'_>) -> Cell {
        let share = |share: Option<f64>| share.map_or(Cell::Null, Cell::Share);
        match *self {
            Self::Detail(detail) => (detail.cell)(row),
            // An infinite setting is a value, and an infinite outcome is the lack of one.
            Self::Field(field) => {
                let value = row.record.value(field);
                value
                    .filter(|x| x.is_finite() || field.role() == Role::Parameter)
                    .into()
            }
            Self::Error(metric) => {
                share(row.truth.and_then(|truth| row.record.error(truth, metric)))
            }
            Self::Margin(field) => share(row.record.margin(field)),
        }
    }

    /// The same, but with a size as it was given.
    pub fn cell_as_given(&self, row: &Row<'_>) -> Cell {
        let size = match (self, row.labels.sizes) {
            (Self::Field(Field::Metric(Metric::DramPages)), Some(sizes)) => sizes.dram,
            (Self::Field(Field::Metric(Metric::NvmPages)), Some(sizes)) => {
                sizes.nvm.beside(sizes.dram)
            }
            _ => return self.cell(row),
        };
        match size.unit_name() == Size::from(0).unit_name() && size.total().is_none() {
            true => self.cell(row),
            false => Cell::Text(size.to_string()),
        }
    }
}

/// A relative margin for people, as in ±0.42%.
pub(crate) fn plus_minus(margin: f64) -> String {
    match margin {
        _ if margin < 5e-6 => "±0%".to_owned(),
        _ => format!("±{}%", significant((1e5 * margin).round() / 1e3, 2)),
    }
}
