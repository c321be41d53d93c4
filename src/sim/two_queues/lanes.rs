//! A small number for each of several simulations, worked on with one instruction.

use std::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Not, Sub, SubAssign};

use pulp::{Simd, cast};

/// As many on any processor.
pub const LANES: usize = 16;

/// Sums wrap. A mask is -1 where something holds and else 0, so subtracting one counts it.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Lanes<S: Simd>(S, S::i16s);

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn new(simd: S, values: [i16; LANES]) -> Self {
        Self(simd, cast(values))
    }

    #[inline(always)]
    pub fn values(self) -> [i16; LANES] {
        cast(self.1)
    }

    /// One value in each lane.
    #[inline(always)]
    pub fn all(self, value: i16) -> Self {
        Self(self.0, self.0.splat_i16s(value))
    }

    /// The mask of the lanes that are less.
    #[inline(always)]
    pub fn below(self, other: Self) -> Self {
        Self(self.0, cast(self.0.greater_than_i16s(other.1, self.1)))
    }

    /// The mask of the lanes that are equal.
    #[inline(always)]
    pub fn equals(self, other: Self) -> Self {
        let lanes = self.0.equal_u16s(cast(self.1), cast(other.1));
        Self(self.0, cast(lanes))
    }

    #[inline(always)]
    pub fn count_ones(self) -> Self {
        let mut values = self.values();
        for value in &mut values {
            *value = value.count_ones() as i16;
        }
        Self::new(self.0, values)
    }

    /// The first where this mask holds, and else the second.
    #[inline(always)]
    pub fn select(self, first: Self, second: Self) -> Self {
        second ^ (self & (first ^ second))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(self.0, self.0.min_i16s(self.1, other.1))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(self.0, self.0.max_i16s(self.1, other.1))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $step:ident),*) => {$(
        impl<S: Simd> $name for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$step(self.1, other.1))
            }
        }
    )*};
}

operators!(
    Add add add_i16s, Sub sub sub_i16s,
    BitAnd bitand and_i16s, BitOr bitor or_i16s, BitXor bitxor xor_i16s
);

impl<S: Simd> Not for Lanes<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ self.all(-1)
    }
}

impl<S: Simd> AddAssign for Lanes<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd> SubAssign for Lanes<S> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}
