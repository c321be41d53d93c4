//! What a designer wants of a field: to make it best, or to keep it within a bound.

use std::fmt;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::base::number;
use crate::memory::{Better, Field, Record, Share, Unit};
use crate::{Error, Result};

/// A field, and which way is better.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Aim {
    /// The field.
    pub field: Field,
    /// Whether higher is better.
    pub is_maximum: bool,
}

impl Aim {
    /// Lower is better.
    pub fn minimize(field: impl Into<Field>) -> Self {
        let (field, is_maximum) = (field.into(), false);
        Self { field, is_maximum }
    }

    /// Higher is better.
    pub fn maximize(field: impl Into<Field>) -> Self {
        let (field, is_maximum) = (field.into(), true);
        Self { field, is_maximum }
    }

    /// Reads `min:FIELD`, `max:FIELD`, or a field alone. Then higher is better for the hit ratio,
    /// the DRAM share, DRAM hits, lifetimes and what is defined to rise with them, and lower for
    /// the rest.
    pub fn parse(text: &str, known: &[Field]) -> Result<Self> {
        Ok(match text.trim().split_once(':') {
            Some(("min", name)) => Self::minimize(Field::named(name, known)?),
            Some(("max", name)) => Self::maximize(Field::named(name, known)?),
            _ => {
                let field = Field::named(text, known)?;
                let is_maximum = field.better() == Better::Higher;
                Self { field, is_maximum }
            }
        })
    }
}

/// The right side of a bound. Some depend on the workload.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Amount {
    Number(f64),
    Bytes(u64),
    Pages(f64),
    OfFootprint(Share),
}

/// A bound on a field, read from text such as `nvm_total_writes<=2e6` or `dram_pages<=2MiB`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bound {
    field: Field,
    unit: Unit,
    amount: Amount,
    pub(super) is_upper: bool,
    is_strict: bool,
}

impl Bound {
    /// The number may be a percentage, or have a unit that suits the field: bytes for a size or
    /// for NVM's total writes, `ns`, `us` or `ms` for a time, and `years`. A percentage of a size
    /// is of the footprint. A defined field has the unit that follows from its expression.
    pub fn parse(text: &str, known: &[Field]) -> Result<Self> {
        let (name, rest) = text.split_once(['<', '>']).ok_or_else(|| {
            Error::malformed(format!(
                "`{text}` is not a constraint; write METRIC<=VALUE or METRIC>=VALUE, in quotes \
                 so that the shell leaves it alone"
            ))
        })?;
        let (field, value) = (
            Field::named(name, known)?,
            rest.trim_start_matches('=').trim(),
        );
        let amount = amount(field.unit(), value).ok_or_else(|| {
            Error::malformed(format!(
                "`{text}` is not a constraint: `{value}` is no value of {}; write a number, or \
                 one with a unit that suits it",
                field.label()
            ))
        })?;
        Ok(Self {
            field,
            unit: field.unit(),
            amount,
            is_upper: text[name.len()..].starts_with('<'),
            is_strict: !rest.starts_with('='),
        })
    }

    /// The field that is bounded.
    pub fn field(&self) -> Field {
        self.field
    }

    /// Whether a record is within the bound, with its margin counted if it has one.
    pub fn holds(&self, record: &Record) -> bool {
        self.excess(self.cautious_value(record), record) == 0.0
    }

    /// The end of the field's interval that lies towards breaking the bound.
    pub fn cautious_value(&self, record: &Record) -> Option<f64> {
        let value = self.field.compared(record)?;
        let margin = record
            .margin(self.field)
            .filter(|_| value.is_finite() && value != 0.0);
        let margin = margin.map_or(0.0, |margin| margin * value.abs());
        Some(if self.is_upper {
            value + margin
        } else {
            value - margin
        })
    }

    /// How far past the bound a value is, relative to the bound, or 0 if it is within. `like` is
    /// any record of the workload.
    pub(super) fn excess(&self, value: Option<f64>, like: &Record) -> f64 {
        let page = like.page_size.bytes() as f64;
        let unit = self.unit.bytes(like.page_size).unwrap_or(page);
        let limit = match self.amount {
            Amount::Number(number) => number,
            Amount::Bytes(bytes) => bytes as f64 / unit,
            Amount::Pages(pages) => pages * (page / unit),
            Amount::OfFootprint(share) => share.of(like.footprint) as f64 * (page / unit),
        };
        let Some(value) = value else {
            return f64::INFINITY;
        };
        let past = if self.is_upper {
            value - limit
        } else {
            limit - value
        };
        if past < 0.0 || (past == 0.0 && !self.is_strict) {
            return 0.0;
        }
        (past / if limit == 0.0 { 1.0 } else { limit.abs() }).max(f64::MIN_POSITIVE)
    }
}

fn amount(unit: Unit, text: &str) -> Option<Amount> {
    let (digits, suffix) = number::split_unit(text);
    let times = |scale: u32| (number::exact(digits)? * BigInt::from(scale)).to_f64();
    let number = |scale| times(scale).filter(|x| x.is_finite()).map(Amount::Number);
    match (suffix, unit) {
        ("", Unit::Pages | Unit::Bytes) if text.ends_with('%') => {
            Share::parse(text).map(Amount::OfFootprint)
        }
        ("", _) | ("ns", Unit::Nanoseconds) | ("y" | "year" | "years", Unit::Years) => number(1),
        ("us" | "µs", Unit::Nanoseconds) => number(1_000),
        ("ms", Unit::Nanoseconds) => number(1_000_000),
        ("pages", Unit::Lines | Unit::Bytes) => number::float(digits).map(Amount::Pages),
        ("pages", Unit::Pages | Unit::Other) => number(1),
        (_, Unit::Pages | Unit::Lines | Unit::Bytes) => number::bytes(text).map(Amount::Bytes),
        _ => None,
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = if self.is_upper { "<" } else { ">" };
        let or_equal = if self.is_strict { "" } else { "=" };
        write!(f, "{}{side}{or_equal}", self.field)?;
        match self.amount {
            Amount::Number(number) => write!(f, "{number}"),
            Amount::Bytes(bytes) => f.write_str(&crate::memory::show_bytes(bytes)),
            Amount::Pages(pages) => write!(f, "{pages}pages"),
            Amount::OfFootprint(share) => write!(f, "{share}"),
        }
    }
}
