//! Any delimited or blank-separated table, with columns found by header name or by option.

use super::disksim::SECTOR_BYTES;
use crate::base::text::excerpt;
use crate::trace::detect::{self, MAX_TITLES};
use crate::trace::fields::{
    self, Parsed, Separator, after_0x, decimal, hex, is_one_of, number, prefixed, refuse,
    refuse_field,
};
use crate::trace::sink::{DeviceIds, Found, Request};
use crate::trace::{Radix, TraceOptions, Unit};

// Header names as `simplified` leaves them, the likeliest first.
const ADDRESS: [&str; 17] = [
    "address",
    "addr",
    "memoryaddress",
    "memaddr",
    "physicaladdress",
    "paddr",
    "virtualaddress",
    "vaddr",
    "offset",
    "byteoffset",
    "sector",
    "lba",
    "page",
    "pagenumber",
    "pageid",
    "vpn",
    "pfn",
];
const OP: [&str; 13] = [
    "op",
    "operation",
    "opcode",
    "rw",
    "readwrite",
    "accesstype",
    "iotype",
    "optype",
    "type",
    "mark",
    "access",
    "cmd",
    "command",
];
/// Columns that hold a yes or a no, and whether yes is a write.
const FLAGS: [(&str, bool); 4] = [
    ("iswrite", true),
    ("write", true),
    ("isread", false),
    ("read", false),
];
const SIZE: [&str; 8] = [
    "size",
    "bytes",
    "length",
    "len",
    "iosize",
    "accesssize",
    "sectors",
    "pages",
];
const DEVICE: [&str; 6] = ["device", "deviceid", "dev", "disk", "disknumber", "volume"];
const READS: [&str; 7] = ["r", "read", "rd", "l", "ld", "load", "get"];
const WRITES: [&str; 9] = [
    "w",
    "write",
    "wr",
    "s",
    "st",
    "store",
    "wb",
    "writeback",
    "put",
];

enum Marks {
    Words,
    /// Whether a yes is a write.
    Flag(bool),
    Writes(Vec<String>),
}

pub struct Table {
    separator: Separator,
    /// The header last, and above it any titles.
    preamble: Vec<Vec<u8>>,
    width: Option<usize>,
    address: usize,
    op: Option<usize>,
    size: Option<usize>,
    device: Option<usize>,
    radix: Radix,
    marks: Marks,
    address_unit: (Unit, u64),
    size_unit: u64,
}

/// A header cell in lower case, without punctuation or a bracketed remark.
fn simplified(cell: &[u8]) -> String {
    let name = cell.iter().take_while(|byte| !b"([".contains(byte));
    let letters = name.filter(|byte| byte.is_ascii_alphanumeric());
    letters
        .map(|byte| char::from(byte.to_ascii_lowercase()))
        .collect()
}

fn cells(line: &[u8]) -> Vec<&[u8]> {
    let mut cells = Vec::new();
    Separator::of_table(line).split(line, &mut cells);
    cells
}

fn position(header: &[&[u8]], names: &[&str]) -> Option<usize> {
    let find = |name: &&str| header.iter().position(|cell| simplified(cell) == *name);
    names.iter().find_map(find)
}

/// How many lines stand above the header: the last early line that has one of `names` and is
/// no wider or narrower than a table of the next line could be.
fn header_position(sample: &[u8], names: &[&str]) -> Option<usize> {
    let early: Vec<&[u8]> = detect::lines(sample)
        .take(MAX_TITLES + 2)
        .map(|l| l.1)
        .collect();
    (0..early.len()).rfind(|&at| {
        let header = cells(early[at]);
        let is_first_copy = !early[..at].contains(&early[at]);
        let matches_rows = |row: &&[u8]| {
            let separator = Separator::of_table(early[at]);
            separator == Separator::of_table(row)
                && (separator != Separator::Blanks || header.len() == cells(row).len())
        };
        position(&header, names).is_some()
            && is_first_copy
            && !header.iter().any(|cell| after_0x(cell).is_some())
            && early.get(at + 1).is_none_or(matches_rows)
    })
}

