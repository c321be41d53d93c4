//! How both versions of the format store whole numbers.

use num_bigint::{BigInt, Sign};
use serde::{Deserialize, Serialize};

/// Integers of any size but 0, as two streams that compress better apart.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Integers {
    /// Each magnitude's length in bytes, negated for a negative number.
    lengths: Vec<i32>,
    /// The magnitudes, least significant byte first.
    bytes: Vec<u8>,
}

impl Integers {
    pub fn push(&mut self, value: &BigInt) {
        let (sign, magnitude) = value.to_bytes_le();
        let length = magnitude.len() as i32;
        (self.lengths).push(if sign == Sign::Minus { -length } else { length });
        self.bytes.extend(magnitude);
    }

    /// Each sign and magnitude, up to the first that is zero, cut short or over `longest` bytes.
    pub fn iter(&self, longest: u32) -> impl Iterator<Item = (Sign, &[u8])> {
        let mut bytes = &self.bytes[..];
        self.lengths.iter().map_while(move |&length| {
            let magnitude = bytes.split_off(..length.unsigned_abs() as usize)?;
            let sign = if length < 0 { Sign::Minus } else { Sign::Plus };
            let is_sound = *magnitude.last()? != 0 && length.unsigned_abs() <= longest;
            is_sound.then_some((sign, magnitude))
        })
    }
}
