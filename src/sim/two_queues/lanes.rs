//! A small number for each of several simulations, worked on with one instruction.

use std::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Not, Sub, SubAssign};

use pulp::bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Simd, cast};

/// The most that any vector has here.
pub const LANES: usize = 32;

/// Sums wrap. A mask is -1 where something holds and else 0, so subtracting one counts it.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Lanes<S: Simd>(S, S::i16s);

impl<S: Simd> Lanes<S> {
    /// With as many of the values as there are lanes.
    #[inline(always)]
    pub fn new(simd: S, values: [i16; LANES]) -> Self {
        let mut lanes = Self(simd, simd.splat_i16s(0));
        (lanes.values_mut()).copy_from_slice(&values[..S::I16_LANES]);
        lanes
    }

    #[inline(always)]
    pub fn values(&self) -> &[i16] {
        cast_slice(std::slice::from_ref(&self.1))
    }

    #[inline(always)]
    fn values_mut(&mut self) -> &mut [i16] {
        cast_slice_mut(std::slice::from_mut(&mut self.1))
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
    pub fn count_ones(mut self) -> Self {
        for value in self.values_mut() {
            *value = value.count_ones() as i16;
        }
        self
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
