//! Any number that a record can give: a metric, a policy's parameter, or a field of the user's own.

use std::fmt;

use super::{Arithmetic, Better, Binary, Devices, Metric, Parameter, Record, Role};
use crate::base::intern::Interner;
use crate::base::names::unknown;
use crate::{Error, Result};

const PER_ACCESS: &str = "_per_access";
const RELATIVE: &str = "_relative";
/// Names that records or expressions use, besides the metrics and the keys of a devices file.
const TAKEN: [&str; 15] = [
    "model",
    "policy",
    "page_size",
    "markov_mig",
    "settled_share",
    "bank_share",
    "recursion_share",
    "limit_share",
    "exact_root",
    "trace",
    "devices",
    "miniature_share",
    "write_share",
    "access_rate",
    "inf",
];

/// Names that an earlier release left to users. A parameter or a definition of such a name wins.
const YIELDING: [&str; 5] = [
    "slowdown",
    "move_ns",
    "move_gb_per_s",
    "run_slowdown",
    "overlap",
];

/// A numeric field of a record. Two fields are equal if they have the same name, and both or
/// neither are metrics.
///
/// ```
/// use tierform::memory::Field;
///
/// let cost = Field::define("cost = dram_pages + 0.25*nvm_pages", &[])?;
/// assert_eq!(Field::named("cost_per_access", &[cost])?.label(), "cost per access");
/// # Ok::<(), tierform::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Field {
    /// One that every record has.
    Metric(Metric),
    /// A policy's parameter that is not among those.
    Parameter(&'static Parameter),
    /// One worked out from others.
    Defined(&'static Definition),
}

/// How a [`Field::Defined`] is worked out.
#[derive(Debug, PartialEq)]
pub struct Definition {
    name: String,
    label: String,
    heading: String,
    /// `None` if its expression does not tell.
    better: Option<Better>,
    /// Definitions that it uses are written out in it.
    pub(crate) arithmetic: Arithmetic<Operand>,
    /// Whether the result is divided by that for the record's baseline.
    pub(crate) is_relative: bool,
}

static DEFINITIONS: Interner<Definition> = Interner::new();

/// What a definition is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operand {
    /// Never a defined one.
    Field(Field),
    /// A key of the devices file.
    Device(&'static str),
    /// In bytes.
    PageSize,
    AccessRate,
}

impl Operand {
    pub fn of(self, record: &Record) -> Option<f64> {
        match self {
            Self::Field(field) => field.of(record),
            Self::Device(key) => record.devices.get(key),
            Self::PageSize => Some(record.page_size.bytes() as f64),
            Self::AccessRate => record.access_rate,
        }
    }

    /// The operands that are not fields, by name.
    fn assumptions() -> impl Iterator<Item = (&'static str, Self)> {
        let devices = Devices::keys().map(|key| (key, Self::Device(key)));
        devices.chain([
            ("page_size", Self::PageSize),
            ("access_rate", Self::AccessRate),
        ])
    }
}

impl Field {
    /// Reads `NAME=EXPRESSION`. The expression may use the metrics, the fields in `known`, the keys
    /// of a devices file, `page_size` and `access_rate`.
    pub fn define(text: &str, known: &[Self]) -> Result<Self> {
        let (name, expression) = text.split_once('=').ok_or_else(|| {
            Error::malformed(format!(
                "`{text}` is not NAME=EXPRESSION, such as cost=dram_pages+0.25*nvm_pages"
            ))
        })?;
        let name = name.trim();
        check_new_name(name)?;
        if known.iter().any(|field| field.name() == name) {
            return Err(name_is_taken(name));
        }
        let arithmetic = Arithmetic::parse(expression, |name| {
            if let Some((_, operand)) = Operand::assumptions().find(|known| known.0 == name)
                && !known.iter().any(|field| field.name() == name)
            {
                return Ok(Arithmetic::variable(operand));
            }
            let others: Vec<&str> = Operand::assumptions().map(|known| known.0).collect();
            match Self::find(name, known) {
                Some(field) if field.is_relative() => Err(Error::request(format!(
                    "a definition cannot use {field}; define it plainly, and ask for NAME{RELATIVE}"
                ))),
                Some(field) => Ok(field.arithmetic()),
                None => Err(Self::unknown(name, known, &others)),
            }
        })?;
        Ok(Self::Defined(DEFINITIONS.keep(Definition {
            name: name.to_owned(),
            label: name.replace('_', " "),
            heading: name.replace('_', " "),
            better: direction(&arithmetic),
            arithmetic,
            is_relative: false,
        })))
    }

    /// The metric of this name, or the field in `known`. The name may go on with `_per_access`,
    /// and then with `_relative`.
    pub fn named(name: &str, known: &[Self]) -> Result<Self> {
        Self::find(name.trim(), known).ok_or_else(|| Self::unknown(name, known, &[]))
    }

    fn find(name: &str, known: &[Self]) -> Option<Self> {
        let plain = |name: &str| {
            let own = known.iter().copied().find(|field| field.name() == name);
            own.or_else(|| name.parse().ok().map(Self::Metric))
        };
        let absolute = |name: &str| {
            plain(name).or_else(|| Some(plain(name.strip_suffix(PER_ACCESS)?)?.per_access()))
        };
        absolute(name).or_else(|| Some(absolute(name.strip_suffix(RELATIVE)?)?.relative()))
    }

    fn unknown(name: &str, known: &[Self], others: &[&str]) -> Error {
        let metrics = Metric::ALL.iter().map(|metric| metric.name());
        let own = known.iter().filter(|field| field.metric().is_none());
        let names: Vec<&str> = metrics.chain(own.map(|field| field.name())).collect();
        Error::Malformed(unknown("field", name, &[&names, others].concat()))
    }

    /// This field divided by the accesses.
    pub fn per_access(self) -> Self {
        let accesses = Self::from(Metric::Accesses).arithmetic();
        Self::Defined(DEFINITIONS.keep(Definition {
            name: format!("{self}{PER_ACCESS}"),
            label: format!("{} per access", self.label_parts().0),
            heading: format!("{} per access", split_unit(self.heading()).0),
            better: self.known_better(),
            arithmetic: self.arithmetic().combined(Binary::Divide, accesses),
            is_relative: self.is_relative(),
        }))
    }

    /// This field divided by its value for the record's baseline.
    pub fn relative(self) -> Self {
        Self::Defined(DEFINITIONS.keep(Definition {
            name: format!("{self}{RELATIVE}"),
            label: format!("{} (relative)", self.label_parts().0),
            heading: format!("{} (rel.)", split_unit(self.heading()).0),
            better: self.known_better(),
            arithmetic: self.arithmetic(),
            is_relative: true,
        }))
    }

    /// Its name in records.
    pub fn name(self) -> &'static str {
        match self {
            Self::Metric(metric) => metric.name(),
            Self::Parameter(parameter) => parameter.name(),
            Self::Defined(definition) => &definition.name,
        }
    }

    /// A label for people, with the unit.
    pub fn label(self) -> &'static str {
        match self {
            Self::Metric(metric) => metric.label(),
            Self::Parameter(parameter) => parameter.label(),
            Self::Defined(definition) => &definition.label,
        }
    }

    /// The label's quantity, and its unit if it has one.
    pub(crate) fn label_parts(self) -> (&'static str, Option<&'static str>) {
        split_unit(self.label())
    }

    /// A shorter label, for the head of a column.
    pub(crate) fn heading(self) -> &'static str {
        match self {
            Self::Metric(metric) => metric.heading(),
            Self::Parameter(parameter) => parameter.label(),
            Self::Defined(definition) => &definition.heading,
        }
    }

    /// The metric that it is, if it is one.
    pub fn metric(self) -> Option<Metric> {
        match self {
            Self::Metric(metric) => Some(metric),
            Self::Parameter(_) | Self::Defined(_) => None,
        }
    }

    pub(crate) fn role(self) -> Role {
        match self {
            Self::Metric(metric) => metric.role(),
            Self::Parameter(_) => Role::Parameter,
            Self::Defined(_) => Role::Outcome,
        }
    }

    pub(crate) fn better(self) -> Better {
        self.known_better().unwrap_or(Better::Lower)
    }

    /// A warning, if [`Field::better`] is only a guess.
    pub(crate) fn direction_note(self) -> Option<String> {
        self.known_better().is_none().then(|| {
            format!(
                "the definition of {self} does not tell which way is better, so it is minimised"
            )
        })
    }

    fn known_better(self) -> Option<Better> {
        match self {
            Self::Metric(metric) => Some(metric.better()),
            Self::Parameter(_) => Some(Better::Lower),
            Self::Defined(definition) => definition.better,
        }
    }

    /// Whether it has a value only where the program's speed is known.
    pub(crate) fn needs_access_rate(self) -> bool {
        self.arithmetic().variables().any(|operand| {
            use Metric::{LifetimeYears, RunSlowdown};
            matches!(
                operand,
                Operand::AccessRate | Operand::Field(Self::Metric(LifetimeYears | RunSlowdown))
            )
        })
    }

    pub(crate) fn is_relative(self) -> bool {
        matches!(self, Self::Defined(definition) if definition.is_relative)
    }

    /// It as an expression in metrics, parameters and assumptions, before any division by a baseline.
    pub(crate) fn arithmetic(self) -> Arithmetic<Operand> {
        match self {
            Self::Metric(_) | Self::Parameter(_) => Arithmetic::variable(Operand::Field(self)),
            Self::Defined(definition) => definition.arithmetic.clone(),
        }
    }

    pub(super) fn of(self, record: &Record) -> Option<f64> {
        match record.baseline.as_deref() {
            _ if !self.is_relative() => self.absolute(record),
            baseline => {
                Some(self.absolute(record)? / self.absolute(baseline?)?).filter(|x| x.is_finite())
            }
        }
    }

    /// Its value for a bound or an aim. A record shows only a finite ratio, but here a result that
    /// equals its baseline's is 1 even at 0, and one that is infinitely greater is infinite.
    pub(crate) fn compared(self, record: &Record) -> Option<f64> {
        let value = self.absolute(record)?;
        if !self.is_relative() {
            return Some(value);
        }
        let base = self.absolute(record.baseline.as_ref()?)?;
        Some(if value == base { 1.0 } else { value / base }).filter(|ratio| !ratio.is_nan())
    }

    fn absolute(self, record: &Record) -> Option<f64> {
        match self {
            Self::Metric(metric) => metric.of(record),
            Self::Parameter(parameter) => record.memory.policy.get(parameter.name()),
            Self::Defined(definition) => definition.arithmetic.value(|operand| operand.of(record)),
        }
    }
}

