//! What the blocks of version 1 hold. These types are the format, field for field, in the container of
//! `docs/file-formats.md`. The index is a list of [`SectionIndex`].
//!
//! A bank holds C(r,u)·Markov when `unique` is exact and Markov itself when it is a symbol, so every
//! coefficient is whole. A formula is a sum of parts, each an integer times a monomial in the outer
//! symbols times a *piece*: a primitive polynomial in the inner symbols. Equal pieces are stored
//! once. In `uniform` every state is made of the same few hundred, so most of a bank is their factors.
//!
//! A monomial packs eight 16-bit exponents into 128 bits. From the high end they are those of the
//! outer `unique`, `evict_dram` and `evict_nvm`, and then of `eviction`, `hit`, `in_nvm`, `mig` and
//! `before`.

use num_bigint::{BigInt, Sign};
use serde::{Deserialize, Serialize};

use crate::bank::integers::Integers;
use crate::bank::layer::Label;
use crate::base::container::Extent;
use crate::poly::{Coefficients, IntPoly, Monomial};

/// The bits of a packed monomial that the inner symbols take.
const INNER_BITS: u32 = 80;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SectionIndex {
    pub label: Label,
    /// From r = 1.
    pub layers: Vec<LayerIndex>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LayerIndex {
    pub directory: Extent,
    /// The blocks of the pieces that this layer brings, each with how many it holds. Pieces are
    /// numbered in this order through the whole section.
    pub blocks: Vec<(Extent, u32)>,
    /// The terms of the layer's Markov formulas and of its Demoted formulas, expanded.
    pub terms: [u64; 2],
    /// The terms of its new pieces.
    pub stored_terms: u64,
}

impl LayerIndex {
    /// Where its blocks and its directory lie.
    pub fn extents(&self) -> impl Iterator<Item = Extent> {
        let blocks = self.blocks.iter().map(|block| block.0);
        blocks.chain([self.directory])
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub factor: BigInt,
    pub outer: Monomial,
    pub piece: u32,
}

/// The formulas of one layer. Its states go by u from 1 to r, then by total room up to r, then by
/// room in DRAM. `uniform` has at most one step in each memory, and `single` has one in NVM. A state
/// with no room in NVM is a Demoted formula.
#[derive(Default, Serialize, Deserialize)]
pub struct Directory {
    /// How many parts each formula has.
    counts: Vec<u32>,
    /// This and the next two have an entry for each part. It is the monomial's top 48 bits.
    outers: Vec<u64>,
    pieces: Vec<u32>,
    factors: Integers,
}

impl Directory {
    /// `None` if the streams disagree. A step of the recursion multiplies the sum of a formula's
    /// magnitudes by at most 21, so no number has more than `max_r` bytes.
    pub fn formulas(&self, max_r: u32) -> Option<Vec<Vec<Part>>> {
        let streams = self
            .outers
            .iter()
            .zip(&self.pieces)
            .zip(self.factors.iter(max_r));
        let mut parts = streams.map(|((&outer, &piece), (sign, magnitude))| Part {
            factor: BigInt::from_bytes_le(sign, magnitude),
            outer: Monomial(u128::from(outer) << INNER_BITS),
            piece,
        });
        let formula = |&count: &u32| (0..count).map(|_| parts.next()).collect();
        self.counts.iter().map(formula).collect()
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct PieceBlock {
    /// How many terms each piece has.
    counts: Vec<u32>,
    /// Each packed monomial less the one before it in its piece.
    steps: Vec<u128>,
    coefficients: Integers,
}

impl PieceBlock {
    /// `None` if the streams disagree, or a piece is not in canonical form.
    pub fn pieces(&self, max_r: u32) -> Option<Vec<IntPoly>> {
        let (mut steps, mut integers) = (&self.steps[..], self.coefficients.iter(max_r));
        let piece = |&count: &u32| {
            let steps = steps.split_off(..count as usize)?;
            let mut packed = 0u128;
            let monomials = steps.iter().enumerate().map(|(at, &step)| {
                packed = packed.checked_add(step)?;
                ((at == 0 || step > 0) && packed >> INNER_BITS == 0).then_some(Monomial(packed))
            });
            let monomials = monomials.collect::<Option<Vec<_>>>()?;
            let own: Vec<_> = steps
                .iter()
                .map(|_| integers.next())
                .collect::<Option<_>>()?;
            let small = |(sign, magnitude): &(Sign, &[u8])| {
                let size = magnitude
                    .iter()
                    .rfold(0, |n, &byte| n << 8 | i128::from(byte));
                if *sign == Sign::Minus { -size } else { size }
            };
            let big = |(sign, magnitude): &(Sign, &[u8])| BigInt::from_bytes_le(*sign, magnitude);
            let coefficients = if own.iter().all(|(_, magnitude)| magnitude.len() < 16) {
                Coefficients::Small(own.iter().map(small).collect())
            } else {
                Coefficients::Big(own.iter().map(big).collect())
            };
            Some(IntPoly::from_sorted(monomials, coefficients))
        };
        self.counts.iter().map(piece).collect()
    }
}
