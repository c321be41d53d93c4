//! The careful tokeniser: lines as people and spreadsheets save them.

use super::fields::{Fields, WRONG_FIELD_COUNT};
use super::marks::Marks;
use super::numbers::{self, is_error_cell};
use crate::trace::record::{Cause, Op, Parsed};

/// The fields of a line that has been split.
pub struct Careful<'f, 'a>(pub &'f [&'a [u8]]);

impl<'a> Fields<'a> for Careful<'_, 'a> {
    fn hex(&mut self) -> Parsed<'a, u64> {
        numbers::hex(self.word()?)
    }

    fn decimal(&mut self) -> Parsed<'a, u64> {
        numbers::decimal(self.word()?)
    }

    fn prefixed(&mut self) -> Parsed<'a, u64> {
        numbers::prefixed(self.word()?)
    }

    fn time(&mut self) -> Parsed<'a, ()> {
        numbers::time(self.word()?)
    }

    fn label(&mut self) -> Parsed<'a, ()> {
        match self.word()? {
            [number @ .., b':'] => numbers::hex(number).map(drop),
            field => Cause::Damage.field(field, "does not end in a colon"),
        }
    }

    fn mark(&mut self, marks: &Marks) -> Parsed<'a, Op> {
        marks.read(self.word()?)
    }

    fn word(&mut self) -> Parsed<'a, &'a [u8]> {
        let field = self.0.split_off_first();
        field.map_or(Cause::Damage.record(WRONG_FIELD_COUNT), |field| Ok(field))
    }

    fn skip(&mut self) -> Parsed<'a, ()> {
        self.word().map(drop)
    }

    fn peek(&mut self) -> Parsed<'a, u8> {
        let field = Careful(self.0).word()?;
        Ok(field.first().copied().unwrap_or(0))
    }

    fn is_done(&self) -> bool {
        self.0.is_empty()
    }

    fn column(&self, at: usize) -> Parsed<'a, Self> {
        Ok(Careful(self.0.get(at..).unwrap_or_default()))
    }

    fn check_width(&self, most: usize) -> Parsed<'a, ()> {
        if self.0.len() <= most {
            Ok(())
        } else {
            Cause::Damage
                .record("the row has more cells than the header; quote any that hold a separator")
        }
    }
}

/// Drops blanks, no-break spaces, stray byte-order marks and the Ctrl-Z that ends a DOS file.
pub fn trim(mut text: &[u8]) -> &[u8] {
    loop {
        text = match text.trim_ascii() {
            [0xef, 0xbb, 0xbf, rest @ ..] | [0xc2, 0xa0, rest @ ..] => rest,
            [rest @ .., 0xc2, 0xa0] | [rest @ .., 0x1a] => rest,
            trimmed => return trimmed,
        };
    }
}

/// A line without its comment. It is empty if only separators are left, or a Markdown fence.
pub fn content(line: &[u8]) -> &[u8] {
    let line = trim(line);
    let (mut counted, mut quotes) = (0, 0);
    let opens_comment = |&at: &usize| {
        quotes += memchr::memchr_iter(b'"', &line[counted..at]).count();
        counted = at;
        (at == 0 || line[at - 1].is_ascii_whitespace())
            && (line[at] == b'#' || line.get(at + 1) == Some(&b'/'))
            && !is_error_cell(&line[at..])
            && quotes.is_multiple_of(2)
    };
    let comment = memchr::memchr2_iter(b'#', b'/', line).find(opens_comment);
    let line = &line[..comment.unwrap_or(line.len())];
    if line.starts_with(b"```") || line.iter().all(|byte| b",;\"| \t".contains(byte)) {
        &[]
    } else {
        line.trim_ascii_end()
    }
}
