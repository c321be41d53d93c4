//! The formulas of one family, and how many they are.

use std::fmt;

use num_traits::ToPrimitive;

use super::layer::Label;
use crate::chain::{Family, Unique};
use crate::poly::binomial;

/// All the Markov and Demoted formulas of one family up to some r, for every memory size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Section {
    /// The family.
    pub family: Family,
    /// The form of `unique`.
    pub unique: Unique,
    /// The largest r.
    pub max_r: u32,
}

impl Section {
    /// The section with these formulas.
    pub fn new(family: Family, unique: Unique, max_r: u32) -> Self {
        Self {
            family,
            unique,
            max_r,
        }
    }

    /// Whether it holds every formula that `other` does.
    pub fn covers(&self, other: &Self) -> bool {
        self.is_like(other.family, other.unique) && self.max_r >= other.max_r
    }

    pub(super) fn is_like(&self, family: Family, unique: Unique) -> bool {
        (self.family, self.unique) == (family, unique)
    }

    pub(super) fn label(&self) -> Label {
        Label {
            family: self.family as u8,
            unique: self.unique as u8,
        }
    }

    pub(super) fn labelled(label: Label, max_r: usize) -> Option<Self> {
        let family = *Family::ALL.get(usize::from(label.family))?;
        let unique = *Unique::ALL.get(usize::from(label.unique))?;
        Some(Self::new(family, unique, max_r.try_into().ok()?))
    }

    /// Σ d_n·C(r, n): the polynomial in r whose differences at 0 are d_1, d_2 and so on.
    fn polynomial(&self, differences: &[u64]) -> u64 {
        let terms = (1..).zip(differences);
        let sum: num_bigint::BigInt = terms.map(|(n, d)| binomial(self.max_r, n) * d).sum();
        sum.to_u64().unwrap_or(u64::MAX)
    }

    /// The states with a Markov formula, and those with a Demoted one. Layer r has r values of u,
    /// and in `ordered` each has r·(r + 1)/2 and r pairs of rooms.
    pub(super) fn states(&self) -> [u64; 2] {
        let differences: [&[u64]; 2] = match self.family {
            Family::Single => [&[1, 1], &[]],
            Family::Ordered => [&[1, 5, 7, 3], &[1, 3, 2]],
            Family::Uniform => [&[2, 2], &[1, 1]],
        };
        differences.map(|own| self.polynomial(own))
    }

    /// The terms that those formulas have when they are expanded.
    ///
    /// The exponents that occur are the whole points of a polytope that grows with r, so their
    /// number is a polynomial in r. A test counts the terms of real expansions against it. Only in
    /// `ordered` with `unique` free do some terms cancel by chance, and that figure is an estimate.
    pub(super) fn terms(&self) -> [u64; 2] {
        let differences: [&[u64]; 2] = match (self.family, self.unique) {
            (Family::Single, Unique::Exact) => [&[1, 2, 1], &[]],
            (Family::Single, Unique::Symbol) => [&[1, 4, 5, 2], &[]],
            (Family::Uniform, Unique::Exact) => [&[2, 18, 52, 68, 42, 10], &[3, 15, 24, 16, 4]],
            (Family::Uniform, Unique::Symbol) => {
                [&[2, 30, 140, 300, 330, 182, 40], &[3, 27, 78, 100, 60, 14]]
            }
            (Family::Ordered, _) => [
                &[2, 22, 107, 289, 443, 379, 168, 30],
                &[3, 22, 58, 71, 41, 9],
            ],
        };
        let terms = differences.map(|own| self.polynomial(own));
        match (self.family, self.unique) {
            // Each term comes with about r/2 + 2 powers of `unique`.
            (Family::Ordered, Unique::Symbol) => {
                terms.map(|own| own.saturating_mul(u64::from(self.max_r) + 4) / 2)
            }
            _ => terms,
        }
    }
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "`{}` with unique {} to r = {}",
            self.family, self.unique, self.max_r
        )
    }
}
