//! A line's fields, and the numbers and marks in them.

use super::Radix;
use crate::base::text::excerpt;

/// Why a record was refused. It is cheap to make, because detection makes thousands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fault<'a> {
    pub field: Option<&'a [u8]>,
    pub problem: &'static str,
}

pub(super) type Parsed<'a, T> = Result<T, Fault<'a>>;

/// The fault of a whole line.
pub(super) fn refuse<'a, T>(problem: &'static str) -> Parsed<'a, T> {
    let field = None;
    Err(Fault { field, problem })
}

/// The fault of one field.
pub(super) fn refuse_field<'a, T>(field: &'a [u8], problem: &'static str) -> Parsed<'a, T> {
    let field = Some(field);
    Err(Fault { field, problem })
}

pub(super) const WRONG_FIELD_COUNT: &str = "wrong number of fields";

impl std::fmt::Display for Fault<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.field {
            Some(field) => write!(f, "`{}` {}", excerpt(field), self.problem),
            None => f.write_str(self.problem),
        }
    }
}

/// Drops blanks, no-break spaces, stray byte-order marks and the Ctrl-Z that ends a DOS file.
fn trim(mut text: &[u8]) -> &[u8] {
    loop {
        text = match text.trim_ascii() {
            [0xef, 0xbb, 0xbf, rest @ ..] | [0xc2, 0xa0, rest @ ..] => rest,
            [rest @ .., 0xc2, 0xa0] | [rest @ .., 0x1a] => rest,
            trimmed => return trimmed,
        };
    }
}

/// Whether text starts with what a spreadsheet leaves in place of a value.
fn is_error_cell(text: &[u8]) -> bool {
    let errors = [
        "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!",
    ];
    errors
        .iter()
        .any(|error| text.starts_with(error.as_bytes()))
}

/// A line without its comment. It is empty if only separators are left.
pub(super) fn content(line: &[u8]) -> &[u8] {
    let line = trim(line);
    let opens_comment = |&at: &usize| {
        (at == 0 || line[at - 1].is_ascii_whitespace())
            && (line[at] == b'#' || line.get(at + 1) == Some(&b'/'))
            && !is_error_cell(&line[at..])
            && memchr::memchr_iter(b'"', &line[..at])
                .count()
                .is_multiple_of(2)
    };
    let comment = memchr::memchr2_iter(b'#', b'/', line).find(opens_comment);
    let line = &line[..comment.unwrap_or(line.len())];
    match line.iter().all(|byte| b",;\"| \t".contains(byte)) {
        true => &[],
        false => line.trim_ascii_end(),
    }
}

/// What separates a line's fields.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    Blanks,
    Byte(u8),
}

impl Separator {
    /// A line has one kind of separator: whichever follows its first field. So the comma in
    /// `7 52,428,864` stays inside a field, and fails there.
    pub fn of(line: &[u8]) -> Self {
        let first = field_end(line, |byte| b",;| \t".contains(&byte));
        match line[first..].trim_ascii_start().first() {
            Some(&byte @ (b',' | b';' | b'|')) => Self::Byte(byte),
            _ => Self::Blanks,
        }
    }

    /// The separator of a table, whose cells may hold blanks.
    pub fn of_table(line: &[u8]) -> Self {
        let occurs = |&separator: &u8| field_end(line, |byte| byte == separator) < line.len();
        (*b"\t;,|")
            .into_iter()
            .find(occurs)
            .map_or(Self::Blanks, Self::Byte)
    }

    /// Replaces `fields` with the line's, trimmed and unquoted, less any empty ones at the end.
    pub fn split<'a>(self, mut line: &'a [u8], fields: &mut Vec<&'a [u8]>) {
        fields.clear();
        while !line.is_empty() {
            let end = match self {
                Self::Blanks => field_end(line, |byte| byte == b' ' || byte == b'\t'),
                Self::Byte(separator) => field_end(line, |byte| byte == separator),
            };
            match trim(&line[..end]) {
                [] if self == Self::Blanks => {}
                [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => fields.push(trim(inner)),
                [b'=', b'"', inner @ .., b'"'] => fields.push(inner),
                field => fields.push(field),
            }
            line = line.get(end + 1..).unwrap_or_default();
        }
        while fields.last().is_some_and(|field| field.is_empty()) {
            fields.pop();
        }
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

/// The digits after `0x`, if the field starts so.
pub(super) fn after_0x(field: &[u8]) -> Option<&[u8]> {
    match field {
        [b'0', b'x' | b'X', digits @ ..] => Some(digits),
        _ => None,
    }
}

pub(super) fn number(field: &[u8], radix: Radix) -> Parsed<'_, u64> {
    let (digits, base, problem) = match radix {
        Radix::Hex => (after_0x(field).unwrap_or(field), 16, "is not a hex number"),
        Radix::Decimal => (field, 10, "is not a decimal number"),
    };
    let mut value = Some(0u64);
    for &byte in digits {
        let Some(digit) = char::from(byte).to_digit(base) else {
            return refuse_field(field, spreadsheet_damage(field).unwrap_or(problem));
        };
        value = value.and_then(|v| v.checked_mul(base.into())?.checked_add(digit.into()));
    }
    match value {
        _ if digits.is_empty() => refuse_field(field, problem),
        None => refuse_field(field, "does not fit in 64 bits"),
        Some(value) => Ok(value),
    }
}

pub(super) fn hex(field: &[u8]) -> Parsed<'_, u64> {
    number(field, Radix::Hex)
}

pub(super) fn decimal(field: &[u8]) -> Parsed<'_, u64> {
    number(field, Radix::Decimal)
}

/// Hex after `0x`, and decimal otherwise.
pub(super) fn prefixed(field: &[u8]) -> Parsed<'_, u64> {
    after_0x(field).map_or_else(|| decimal(field), |_| hex(field))
}

/// Checks a time or a latency. Its value is not needed, so it may be fractional or rounded.
pub(super) fn time(field: &[u8]) -> Parsed<'_, ()> {
    let numeric = |byte: &u8| byte.is_ascii_digit() || b".,eE+-".contains(byte);
    match field.first().is_some_and(u8::is_ascii_digit) && field.iter().all(numeric) {
        true => Ok(()),
        false => refuse_field(field, "is not a decimal number"),
    }
}

/// Names what a spreadsheet did to a number, if it looks that way.
pub(super) fn spreadsheet_damage(field: &[u8]) -> Option<&'static str> {
    if is_error_cell(field) {
        return Some("is a spreadsheet's error, where a value should be; repair that cell");
    }
    time(field.strip_prefix(b"-").unwrap_or(field)).ok()?;
    let has = |marks: &[u8]| field.iter().any(|byte| marks.contains(byte));
    if has(b"eE") && has(b"+.,") {
        Some(
            "is in scientific notation: a spreadsheet rounded it and its low digits are lost; \
             export the trace again with that column as text",
        )
    } else if has(b".,") {
        Some(
            "has a decimal point or a thousands separator, as a spreadsheet adds; export whole \
             numbers with no formatting",
        )
    } else {
        None
    }
}

pub(super) fn is_one_of(field: &[u8], words: &[impl AsRef<str>]) -> bool {
    let same = |word: &str| field.eq_ignore_ascii_case(word.as_bytes());
    words.iter().any(|word| same(word.as_ref()))
}

/// Whether a mark in words means a write.
pub(super) fn mark(field: &[u8]) -> Parsed<'_, bool> {
    if is_one_of(field, &["r", "read"]) {
        Ok(false)
    } else if is_one_of(field, &["w", "write"]) {
        Ok(true)
    } else {
        refuse_field(field, "is not R or W")
    }
}
