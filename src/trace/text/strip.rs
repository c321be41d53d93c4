//! Finding the lines of a segment.

use super::lanes::{BLOCK, Lanes, Native};
use crate::trace::syntax::Padded;

/// Line ends are listed for this many bytes at a time, ahead of the lines. No line then waits for
/// the one before it, and the processor works on several at once.
pub const STRIP: usize = 64 * BLOCK;

/// Some lines of a padded text.
#[derive(Clone, Copy)]
pub struct Strip<'a> {
    pub stops: [u8; 2],
    pub text: &'a [u8],
    pub start: usize,
    /// Their line feeds.
    pub ends: &'a [u32],
}

impl<'a> Iterator for Strip<'a> {
    /// The text from a line's start on, and the line's length.
    type Item = (&'a [u8], usize);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let end = *self.ends.split_off_first()? as usize;
        let start = std::mem::replace(&mut self.start, end + 1);
        Some((self.text.get(start..)?, end - start))
    }
}

/// Lists the line feeds in the strip that starts here, and counts them.
#[inline(always)]
pub fn list_line_ends(
    lanes: Native,
    segment: Padded<'_>,
    strip: usize,
    ends: &mut [u32; STRIP + BLOCK],
) -> usize {
    /// As many as most blocks have. Writing so many every time saves a branch that is hard to predict.
    const AT_ONCE: usize = 6;
    let length = (segment.length - strip).min(STRIP).next_multiple_of(BLOCK);
    let (blocks, _) = segment.buffer[strip..][..length].as_chunks();
    let (mut count, mut offset) = (0, strip as u32);
    // Where a block's ends go depends on the blocks before, so the searching is done first.
    let mut masks = [0; STRIP / BLOCK];
    for (mask, block) in masks.iter_mut().zip(blocks) {
        *mask = lanes.find(block, b'\n');
    }
    for &mask in &masks[..blocks.len()] {
        let (mut bits, mut at) = (mask, count);
        count += bits.count_ones() as usize;
        loop {
            for end in &mut ends[at % STRIP..][..AT_ONCE] {
                *end = offset + bits.trailing_zeros();
                bits &= bits.wrapping_sub(1);
            }
            at += AT_ONCE;
            if bits == 0 {
                break;
            }
        }
        offset += BLOCK as u32;
    }
    // The padding may have line feeds too.
    count
        - ends[..count]
            .iter()
            .rev()
            .take_while(|&&end| end as usize >= segment.length)
            .count()
}
