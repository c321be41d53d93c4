//! What a grammar can ask of a tokeniser.

use super::marks::Marks;
use crate::trace::record::{Cause, Op, Parsed, Record};

pub const WRONG_FIELD_COUNT: &str = "wrong number of fields";

/// The fields of a line, from left to right. Each method that reads a field consumes it.
///
/// A grammar must pass every error on, because the quick tokeniser also fails on fields that are
/// merely untidy.
pub trait Fields<'a>: Sized {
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

    /// The next word, or nothing at the line's end.
    #[inline(always)]
    fn next(&mut self) -> Parsed<'a, &'a [u8]> {
        if self.is_done() { Ok(b"") } else { self.word() }
    }

    /// The record, if nothing follows it.
    #[inline(always)]
    fn end(&self, record: Record) -> Parsed<'a, Record> {
        if self.is_done() {
            Ok(record)
        } else {
            Cause::Damage.record(WRONG_FIELD_COUNT)
        }
    }
}
