//! What a text format says of itself.

use super::careful::{Careful, content};
use super::fields::Fields;
use super::sample::Rows;
use super::separator::Separator;
use crate::trace::record::{Parsed, Record};

/// What shows that a file is in a format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Evidence {
    /// Only the order of its columns, which a header would overrule.
    Columns,
    /// Words of its own.
    Words,
    /// Words of its own on a few lines, whatever stands between them.
    Log,
}

/// One spelling of a text format.
pub trait Grammar: Send + Sync + 'static {
    const EVIDENCE: Evidence = Evidence::Columns;
    /// Whether its usual line fits a block, and is a [simple](crate::trace::sink::Sink::take_simple) record.
    const IS_SIMPLE: bool = true;
    /// Whether a quoted cell may carry a record over several lines.
    const HAS_QUOTES: bool = false;
    /// The names of its [stages](Record::Stage).
    const STAGES: &[&str] = &[];

    /// The line's form, as an error gives it.
    fn form(&self) -> &str;

    /// Reading is lenient. Must be `#[inline(always)]`, so that it is compiled for each tokeniser.
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record>;

    /// Why lines that parse may yet be something else. Detection goes by this, and is strict.
    fn doubt(&self, _rows: &Rows<'_>) -> Option<&'static str> {
        None
    }

    /// Settles what single lines leave open, for a file that starts with these rows.
    fn adapt(&mut self, _rows: &Rows<'_>) -> Option<Remark> {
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

/// Something to tell the user.
#[derive(Clone, Copy, Debug)]
pub enum Remark {
    /// A choice that the reader made.
    Note(&'static str),
    /// This spelling records what a CPU issues, though the format's others do not.
    TakenAtCpu,
}
