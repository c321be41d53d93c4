//! The arithmetic that generic code needs, and exact numbers from and to text and floats.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

/// A commutative ring. Operands are borrowed, because a polynomial can be large.
pub(crate) trait Ring: Clone + PartialEq + Send + Sync {
    /// Whether one operation is worth handing to another thread.
    const COSTLY: bool = true;

    fn from_int(value: i32) -> Self;
    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;

    /// (1 − chance)·self + chance·other.
    #[inline(always)]
    fn toward(&self, other: &Self, chance: &Self) -> Self {
        self.plus(&chance.times(&other.minus(self)))
    }
}

macro_rules! ring_by_operators {
    ($type:ty, costly: $costly:literal, $from_int:expr) => {
        impl Ring for $type {
            const COSTLY: bool = $costly;

            fn from_int(value: i32) -> Self {
                $from_int(value)
            }

            #[inline(always)]
            fn plus(&self, other: &Self) -> Self {
                self + other
            }

            #[inline(always)]
            fn minus(&self, other: &Self) -> Self {
                self - other
            }

            #[inline(always)]
            fn times(&self, other: &Self) -> Self {
                self * other
            }
        }
    };
}

ring_by_operators!(f64, costly: false, f64::from);
ring_by_operators!(BigInt, costly: true, BigInt::from);
ring_by_operators!(BigRational, costly: true, |value| ratio(value, 1));

pub(crate) fn ratio(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

/// C(n, k), which is 0 for k > n.
pub(crate) fn binomial(n: u32, k: u32) -> BigInt {
    match n.checked_sub(k) {
        Some(rest) => (0..k.min(rest)).fold(BigInt::one(), |c, i| c * (n - i) / (i + 1)),
        None => BigInt::zero(),
    }
}

pub(crate) fn to_float(value: &BigRational) -> f64 {
    // Only 0/0 has no nearest float, and no rational is that.
    value.to_f64().unwrap_or_default()
}

/// Reads `7/10`, `0.7` or `7e-1` without rounding.
pub(crate) fn parse_exact(text: &str) -> Option<BigRational> {
    if let Some((above, below)) = text.split_once('/') {
        let below = parse_decimal(below).filter(|below| !below.is_zero())?;
        return Some(parse_decimal(above)? / below);
    }
    parse_decimal(text)
}

fn parse_decimal(text: &str) -> Option<BigRational> {
    let text = text.trim();
    let (digits, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let power = power
        .parse::<i32>()
        .ok()
        .filter(|p| (-1000..=1000).contains(p))?;
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
    Some(ratio(10, 1).pow(power - fraction.len() as i32) * digits)
}

/// The shortest decimal that reads back as this finite float, so 0.1 is one tenth.
pub(crate) fn as_written(value: f64) -> BigRational {
    parse_decimal(&format!("{value:e}")).unwrap_or_default()
}
