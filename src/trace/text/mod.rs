//! Text to records, for every text format.
//!
//! A format is a [`Grammar`], which asks a line for its [`Fields`] one at a time. Two tokenisers
//! answer it. The quick one works on sixteen bytes at once and knows only tidy lines. Any line that
//! it cannot take goes to the careful one, which knows quotes, comments and stray blanks, and words
//! the errors.

mod careful;
mod lanes;
mod lines;
mod marks;
pub(super) mod numbers;
mod quick;
pub(super) mod sample;
mod separator;
mod shape;
#[cfg(test)]
mod tests;

pub(super) use careful::{Careful, content, trim};
pub(super) use lines::TextSyntax;
pub(super) use marks::{ANY_MARK, Marks, READ_OR_WRITE};
pub(super) use sample::Rows;
pub use separator::Separator;

use super::record::{Cause, Op, Parsed, Record};

const WRONG_FIELD_COUNT: &str = "wrong number of fields";

/// The fields of a line, from left to right. Each method that reads a field consumes it.
///
/// A grammar must pass every error on, because the quick tokeniser also fails on fields that are
/// merely untidy.
pub(super) trait Fields<'a>: Sized {
    /// With or without `0x`.
    fn hex(&mut self) -> Parsed<'a, u64>;
    fn decimal(&mut self) -> Parsed<'a, u64>;
    /// A decimal number whose value is not needed.
    #[inline(always)]
    fn whole_number(&mut self) -> Parsed<'a, ()> {
        self.decimal().map(drop)
    }
    /// Hex after `0x`, and decimal otherwise.
    fn prefixed(&mut self) -> Parsed<'a, u64>;
    /// A time or a latency. Its value is not needed, so it may be fractional or rounded.
    fn time(&mut self) -> Parsed<'a, ()>;
    /// A number and a colon.
    fn label(&mut self) -> Parsed<'a, ()>;
    fn mark(&mut self, marks: &Marks) -> Parsed<'a, Op>;
    fn word(&mut self) -> Parsed<'a, &'a [u8]>;
    /// Any field, even an empty one.
    fn skip(&mut self) -> Parsed<'a, ()>;
    /// The next field's first byte.
    fn peek(&mut self) -> Parsed<'a, u8>;
    fn is_done(&self) -> bool;
    /// The fields from this one on, counted from 0, in a line that has passed [`Self::check_width`].
    fn column(&self, at: usize) -> Parsed<'a, Self>;
    /// Fails if the line has more fields than this.
    fn check_width(&self, most: usize) -> Parsed<'a, ()>;

    /// The record, if nothing follows it.
    #[inline(always)]
    fn end(&self, record: Record) -> Parsed<'a, Record> {
        match self.is_done() {
            true => Ok(record),
            false => Cause::Damage.record(WRONG_FIELD_COUNT),
        }
    }
}

/// What shows that a file is in a format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Evidence {
    /// Only the order of its columns, which a header would overrule.
    Columns,
    /// Words of its own.
    Words,
    /// Words of its own on a few lines, whatever stands between them.
    Log,
}

/// One spelling of a text format.
pub(super) trait Grammar: Send + Sync + 'static {
    const EVIDENCE: Evidence = Evidence::Columns;

    /// The line's form, as an error gives it.
    fn form(&self) -> &str;

    /// Reading is lenient. Must be `#[inline(always)]`, so that it is compiled for each tokeniser.
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record>;

    /// Why lines that parse may yet be something else. Detection goes by this, and is strict.
    fn doubt(&self, _rows: &Rows<'_>) -> Option<&'static str> {
        None
    }

    /// What a user should be told of a file that starts with these rows.
    fn remark(&self, _rows: &Rows<'_>) -> Option<Remark> {
        None
    }

    fn separator(&self, line: &[u8]) -> Separator {
        Separator::of(line)
    }

    /// The bytes that end a field of a tidy line, a blank first, in a file that has this line.
    fn stops(&self, line: &[u8]) -> [u8; 2] {
        self.separator(line).bytes()
    }

    /// The length of the record that some text starts with, or `None` if it may go on past the text.
    fn record_length(&self, text: &[u8]) -> Option<usize> {
        memchr::memchr(b'\n', text).map(|end| end + 1)
    }

    /// Reads any record, tidy or not, and leaves its fields in `fields`. `None` for a comment.
    fn read<'a>(&self, raw: &'a [u8], fields: &mut Vec<&'a [u8]>) -> Option<Parsed<'a, Record>> {
        let line = Some(content(raw)).filter(|line| !line.is_empty())?;
        self.separator(line).split(line, fields);
        Some(self.parse(&mut Careful(fields)))
    }
}

/// Something to tell the user, in wording to be [spelled](super::record::spelled).
#[derive(Clone, Copy, Debug)]
pub(super) enum Remark {
    /// A choice that the reader made.
    Note(&'static str),
    /// A reason to doubt the results.
    Caution(&'static str),
    /// This spelling records what a CPU issues, though the format's others do not.
    TakenAtCpu,
}
