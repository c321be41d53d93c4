//! The quick tokeniser: tidy lines only, a vector of bytes at a time.
//!
//! Whatever it accepts, the careful tokeniser reads the same. It says nothing of why it fails.

use super::lanes::{LANES, Lanes, Scalar};
use super::marks::LOWER_CASE;
use super::{Fields, Marks, numbers};
use crate::trace::record::{Cause, Op, Parsed};
use crate::trace::sink::Padded;

/// Fields start within this many bytes of a line's start. Offsets are taken modulo it, which spares
/// every bounds check, and a line that went further is turned down at the end.
const REACH: usize = 256;

/// A line's start, and whatever follows.
pub type Window = [u8; Padded::PADDING];

/// The bytes that end a field.
pub struct Stops {
    is_stop: [bool; 256],
    /// The one that is no blank, if any.
    separator: u8,
    /// The lowest byte that a skipped cell may hold.
    lowest: u8,
}

impl Stops {
    pub fn new(bytes: &[u8]) -> Self {
        Self {
            is_stop: std::array::from_fn(|byte| bytes.contains(&(byte as u8))),
            separator: bytes.iter().copied().max().unwrap_or(b' '),
            lowest: b' ' + u8::from(bytes.contains(&b' ')),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Quick<'a, L> {
    lanes: L,
    stops: &'a Stops,
    window: &'a Window,
    /// The line's, without its end.
    length: usize,
    at: usize,
}

#[inline(always)]
fn untidy<'a, T>() -> Parsed<'a, T> {
    Cause::Damage.record("")
}

impl<'a, L: Lanes> Quick<'a, L> {
    #[inline(always)]
    pub fn new(lanes: L, stops: &'a Stops, window: &'a Window, length: usize) -> Self {
        Self {
            lanes,
            stops,
            window,
            length,
            at: 0,
        }
    }

    /// Whether the fields that were taken all lay within the line, and within reach.
    #[inline(always)]
    pub fn stayed_inside(&self) -> bool {
        self.at <= (self.length + 1).min(REACH)
    }

    #[inline(always)]
    fn bytes<const N: usize>(&self, at: usize) -> &'a [u8; N] {
        self.window[at % REACH..].first_chunk().unwrap_or(&[0; N])
    }

    #[inline(always)]
    fn byte(&self, at: usize) -> u8 {
        self.window[at % REACH]
    }

    /// Where the next field starts.
    #[inline(always)]
    fn start(&mut self) -> usize {
        while self.byte(self.at) == b' ' && self.at < self.length {
            self.at += 1;
        }
        self.at
    }

    #[inline(always)]
    fn ends_field(&self, at: usize) -> bool {
        at == self.length || self.stops.is_stop[usize::from(self.byte(at))]
    }

    /// Consumes a field of `count` bytes, which may not be none.
    #[inline(always)]
    fn take<T>(&mut self, count: usize, value: T) -> Parsed<'a, T> {
        if count == 0 || !self.ends_field(self.at + count) {
            return untidy();
        }
        self.at += count + 1;
        Ok(value)
    }

    #[inline(always)]
    fn has_0x(&mut self) -> bool {
        let start = self.start();
        self.bytes(start) == b"0x"
    }

    /// The value and the count of the hex digits that come next, after any `0x`.
    #[inline(always)]
    fn hex_digits(&mut self) -> (u64, usize) {
        if self.has_0x() {
            self.at += 2;
        }
        self.lanes.hex(self.bytes(self.at))
    }