pub fn has_header(sample: &[u8]) -> bool {
    header_position(sample, &ADDRESS).is_some()
}

impl Table {
    pub fn new(sample: &[u8], options: &TraceOptions) -> Result<Self, String> {
        let columns = &options.columns;
        let given = [
            &columns.address,
            &columns.op,
            &columns.size,
            &columns.device,
        ];
        let named = given
            .into_iter()
            .flatten()
            .filter(|column| column.parse::<usize>().is_err());
        let named: Vec<String> = named.map(|name| simplified(name.as_bytes())).collect();
        let names: Vec<&str> = named.iter().map(String::as_str).chain(ADDRESS).collect();
        let above = header_position(sample, &names).map_or(0, |at| at + 1);
        let lines = detect::lines(sample).map(|(_, line)| line);
        let preamble: Vec<&[u8]> = lines.clone().take(above).collect();
        let rows = lines.skip(above);
        let first_row = rows.clone().find(|row| !detect::is_title(row));
        let model = preamble.last().copied().or(first_row).unwrap_or_default();
        let header = preamble.last().map(|line| cells(line)).unwrap_or_default();

        let column = |flag: &str, given: &Option<String>, usual: &[&str]| match given {
            None => Ok(position(&header, usual)),
            Some(given) => match given.parse::<usize>() {
                Ok(number) => number.checked_sub(1),
                Err(_) => position(&header, &[&simplified(given.as_bytes())]),
            }
            .map(Some)
            .ok_or_else(|| {
                format!(
                    "{flag} {given} is no column of `{}`; give a header name, or a number from 1",
                    excerpt(model)
                )
            }),
        };
        let op_names: Vec<&str> = OP.into_iter().chain(FLAGS.map(|flag| flag.0)).collect();
        let mut address = column("--address-column", &columns.address, &ADDRESS)?;
        let mut op = column("--op-column", &columns.op, &op_names)?;
        let size = column("--size-column", &columns.size, &SIZE)?;
        // A table with no header still shows its marks, and beside them may have one column.
        let is_mark = |cell: &&[u8]| is_one_of(cell, &READS) || is_one_of(cell, &WRITES);
        op = op.or_else(|| {
            rows.clone()
                .find_map(|row| cells(row).iter().position(is_mark))
        });
        if cells(first_row.unwrap_or_default()).len() <= 1 + usize::from(op.is_some()) {
            address = address.or(Some(usize::from(op == Some(0))));
        }
        let address = address.ok_or_else(|| {
            format!(
                "`{}` has no column named `address`; pass --address-column",
                excerpt(model)
            )
        })?;

        let heading = |at: Option<usize>| header.get(at?).map(|cell| cell.to_ascii_lowercase());
        let says = |at, words: &[&str]| {
            let holds = |cell: &[u8], word: &str| memchr::memmem::find(cell, word.as_bytes());
            heading(at).is_some_and(|cell| words.iter().any(|word| holds(&cell, word).is_some()))
        };
        let unit = |given: Option<Unit>, at| match given {
            Some(unit) => unit,
            None if says(at, &["sector", "lba"]) => Unit::Sector,
            None if says(at, &["page", "vpn", "pfn"]) => Unit::Page,
            None => Unit::Byte,
        };
        let bytes = |unit| match unit {
            Unit::Byte => 1,
            Unit::Sector => SECTOR_BYTES,
            Unit::Page => options.page_size.unwrap_or_default().bytes(),
        };
        let separator = Separator::of_table(model);
        let mut row = Vec::new();
        let shows_hex = |line| {
            separator.split(line, &mut row);
            row.get(address)
                .is_some_and(|cell| hex(cell).is_ok() && decimal(cell).is_err())
        };
        let flag = FLAGS
            .iter()
            .find(|flag| heading(op).is_some_and(|h| simplified(&h) == flag.0));
        let address_unit = unit(columns.address_unit, Some(address));
        Ok(Self {
            separator,
            width: (separator != Separator::Blanks && above > 0).then_some(header.len()),
            preamble: preamble.iter().map(|line| line.to_vec()).collect(),
            address,
            op,
            size,
            device: column("--device-column", &columns.device, &DEVICE)?,
            radix: columns.radix.unwrap_or_else(|| {
                match says(Some(address), &["hex"]) || rows.clone().any(shows_hex) {
                    true => Radix::Hex,
                    false => Radix::Decimal,
                }
            }),
            marks: match flag {
                _ if !columns.write_marks.is_empty() => Marks::Writes(columns.write_marks.clone()),
                Some(&(_, yes_is_write)) => Marks::Flag(yes_is_write),
                None => Marks::Words,
            },
            address_unit: (address_unit, bytes(address_unit)),
            size_unit: bytes(unit(columns.size_unit, size)),
        })
    }

