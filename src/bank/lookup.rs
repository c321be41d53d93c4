//! Reading formulas out of one section, touching only the blocks that they need.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::HashMap;
use num_bigint::BigInt;
use num_integer::Integer;
use rayon::prelude::*;

use super::Section;
use super::codec::{Directory, LayerIndex, Part, PieceBlock};
use crate::Result;
use crate::base::container::Reader;
use crate::chain::State;
use crate::poly::{IntPoly, Monomial, Poly};

pub(super) struct Lookup<'a> {
    file: &'a Reader,
    pub section: Section,
    pub layers: &'a [LayerIndex],
    /// The pieces of every block read so far, by number.
    pieces: BTreeMap<u32, Arc<IntPoly>>,
}

impl<'a> Lookup<'a> {
    pub fn new(file: &'a Reader, section: Section, layers: &'a [LayerIndex]) -> Self {
        Self {
            file,
            section,
            layers,
            pieces: BTreeMap::new(),
        }
    }

    fn contradiction(&self) -> crate::Error {
        self.file.damaged(format_args!(
            "the blocks of {} contradict each other",
            self.section
        ))
    }

    /// A test of whether a formula of this section can have a monomial.
    fn is_possible(&self) -> impl Fn(&Monomial) -> bool + use<> {
        let symbols = self.section.family.variables().into_iter();
        let highest: Vec<u32> = symbols
            .map(|symbol| u32::from(self.section.uses(symbol)) * self.section.max_r)
            .collect();
        move |monomial| {
            highest
                .iter()
                .enumerate()
                .all(|(v, &most)| monomial.exponent(v) <= most)
        }
    }

    /// The formulas of layer r, in the order of [`Section::states`].
    pub fn layer(&self, r: u32) -> Result<Vec<Vec<Part>>> {
        let directory: Directory = self.file.decode(self.layers[r as usize - 1].directory)?;
        let (states, is_possible) = (r as usize * self.section.rooms(r).len(), self.is_possible());
        let is_sound = |formulas: &Vec<Vec<Part>>| {
            formulas.len() == states && formulas.iter().flatten().all(|p| is_possible(&p.outer))
        };
        directory
            .formulas(self.section.max_r)
            .filter(is_sound)
            .ok_or_else(|| self.contradiction())
    }

    /// Each part's piece. The blocks that are not yet in memory are read in parallel.
    pub fn pieces_of(&mut self, parts: &[Part]) -> Result<Vec<Arc<IntPoly>>> {
        let numbers = || parts.iter().map(|part| part.piece);
        let missing: BTreeSet<u32> = numbers().filter(|n| !self.pieces.contains_key(n)).collect();
        let (mut first, mut wanted) = (0u32, Vec::new());
        for &(extent, count) in self.layers.iter().flat_map(|layer| &layer.blocks) {
            let held = first..first.saturating_add(count);
            first = held.end;
            wanted.extend(missing.range(held.clone()).next().map(|_| (extent, held)));
        }
        let is_possible = self.is_possible();
        let read = |(extent, held)| {
            let pieces = self
                .file
                .decode::<PieceBlock>(extent)?
                .pieces(self.section.max_r);
            let sound =
                pieces.filter(|all| all.iter().flat_map(IntPoly::monomials).all(&is_possible));
            Ok(std::iter::zip(
                held,
                sound.into_iter().flatten().map(Arc::new),
            ))
        };
        let blocks: Vec<Result<_>> = wanted.into_par_iter().map(read).collect();
        for block in blocks {
            self.pieces.extend(block?);
        }
        let piece = |n| {
            self.pieces
                .get(&n)
                .cloned()
                .ok_or_else(|| self.contradiction())
        };
        numbers().map(piece).collect()
    }

    pub fn assemble(&mut self, parts: &[Part]) -> Result<IntPoly> {
        let pieces = self.pieces_of(parts)?;
        let parts = parts.iter().zip(&pieces);
        let mut parts: Vec<_> = parts
            .map(|(p, piece)| (p.factor.clone(), p.outer, &**piece))
            .collect();
        // The outer symbols lead the order, so only parts with the same outer monomial overlap.
        parts.sort_by_key(|part| part.1);
        let groups = parts.chunk_by(|a, b| a.1 == b.1);
        Ok(IntPoly::concatenation(groups.map(IntPoly::combination)))
    }

    /// For each list, Σ weight·formula.
    pub fn sums<const N: usize>(&mut self, lists: &[Vec<(State, u64)>; N]) -> Result<[Poly; N]> {
        let (merged, common) = self.merged(lists)?;
        let mut sums = [(); N].map(|()| Poly::default());
        for (sum, parts) in sums.iter_mut().zip(merged) {
            *sum = Poly::quotient(self.assemble(&parts)?, common.clone());
        }
        Ok(sums)
    }

    /// For each list, the parts of Σ weight·formula with like ones merged, so that each piece is
    /// expanded once. The integer is their common denominator.
    pub fn merged<const N: usize>(
        &self,
        lists: &[Vec<(State, u64)>; N],
    ) -> Result<([Vec<Part>; N], BigInt)> {
        let mut by_layer: BTreeMap<u32, Vec<(usize, State, u64, BigInt)>> = BTreeMap::new();
        for (list, states) in lists.iter().enumerate() {
            for &(state, weight) in states.iter().filter(|(state, _)| !state.is_zero()) {
                let entry = (list, state, weight, self.section.scale(state));
                by_layer.entry(state.r).or_default().push(entry);
            }
        }
        let common = by_layer
            .values()
            .flatten()
            .fold(BigInt::from(1), |lcm, e| lcm.lcm(&e.3));
        let mut factors = [(); N].map(|()| HashMap::<(Monomial, u32), BigInt>::default());
        for (r, entries) in by_layer {
            let (formulas, rooms) = (self.layer(r)?, self.section.rooms(r));
            for (list, state, weight, scale) in entries {
                let room = rooms.iter().position(|room| *room == state.room);
                let room = room.ok_or_else(|| self.contradiction())?;
                let weight = &common / scale * weight;
                for part in &formulas[(state.u as usize - 1) * rooms.len() + room] {
                    *factors[list].entry((part.outer, part.piece)).or_default() +=
                        &weight * &part.factor;
                }
            }
        }
        let part = |((outer, piece), factor)| Part {
            factor,
            outer,
            piece,
        };
        Ok((
            factors.map(|all| all.into_iter().map(part).collect()),
            common,
        ))
    }
}
