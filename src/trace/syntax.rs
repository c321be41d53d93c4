//! What each format provides: a way to decode a segment of bytes.

use super::record::Failure;
use super::sink::{Context, Sink};

/// A format's way with bytes.
pub(super) trait Syntax: Send + Sync {
    /// The length of the whole records that some bytes start with.
    fn whole(&self, bytes: &[u8]) -> usize;

    /// Decodes until the sink is full. Returns the lines or binary records in the segment.
    fn decode(&self, segment: Padded<'_>, sink: &mut Sink) -> Result<u64, Failure>;

    /// The context at the file's start, if a record's meaning depends on those before it. Such a
    /// file's segments are decoded in order, and any other's side by side.
    fn context(&self) -> Option<Context> {
        None
    }

    /// What to say of a file's [records by kind](super::counts::RecordCounts::by_kind).
    fn mix(&self, _by_kind: &[u64]) -> Option<String> {
        None
    }
}

/// Some bytes, and after them enough of no meaning that a vector load may run past their end.
#[derive(Clone, Copy)]
pub(super) struct Padded<'a> {
    pub buffer: &'a [u8],
    pub length: usize,
}

impl<'a> Padded<'a> {
    pub const PADDING: usize = 256;

    pub fn bytes(self) -> &'a [u8] {
        &self.buffer[..self.length]
    }
}
