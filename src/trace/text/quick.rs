//! The quick tokeniser: tidy lines only, a vector of bytes at a time.
//!
//! It finds all of a line's fields at once, as bit masks, so that no field waits for the one before
//! it. Whatever it accepts, the careful tokeniser reads the same. It says nothing of why it fails.

use super::lanes::{BLOCK, HALF_BLOCK, LANES, Lanes, Window};
use super::marks::LOWER_CASE;
use super::shape::Shape;
use super::{Fields, Marks, numbers};
use crate::trace::record::{Cause, Op, Parsed};

/// A line, of which one block has been tokenised.
///
/// Unless it is `THOROUGH`, it fails on a line that is longer than a block, that has not the file's
/// shape, or whose numbers or marks need more than a vector. It then calls no function, and a loop
/// around it keeps everything in registers.
#[derive(Clone, Copy)]
pub struct Quick<'a, L, const THOROUGH: bool> {
    lanes: L,
    shape: Shape,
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
fn untidy<'a, T>() -> Parsed<'a, T> {
    Cause::Damage.record("")
}

impl<'a, L: Lanes, const THOROUGH: bool> Quick<'a, L, THOROUGH> {
    /// The line at the start of some padded text, whose line feed comes after `length` bytes.
    #[inline(always)]
    pub fn new(lanes: L, shape: Shape, text: &'a [u8], mut length: usize) -> Option<Self> {
        let window: &Window = text.first_chunk()?;
        let is_wide = THOROUGH || shape.is_wide;
        let longest = if is_wide { BLOCK - 1 } else { HALF_BLOCK };
        if length == 0 || !THOROUGH && length > longest {
            return None;
        }
        if THOROUGH || shape.has_returns {
            length -= usize::from(*text.get(length - 1)? == b'\r');
        }
        let is_long = THOROUGH && length >= BLOCK;
        let (inside, line_end) = match is_long {
            true => (u64::MAX >> 1, 0),
            false => ((1 << length) - 1, 1 << length),
        };
        let mut stops = lanes.find(window, is_wide, shape.stops[0]) & inside | line_end;
        let (mut starts, mut ends) = ((stops << 1 | 1) & inside, stops);
        if THOROUGH || shape.is_padded {
            let blanks = lanes.find(window, is_wide, b' ');
            stops |= lanes.find(window, is_wide, shape.stops[1]) & inside;
            // Where blanks separate, one that follows a separator ends no field.
            ends = stops & !(blanks & (stops << 1 | 1));
            // The carry takes each start past the blanks before its field.
            starts = (ends << 1 | 1).wrapping_add(blanks) & !blanks & inside;
        }
        if is_long {
            starts |= 1 << (BLOCK as u32 - ends.leading_zeros());
        }
        let has_odd_bytes = lanes.odd_bytes(window, is_wide) & !stops & inside != 0;
        Some(Self {
            lanes,
            shape,
            text,
            window,
            length,
            starts,
            ends,
            has_odd_bytes,
        })
    }

    /// The line at the start of some other text, if it is as long and its fields lie alike. In a
    /// loop, all that follows from where they lie is then worked out once.
    #[inline(always)]
    pub fn alike(&self, text: &'a [u8], length: usize) -> Option<Self> {
        let other = Self::new(self.lanes, self.shape, text, self.length)?;
        let is_alike = length == self.length
            && other.ends == self.ends
            && (!self.shape.is_padded || other.starts == self.starts);
        is_alike.then_some(Self {
            starts: self.starts,
            ends: self.ends,
            ..other
        })
    }

    /// Where the next field starts. It may take the next block to tell.
    #[inline(always)]
    fn start(&mut self) -> Parsed<'a, usize> {
        if THOROUGH && self.ends == 0 {
            let Some(next) = self.next_block() else {
                return untidy();
            };
            *self = next;
        }
        match self.starts {
            0 => untidy(),
            starts => Ok(starts.trailing_zeros() as usize),
        }
    }

    #[inline(never)]
    fn next_block(self) -> Option<Self> {
        let start = self.starts.trailing_zeros() as usize;
        let length = self
            .length
            .checked_sub(start)
            .filter(|_| self.starts != 0)?;
        let next = self.lanes.run(
            #[inline(always)]
            || Self::new(self.lanes, self.shape, &self.text[start..], length),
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
        // A file keeps to one way, so a branch lets the digits be loaded before the prefix is known.
        match self.has_0x(start) {
            true => self.hex_digits(start + 2, length.wrapping_sub(2)),
            false => self.hex_digits(start, length),
        }
    }

    #[inline(always)]
    fn hex_digits(&self, start: usize, length: usize) -> Parsed<'a, u64> {
        match length {
            1..=LANES => self
                .lanes
                .hex(self.bytes(start), length)
                .map_or(untidy(), Ok),
            _ => untidy(),
        }
    }

    #[inline(always)]
    fn decimal_at(&self, start: usize, length: usize) -> Parsed<'a, u64> {
        // Sizes are mostly this short.
        let value = match (
            length,
            self.bytes(start)
                .map(|byte| u64::from(byte.wrapping_sub(b'0'))),
        ) {
            (1..=2, [first, second]) => {
                let (tens, ones) = if length == 2 {
                    (first, second)
                } else {
                    (0, first)
                };
                (tens.max(ones) < 10).then_some(10 * tens + ones)
            }
            (3..=LANES, _) => self.lanes.decimal(self.bytes(start), length),
            _ => None,
        };
        if let Some(value) = value {
            return Ok(value);
        }
        let rare = THOROUGH.then(|| rare_decimal(self.window, start, length));
        rare.flatten().map_or(untidy(), Ok)
    }

    /// A field that the careful tokeniser would neither trim, unquote nor take for a comment.
    #[inline(always)]
    fn word_at(&self, start: usize, length: usize) -> Parsed<'a, &'a [u8]> {
        if self.has_odd_bytes || !(1..BLOCK).contains(&length) {
            return untidy();
        }
        let word = &self.window[start..][..length];
        match is_plain_start(word[0]) && (self.is_blank_separated() || !word.contains(&b' ')) {
            true => Ok(word),
            false => untidy(),
        }
    }

    #[inline(always)]
    fn is_blank_separated(&self) -> bool {
        self.shape.stops[0] == b' '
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

impl<'a, L: Lanes, const THOROUGH: bool> Fields<'a> for Quick<'a, L, THOROUGH> {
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
        match self.field()? {
            (start, length) if length > 0 && self.lanes.digits(self.bytes(start)) == length => {
                Ok(())
            }
            _ => untidy(),
        }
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
        match whole > 0
            && (whole == length || next - start + self.lanes.digits(self.bytes(next)) == length)
        {
            true => Ok(()),
            false => untidy(),
        }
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
        match !self.has_odd_bytes
            && length < BLOCK
            && (is_empty || length > 0 && is_plain_start(self.window[start]))
        {
            true => Ok(()),
            false => untidy(),
        }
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
        if THOROUGH {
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
        if THOROUGH || self.is_blank_separated() {
            width = 0;
            while !rest.is_done() {
                rest.skip()?;
                width += 1;
            }
        } else if self.has_odd_bytes || self.starts & 1 == 0 || self.window[0] < b'0' {
            return untidy();
        }
        if width <= most { Ok(()) } else { untidy() }
    }
}
