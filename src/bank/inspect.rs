//! What a bank holds, and whether it is right.

use num_bigint::BigInt;
use rayon::prelude::*;

use super::layer::size_of_layer;
use super::{Bank, Census, Section, expanded};
use crate::base::random::Random;
use crate::chain::terms_of_piece;
use crate::{Cancel, Result};

/// The size of a bank.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BankInfo {
    /// The file's format version.
    pub format_version: u32,
    /// The file's length.
    pub bytes: u64,
    /// Each section, and its size.
    pub sections: Vec<(Section, Census)>,
    /// All sections together, with the whole file's bytes.
    pub total: Census,
}

impl Bank {
    /// Counts the bank's states, formulas and terms. It checks every checksum on the way.
    pub fn info(&self) -> Result<BankInfo> {
        self.check_checksums()?;
        let mut total = Census::default();
        let mut sections = Vec::new();
        for lookup in self.lookups() {
            let census = lookup.census()?;
            total.add(census);
            sections.push((lookup.section, census));
        }
        if !self.layers.is_empty() {
            // Every section has all the pieces, and the total has them once.
            total = self.census_of_pieces();
            let shared = total;
            for section in self.sections() {
                let ([states, demoted_states], [terms, demoted_terms]) =
                    (section.states(), section.terms());
                let mut own = Census {
                    states,
                    demoted_states,
                    terms,
                    demoted_terms,
                    bytes: shared.bytes,
                    ..Census::default()
                };
                total.add(own);
                own.add(shared);
                sections.push((section, own));
            }
        }
        total.bytes = self.file.length;
        Ok(BankInfo {
            format_version: self.file.version,
            bytes: self.file.length,
            sections,
            total,
        })
    }

    fn census_of_pieces(&self) -> Census {
        let mut census = Census::default();
        for (n, extent) in (1..).zip(&self.layers) {
            let (pieces, terms) = size_of_layer(n);
            census.distinct_formulas += pieces;
            census.stored_terms += terms;
            census.bytes += extent.length;
        }
        census
    }

    /// Reads the whole file, and fails if any byte of it is damaged.
    pub fn check_checksums(&self) -> Result<()> {
        (self.extents()).try_for_each(|extent| self.file.block(extent).map(drop))
    }

    /// Checks every checksum, and then every stored number against the recursion, in exact
    /// arithmetic. The formulas of version 1 are compared at two rational points drawn from `seed`.
    pub fn verify(&self, seed: u64) -> Result<()> {
        self.verify_while(seed, &Cancel::default())
    }

    /// The same, but it can be cancelled between layers.
    pub(crate) fn verify_while(&self, seed: u64, cancel: &Cancel) -> Result<()> {
        self.check_checksums()?;
        let mut random = Random::new(seed);
        for section in self
            .sections
            .iter()
            .filter(|(_, layers)| !layers.is_empty())
        {
            expanded::verify(&self.file, section, &mut random, cancel)?;
        }
        let mut shorter = Vec::new();
        for n in 1..=self.layers.len() {
            cancel.check()?;
            let pieces = self.layer(n, |_| true)?;
            let is_right = |(at, orders): (usize, &Vec<BigInt>)| {
                let (k, i) = (at / (n + 1) + 1, at % (n + 1));
                let terms = terms_of_piece(k, i, n - i);
                terms
                    .zip(orders)
                    .all(|(s, own)| *own == by_recursion(&shorter, [k, i, n - i, s]))
            };
            if !pieces.par_iter().enumerate().all(is_right) {
                return Err(self.file.damaged(format!("a piece with r = {n} is wrong")));
            }
            shorter = pieces;
        }
        Ok(())
    }
}

/// The orders of term s of the piece (k, i, j), from the pieces that are one access shorter. The
/// first access is unique or a repeat, and it moves the target or does not. The generator counts
/// the orders by binomials instead.
fn by_recursion(shorter: &[Vec<BigInt>], [k, i, j, s]: [usize; 4]) -> BigInt {
    if i + j == 1 {
        return 1.into();
    }
    let then = |(is_unique, moves): (bool, bool)| {
        let (k, s) = (
            k - usize::from(moves),
            s.checked_sub(usize::from(is_unique && moves))?,
        );
        let (i, j) = match is_unique {
            true => (i.checked_sub(1)?, j),
            false => (i, j.checked_sub(1)?),
        };
        let piece = shorter.get(k.checked_sub(1)? * (i + j + 1) + i)?;
        piece.get(s.checked_sub(*terms_of_piece(k, i, j).start())?)
    };
    let firsts = [(true, true), (true, false), (false, true), (false, false)];
    firsts.into_iter().filter_map(then).sum()
}
