//! The quick tokeniser: tidy lines only, a vector of bytes at a time.
//!
//! It finds all of a line's fields at once, as bit masks, so that no field waits for the one before
//! it. Whatever it accepts, the careful tokeniser reads the same. It says nothing of why it fails.
//!
//! A mask has a bit for each byte, and here the lowest is on the left. For a line of Lackey's, where
//! a blank or a comma ends a field:
//!
//! ```text
//! line     I  4a2c,8
//! found    .11....1.1    the separators, and the line's end
//! blanks   .11.......
//! ends     .1.....1.1    `found`, less the blanks that follow a separator
//! after    1.1.....1.    the first byte, and the byte after each end
//! starts   1..1....1.    `after` plus `blanks`, whose carry runs on to the next field
//! ```
//!
//! The lowest start and the lowest end then bound the next field, and clearing both consumes it.

use super::fields::Fields;
use super::lanes::{BLOCK, LANES, Lanes, Native};
use super::marks::{LOWER_CASE, Marks};
use super::numbers;
use crate::trace::record::{Cause, Op, Parsed};

/// A block, and enough after it that no load at a field needs a bounds check.
type Window = [u8; 2 * BLOCK];

/// A line, of which one block has been tokenised.
///
/// Unless it is `THOROUGH`, it fails on a line that is longer than a block, or whose numbers or
/// marks need more than a vector. It then calls no function.
#[derive(Clone, Copy)]
pub struct Quick<'a, const THOROUGH: bool> {
    lanes: Native,
    /// The bytes that end a field. They may be the same.
    stops: [u8; 2],
    /// From the block's start to past the line's end.
    text: &'a [u8],
    window: &'a Window,
    /// To the line's end.
    length: usize,
    /// A bit for the first byte of each field that is left, and for the byte after its last. A
    /// start with no end is where the next block begins.
    starts: u64,
    ends: u64,
    /// Whether the block has a byte that is no part of a tidy word.
    has_odd_bytes: bool,
}

#[inline(always)]
fn tidy_if<'a, T>(is_tidy: bool, value: T) -> Parsed<'a, T> {
    if is_tidy { Ok(value) } else { untidy() }
}

#[inline(always)]
fn untidy<'a, T>() -> Parsed<'a, T> {
    Cause::Damage.record("")
}

impl<'a, const THOROUGH: bool> Quick<'a, THOROUGH> {
    /// The line at the start of some padded text, whose line feed comes after `length` bytes.
    #[inline(always)]
    pub fn new(lanes: Native, stops: [u8; 2], text: &'a [u8], mut length: usize) -> Option<Self> {
        let window: &Window = text.first_chunk()?;
        let block = window.first_chunk()?;
        length -= usize::from(*text.get(length.wrapping_sub(1))? == b'\r');
        let is_long = length >= BLOCK;
        if is_long && !THOROUGH {
            return None;
        }
        let line_end = if is_long { 0 } else { 1u64 << length };
        // A long line leaves out the last byte, so that there is a bit after every end.
        let inside = line_end.wrapping_sub(1) & u64::MAX >> 1;
        let found = (lanes.find(block, stops[0]) | lanes.find(block, stops[1])) & inside | line_end;
        let blanks = lanes.find(block, b' ');
        // Where blanks separate, one that follows a separator ends no field.
        let ends = found & !(blanks & (found << 1 | 1));
        // The carry takes each start past the blanks before its field.
        let after = ends << 1 | 1;
        let mut starts = after.wrapping_add(blanks) & !blanks & inside;
        if is_long {
            // The next block begins after the last field that ends in this one.
            starts |= 1 << (BLOCK as u32 - ends.leading_zeros());
        }
        let has_odd_bytes = lanes.odd_bytes(block) & !found & inside != 0;
        Some(Self {
            lanes,
            stops,
            text,
            window,
            length,
            starts,
            ends,
            has_odd_bytes,
        })
    }

