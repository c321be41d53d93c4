//! Taking the common factor out of an integer polynomial.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::{Coefficients, IntPoly};

/// Exact division by one multiplication, with the inverse of the divisor's odd part mod 2^128.
struct Divisor {
    value: u128,
    twos: u32,
    inverse: u128,
    largest_quotient: u128,
}

impl Divisor {
    fn new(value: u128) -> Self {
        let twos = value.trailing_zeros();
        let odd = value >> twos;
        // An odd number is its own inverse mod 8, and each Newton step doubles the good bits.
        let newton = |x: u128, _| x.wrapping_mul(2u128.wrapping_sub(odd.wrapping_mul(x)));
        Self {
            value,
            twos,
            inverse: (0..6).fold(odd, newton),
            largest_quotient: u128::MAX / value,
        }
    }

    fn divides(&self, n: u128) -> bool {
        n.wrapping_mul(self.inverse).rotate_right(self.twos) <= self.largest_quotient
    }

    fn quotient(&self, n: i128) -> i128 {
        (n >> self.twos).wrapping_mul(self.inverse as i128)
    }
}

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
                let mut divisor = Divisor::new(all[0].unsigned_abs());
                for size in all.iter().map(|c| c.unsigned_abs()) {
                    if !divisor.divides(size) {
                        divisor = Divisor::new(divisor.value.gcd(&(size % divisor.value)));
                    }
                }
                let sign = all[0].signum();
                divisor.inverse = divisor.inverse.wrapping_mul(sign as u128);
                all.iter_mut().for_each(|c| *c = divisor.quotient(*c));
                BigInt::from(divisor.value) * sign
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
