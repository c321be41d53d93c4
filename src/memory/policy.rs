//! Migration policies and their parameters.

use std::fmt;
use std::str::FromStr;

use crate::base::names::named_enum;
use crate::{Error, Result};

named_enum! {
    /// A policy without its parameters.
    pub enum PolicyKind as "policy" {
        /// See [`Policy::TwoLru`].
        TwoLru = "two-lru",
        /// See [`Policy::Probabilistic`].
        Probabilistic = "probabilistic",
        /// See [`Policy::ClockDwf`].
        ClockDwf = "clock-dwf",
        /// See [`Policy::Random`].
        Random = "random",
    }
}

/// How pages move between DRAM and NVM.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Policy {
    /// Two LRU queues. A page is promoted when its NVM reads or writes exceed their threshold.
    TwoLru {
        /// The NVM reads that a page may take without being promoted.
        threshold: Limit,
        /// The same for writes.
        write_threshold: Limit,
    },
    /// Two LRU queues. An NVM hit promotes its page by chance.
    Probabilistic {
        /// The chance of promotion, from 0 to 1.
        mig: f64,
    },
    /// Two clocks that keep written pages in DRAM (Lee, Bahn and Noh).
    ClockDwf {
        /// How many times DRAM's hand may overlook a frequently written page.
        expiration: Limit,
    },
    /// As [`Policy::Probabilistic`], with a uniformly random victim in each memory.
    Random {
        /// The chance of promotion, from 0 to 1.
        mig: f64,
    },
}

impl Policy {
    /// `two-lru` with one threshold for reads and writes.
    pub fn two_lru(threshold: impl Into<Limit>) -> Self {
        let threshold = threshold.into();
        Self::TwoLru {
            threshold,
            write_threshold: threshold,
        }
    }

    /// The policy without its parameters.
    pub fn kind(&self) -> PolicyKind {
        match self {
            Self::TwoLru { .. } => PolicyKind::TwoLru,
            Self::Probabilistic { .. } => PolicyKind::Probabilistic,
            Self::ClockDwf { .. } => PolicyKind::ClockDwf,
            Self::Random { .. } => PolicyKind::Random,
        }
    }

    /// The chance of promotion, for a policy that has one.
    pub fn mig(&self) -> Option<f64> {
        match *self {
            Self::Probabilistic { mig } | Self::Random { mig } => Some(mig),
            _ => None,
        }
    }

    /// The same policy with another chance of promotion, if it has one.
    pub(crate) fn with_mig(self, mig: f64) -> Self {
        match self {
            Self::Probabilistic { .. } => Self::Probabilistic { mig },
            Self::Random { .. } => Self::Random { mig },
            other => other,
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        match self.mig() {
            Some(mig) if !(0.0..=1.0).contains(&mig) => Err(Error::request(format!(
                "--mig is {mig}, but it is a chance: give a value from 0 to 1"
            ))),
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, ", self.kind())?;
        match self {
            Self::TwoLru {
                threshold,
                write_threshold: writes,
            } if threshold != writes => write!(f, "threshold {threshold} (writes {writes})"),
            Self::TwoLru { threshold, .. } => write!(f, "threshold {threshold}"),
            Self::Probabilistic { mig } | Self::Random { mig } => write!(f, "mig {mig}"),
            Self::ClockDwf { expiration } => write!(f, "expiration {expiration}"),
        }
    }
}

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
        if ["inf", "infinity", "∞"].contains(&text.trim().to_lowercase().as_str()) {
            return Ok(Self::Infinite);
        }
        let count = super::parse_count(text).and_then(|count| count.try_into().ok());
        count.map(Self::Finite).ok_or_else(|| {
            Error::request(format!(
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