    /// Where the next field starts. It may take the next block to tell.
    #[inline(always)]
    fn start(&mut self) -> Parsed<'a, usize> {
        if THOROUGH && self.ends == 0 {
            let start = self.starts.trailing_zeros() as usize;
            if self.starts == 0 || start > self.length {
                return untidy();
            }
            let (text, length) = (&self.text[start..], self.length - start);
            *self = Self::next_block(self.lanes, self.stops, text, length).map_or(untidy(), Ok)?;
        }
        match self.starts {
            0 => untidy(),
            starts => Ok(starts.trailing_zeros() as usize),
        }
    }

    #[cold]
    #[inline(never)]
    fn next_block(lanes: Native, stops: [u8; 2], text: &'a [u8], length: usize) -> Option<Self> {
        let next = lanes.run(
            #[inline(always)]
            || Self::new(lanes, stops, text, length),
        );
        next.filter(|next| next.ends != 0)
    }

    /// Consumes a field, and gives its start and its length.
    #[inline(always)]
    fn field(&mut self) -> Parsed<'a, (usize, usize)> {
        let start = self.start()?;
        let length = (self.ends.trailing_zeros() as usize).wrapping_sub(start);
        self.starts &= self.starts.wrapping_sub(1);
        self.ends &= self.ends.wrapping_sub(1);
        Ok((start, length))
    }

    #[inline(always)]
    fn bytes<const N: usize>(&self, at: usize) -> &'a [u8; N] {
        self.window[at..].first_chunk().unwrap_or(&[0; N])
    }

    #[inline(always)]
    fn has_0x(&self, start: usize) -> bool {
        self.bytes(start) == b"0x"
    }

    #[inline(always)]
    fn hex_at(&self, start: usize, length: usize) -> Parsed<'a, u64> {
        let skipped = 2 * usize::from(self.has_0x(start));
        match length.wrapping_sub(skipped) {
            digits @ 1..=LANES => self.lanes.hex(self.bytes(start + skipped), digits),
            _ => None,
        }
        .map_or(untidy(), Ok)
    }

    #[inline(always)]
    fn decimal_at(&self, start: usize, length: usize) -> Parsed<'a, u64> {
        let usual = match length {
            1..=LANES => self.lanes.decimal(self.bytes(start), length),
            _ => None,
        };
        let value = usual.or_else(|| THOROUGH.then(|| rare_decimal(self.window, start, length))?);
        value.map_or(untidy(), Ok)
    }

    /// A field that the careful tokeniser would neither trim, unquote nor take for a comment.
    #[inline(always)]
    fn word_at(&self, start: usize, length: usize) -> Parsed<'a, &'a [u8]> {
        if self.has_odd_bytes || !(1..BLOCK).contains(&length) {
            return untidy();
        }
        let word = &self.window[start..][..length];
        let is_whole = if self.is_blank_separated() {
            !matches!(word[length - 1], b',' | b';')
        } else {
            !word.contains(&b' ')
        };
        tidy_if(is_plain_start(word[0]) && is_whole, word)
    }

    #[inline(always)]
    fn is_blank_separated(&self) -> bool {
        self.stops[0] == b' '
    }
}

#[inline(always)]
fn is_plain_start(byte: u8) -> bool {
    !matches!(
        byte,
        b' ' | b'#' | b'/' | b'\'' | b'=' | b',' | b';' | b'|' | b'`'
    )
}

/// A number of over sixteen digits, or with `.0` after it.
#[cold]
#[inline(never)]
fn rare_decimal(window: &Window, start: usize, length: usize) -> Option<u64> {
    numbers::decimal(window[start..].get(..length)?).ok()
}

