//! A count that may be infinite.

use std::fmt;
use std::str::FromStr;

use crate::base::number;
use crate::{Error, Result};

/// A threshold or an expiration: a count, or `inf` for one that is never reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Limit {
    /// A count.
    Finite(u32),
    /// Never reached.
    Infinite,
}

impl Limit {
    /// The count as a float, infinite if the limit is.
    pub fn value(self) -> f64 {
        match self {
            Self::Finite(count) => count.into(),
            Self::Infinite => f64::INFINITY,
        }
    }

    /// The limit with this value, which is whole or infinite.
    pub(crate) fn of(value: f64) -> Self {
        if value.is_finite() {
            Self::Finite(value as u32)
        } else {
            Self::Infinite
        }
    }

    /// The count, or one that no counter reaches.
    pub(crate) fn count(self) -> u64 {
        self.value() as u64
    }
}

impl From<u32> for Limit {
    fn from(count: u32) -> Self {
        Self::Finite(count)
    }
}

impl FromStr for Limit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if number::is_infinity(text) {
            return Ok(Self::Infinite);
        }
        let count = number::count(text).and_then(|count| count.try_into().ok());
        count.map(Self::Finite).ok_or_else(|| {
            Error::malformed(format!(
                "`{text}` is not a whole number from 0 to {}, or `inf`",
                u32::MAX
            ))
        })
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(f)
    }
}