    /// The length of the next field, unless it starts as a comment or a quoted cell might.
    #[inline(always)]
    fn measure(&mut self, lowest: u8) -> Parsed<'a, usize> {
        let (start, mut length) = (self.start(), 0);
        let first = self.byte(start);
        if first != self.stops.separator
            && matches!(first, b'#' | b'/' | b'\'' | b'=' | b',' | b';' | b'|')
        {
            return untidy();
        }
        loop {
            let count = self
                .lanes
                .word(self.bytes(start + length), lowest, self.stops.separator);
            length += count;
            if count < LANES || length >= REACH / 2 {
                return Ok(length);
            }
        }
    }

    /// A number of over sixteen digits, or with `.0` after it, and where the next field starts.
    #[cold]
    fn rare_decimal(
        stops: &Stops,
        window: &Window,
        length: usize,
        at: usize,
    ) -> Option<(u64, usize)> {
        let mut line = Quick {
            at,
            ..Quick::new(Scalar, stops, window, length)
        };
        Some((line.word().and_then(numbers::decimal).ok()?, line.at))
    }
}

impl<'a, L: Lanes> Fields<'a> for Quick<'a, L> {
    #[inline(always)]
    fn hex(&mut self) -> Parsed<'a, u64> {
        let (value, count) = self.hex_digits();
        self.take(count, value)
    }

    #[inline(always)]
    fn decimal(&mut self) -> Parsed<'a, u64> {
        let start = self.start();
        let (value, count) = self.lanes.decimal(self.bytes(start));
        if self.take(count, ()).is_ok() {
            return Ok(value);
        }
        let Some((value, next)) = Self::rare_decimal(self.stops, self.window, self.length, start)
        else {
            return untidy();
        };
        self.at = next;
        Ok(value)
    }

    #[inline(always)]
    fn prefixed(&mut self) -> Parsed<'a, u64> {
        if self.has_0x() {
            self.hex()
        } else {
            self.decimal()
        }
    }

    #[inline(always)]
    fn time(&mut self) -> Parsed<'a, ()> {
        let start = self.start();
        let (_, mut count) = self.lanes.decimal(self.bytes(start));
        if count > 0 && !self.ends_field(start + count) {
            count += usize::from(self.byte(start + count) == b'.');
            count += self.lanes.decimal(self.bytes(start + count)).1;
        }
        self.take(count, ())
    }

    #[inline(always)]
    fn label(&mut self) -> Parsed<'a, ()> {
        let (_, count) = self.hex_digits();
        if count == 0 || self.byte(self.at + count) != b':' {
            return untidy();
        }
        self.take(count + 1, ())
    }

    #[inline(always)]
    fn mark(&mut self, marks: &Marks) -> Parsed<'a, Op> {
        let start = self.start();
        if self.ends_field(start + 1)
            && let Some(op) = marks.of_letter(self.byte(start))
        {
            self.at += 2;
            return Ok(op);
        }
        let word = self.word()?;
        let op = if word.len() <= 8 {
            let letters = u64::from_le_bytes(*self.bytes(start)) | LOWER_CASE;
            marks.of_key(letters & u64::MAX >> (64 - 8 * word.len()))
        } else {
            marks.get(word)
        };
        op.map_or(untidy(), Ok)
    }

    #[inline(always)]
    fn word(&mut self) -> Parsed<'a, &'a [u8]> {
        let length = self.measure(b'!')?;
        let word = &self.window[self.at % REACH..][..length];
        self.take(length, word)
    }

    #[inline(always)]
    fn skip(&mut self) -> Parsed<'a, ()> {
        let length = self.measure(self.stops.lowest)?;
        let is_gap = length == 0 && self.stops.lowest > b' ';
        if is_gap || !self.ends_field(self.at + length) {
            return untidy();
        }
        self.at += length + 1;
        Ok(())
    }

    #[inline(always)]
    fn peek(&mut self) -> u8 {
        let start = self.start();
        let first = self.byte(start);
        // What the careful tokeniser would strip is not the field's first byte.
        if start < self.length
            && (!first.is_ascii_graphic() || matches!(first, b'"' | b'\'' | b'='))
        {
            self.at = self.length + 2;
        }
        first
    }

    #[inline(always)]
    fn is_done(&self) -> bool {
        self.at >= self.length
    }
}
