//! Taking the common factor out of an integer polynomial.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::{Coefficients, IntPoly};

/// The library's binary gcd is slow on operands of unequal length, which a remainder evens out.
pub(super) fn gcd(small: &BigInt, large: &BigInt) -> BigInt {
    if small.is_zero() {
        return large.abs();
    }
    small.gcd(&(large % small))
}

impl IntPoly {
    /// The polynomial as content × a primitive part whose first coefficient is positive.
    pub fn primitive(self) -> (BigInt, Self) {
        if self.is_zero() {
            return (BigInt::zero(), self);
        }
        let (monomials, mut coefficients) = self.into_parts();
        let content = match &mut coefficients {
            Coefficients::Small(all) => {
                let common = |size: u128, c: &i128| match size {
                    1 => 1,
                    _ => size.gcd(&(c.unsigned_abs() % size)),
                };
                let size = all.iter().fold(all[0].unsigned_abs(), common);
                let content = size as i128 * all[0].signum();
                all.iter_mut().for_each(|c| *c /= content);
                BigInt::from(content)
            }
            Coefficients::Big(all) => {
                let common = |size: BigInt, c| if size.is_one() { size } else { gcd(&size, c) };
                let size = all.iter().fold(BigInt::zero(), common);
                let content = size * all[0].signum();
                all.iter_mut().for_each(|c| *c /= &content);
                content
            }
        };
        (content, Self::from_sorted(monomials, coefficients))
    }
}