impl Record {
    /// As [`Record::get`], for any field.
    pub fn value(&self, field: impl Into<Field>) -> Option<f64> {
        field.into().of(self)
    }
}

/// The way that an expression goes whenever one of its metrics improves, if that is always the same
/// way. It is tried at values of every size.
fn direction(arithmetic: &Arithmetic<Operand>) -> Option<Better> {
    let (mut rises, mut falls) = (false, false);
    for improved in arithmetic.variables() {
        let factor = match *improved {
            Operand::Field(field) if !matches!(field.role(), Role::Parameter | Role::Trace) => {
                if field.better() == Better::Higher {
                    1.5
                } else {
                    0.75
                }
            }
            _ => continue,
        };
        for level in [1e-3, 0.5, 3.0, 1e3, 1e6, 1e15] {
            let at = |own: f64| arithmetic.value(|x| Some(if x == improved { own } else { level }));
            if let (Some(before), Some(after)) = (at(level), at(level * factor)) {
                rises |= after > before;
                falls |= after < before;
            }
        }
    }
    (rises != falls).then_some(if rises { Better::Higher } else { Better::Lower })
}

/// The quantity of a label such as `AMAT (ns)`, and its unit if it has one.
pub(crate) fn split_unit(label: &str) -> (&str, Option<&str>) {
    let parts = label.trim_end_matches(')').split_once(" (");
    parts.map_or((label, None), |(name, unit)| (name, Some(unit)))
}

impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name() && self.metric() == other.metric()
    }
}

impl From<Metric> for Field {
    fn from(metric: Metric) -> Self {
        Self::Metric(metric)
    }
}

impl From<&'static Parameter> for Field {
    fn from(parameter: &'static Parameter) -> Self {
        let metric = Metric::with_role(Role::Parameter).find(|m| m.name() == parameter.name());
        metric.map_or(Self::Parameter(parameter), Self::Metric)
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

fn name_is_taken(name: &str) -> Error {
    Error::request(format!("the name `{name}` is taken; choose another"))
}

/// Fails unless a parameter or a defined field may have this name.
pub(super) fn check_new_name(name: &str) -> Result<()> {
    let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if !is_identifier {
        return Err(Error::malformed(format!(
            "`{name}` is not a name: use a letter, and then letters, digits and `_`"
        )));
    }
    let stem = name.strip_suffix("_margin").or(name.strip_suffix("_error"));
    let is_taken = TAKEN.contains(&name)
        || Devices::keys().any(|key| key == name)
        || stem.unwrap_or(name).parse::<Metric>().is_ok();
    if is_taken && !YIELDING.contains(&stem.unwrap_or(name).to_lowercase().as_str()) {
        return Err(name_is_taken(name));
    }
    Ok(())
}
