//! Pairs of values with names: one for each kind of access, or one for each memory.

use std::ops::{Add, AddAssign, Index, IndexMut};

use serde::{Deserialize, Serialize};

/// A value for reads and one for writes. It can be indexed by whether an access writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReadWrite<T> {
    /// For reads.
    pub read: T,
    /// For writes.
    pub write: T,
}

impl<T> ReadWrite<T> {
    /// The same value for both.
    pub const fn both(value: T) -> Self
    where
        T: Copy,
    {
        Self {
            read: value,
            write: value,
        }
    }

    /// Each value from whether it is the one for writes.
    pub(crate) fn from_fn(value: impl FnMut(bool) -> T) -> Self {
        [false, true].map(value).into()
    }

    pub(crate) fn map<U>(self, mut change: impl FnMut(T) -> U) -> ReadWrite<U> {
        ReadWrite {
            read: change(self.read),
            write: change(self.write),
        }
    }

    pub(crate) fn total(self) -> T
    where
        T: Add<Output = T>,
    {
        self.read + self.write
    }
}

impl<T: Add<Output = T>> Add for ReadWrite<T> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            read: self.read + other.read,
            write: self.write + other.write,
        }
    }
}

impl<T: Add<Output = T> + Copy> AddAssign for ReadWrite<T> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<T> Index<bool> for ReadWrite<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, is_write: bool) -> &T {
        std::hint::select_unpredictable(is_write, &self.write, &self.read)
    }
}

impl<T> IndexMut<bool> for ReadWrite<T> {
    #[inline(always)]
    fn index_mut(&mut self, is_write: bool) -> &mut T {
        std::hint::select_unpredictable(is_write, &mut self.write, &mut self.read)
    }
}

impl<T> From<[T; 2]> for ReadWrite<T> {
    fn from([read, write]: [T; 2]) -> Self {
        Self { read, write }
    }
}

/// A value for DRAM and one for NVM.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tiers<T> {
    /// For DRAM.
    pub dram: T,
    /// For NVM.
    pub nvm: T,
}

impl<T> Tiers<T> {
    /// The same value for both.
    pub const fn both(value: T) -> Self
    where
        T: Copy,
    {
        Self {
            dram: value,
            nvm: value,
        }
    }

    pub(crate) fn map<U>(self, mut change: impl FnMut(T) -> U) -> Tiers<U> {
        Tiers {
            dram: change(self.dram),
            nvm: change(self.nvm),
        }
    }
}
