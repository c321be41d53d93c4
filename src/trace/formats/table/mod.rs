//! `csv`: any delimited or blank-separated table, with columns found by header name or by option.

mod guess;
mod layout;
mod marks;
mod names;
mod sheet;

pub use guess::likely_options;
pub use sheet::{commented_header, has_known_header};

use super::prelude::*;
use crate::base::option::Opt;
use crate::base::text::excerpt;
use crate::trace::text::sample::Line;
use crate::trace::text::{Careful, content, trim};
use crate::trace::{Radix, TraceOptions};
use layout::Layout;
use sheet::{TableSample, row_text};

/// What it means when a whole row stands behind a `#` with no blank after it.
#[derive(Clone, Copy)]
enum LeadingHash {
    Comment,
    Cell,
    Unknown,
}

#[derive(Clone)]
pub struct Table {
    separator: Separator,
    /// The most cells that a row may have.
    width: usize,
    /// Whether an address with `0x` overrules a decimal radix, as it does one that the options give.
    allows_prefix: bool,
    /// As in `plain`, an address alone may be a read.
    allows_lone_address: bool,
    leading_hash: LeadingHash,
    layout: Layout,
    description: String,
}

impl Table {
    /// The table that a sample is, and its header. A file without a header goes on as the `earlier`
    /// file of its trace was laid out.
    pub fn new<'a>(
        sample: &'a [u8],
        options: &TraceOptions,
        earlier: Option<&Self>,
    ) -> Result<(Self, Option<Line<'a>>), String> {
        let columns = &options.columns;
        let given = [
            &columns.address,
            &columns.op,
            &columns.size,
            &columns.device,
        ];
        let given = given
            .into_iter()
            .flatten()
            .filter(|column| column.parse::<usize>().is_err());
        let given: Vec<String> = given
            .map(|name| names::simplified(name.as_bytes()))
            .collect();
        let given: Vec<&str> = given
            .iter()
            .map(String::as_str)
            .filter(|name| !["", "none"].contains(name))
            .collect();
        let sheet = TableSample::new(sample, &given, columns.separator);
        if let Some(earlier) =
            earlier.filter(|earlier| sheet.header.is_none() && earlier.separator == sheet.separator)
        {
            return Ok((earlier.clone(), None));
        }
        let Some(layout) = Layout::new(&sheet, options, earlier.map(Self::radix))? else {
            return Err(format!(
                "`{}` has no column named `address`; {}",
                excerpt(sheet.model),
                likely_options(sample, columns.separator)
            ));
        };

        let used: Vec<usize> = layout.used().collect();
        if let Some((_, twice)) = used
            .iter()
            .enumerate()
            .find(|(at, column)| used[..*at].contains(column))
        {
            return Err(format!(
                "column {} has two uses; check {} and the other columns",
                twice + 1,
                Opt("address_column")
            ));
        }
        let has_width = sheet.header.is_some() && sheet.separator != Separator::BLANKS;
        let table = Self {
            separator: sheet.separator,
            width: if has_width {
                layout.width().max(sheet.names.len())
            } else {
                usize::MAX
            },
            allows_prefix: columns.radix.is_some(),
            allows_lone_address: sheet.header.is_none()
                && (layout.address, layout.mark) == (0, Some(1)),
            leading_hash: match sheet.name(0) {
                _ if sheet.header.is_none() || used.contains(&0) => LeadingHash::Comment,
                name if names::is_time_or_instruction(name) => LeadingHash::Comment,
                name if names::is_label(name) => LeadingHash::Cell,
                _ => LeadingHash::Unknown,
            },
            description: layout.describe(&sheet),
            layout,
        };
        Ok((table, sheet.header))
    }

    pub fn radix(&self) -> Radix {
        self.layout.radix
    }

    pub fn radix_is_guess(&self) -> bool {
        self.layout.radix_is_guess
    }

    /// Whether it has a mark and an address and nothing else, so that no header is needed.
    pub fn is_mark_and_address(&self, rows: &Rows<'_>) -> bool {
        self.layout.mark.is_some()
            && !self.layout.radix_is_guess
            && rows.column(2).0.is_empty()
            && rows.column(self.layout.address).shows_hex()
    }

    fn read_cells<'a>(&self, text: &'a [u8], cells: &mut Vec<&'a [u8]>) -> Parsed<'a, Record> {
        self.separator.split(text, cells);
        self.parse(&mut Careful(cells))
    }
}

impl Grammar for Table {
    fn form(&self) -> &str {
        &self.description
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        let layout = &self.layout;
        line.check_width(self.width)?;
        let mut cell = line.column(layout.address)?;
        let address = match layout.radix {
            Radix::Hex => cell.hex()?,
            Radix::Decimal if self.allows_prefix => cell.prefixed()?,
            Radix::Decimal => cell.decimal()?,
        };
        let op = match layout.mark {
            Some(at) if !(self.allows_lone_address && cell.is_done()) => {
                line.column(at)?.mark(&layout.marks)?
            }
            _ => Op::Read,
        };
        let mut region = Region::at(in_bytes(address, layout.address_scale)?);
        if let Some(at) = layout.size {
            region.size = line
                .column(at)?
                .prefixed()?
                .saturating_mul(layout.size_scale);
        }
        for &at in &layout.devices {
            region = region.on(region
                .device
                .unwrap_or_default()
                .and_named(line.column(at)?.word()?));
        }
        Ok(Record::Request(op, region))
    }

    fn separator(&self, _: &[u8]) -> Separator {
        self.separator
    }

    fn record_length(&self, text: &[u8]) -> Option<usize> {
        self.separator.row_length(text)
    }

    /// A `#` may start a comment or stand in a cell. The reading that makes a row is the right one.
    fn read<'a>(&self, raw: &'a [u8], cells: &mut Vec<&'a [u8]>) -> Option<Parsed<'a, Record>> {
        let (kept, whole) = (content(raw), trim(raw));
        let comment = whole[kept.len()..].trim_ascii_start();
        let may_be_cell = !comment.is_empty() && self.separator != Separator::BLANKS;
        let is_spaced = matches!(
            comment,
            [b'#'] | [b'#', b' ' | b'\t' | b'#', ..] | [b'/', ..]
        );
        if kept.is_empty() {
            let row = (may_be_cell && !is_spaced).then(|| self.read_cells(raw, cells))?;
            return match self.leading_hash {
                LeadingHash::Cell if cells.len() >= self.layout.width() => Some(row),
                LeadingHash::Comment | LeadingHash::Cell => None,
                LeadingHash::Unknown if row.is_err() => None,
                LeadingHash::Unknown => Some(Cause::Meaning.record(
                    "this may be a row or a comment; quote its first cell, or put a blank after the `#`",
                )),
            };
        }
        let without_comment = self.read_cells(row_text(self.separator, raw), cells);
        if may_be_cell && (without_comment.is_err() || !is_spaced) {
            return Some(self.read_cells(raw, cells).or(without_comment));
        }
        Some(without_comment)
    }
}
