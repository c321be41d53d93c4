//! A policy's parameter, described once. Flags, sweep axes, record fields and plots follow from it.

use std::borrow::Cow;

use crate::{Error, Result};

/// What a parameter stands for, which decides the values that it may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParameterKind {
    /// A chance, from 0 to 1.
    Chance,
    /// A number of events that a page may take before something happens to it, or infinity.
    Threshold,
    /// What an event adds to a count.
    Weight,
    /// A number of accesses or of promotions, or infinity.
    Count,
    /// A number of accesses from 1, or infinity.
    Period,
    /// Any finite number.
    Real,
}

impl ParameterKind {
    /// Whether its finite values are whole numbers.
    pub fn is_whole(self) -> bool {
        match self {
            Self::Chance | Self::Real => false,
            Self::Threshold | Self::Weight | Self::Count | Self::Period => true,
        }
    }

    /// The least and the greatest finite value.
    pub fn range(self) -> [f64; 2] {
        const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
        match self {
            Self::Chance => [0.0, 1.0],
            Self::Threshold | Self::Weight => [0.0, u32::MAX.into()],
            Self::Count => [0.0, EXACT],
            Self::Period => [1.0, EXACT],
            Self::Real => [f64::MIN, f64::MAX],
        }
    }

    /// Whether it may be infinite.
    pub fn takes_infinity(self) -> bool {
        match self {
            Self::Threshold | Self::Count | Self::Period => true,
            Self::Chance | Self::Weight | Self::Real => false,
        }
    }

    /// Fails unless `value` is one of its values. `name` is what has that value.
    pub(super) fn check(self, name: &str, value: f64) -> Result<()> {
        let [least, most] = self.range();
        let is_finite_value =
            (least..=most).contains(&value) && (!self.is_whole() || value.fract() == 0.0);
        if is_finite_value || (value == f64::INFINITY && self.takes_infinity()) {
            return Ok(());
        }
        let or_inf = if self.takes_infinity() {
            ", or `inf`"
        } else {
            ""
        };
        let fix = match self {
            Self::Chance => "a chance: give a value from 0 to 1".to_owned(),
            Self::Real => "a number: give a finite value".to_owned(),
            Self::Threshold | Self::Weight | Self::Count | Self::Period => {
                format!("a count: give a whole number from {least} to {most}{or_inf}")
            }
        };
        Err(Error::request(format!(
            "{name} is {value}, but it is {fix}"
        )))
    }
}

/// What a parameter is when nothing sets it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unset {
    Value(f64),
    /// The same as this earlier parameter.
    Follows(&'static str),
    Refused,
}

/// One parameter of a [`Scheme`](super::Scheme).
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub(super) name: Cow<'static, str>,
    /// More than one only where a file uses it for keys of different kinds.
    pub(super) kinds: Cow<'static, [ParameterKind]>,
    pub(super) unset: Unset,
    pub(super) symbol: Cow<'static, str>,
    pub(super) label: Cow<'static, str>,
    pub(super) help: &'static str,
}

impl Parameter {
    /// Its name, which is also its field in the result record.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it stands for.
    pub fn kind(&self) -> ParameterKind {
        self.kinds.first().copied().unwrap_or(ParameterKind::Real)
    }

    /// Its value when nothing sets it, if it has one of its own.
    pub fn default(&self) -> Option<f64> {
        match self.unset {
            Unset::Value(value) => Some(value),
            Unset::Follows(_) | Unset::Refused => None,
        }
    }

    /// The parameter whose value it takes when nothing sets it, if there is one.
    pub fn follows(&self) -> Option<&'static str> {
        match self.unset {
            Unset::Follows(other) => Some(other),
            Unset::Value(_) | Unset::Refused => None,
        }
    }

    /// Its symbol, as LaTeX mathematics.
    pub fn symbol(&self) -> &str {
        &self.symbol
    }

    /// A label for people, with the unit.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// What a built-in parameter does, in a line.
    #[doc(hidden)]
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// Fails unless it may take this value.
    pub fn check(&self, value: f64) -> Result<()> {
        let others = self.kinds.iter().skip(1).copied();
        std::iter::once(self.kind())
            .chain(others)
            .try_for_each(|kind| kind.check(&self.name, value))
    }
}