    /// A tab at the start of a row is an empty cell, not a blank to trim.
    pub fn content<'a>(&self, line: &'a [u8]) -> &'a [u8] {
        let content = fields::content(line);
        let tabs = line.iter().take_while(|&&byte| byte == b'\t').count();
        let keeps_tabs = self.separator == Separator::Byte(b'\t') && !content.is_empty();
        match self.preamble.iter().any(|above| above == content) || !keeps_tabs || tabs == 0 {
            true => content,
            false => line.trim_ascii_end(),
        }
    }

    pub fn is_above_header(&self, line: &[u8]) -> bool {
        self.preamble.iter().any(|above| above == line)
    }

    pub fn parse<'a>(
        &self,
        line: &'a [u8],
        cells: &mut Vec<&'a [u8]>,
        devices: &mut DeviceIds,
    ) -> Parsed<'a, Found> {
        if self.preamble.last().is_some_and(|header| header == line) {
            return Ok(Found::Banner);
        }
        self.separator.split(line, cells);
        if self.is_above_header(line) || self.width.is_some_and(|width| cells.len() > width) {
            return refuse("the row has more cells than the header; quote any that hold a comma");
        }
        let cell = |at: usize| {
            cells
                .get(at)
                .copied()
                .map_or(refuse("a column is missing"), Ok)
        };
        let address = cell(self.address)?;
        let Some(first_byte) = number(address, self.radix)?.checked_mul(self.address_unit.1) else {
            return refuse_field(address, "lies past the end of the 64-bit address space");
        };
        // As in `plain`, an address alone is a read.
        let op = self
            .op
            .filter(|_| cells.len() > 1 || !self.preamble.is_empty());
        Ok(Found::One(Request {
            address: first_byte,
            is_write: op.map_or(Ok(false), |at| self.is_write(cell(at)?))?,
            size: match self.size {
                Some(at) => prefixed(cell(at)?)?.saturating_mul(self.size_unit),
                None => 1,
            },
            device: self.device.map_or(Ok(0), |at| devices.id(&[cell(at)?]))?,
        }))
    }

    fn is_write<'a>(&self, mark: &'a [u8]) -> Parsed<'a, bool> {
        match &self.marks {
            Marks::Writes(writes) => Ok(is_one_of(mark, writes)),
            Marks::Flag(yes) if is_one_of(mark, &["1", "true", "yes", "t", "y"]) => Ok(*yes),
            Marks::Flag(yes) if is_one_of(mark, &["0", "false", "no", "f", "n"]) => Ok(!*yes),
            _ if is_one_of(mark, &READS) => Ok(false),
            _ if is_one_of(mark, &WRITES) => Ok(true),
            _ => refuse_field(
                mark,
                "is no known mark; name those that write with --write-marks",
            ),
        }
    }

    /// The layout in words, so that a wrong guess is seen.
    pub fn describe(&self) -> String {
        let (radix, unit, column) = (self.radix, self.address_unit.0, self.address + 1);
        let mut text = format!("{radix} {unit} addresses in column {column}");
        for (what, at) in [
            ("marks", self.op),
            ("sizes", self.size),
            ("devices", self.device),
        ] {
            text.extend(at.map(|at| format!(", {what} in column {}", at + 1)));
        }
        text + " (--radix and the --...-column options change this)"
    }
}
