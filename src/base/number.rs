//! The one reader of numbers and units. It is exact, so `10%` is the same float as `0.1`.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

/// The most digits, and the largest exponent. They keep exact arithmetic quick.
const MOST_DIGITS: usize = 1000;

/// Reads `0.7`, `7e-1`, `7/10`, `70%` or `1_000`.
pub(crate) fn exact(text: &str) -> Option<BigRational> {
    let text = text.trim().replace('_', "");
    let (text, whole) = text.strip_suffix('%').map_or((&*text, 1), |t| (t, 100));
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let below = decimal(below).filter(|below| !below.is_zero())?;
    Some(decimal(above)? / (below * BigInt::from(whole)))
}

fn decimal(text: &str) -> Option<BigRational> {
    let text = text.trim();
    let (digits, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let power: i32 = power.parse().ok()?;
    let is_short = digits.len().max(power.unsigned_abs() as usize) <= MOST_DIGITS;
    if !is_short || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
    Some(BigRational::from_integer(10.into()).pow(power - fraction.len() as i32) * digits)
}

/// The nearest float to an [`exact`] number, if that is finite.
pub(crate) fn float(text: &str) -> Option<f64> {
    exact(text)?.to_f64().filter(|value| value.is_finite())
}

/// Whether text is one of the spellings of infinity.
pub(crate) fn is_infinity(text: &str) -> bool {
    ["inf", "infinity", "∞"].contains(&text.trim().to_lowercase().as_str())
}

/// A [`float`], or `inf`.
pub(crate) fn float_or_infinity(text: &str) -> Option<f64> {
    float(text).or(is_infinity(text).then_some(f64::INFINITY))
}

/// A whole number from 0, of any size. A percentage is none.
pub(crate) fn whole(text: &str) -> Option<BigInt> {
    let number = exact(text).filter(|_| !text.contains('%'))?;
    (number.is_integer() && !number.is_negative()).then(|| number.to_integer())
}

/// A [`whole`] number that fits 64 bits.
pub(crate) fn count(text: &str) -> Option<u64> {
    whole(text)?.to_u64()
}

/// An [`exact`] number from 0 times `scale`, rounded down.
pub(crate) fn scaled(text: &str, scale: u64) -> Option<u64> {
    let number = exact(text).filter(|number| !number.is_negative())?;
    (number * BigInt::from(scale)).to_integer().to_u64()
}

/// A number and the letters after it, as `1e3` and `ns`.
pub(crate) fn split_unit(text: &str) -> (&str, &str) {
    let text = text.trim();
    let number = text.trim_end_matches(char::is_alphabetic);
    (number.trim_end(), &text[number.len()..])
}

/// The power of 1024 that a unit of bytes stands for, however it is spelled.
pub(crate) fn power_of_unit(unit: &str) -> Option<u8> {
    let unit = unit.to_lowercase();
    let prefix = unit.strip_suffix('b').unwrap_or(&unit);
    let is_named = |name: &&str| prefix == *name || prefix == &name[..name.len().min(1)];
    let names = ["", "ki", "mi", "gi", "ti", "pi"];
    names.iter().position(is_named).map(|power| power as u8)
}

/// A number of bytes, with or without a unit, rounded down.
pub(crate) fn bytes(text: &str) -> Option<u64> {
    let (number, unit) = split_unit(text);
    scaled(number, 1 << (10 * power_of_unit(unit)?)).filter(|_| !number.contains('%'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_number_is_the_same_float() {
        for text in ["0.07", "7e-2", "7/100", "7%", " 7 % ", "0.0_7", "14/2%"] {
            assert_eq!(float(text), Some(0.07), "{text}");
        }
        for text in [
            "", "%", "nan", "inf", "1/0", "1.-5", "1e1001", "1e400", "7%%",
        ] {
            assert_eq!(float(text), None, "{text}");
        }
    }

    #[test]
    fn counts_are_whole_and_bytes_take_a_unit() {
        let counts = ["2.5e3", "2_500", "2.5", "-1", "200%", "1e20"].map(count);
        assert_eq!(counts, [Some(2500), Some(2500), None, None, None, None]);
        let sizes = ["1e3 KiB", "1/2m", "12", "1ib", "50%k"].map(bytes);
        assert_eq!(
            sizes,
            [Some(1_024_000), Some(1 << 19), Some(12), None, None]
        );
    }
}
