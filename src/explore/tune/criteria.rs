//! What a designer wants of a field: to make it best, or to keep it within a bound.

use std::fmt;

use crate::memory::{Better, Field, Metric, PageSize, Record, Role, Share, parse_bytes};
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
    /// the DRAM share, DRAM hits and lifetimes, and lower for the rest.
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
    /// In pages.
    Bytes(u64),
    OfFootprint(Share),
}

/// A bound on a field, read from text such as `nvm_total_writes<=2e6` or `dram_pages<=2MiB`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bound {
    field: Field,
    amount: Amount,
    pub(super) is_upper: bool,
    is_strict: bool,
}

impl Bound {
    /// The number may be a percentage, or have a unit that suits the field: bytes for a size or
    /// for NVM's total writes, `ns`, `us` or `ms` for a time, and `years`. A percentage of a size
    /// is of the footprint.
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
        let amount = amount(field, value).ok_or_else(|| {
            Error::malformed(format!(
                "`{text}` is not a constraint: `{value}` is no value of {}; write a number, or \
                 one with a unit that suits it",
                field.label()
            ))
        })?;
        Ok(Self {
            field,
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
        let value = record.value(self.field)?;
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
        let limit = match self.amount {
            Amount::Number(number) => number,
            Amount::Bytes(bytes) => bytes as f64 / like.page_size.bytes() as f64,
            Amount::OfFootprint(share) => share.of(like.footprint) as f64,
        };
        let Some(value) = value else {
            return f64::INFINITY;
        };
        let past = if self.is_upper {
            value - limit
        } else {
            limit - value
        };
        match past < 0.0 || (past == 0.0 && !self.is_strict) {
            true => 0.0,
            false => (past / if limit == 0.0 { 1.0 } else { limit.abs() }).max(f64::MIN_POSITIVE),
        }
    }
}

fn amount(field: Field, text: &str) -> Option<Amount> {
    let text = text.replace('_', "");
    let digits = text.trim_end_matches(|c: char| c.is_alphabetic() || c == '%');
    // Through text, so that 99% is the same float as 0.99.
    let scaled = |power: i32| {
        let (mantissa, own) = digits
            .trim()
            .split_once(['e', 'E'])
            .unwrap_or((digits.trim(), "0"));
        let number = format!(
            "{mantissa}e{}",
            own.parse::<i32>().ok()?.checked_add(power)?
        );
        number
            .parse()
            .ok()
            .filter(|x: &f64| x.is_finite())
            .map(Amount::Number)
    };
    let is_size = field.role() == Role::Size;
    let is_own = field.metric().is_none();
    let is_time = field.name().ends_with("_ns");
    match &text[digits.len()..] {
        "" => scaled(0),
        "%" if is_size => Share::parse(&text).map(Amount::OfFootprint),
        "%" => scaled(-2),
        "ns" if is_time => scaled(0),
        "us" | "µs" if is_time => scaled(3),
        "ms" if is_time => scaled(6),
        "y" | "year" | "years" if field.name().ends_with("_years") => scaled(0),
        "pages" if is_size || is_own => scaled(0),
        unit if is_size || (is_own && unit.ends_with('B')) => parse_bytes(&text).map(Amount::Bytes),
        unit if field == Metric::NvmTotalWrites.into() && unit.ends_with('B') => Some(
            Amount::Number(parse_bytes(&text)? as f64 / PageSize::LINE_BYTES as f64),
        ),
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
            Amount::OfFootprint(share) => write!(f, "{share}"),
        }
    }
}
