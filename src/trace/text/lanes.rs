//! The steps of the quick tokeniser, on a vector of bytes at once, and their scalar twins.

/// Line ends are found this many bytes at a time, and so are a line's fields.
pub const BLOCK: usize = 64;
/// The most digits in a vector.
pub const LANES: usize = 16;

pub trait Lanes: Copy {
    /// Runs some work with these instructions. It must be `#[inline(always)]`, like its callees.
    fn run<T>(self, work: impl FnOnce() -> T) -> T;
    /// A bit for each such byte.
    fn find(self, block: &[u8; BLOCK], byte: u8) -> u64;
    /// The same for quotes, control bytes and those past 127.
    fn odd_bytes(self, block: &[u8; BLOCK]) -> u64;
    /// The value of the first `count` bytes, if they are hex digits.
    fn hex(self, text: &[u8; LANES], count: usize) -> Option<u64>;
    fn decimal(self, text: &[u8; LANES], count: usize) -> Option<u64>;
    /// How many decimal digits some text starts with.
    fn digits(self, text: &[u8; LANES]) -> usize;
    fn hex_digits(self, text: &[u8; LANES]) -> usize;
}

/// Every grammar is compiled for these, so a processor family gets one kind.
#[cfg(target_arch = "x86_64")]
pub type Native = pulp::x86::V3;
#[cfg(not(target_arch = "x86_64"))]
pub type Native = scalar::Scalar;

#[cfg(any(test, not(target_arch = "x86_64")))]
pub mod scalar {
    use super::{BLOCK, LANES, Lanes};
    use crate::base::simd::bits_where;

    #[derive(Clone, Copy)]
    pub struct Scalar;

    impl Scalar {
        pub fn try_new() -> Option<Self> {
            Some(Self)
        }
    }

    fn number(digits: &[u8], base: u32) -> Option<u64> {
        digits.iter().try_fold(0, |value, &byte| {
            Some(value * u64::from(base) + u64::from(char::from(byte).to_digit(base)?))
        })
    }

    impl Lanes for Scalar {
        fn run<T>(self, work: impl FnOnce() -> T) -> T {
            work()
        }

        fn find(self, block: &[u8; BLOCK], byte: u8) -> u64 {
            bits_where(block, |other| other == byte)
        }

        fn odd_bytes(self, block: &[u8; BLOCK]) -> u64 {
            bits_where(block, |byte| (byte == b'"') | !(b' '..=127).contains(&byte))
        }

        fn hex(self, text: &[u8; LANES], count: usize) -> Option<u64> {
            number(&text[..count], 16)
        }

        fn hex_digits(self, text: &[u8; LANES]) -> usize {
            text.iter()
                .take_while(|byte| byte.is_ascii_hexdigit())
                .count()
        }

        fn decimal(self, text: &[u8; LANES], count: usize) -> Option<u64> {
            number(&text[..count], 10)
        }

        fn digits(self, text: &[u8; LANES]) -> usize {
            text.iter().take_while(|byte| byte.is_ascii_digit()).count()
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m128i, __m256i};

    use pulp::cast;
    use pulp::x86::V3;

    use super::{BLOCK, LANES, Lanes};

    /// For each count, the shuffle that moves so many lanes to the end, behind zeros.
    static TO_THE_END: [[u8; LANES]; LANES + 1] = {
        let (mut shuffles, mut at) = ([[0x80; LANES]; LANES + 1], 0);
        while at < (LANES + 1) * LANES {
            let (count, lane) = (at / LANES, at % LANES);
            if lane + count >= LANES {
                shuffles[count][lane] = (lane + count - LANES) as u8;
            }
            at += 1;
        }
        shuffles
    };

    #[inline(always)]
    fn each(simd: V3, byte: u8) -> __m128i {
        simd.sse2._mm_set1_epi8(byte as i8)
    }

    /// A bit for each lane that is above `most`.
    #[inline(always)]
    fn above(simd: V3, values: __m128i, most: u8) -> u32 {
        let raised = simd.sse2._mm_adds_epu8(values, each(simd, 127 - most));
        simd.sse2._mm_movemask_epi8(raised) as u32
    }

    /// The first `count` lanes at the end, if none is above `most`.
    #[inline(always)]
    fn aligned(simd: V3, values: __m128i, count: usize, most: u8) -> Option<__m128i> {
        let values = simd.ssse3._mm_shuffle_epi8(values, cast(TO_THE_END[count]));
        (above(simd, values, most) == 0).then_some(values)
    }

