//! `plain`, which is also Ramulator's memory trace.

use super::Grammar;
use crate::trace::fields::{Separator, WRONG_FIELD_COUNT, decimal, hex, mark, refuse};
use crate::trace::sink::{Found, Request};
use crate::trace::{Access, detect};

pub static GRAMMAR: Grammar =
    Grammar::new("HEX_ADDRESS [R|W], as in `0x1c40a0c0 R`", |fields, _| {
        Ok(Found::One(match *fields {
            [address] => Request::at(hex(address)?, false),
            [address, op] => Request::at(hex(address)?, mark(op)?),
            _ => return refuse(WRONG_FIELD_COUNT),
        }))
    });

/// Whether no address in the sample shows itself to be hex.
pub fn could_be_decimal(sample: &[u8]) -> bool {
    let mut fields = Vec::new();
    detect::lines(sample).all(|(_, line)| {
        Separator::of(line).split(line, &mut fields);
        fields
            .first()
            .is_none_or(|f| decimal(f).is_ok() || hex(f).is_err())
    })
}

/// Decodes lines in the usual spelling, `[0x]DIGITS R` or `W`, eight digits at a time. It stops
/// at `want` accesses or at any other line, which is left to the grammar, and returns the rest.
pub fn scan<'a>(mut text: &'a [u8], accesses: &mut Vec<Access>, want: usize) -> &'a [u8] {
    while accesses.len() < want
        && let Some(window) = text.first_chunk()
        && let Some((access, length)) = usual_line(window)
    {
        accesses.push(access);
        text = &text[length..];
    }
    text
}

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

#[inline(always)]
fn usual_line(window: &[u8; 24]) -> Option<(Access, usize)> {
    let word = |at: usize| {
        window[at..]
            .first_chunk()
            .map(|bytes| u64::from_le_bytes(*bytes))
    };
    let start = if window[..2] == *b"0x" { 2 } else { 0 };
    let (first, second) = (word(start)?, word(start + 8)?);
    // A digit has bit 4 set and a letter has bit 6. A space has neither.
    let run = |word: u64| (!(word | word >> 2) & (0x10 * EACH_BYTE)).trailing_zeros() / 8;
    let length = run(first) + if run(first) == 8 { run(second) } else { 0 };
    if length == 0 {
        return None;
    }
    // Move the digits to the top of 16 bytes, and fill in below them with '0'.
    let padding = 8 * (16 - length);
    let zeros = u128::from_le_bytes([b'0'; 16]);
    let digits = ((u128::from(second) << 64 | u128::from(first)) ^ zeros) << padding ^ zeros;
    let address = eight_digits(digits as u64)? << 32 | eight_digits((digits >> 64) as u64)?;

    let end = start + length as usize;
    let &[b' ', op, third, fourth] = window.get(end..)?.first_chunk()? else {
        return None;
    };
    let length = match (third, fourth) {
        (b'\n', _) => end + 3,
        (b'\r', b'\n') => end + 4,
        _ => return None,
    };
    // Arithmetic rather than a comparison with each mark, since reads and writes mix at random.
    let is_write = op & 1 == 1;
    let access = Access {
        address,
        device: 0,
        is_write,
    };
    (op == b'R' + 5 * u8::from(is_write)).then_some((access, length))
}

/// The value of eight hex digits, the first in the lowest byte.
#[inline(always)]
fn eight_digits(text: u64) -> Option<u64> {
    let letters = text >> 6 & EACH_BYTE;
    let nibbles = ((text & (0x0f * EACH_BYTE)) + 9 * letters) & (0x0f * EACH_BYTE);
    // The digits are valid if writing the value out again gives them back, in lower case.
    let above_nine = (nibbles + 6 * EACH_BYTE) >> 4 & EACH_BYTE;
    let written = nibbles + u64::from(b'0') * EACH_BYTE + 39 * above_nine;
    let pairs = (nibbles << 4 | nibbles >> 8) & 0x00ff_00ff_00ff_00ff;
    let quads = (pairs << 8 | pairs >> 16) & 0x0000_ffff_0000_ffff;
    (written == text | letters << 5).then_some((quads << 16 | quads >> 32) & 0xffff_ffff)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::trace::formats::Parser;

    #[test]
    fn the_quick_scan_never_disagrees_with_the_grammar() {
        let mut random = Random::new(1);
        let mut scanned = 0;
        for case in 0..50_000 {
            let address = random.bits() >> random.below(64);
            let mut line = match case % 3 {
                0 => format!("{address:#x} R\n"),
                1 => format!("{address:X} W\n"),
                _ => format!("{address:016x} W\r\n"),
            }
            .into_bytes();
            let intact = case % 2 == 0;
            if !intact {
                let at = random.below(line.len() as u64 - 1) as usize;
                line[at] = random.bits() as u8;
            }
            let mut accesses = Vec::new();
            scan(&[&line[..], &[b'\n'; 24]].concat(), &mut accesses, 1);
            assert!(!intact || accesses.len() == 1);
            if let [access] = accesses[..] {
                let parser = Parser::Fixed(&GRAMMAR);
                let first = line.split(|&byte| byte == b'\n').next().unwrap();
                let found = parser.parse(parser.content(first), &mut vec![], &mut <_>::default());
                let Ok(Found::One(request)) = found else {
                    panic!("{line:?} was scanned but does not parse");
                };
                assert_eq!(
                    (request.address, request.is_write),
                    (access.address, access.is_write)
                );
                scanned += 1;
            }
        }
        assert!(scanned > 25_000);
    }
}
