//! The columns of the result record: their names, their order and their values.

use crate::Result;
use crate::export::{Cell, significant};
use crate::memory::{Coverage, Devices, Field, Metric, Model, Record, Role, Size, Tiers};

/// The metrics whose columns go after the user's own, in the order in which they were added.
pub(super) const LATER: [Metric; 2] = [Metric::Slowdown, Metric::RunSlowdown];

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

/// What one row of a table is made from.
pub(super) struct RecordRow<'a> {
    pub record: &'a Record,
    /// The simulation of the same memory.
    pub truth: Option<&'a Record>,
    pub labels: Labels<'a>,
}

impl<'a> RecordRow<'a> {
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

    /// Whether its baseline has a value of this field to divide by.
    pub fn can_divide(&self, field: Field) -> bool {
        let base = self.record.baseline.as_ref();
        base.and_then(|base| base.value(field))
            .is_some_and(f64::is_normal)
    }

    fn coverage(&self, cell: fn(Coverage) -> Cell) -> Cell {
        self.record.coverage.map_or(Cell::Null, cell)
    }
}

/// A row's cells, each with its relative margin if that is shown.
pub(super) struct Line {
    pub cells: Vec<Cell>,
    pub margins: Vec<Option<f64>>,
}

/// A column that is not a [`Field`].
#[derive(Clone, Copy)]
pub(super) struct Detail {
    name: &'static str,
    heading: &'static str,
    cell: fn(&RecordRow<'_>) -> Cell,
}

const fn detail(
    name: &'static str,
    heading: &'static str,
    cell: fn(&RecordRow<'_>) -> Cell,
) -> Column {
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
/// The details that go last of all. A field of the user's own may take the name of one.
pub(super) const LATER_DETAILS: [Column; 3] = [
    detail("markov_before", "assumed chance of a hit ahead", |row| {
        row.coverage(|c| c.before.into())
    }),
    detail("markov_in_nvm", "assumed chance of a hit in NVM", |row| {
        row.coverage(|c| Cell::Number(c.in_nvm))
    }),
    detail("sample_share", "pages profiled", |row| {
        Cell::Share(row.record.sample_share)
    }),
];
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
    /// A key of the devices.
    Device(&'static str),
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
    /// The columns that every record starts with. Scripts depend on the order, so a new metric
    /// belongs in [`LATER`].
    pub fn standard() -> Vec<Self> {
        let early = |all: &'static [Metric]| all.iter().copied().filter(|m| !LATER.contains(m));
        [MODEL, POLICY]
            .into_iter()
            .chain(early(Metric::ALL).map(|metric| Self::Field(metric.into())))
            .chain(WORKINGS)
            .chain([TRACE, DEVICES])
            .chain(early(Metric::JUDGED).map(Self::Error))
            .chain([MINIATURE_SHARE])
            .chain(early(Metric::JUDGED).map(|metric| Self::Margin(metric.into())))
            .collect()
    }

    /// A metric with its error and its margin.
    pub fn of_later(metric: Metric) -> [Self; 3] {
        [
            Self::Field(metric.into()),
            Self::Error(metric),
            Self::Margin(metric.into()),
        ]
    }

    /// The fields in `known` come first, and then their margins.
    pub fn named(name: &str, known: &[Field]) -> Result<Self> {
        let name = name.trim();
        let own = known.iter().map(|&field| Self::Field(field));
        let margins = known.iter().map(|&field| Self::Margin(field));
        let later = LATER
            .into_iter()
            .flat_map(Self::of_later)
            .chain(LATER_DETAILS)
            .chain(Devices::keys().map(Self::Device));
        let mut all = own.chain(margins).chain(Self::standard()).chain(later);
        match (
            all.find(|column| column.name() == name),
            name.strip_suffix("_margin"),
        ) {
            (Some(column), _) => Ok(column),
            (None, Some(stem)) => Field::named(stem, known).map(Self::Margin),
            (None, None) => Field::named(name, known).map(Self::Field),
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::Detail(detail) => detail.name.to_owned(),
            Self::Field(field) => field.name().to_owned(),
            Self::Device(key) => (*key).to_owned(),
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
            Self::Device(key) => Devices::label(key).to_owned(),
            Self::Error(metric) => format!("{} error", quantity(metric.into())),
            Self::Margin(field) => format!("{} margin", quantity(field)),
        }
    }

    /// Whether it says which case a row is, rather than how it came out.
    pub fn is_setting(&self) -> bool {
        match self {
            Self::Detail(_) => [MODEL, POLICY, TRACE, DEVICES].contains(self),
            Self::Field(field) => matches!(field.role(), Role::Size | Role::Parameter),
            Self::Device(_) => true,
            Self::Error(_) | Self::Margin(_) => false,
        }
    }

    pub fn cell(&self, row: &RecordRow<'_>) -> Cell {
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
            Self::Device(key) => row.record.devices.get(key).into(),
            Self::Error(metric) => {
                share(row.truth.and_then(|truth| row.record.error(truth, metric)))
            }
            Self::Margin(field) => share(row.record.margin(field)),
        }
    }

    /// The same, but with a size as it was given.
    pub fn cell_as_given(&self, row: &RecordRow<'_>) -> Cell {
        let size = match (self, row.labels.sizes) {
            (Self::Field(Field::Metric(Metric::DramPages)), Some(sizes)) => sizes.dram,
            (Self::Field(Field::Metric(Metric::NvmPages)), Some(sizes)) => {
                sizes.nvm.beside(sizes.dram)
            }
            _ => return self.cell(row),
        };
        let is_in_pages = size.unit_name() == Size::from(0).unit_name() && size.total().is_none();
        if is_in_pages {
            self.cell(row)
        } else {
            Cell::Text(size.to_string())
        }
    }
}

/// A smaller margin rounds to 0 at the thousandth of a percent that is shown.
const LEAST_SHOWN: f64 = 5e-6;

/// A relative margin for people, as in ±0.42%.
pub(crate) fn plus_minus(margin: f64) -> String {
    match margin {
        _ if margin < LEAST_SHOWN => "±0%".to_owned(),
        _ => format!("±{}%", significant((1e5 * margin).round() / 1e3, 2)),
    }
}
