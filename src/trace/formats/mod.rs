//! The trace formats, a file each.

pub(super) mod champsim;
pub(super) mod csv;
mod dinero;
mod disksim;
mod dramsim;
mod lackey;
mod msr;
mod nvmain;
mod pin;
pub(super) mod plain;
mod ramulator;
pub(super) mod ramulator2;
mod usimm;

use super::fields::{Parsed, Separator, content};
use super::sink::{DeviceIds, Found};
use crate::base::names::named_enum;

named_enum! {
    /// A trace format. `docs/traces.md` gives each one's grammar.
    pub enum Format as "format" {
        /// `0x1c40a0c0 R`
        Plain = "plain",
        /// Ramulator's CPU trace.
        Ramulator = "ramulator",
        /// Ramulator 2's load-store trace.
        Ramulator2 = "ramulator2",
        /// DRAMSim2 and DRAMsim3.
        Dramsim = "dramsim",
        /// NVMain.
        Nvmain = "nvmain",
        /// USIMM.
        Usimm = "usimm",
        /// Valgrind's Lackey.
        Lackey = "lackey",
        /// Pin's `pinatrace` examples.
        Pin = "pin",
        /// Dinero's `din`.
        Dinero = "dinero",
        /// ChampSim's binary records, in whichever of its two layouts fits.
        Champsim = "champsim",
        /// ChampSim's 96-byte CloudSuite records, whatever the bytes look like.
        Cloudsuite = "cloudsuite",
        /// The MSR Cambridge block traces.
        Msr = "msr",
        /// DiskSim and MQSim.
        Disksim = "disksim",
        /// Any delimited table.
        Csv = "csv",
    }
}

impl Format {
    /// Whether the format records what a CPU issues, before any cache.
    pub fn is_taken_at_cpu(self) -> bool {
        use Format::{Champsim, Cloudsuite, Dinero, Lackey, Pin};
        matches!(self, Lackey | Pin | Dinero | Champsim | Cloudsuite)
    }

    /// The grammar, for a text format with fixed columns.
    pub(super) fn grammar(self) -> Option<&'static Grammar> {
        Some(match self {
            Self::Plain => &plain::GRAMMAR,
            Self::Ramulator => &ramulator::GRAMMAR,
            Self::Ramulator2 => &ramulator2::GRAMMAR,
            Self::Dramsim => &dramsim::GRAMMAR,
            Self::Nvmain => &nvmain::GRAMMAR,
            Self::Usimm => &usimm::GRAMMAR,
            Self::Lackey => &lackey::GRAMMAR,
            Self::Pin => &pin::GRAMMAR,
            Self::Dinero => &dinero::GRAMMAR,
            Self::Msr => &msr::GRAMMAR,
            Self::Disksim => &disksim::GRAMMAR,
            Self::Champsim | Self::Cloudsuite | Self::Csv => return None,
        })
    }
}

type Parse = for<'a> fn(&[&'a [u8]], &mut DeviceIds) -> Parsed<'a, Found>;

/// A text format with fixed columns.
pub(super) struct Grammar {
    /// The line's form, as an error message gives it.
    expected: &'static str,
    parse: Parse,
    /// The part of a raw line that counts.
    content: fn(&[u8]) -> &[u8],
    split: for<'a> fn(&'a [u8], &mut Vec<&'a [u8]>),
    /// Whether a line that parses is also evidence for the format. A loose grammar accepts
    /// lines of other formats, and detection must not count those.
    is_typical: fn(&[&[u8]]) -> bool,
}

impl Grammar {
    const fn new(expected: &'static str, parse: Parse) -> Self {
        Self {
            expected,
            parse,
            content,
            split: |line, fields| Separator::of(line).split(line, fields),
            is_typical: |_| true,
        }
    }
}

/// Reads the lines of a text format.
pub(super) enum Parser {
    Fixed(&'static Grammar),
    Table(csv::Table),
}

impl Parser {
    pub fn content<'a>(&self, line: &'a [u8]) -> &'a [u8] {
        match self {
            Self::Fixed(grammar) => (grammar.content)(line),
            Self::Table(table) => table.content(line),
        }
    }

    /// Leaves the line's fields in `fields`.
    pub fn parse<'a>(
        &self,
        line: &'a [u8],
        fields: &mut Vec<&'a [u8]>,
        devices: &mut DeviceIds,
    ) -> Parsed<'a, Found> {
        match self {
            Self::Fixed(grammar) => {
                (grammar.split)(line, fields);
                (grammar.parse)(fields, devices)
            }
            Self::Table(table) => table.parse(line, fields, devices),
        }
    }

    pub fn is_typical(&self, fields: &[&[u8]]) -> bool {
        matches!(self, Self::Fixed(grammar) if (grammar.is_typical)(fields))
    }

    pub fn is_above_header(&self, line: &[u8]) -> bool {
        matches!(self, Self::Table(table) if table.is_above_header(line))
    }

    pub fn expected(&self) -> String {
        match self {
            Self::Fixed(grammar) => grammar.expected.to_owned(),
            Self::Table(table) => table.describe(),
        }
    }
}
