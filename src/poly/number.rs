//! The arithmetic that generic code needs, and exact numbers from and to floats.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use crate::base::number;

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

/// The shortest decimal that reads back as this finite float, so 0.1 is one tenth.
pub(crate) fn as_written(value: f64) -> BigRational {
    number::exact(&format!("{value:e}")).unwrap_or_default()
}
