//! Reads the rows of a table.

use super::blanks::UsualRow;
use super::doubt::{Doubt, Judged};
use super::layout::{Layout, lacks_address};
use super::names::Name;
use super::sample::{TableSample, row_text};
use super::{units, unread};
use crate::trace::formats::prelude::*;
use crate::trace::text::sample::Line;
use crate::trace::text::{Careful, content, trim};
use crate::trace::{Radix, TraceOptions};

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
    /// The most cells that a row may have, unless blanks separate them and `usual_row` mends it.
    width: usize,
    usual_row: UsualRow,
    /// Whether an address with `0x` overrules a decimal radix, as it does one that the options give.
    allows_prefix: bool,
    /// As in `plain`, an address alone may be a read.
    allows_lone_address: bool,
    /// Whether a row has no set width, and could go on with another mark and address.
    may_repeat: bool,
    leading_hash: LeadingHash,
    pub layout: Layout,
    pub warnings: Vec<Doubt>,
    description: String,
}

impl Table {
    /// The table that a sample is, and its header. A file without a header goes on as the `earlier`
    /// file of its trace was laid out. `None` if no column is known to hold the addresses.
    pub fn new<'a>(
        sample: &'a [u8],
        options: &TraceOptions,
        earlier: Option<&Self>,
    ) -> Judged<Option<(Self, Option<Line<'a>>)>> {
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
            .map(|name| Name::new(name.as_bytes()).joined);
        let is_name =
            |name: &String| name.parse::<usize>().is_err() && !["", "none"].contains(&&name[..]);
        let table = TableSample::new(
            sample,
            &Vec::from_iter(given.filter(is_name)),
            columns.separator,
        );
        let (header, separator) = (table.header, table.separator);
        if let Some(earlier) = earlier
            && header.is_none()
            && earlier.separator == separator
        {
            return Ok(Some((earlier.clone(), None)));
        }
        let Some(layout) =
            Layout::new(&table, options, earlier.map(|earlier| earlier.layout.radix))?
        else {
            return Ok(None);
        };
        let used: Vec<usize> = layout.used().collect();
        if let Some(at) = (0..used.len()).find(|&at| used[..at].contains(&used[at])) {
            return Err(Doubt::new(format!(
                "column {} has two uses; check ``address_column`` and the other columns",
                used[at] + 1
            )));
        }
        let mut doubts = Vec::from_iter(units::doubt(&table, &layout, columns));
        doubts.extend(unread::doubts(&table, &layout, columns));
        if let Some(doubt) = doubts.iter().find(|doubt| doubt.refuses) {
            return Err(doubt.clone());
        }
        let width = if separator == Separator::BLANKS {
            table.usual_row.width_within(layout.width)
        } else {
            header.map(|_| layout.width.max(table.names.len()))
        };
        let is_pair = layout
            .mark
            .is_some_and(|mark| mark.abs_diff(layout.address) == 1);
        let grammar = Self {
            separator,
            width: width.unwrap_or(usize::MAX),
            allows_prefix: columns.radix.is_some(),
            allows_lone_address: header.is_none() && (layout.address, layout.mark) == (0, Some(1)),
            may_repeat: header.is_none() && is_pair,
            leading_hash: match table.name(0) {
                _ if header.is_none() || used.contains(&0) => LeadingHash::Comment,
                name if name.is_time_or_instruction() => LeadingHash::Comment,
                name if name.is_label() => LeadingHash::Cell,
                _ => LeadingHash::Unknown,
            },
            description: layout.describe(&table),
            usual_row: table.usual_row,
            layout,
            warnings: doubts,
        };
        Ok(Some((grammar, header)))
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
        if self.separator == Separator::BLANKS {
            self.usual_row.join(text, cells);
            return self.request(&Careful(cells));
        }
        self.parse(&mut Careful(cells))
    }

    #[inline(always)]
    fn request<'a>(&self, line: &impl Fields<'a>) -> Parsed<'a, Record> {
        let layout = &self.layout;
        let mut cell = line.column(layout.address)?;
        let address = match layout.radix {
            Radix::Hex => cell.hex(),
            Radix::Decimal if self.allows_prefix => cell.prefixed(),
            Radix::Decimal => cell.decimal(),
        };
        let op = match layout.mark {
            Some(at) if !(self.allows_lone_address && cell.is_done()) => {
                line.column(at)?.mark(&layout.marks)
            }
            _ => Ok(Op::Read),
        };
        // A flush has no address.
        if let Ok(Op::Nothing) = op {
            return line
                .column(layout.address)?
                .skip()
                .map(|()| Record::NO_ACCESS);
        }
        let (address, op) = (address?, op?);
        let mut region = Region::at(in_bytes(address, layout.address_bytes())?);
        if let Some(at) = layout.size {
            region.size =
                (line.column(at)?.prefixed()?).saturating_mul(layout.size_scale.unwrap_or(1));
        }
        for &at in &layout.devices {
            let device = region.device.unwrap_or_default();
            region = region.on(device.and_named(line.column(at)?.word()?));
        }
        let has_more = self.may_repeat && !line.column(layout.width)?.is_done();
        if has_more || matches!(address, 0 | u64::MAX) {
            self.check_unread(line)?;
        }
        Ok(Record::Request(op, region))
    }

    /// Refuses a row whose unread cells hold its only address, or further accesses.
    #[inline(always)]
    fn check_unread<'a>(&self, line: &impl Fields<'a>) -> Parsed<'a, ()> {
        if let Some(at) = self.layout.second_address
            && lacks_address(
                line.column(self.layout.address)?.next()?,
                line.column(at)?.next()?,
            )
        {
            return Cause::Meaning.field(
                line.column(at)?.next()?,
                "is the only address that this row has; name its column in ``address_column``",
            );
        }
        let (mut rest, mut last) = (line.column(self.layout.width)?, &b""[..]);
        while self.may_repeat && !rest.is_done() {
            let word = rest.word()?;
            let is_marked_first = self.layout.mark < Some(self.layout.address);
            let (mark, address) = if is_marked_first {
                (last, word)
            } else {
                (word, last)
            };
            if ANY_MARK.has(mark) && address.len() > 2 && numbers::hex(address).is_ok() {
                return Cause::Unreadable.record(
                    "the line has several accesses; put each on a line of its own, as \
                     `grep -oE '(load|store), 0x[0-9a-f]+'` does for QEMU's execlog",
                );
            }
            last = word;
        }
        Ok(())
    }
}

impl Grammar for Table {
    const HAS_QUOTES: bool = true;

    fn form(&self) -> &str {
        &self.description
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        line.check_width(self.width)?;
        self.request(line)
    }

    fn adapt(&mut self, rows: &Rows<'_>) -> Option<Remark> {
        let is_cpus =
            |row: &ParsedLine<'_>| matches!(row.record, Record::Request(Op::Fetch | Op::Modify, _));
        (self.layout.is_lackeys && rows.iter().any(is_cpus)).then_some(Remark::TakenAtCpu)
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
                LeadingHash::Cell if cells.len() >= self.layout.width => Some(row),
                LeadingHash::Comment | LeadingHash::Cell => None,
                LeadingHash::Unknown if row.is_err() => None,
                LeadingHash::Unknown => Some(Cause::Meaning.record(
                    "this may be a row or a comment; quote its first cell, or put a blank after the `#`",
                )),
            };
        }
        let without_comment = self.read_cells(row_text(self.separator, raw), cells);
        if !comment.is_empty() && without_comment.is_err() || may_be_cell && !is_spaced {
            return Some(self.read_cells(raw, cells).or(without_comment));
        }
        Some(without_comment)
    }
}
