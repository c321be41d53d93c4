//! Splitting a line into fields.

use std::cell::RefCell;
use std::str::FromStr;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

use super::careful::{content, trim};
use super::marks::ANY_MARK;
use super::numbers::{after_0x, hex};
use crate::{Error, Result};

/// A quote that is still open after this many bytes was a stray one.
const MAX_QUOTED_BYTES: usize = 1 << 16;

/// What separates a table's cells: a punctuation mark, `tab` or `blank`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Separator(Option<u8>);

impl FromStr for Separator {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_ascii_lowercase().as_bytes() {
            b" " | b"blank" | b"space" => Ok(Self::BLANKS),
            b"\t" | b"\\t" | b"tab" => Ok(Self::TAB),
            b"comma" => Ok(Self::COMMA),
            b"semicolon" => Ok(Self(Some(b';'))),
            &[mark] if mark.is_ascii_punctuation() && !b"\"#.".contains(&mark) => {
                Ok(Self(Some(mark)))
            }
            _ => Err(Error::malformed(format!(
                "`{text}` cannot separate cells; give `tab`, `blank`, or one punctuation mark \
                 such as `;`"
            ))),
        }
    }
}

impl Separator {
    /// Any run of spaces and tabs.
    pub(crate) const BLANKS: Self = Self(None);
    pub(crate) const COMMA: Self = Self(Some(b','));
    pub(crate) const TAB: Self = Self(Some(b'\t'));

    /// A line has one kind of separator: whichever follows its first field. So the comma in
    /// `7 52,428,864` stays inside a field, and fails there.
    pub(crate) fn of(line: &[u8]) -> Self {
        let first = field_end(line, |byte| b",;| \t".contains(&byte));
        let next = line[first..].trim_ascii_start().first();
        Self(next.copied().filter(|byte| b",;|".contains(byte)))
    }

    /// The separator of a table, whose cells may hold blanks.
    pub(crate) fn of_table(line: &[u8]) -> Self {
        let occurs = |&separator: &u8| field_end(line, |byte| byte == separator) < line.len();
        let found = Self(b"\t;,|".iter().copied().find(occurs));
        // In `R 0x40; thread 2` the record comes before the semicolon.
        let first = Self::BLANKS.cells(&line[..field_end(line, |byte| Some(byte) == found.0)]);
        let numbers = first
            .iter()
            .filter(|word| word.iter().any(u8::is_ascii_digit) && hex(word).is_ok())
            .count();
        let is_telling = |word: &&[u8]| ANY_MARK.has(word) || after_0x(word).is_some();
        let is_record = first.len() > 1
            && numbers > 0
            && (numbers == first.len() || first.iter().any(is_telling));
        if is_record { Self::BLANKS } else { found }
    }

    /// The same for the row that some text starts with, whose first cell may hold line feeds.
    pub(crate) fn of_row(text: &[u8]) -> Self {
        let start = &text[..text.len().min(MAX_QUOTED_BYTES)];
        let is_quoted = start.starts_with(b"\"");
        let end = if is_quoted {
            field_end(start, |byte| byte == b'\n')
        } else {
            memchr::memchr(b'\n', start).unwrap_or(start.len())
        };
        Self::of_table(content(&start[..end]))
    }

    pub(crate) fn bytes(self) -> [u8; 2] {
        self.0.map_or(*b" \t", |byte| [byte; 2])
    }

    /// Replaces `fields` with the line's, trimmed and unquoted, less any empty ones at the end.
    pub(crate) fn split<'a>(self, mut line: &'a [u8], fields: &mut Vec<&'a [u8]>) {
        fields.clear();
        match self.0 {
            Some(byte) if line.contains(&b'"') => {
                quoted_cells(byte, line, |cell| fields.push(unquoted(cell)));
            }
            Some(byte) => fields.extend(line.split(|&next| next == byte).map(unquoted)),
            None => {
                while !line.is_empty() {
                    let end = field_end(line, |byte| byte == b' ' || byte == b'\t');
                    if !trim(&line[..end]).is_empty() {
                        // In `R 0x40; thread 2` the punctuation is no part of the address.
                        fields.push(match &line[..end] {
                            [field @ .., b',' | b';'] if !field.is_empty() => unquoted(field),
                            field => unquoted(field),
                        });
                    }
                    line = line.get(end + 1..).unwrap_or_default();
                }
            }
        }
        while fields.last().is_some_and(|field| field.is_empty()) {
            fields.pop();
        }
    }

    pub(crate) fn cells(self, line: &[u8]) -> Vec<&[u8]> {
        let mut cells = Vec::new();
        self.split(line, &mut cells);
        cells
    }

    /// The length of the row that some text starts with, or `None` if it may go on past the text.
    ///
    /// A row goes on to the next line inside quotes that are properly closed. A stray quote does not
    /// swallow the rows below it.
    pub(crate) fn row_length(self, text: &[u8]) -> Option<usize> {
        let line = &text[..=memchr::memchr(b'\n', text)?];
        let is_balanced = memchr::memchr_iter(b'"', line).count().is_multiple_of(2);
        let Some(byte) = self.0.filter(|_| !is_balanced && !is_comment(line)) else {
            return Some(line.len());
        };
        let mut is_closed = true;
        let reach = &text[..text.len().min(line.len() + MAX_QUOTED_BYTES)];
        let length = quoted_cells(byte, reach, |cell| {
            is_closed &= !cell.contains(&b'\n') || trim(cell).ends_with(b"\"");
        });
        match length {
            Some(length) if is_closed => Some(length),
            None if reach.len() == text.len() => None,
            _ => Some(line.len()),
        }
    }
}

fn is_comment(line: &[u8]) -> bool {
    content(line).is_empty() && !line.starts_with(b"\"")
}

fn unquoted(cell: &[u8]) -> &[u8] {
    match trim(cell) {
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => trim(inner),
        [b'=', b'"', inner @ .., b'"'] => inner,
        cell => cell,
    }
}

fn field_end(line: &[u8], separates: impl Fn(u8) -> bool) -> usize {
    let mut quoted = false;
    let end = line.iter().position(|&byte| {
        quoted ^= byte == b'"';
        !quoted && separates(byte)
    });
    end.unwrap_or(line.len())
}

/// Hands on the cells of the first row, quotes and all. Returns its length if a line feed ends it.
fn quoted_cells<'a>(
    separator: u8,
    text: &'a [u8],
    mut take: impl FnMut(&'a [u8]),
) -> Option<usize> {
    thread_local! {
        /// A reader takes far longer to build than to split a row.
        static READER: RefCell<Option<(u8, Reader)>> = const { RefCell::new(None) };
    }
    READER.with_borrow_mut(|kept| {
        kept.take_if(|(built_for, _)| *built_for != separator);
        let (_, reader) = kept.get_or_insert_with(|| {
            let mut builder = ReaderBuilder::new();
            builder
                .delimiter(separator)
                .terminator(Terminator::Any(b'\n'));
            (separator, builder.build())
        });
        reader.reset();
        let (mut start, mut at, mut unescaped) = (0, 0, [0; 64]);
        while at < text.len() {
            // In `a, "b"` the quote opens the cell, though the standard does not say so.
            if at == start && text[at] == b' ' {
                (start, at) = (at + 1, at + 1);
                continue;
            }
            let (result, read, _) = reader.read_field(&text[at..], &mut unescaped);
            at += read;
            if let ReadFieldResult::Field { record_end } = result {
                take(&text[start..at - 1]);
                start = at;
                if record_end {
                    return Some(at);
                }
            }
        }
        take(&text[start..]);
        None
    })
}
