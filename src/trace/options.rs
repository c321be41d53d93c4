//! What a user can say about how to read a trace.

use std::fmt;
use std::str::FromStr;

use super::{CacheSpec, Format, SampleRate, Separator};
use crate::base::names::named_enum;
use crate::base::number;
use crate::memory::{PageSize, Share};
use crate::{Cancel, Error, Result};

/// How to read a trace. The default detects the format and counts every access.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TraceOptions {
    /// The format; detected if `None`.
    pub format: Option<Format>,
    /// The page size; 4 KiB if `None`.
    pub page_size: Option<PageSize>,
    /// A cache between the trace and memory.
    pub cache: Option<CacheSpec>,
    /// Early accesses that fill the memory without being counted.
    pub warmup: Option<Warmup>,
    /// Stop after this many accesses have reached memory, the warm-up included.
    pub limit: Option<u64>,
    /// Keep only the accesses to this share of the pages, which are chosen by a fixed hash. The
    /// cache, the warm-up and the limit still see every access.
    pub sample: Option<SampleRate>,
    /// Whether instruction fetches count as reads. If `None`, Dinero's and gem5's do, and
    /// Lackey's and DynamoRIO's do not.
    pub fetches: Option<bool>,
    /// Skip and count malformed lines, rather than fail on the first.
    pub skip_bad_lines: bool,
    /// The most distinct pages to accept; [`TraceOptions::DEFAULT_MAX_PAGES`] if `None`.
    pub max_pages: Option<u64>,
    /// The layout of a `csv` table. Setting any of it selects that format.
    pub columns: Columns,
    /// The most records that a profile's miniature may keep; a default budget if `None`.
    pub miniature: Option<u64>,
    /// Lets a workload that is not read for `markov` do without the pairs, which is quicker.
    #[doc(hidden)]
    pub pairs_for_markov_only: bool,
    /// Stops the reading from another thread.
    #[doc(hidden)]
    pub cancel: Cancel,
}

impl TraceOptions {
    /// 1 TiB of 4 KiB pages.
    pub const DEFAULT_MAX_PAGES: u64 = 1 << 28;
}

/// The layout of a delimited table. A column is a header name, a number counted from 1, or
/// `none` to leave out one that would be found by its name.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Columns {
    /// The address.
    pub address: Option<String>,
    /// The mark that tells reads from writes.
    pub op: Option<String>,
    /// The size of the access.
    pub size: Option<String>,
    /// A device, process or other address space. Several columns, joined by commas, name one together.
    pub device: Option<String>,
    /// The addresses' radix. If `None`, hex when an early address has `0x` or a letter.
    pub radix: Option<Radix>,
    /// The marks that mean a write. Any other mark is then a read.
    pub write_marks: Vec<String>,
    /// What an address counts. If `None`, bytes, unless the header says `sector` or `page`.
    pub address_unit: Option<Unit>,
    /// What a size counts. If `None`, bytes, unless the header says `sectors` or `pages`.
    pub size_unit: Option<Unit>,
    /// What separates the cells. If `None`, the first of tab, `;`, `,` and `|` that the header has.
    pub separator: Option<Separator>,
}

named_enum! {
    /// The base in which addresses are written.
    pub enum Radix as "radix" {
        /// Base 16, with or without `0x`.
        Hex = "hex",
        /// Base 10.
        Decimal = "decimal",
    }
}

named_enum! {
    /// What an address or a size counts.
    pub enum Unit as "unit" {
        /// Bytes.
        Byte = "byte",
        /// Sectors of 512 bytes.
        Sector = "sector",
        /// Pages.
        Page = "page",
    }
}

/// The length of a warm-up: a number of accesses (`100000`) or a share of the trace (`10%`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Warmup(Length);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Length {
    Accesses(u64),
    Share(Share),
}

impl Warmup {
    /// The length in accesses. `total` is asked only for a share.
    pub(crate) fn accesses(self, total: impl FnOnce() -> Result<u64>) -> Result<u64> {
        match self.0 {
            Length::Accesses(count) => Ok(count),
            Length::Share(share) => Ok(share.of(total()?)),
        }
    }
}

/// A number of accesses.
impl From<u64> for Warmup {
    fn from(accesses: u64) -> Self {
        Self(Length::Accesses(accesses))
    }
}

impl FromStr for Warmup {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let share = Share::parse(text.trim()).map(Length::Share);
        let length = share.or_else(|| number::count(text).map(Length::Accesses));
        length.map(Self).ok_or_else(|| {
            Error::malformed(format!(
                "`{text}` is not a number of accesses (100000) or a share of the trace (10%)"
            ))
        })
    }
}

impl fmt::Display for Warmup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Length::Accesses(count) => count.fmt(f),
            Length::Share(share) => share.fmt(f),
        }
    }
}
