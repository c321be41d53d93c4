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

/// Line ends are found this many bytes at a time.
const BLOCK: usize = 64;

/// Decodes lines in the usual spelling, `[0x]DIGITS R` or `W`. It stops at `want` accesses, near
/// the end or at any other line, and returns the rest for the grammar.
pub fn scan<'a>(text: &'a [u8], accesses: &mut Vec<Access>, want: usize) -> &'a [u8] {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        return simd.vectorize(
            #[inline(always)]
            move || {
                scan_with(
                    text,
                    accesses,
                    want,
                    #[inline(always)]
                    |block| line_ends_at_once(simd, block),
                    #[inline(always)]
                    |text| leading_hex_at_once(simd, text),
                )
            },
        );
    }
    scan_with(text, accesses, want, line_ends, leading_hex)
}

/// A line's start comes from the line ends and not from decoding the line before it, which lets
/// the processor work on several lines at once.
#[inline(always)]
fn scan_with<'a>(
    text: &'a [u8],
    accesses: &mut Vec<Access>,
    want: usize,
    ends: impl Fn(&[u8; BLOCK]) -> u64,
    digits: impl Fn(&[u8; 16]) -> (u64, usize),
) -> &'a [u8] {
    // A local vector keeps its length in a register.
    let (mut found, mut rest) = (std::mem::take(accesses), text);
    'blocks: for (number, block) in text.as_chunks().0.iter().enumerate() {
        let mut ends = ends(block);
        while ends != 0 {
            match usual_line(rest, &digits) {
                Some(access) if found.len() < want => found.push(access),
                _ => break 'blocks,
            }
            rest = &text[number * BLOCK + ends.trailing_zeros() as usize + 1..];
            ends &= ends - 1;
        }
    }
    *accesses = found;
    rest
}

#[inline(always)]
fn usual_line(text: &[u8], digits: impl Fn(&[u8; 16]) -> (u64, usize)) -> Option<Access> {
    let window = text.first_chunk::<24>()?;
    let start = if window[..2] == *b"0x" { 2 } else { 0 };
    let (address, count) = digits(window[start..].first_chunk()?);
    let tail = u32::from_le_bytes(*window[start + count.min(16)..].first_chunk()?);
    // Arithmetic rather than a comparison with each mark, since reads and writes mix at random.
    let is_write = tail >> 8 & 1;
    let tail = tail.wrapping_sub(is_write * u32::from_le_bytes([0, b'W' - b'R', 0, 0]));
    let is_marked =
        tail << 8 == u32::from_le_bytes(*b"\0 R\n") || tail == u32::from_le_bytes(*b" R\r\n");
    (count > 0 && is_marked).then_some(Access {
        address,
        device: 0,
        is_write: is_write == 1,
    })
}

/// A bit for each byte, set where it is a line feed.
fn line_ends(block: &[u8; BLOCK]) -> u64 {
    let bits = block.iter().rev().map(|&byte| u64::from(byte == b'\n'));
    bits.fold(0, |ends, bit| ends << 1 | bit)
}

/// [`line_ends`] on 32 bytes at once.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn line_ends_at_once(simd: pulp::x86::V3, block: &[u8; BLOCK]) -> u64 {
    let (avx2, feeds) = (simd.avx2, simd.avx._mm256_set1_epi8(b'\n' as i8));
    let [low, high] = pulp::cast(*block);
    let low = avx2._mm256_movemask_epi8(avx2._mm256_cmpeq_epi8(low, feeds)) as u32;
    let high = avx2._mm256_movemask_epi8(avx2._mm256_cmpeq_epi8(high, feeds)) as u32;
    u64::from(high) << 32 | u64::from(low)
}

/// The value of the hex digits that some text starts with, and how many they are.
fn leading_hex(text: &[u8; 16]) -> (u64, usize) {
    let digits = text.iter().map_while(|&byte| char::from(byte).to_digit(16));
    digits.fold((0, 0), |(value, count), digit| {
        (value << 4 | u64::from(digit), count + 1)
    })
}

/// [`leading_hex`] on all sixteen bytes at once.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn leading_hex_at_once(simd: pulp::x86::V3, text: &[u8; 16]) -> (u64, usize) {
    let (sse, text) = (simd.sse2, pulp::cast(*text));
    let each = |byte: u8| sse._mm_set1_epi8(byte as i8);
    let is_at_most =
        |values, most| sse._mm_cmpeq_epi8(sse._mm_min_epu8(values, each(most)), values);
    let digits = sse._mm_sub_epi8(text, each(b'0'));
    let letters = sse._mm_sub_epi8(sse._mm_or_si128(text, each(0x20)), each(b'a'));
    let valid = sse._mm_or_si128(is_at_most(digits, 9), is_at_most(letters, 5));
    let count = sse._mm_movemask_epi8(valid).trailing_ones();
    let nibbles = sse._mm_min_epu8(digits, sse._mm_add_epi8(letters, each(10)));
    let pairs = simd.ssse3._mm_maddubs_epi16(
        sse._mm_and_si128(nibbles, valid),
        sse._mm_set1_epi16(0x0110),
    );
    let [bytes, _]: [u64; 2] = pulp::cast(sse._mm_packus_epi16(pairs, pairs));
    (
        bytes.swap_bytes().wrapping_shr(64 - 4 * count),
        count as usize,
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::trace::formats::Parser;

    #[test]
    fn the_vector_scan_the_scalar_scan_and_the_grammar_agree() {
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
            let (padded, mut scalar) = ([&line[..], &[b'\n'; BLOCK]].concat(), Vec::new());
            let rest = scan(&padded, &mut accesses, 1);
            assert_eq!(
                (
                    scan_with(&padded, &mut scalar, 1, line_ends, leading_hex),
                    &scalar
                ),
                (rest, &accesses)
            );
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

    #[test]
    fn lines_of_every_length_are_scanned_across_blocks() {
        let mut random = Random::new(2);
        let addresses: Vec<u64> = (0..2000)
            .map(|_| random.bits() >> random.below(64))
            .collect();
        let lines = addresses.iter().map(|address| format!("{address:x} W\n"));
        let after = "# a comment\n".repeat(10);
        let text = (lines.collect::<String>() + &after).into_bytes();
        let (mut vector, mut scalar) = (Vec::new(), Vec::new());
        let rest = scan(scan(&text, &mut vector, 777), &mut vector, usize::MAX);
        assert_eq!(rest, after.as_bytes());
        scan_with(&text, &mut scalar, usize::MAX, line_ends, leading_hex);
        assert_eq!(vector, scalar);
        assert!(vector.iter().map(|access| access.address).eq(addresses));
    }
}
