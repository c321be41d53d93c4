//! The steps of the quick tokeniser, on a vector of bytes at once, and their scalar twins.

/// Line ends are found this many bytes at a time.
pub const BLOCK: usize = 64;
pub const LANES: usize = 16;

pub trait Lanes: Copy {
    /// A bit for each byte, set where it is a line feed.
    fn line_ends(self, block: &[u8; BLOCK]) -> u64;
    /// The value of the hex digits that some text starts with, and how many they are. The value of
    /// none may be anything.
    fn hex(self, text: &[u8; LANES]) -> (u64, usize);
    /// The same for decimal digits.
    fn decimal(self, text: &[u8; LANES]) -> (u64, usize);
    /// How many bytes come before a quote, the separator, or one outside `lowest..=127`.
    fn word(self, text: &[u8; LANES], lowest: u8, separator: u8) -> usize;
}

#[derive(Clone, Copy)]
pub struct Scalar;

fn leading_digits(text: &[u8; LANES], base: u32) -> (u64, usize) {
    let digits = text
        .iter()
        .map_while(|&byte| char::from(byte).to_digit(base));
    digits.fold((0, 0), |(value, count), digit| {
        (value * u64::from(base) + u64::from(digit), count + 1)
    })
}

impl Lanes for Scalar {
    #[inline(always)]
    fn line_ends(self, block: &[u8; BLOCK]) -> u64 {
        let bits = block.iter().rev().map(|&byte| u64::from(byte == b'\n'));
        bits.fold(0, |ends, bit| ends << 1 | bit)
    }

    #[inline(always)]
    fn hex(self, text: &[u8; LANES]) -> (u64, usize) {
        leading_digits(text, 16)
    }

    #[inline(always)]
    fn decimal(self, text: &[u8; LANES]) -> (u64, usize) {
        leading_digits(text, 10)
    }

    #[inline(always)]
    fn word(self, text: &[u8; LANES], lowest: u8, separator: u8) -> usize {
        let belongs =
            |&&byte: &&u8| (lowest..=127).contains(&byte) && byte != b'"' && byte != separator;
        text.iter().take_while(belongs).count()
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::__m128i;

    use pulp::cast;
    use pulp::x86::V3;

    use super::{BLOCK, LANES, Lanes};

    /// The sixteen bytes from `count` on shuffle the first `count` lanes to the end, behind zeros.
    static TO_THE_END: [u8; 3 * LANES] = {
        let (mut table, mut lane) = ([0x80; 3 * LANES], 0);
        while lane < LANES {
            table[LANES + lane] = lane as u8;
            lane += 1;
        }
        table
    };

    #[inline(always)]
    fn each(simd: V3, byte: u8) -> __m128i {
        simd.sse2._mm_set1_epi8(byte as i8)
    }

    #[inline(always)]
    fn is_at_most(simd: V3, values: __m128i, most: u8) -> __m128i {
        let lesser = simd.sse2._mm_min_epu8(values, each(simd, most));
        simd.sse2._mm_cmpeq_epi8(lesser, values)
    }

    impl Lanes for V3 {
        #[inline(always)]
        fn line_ends(self, block: &[u8; BLOCK]) -> u64 {
            let (avx2, feeds) = (self.avx2, self.avx._mm256_set1_epi8(b'\n' as i8));
            let [low, high] = cast(*block);
            let low = avx2._mm256_movemask_epi8(avx2._mm256_cmpeq_epi8(low, feeds)) as u32;
            let high = avx2._mm256_movemask_epi8(avx2._mm256_cmpeq_epi8(high, feeds)) as u32;
            u64::from(high) << 32 | u64::from(low)
        }

        #[inline(always)]
        fn hex(self, text: &[u8; LANES]) -> (u64, usize) {
            let (sse, text) = (self.sse2, cast(*text));
            let digits = sse._mm_sub_epi8(text, each(self, b'0'));
            let lower_case = sse._mm_or_si128(text, each(self, 0x20));
            let letters = sse._mm_sub_epi8(lower_case, each(self, b'a'));
            let valid = sse._mm_or_si128(is_at_most(self, digits, 9), is_at_most(self, letters, 5));
            let count = sse._mm_movemask_epi8(valid).trailing_ones();
            let nibbles = sse._mm_min_epu8(digits, sse._mm_add_epi8(letters, each(self, 10)));
            let nibbles = sse._mm_and_si128(nibbles, valid);
            let pairs = self
                .ssse3
                ._mm_maddubs_epi16(nibbles, sse._mm_set1_epi16(0x0110));
            let [bytes, _]: [u64; 2] = cast(sse._mm_packus_epi16(pairs, pairs));
            (
                bytes.swap_bytes().wrapping_shr(64 - 4 * count),
                count as usize,
            )
        }

        #[inline(always)]
        fn decimal(self, text: &[u8; LANES]) -> (u64, usize) {
            let (sse, ssse3) = (self.sse2, self.ssse3);
            let digits = sse._mm_sub_epi8(cast(*text), each(self, b'0'));
            let count = sse
                ._mm_movemask_epi8(is_at_most(self, digits, 9))
                .trailing_ones() as usize;
            let shuffle = TO_THE_END[count % (2 * LANES)..].first_chunk::<LANES>();
            let ones = ssse3._mm_shuffle_epi8(digits, cast(*shuffle.unwrap_or(&[0; LANES])));
            // Each step joins neighbours: to two digits a lane, then four, then eight.
            let twos = ssse3._mm_maddubs_epi16(ones, sse._mm_set1_epi16(1 << 8 | 10));
            let fours = sse._mm_madd_epi16(twos, sse._mm_set1_epi32(1 << 16 | 100));
            let fours = self.sse4_1._mm_packus_epi32(fours, fours);
            let eights = sse._mm_madd_epi16(fours, sse._mm_set1_epi32(1 << 16 | 10_000));
            let [high, low, ..]: [u32; 4] = cast(eights);
            (u64::from(high) * 100_000_000 + u64::from(low), count)
        }

        #[inline(always)]
        fn word(self, text: &[u8; LANES], lowest: u8, separator: u8) -> usize {
            let (sse, text) = (self.sse2, cast(*text));
            // The comparison is signed, so it also finds the bytes past 127.
            let outside = sse._mm_cmplt_epi8(text, each(self, lowest));
            let quotes = sse._mm_cmpeq_epi8(text, each(self, b'"'));
            let separators = sse._mm_cmpeq_epi8(text, each(self, separator));
            let stops = sse._mm_or_si128(outside, sse._mm_or_si128(quotes, separators));
            (sse._mm_movemask_epi8(stops) | 1 << LANES).trailing_zeros() as usize
        }
    }
}