    #[inline(always)]
    fn equal(simd: V3, text: __m256i, byte: u8) -> __m256i {
        simd.avx2
            ._mm256_cmpeq_epi8(text, simd.avx._mm256_set1_epi8(byte as i8))
    }

    #[inline(always)]
    fn bits(simd: V3, [low, high]: [__m256i; 2]) -> u64 {
        let low = simd.avx2._mm256_movemask_epi8(low) as u32;
        u64::from(simd.avx2._mm256_movemask_epi8(high) as u32) << 32 | u64::from(low)
    }

    /// The comparison is signed, so it also finds the bytes past 127.
    #[inline(always)]
    fn odd(simd: V3, text: __m256i) -> __m256i {
        let below = (simd.avx2)._mm256_cmpgt_epi8(simd.avx._mm256_set1_epi8(b' ' as i8), text);
        simd.avx2._mm256_or_si256(below, equal(simd, text, b'"'))
    }

    /// Each hex digit's value, and above 15 for any other byte.
    #[inline(always)]
    fn nibbles(simd: V3, text: &[u8; LANES]) -> __m128i {
        let (sse, text) = (simd.sse2, cast(*text));
        // Each of these is right for its own kind of digit, and above 15 for any other byte.
        let digits = sse._mm_add_epi8(text, each(simd, u8::MAX - b'9'));
        let digits = sse._mm_sub_epi8(sse._mm_subs_epu8(digits, each(simd, 6)), each(simd, 0xf0));
        let letters = sse._mm_sub_epi8(sse._mm_or_si128(text, each(simd, 0x20)), each(simd, b'a'));
        sse._mm_min_epu8(digits, sse._mm_adds_epu8(letters, each(simd, 10)))
    }

    impl Lanes for V3 {
        /// The bound matters, as it does for [`crate::base::simd::vectorized`].
        #[inline(always)]
        fn run<T>(self, work: impl FnOnce() -> T) -> T {
            self.vectorize(work)
        }

        #[inline(always)]
        fn find(self, block: &[u8; BLOCK], byte: u8) -> u64 {
            let [low, high] = cast(*block);
            bits(self, [equal(self, low, byte), equal(self, high, byte)])
        }

        #[inline(always)]
        fn odd_bytes(self, block: &[u8; BLOCK]) -> u64 {
            let [low, high] = cast(*block);
            bits(self, [odd(self, low), odd(self, high)])
        }

        #[inline(always)]
        fn hex(self, text: &[u8; LANES], count: usize) -> Option<u64> {
            let (sse, nibbles) = (self.sse2, aligned(self, nibbles(self, text), count, 15)?);
            let pairs = (self.ssse3)._mm_maddubs_epi16(nibbles, sse._mm_set1_epi16(1 << 8 | 16));
            let [bytes, _]: [u64; 2] = cast(sse._mm_packus_epi16(pairs, pairs));
            Some(bytes.swap_bytes())
        }

        #[inline(always)]
        fn hex_digits(self, text: &[u8; LANES]) -> usize {
            (above(self, nibbles(self, text), 15) | 1 << LANES).trailing_zeros() as usize
        }

        #[inline(always)]
        fn decimal(self, text: &[u8; LANES], count: usize) -> Option<u64> {
            let sse = self.sse2;
            let ones = aligned(
                self,
                sse._mm_sub_epi8(cast(*text), each(self, b'0')),
                count,
                9,
            )?;
            // Each step joins neighbours: to two digits a lane, then four, then eight.
            let twos = self
                .ssse3
                ._mm_maddubs_epi16(ones, sse._mm_set1_epi16(1 << 8 | 10));
            let fours = sse._mm_madd_epi16(twos, sse._mm_set1_epi32(1 << 16 | 100));
            let fours = self.sse4_1._mm_packus_epi32(fours, fours);
            let eights = sse._mm_madd_epi16(fours, sse._mm_set1_epi32(1 << 16 | 10_000));
            let [high, low, ..]: [u32; 4] = cast(eights);
            Some(u64::from(high) * 100_000_000 + u64::from(low))
        }

        #[inline(always)]
        fn digits(self, text: &[u8; LANES]) -> usize {
            let values = self.sse2._mm_sub_epi8(cast(*text), each(self, b'0'));
            (above(self, values, 9) | 1 << LANES).trailing_zeros() as usize
        }
    }
}
