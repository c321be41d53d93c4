//! What a profile is to hold.

use crate::base::option::Opt;
use crate::{Error, Result};

/// How large a miniature may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Budget {
    /// The records that it may always have.
    pub records: u64,
    /// It may have more, so as to keep at least this many pages, and fewer than twice as many.
    pub pages: u64,
}

impl Budget {
    pub const DEFAULT: Self = Self {
        records: 1 << 18,
        pages: 800,
    };
    /// The most records that a profile's one block is sure to hold.
    pub const MAX_RECORDS: u64 = 1 << 25;

    /// No budget grows past this. Its candidates then take 400 MB.
    const MOST_GROWN: u64 = 8_000_000;

    pub const fn fixed(records: u64) -> Self {
        Self { records, pages: 0 }
    }

    /// The records allowed to a sample of so many pages, from a trace of so many accesses. It
    /// grows to a quarter of them at most, or the trace would be as quick to simulate.
    pub fn allowed(self, pages: u64, accesses: u64) -> u64 {
        let grown = if pages < 2 * self.pages {
            accesses / 4
        } else {
            0
        };
        self.records.max(grown.min(Self::MOST_GROWN))
    }

    /// The records that a caller asked for, or else this budget. Fails on a number out of range.
    pub fn unless(self, asked: Option<u64>) -> Result<Self> {
        let (option, most) = (Opt("miniature"), Self::MAX_RECORDS);
        match asked {
            None => Ok(self),
            Some(records) if (1..=most).contains(&records) => Ok(Self::fixed(records)),
            Some(_) => Err(Error::request(format!(
                "{option} must be from 1 to {most} records"
            ))),
        }
    }
}

/// The optional parts of a profile. One that is only asked about some models and policies can do
/// without what the others need.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Contents {
    pub pairs: bool,
    pub phases: bool,
    pub runs: bool,
    pub writes: bool,
    /// The pages' totals come with it.
    pub miniature: Option<Budget>,
}

impl Contents {
    /// Every table, and no miniature.
    pub const TABLES: Self = Self {
        pairs: true,
        phases: true,
        runs: true,
        writes: true,
        miniature: None,
    };

    /// Every table, and a miniature.
    pub const fn all(budget: Budget) -> Self {
        Self {
            miniature: Some(budget),
            ..Self::TABLES
        }
    }
}