impl<'a, const THOROUGH: bool> Fields<'a> for Quick<'a, THOROUGH> {
    #[inline(always)]
    fn hex(&mut self) -> Parsed<'a, u64> {
        let (start, length) = self.field()?;
        self.hex_at(start, length)
    }

    #[inline(always)]
    fn decimal(&mut self) -> Parsed<'a, u64> {
        let (start, length) = self.field()?;
        self.decimal_at(start, length)
    }

    #[inline(always)]
    fn whole_number(&mut self) -> Parsed<'a, ()> {
        let (start, length) = self.field()?;
        tidy_if(
            length > 0 && self.lanes.digits(self.bytes(start)) == length,
            (),
        )
    }

    #[inline(always)]
    fn prefixed(&mut self) -> Parsed<'a, u64> {
        match self.field()? {
            (start, length) if self.has_0x(start) => self.hex_at(start, length),
            (start, length) => self.decimal_at(start, length),
        }
    }

    #[inline(always)]
    fn time(&mut self) -> Parsed<'a, ()> {
        let (start, length) = self.field()?;
        let whole = self.lanes.digits(self.bytes(start));
        let next = start + whole + usize::from(self.window[start + whole] == b'.');
        let has_fraction = || next - start + self.lanes.digits(self.bytes(next)) == length;
        tidy_if(whole > 0 && (whole == length || has_fraction()), ())
    }

    #[inline(always)]
    fn label(&mut self) -> Parsed<'a, ()> {
        match self.field()? {
            (start, length @ 2..BLOCK) if self.window[start + length - 1] == b':' => {
                self.hex_at(start, length - 1).map(drop)
            }
            _ => untidy(),
        }
    }

    #[inline(always)]
    fn mark(&mut self, marks: &Marks) -> Parsed<'a, Op> {
        let (start, length) = self.field()?;
        let listed = match length {
            1 => marks.of_letter(self.window[start]),
            2..=8 => {
                let letters = u64::from_le_bytes(*self.bytes(start)) | LOWER_CASE;
                marks.listed(letters & u64::MAX >> (64 - 8 * length))
            }
            _ => None,
        };
        match listed {
            Some(op) => Ok(op),
            None if THOROUGH => marks.get(self.word_at(start, length)?).map_or(untidy(), Ok),
            None => untidy(),
        }
    }

    #[inline(always)]
    fn word(&mut self) -> Parsed<'a, &'a [u8]> {
        let (start, length) = self.field()?;
        self.word_at(start, length)
    }

    #[inline(always)]
    fn skip(&mut self) -> Parsed<'a, ()> {
        let (start, length) = self.field()?;
        let is_empty = length == 0 && !self.is_blank_separated();
        let is_plain = length > 0 && is_plain_start(self.window[start]);
        tidy_if(
            !self.has_odd_bytes && length < BLOCK && (is_empty || is_plain),
            (),
        )
    }

    #[inline(always)]
    fn peek(&mut self) -> Parsed<'a, u8> {
        let start = self.start()?;
        match self.window[start] {
            first @ (b'(' | b'+' | b'-' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z') => Ok(first),
            _ => untidy(),
        }
    }

    #[inline(always)]
    fn is_done(&self) -> bool {
        self.starts == 0
    }

    #[inline(always)]
    fn column(&self, at: usize) -> Parsed<'a, Self> {
        let mut rest = *self;
        if THOROUGH && self.length >= BLOCK {
            for _ in 0..at {
                rest.field()?;
            }
        } else {
            for _ in 0..at.min(BLOCK) {
                rest.starts &= rest.starts.wrapping_sub(1);
            }
            // This has every bit from the first start up.
            rest.ends &= rest.starts | rest.starts.wrapping_neg();
        }
        Ok(rest)
    }

    #[inline(always)]
    fn check_width(&self, most: usize) -> Parsed<'a, ()> {
        // Between blanks, any field may start a comment, and each must be looked at.
        let (mut rest, mut width) = (*self, self.starts.count_ones() as usize);
        if THOROUGH && self.length >= BLOCK || self.is_blank_separated() {
            width = 0;
            while !rest.is_done() {
                rest.skip()?;
                width += 1;
            }
        } else if self.has_odd_bytes || self.starts & 1 == 0 || self.window[0] < b'0' {
            return untidy();
        }
        tidy_if(width <= most, ())
    }
}
