//! Reading formulas out of one section, touching only the blocks that they need.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::HashMap;
use num_bigint::BigInt;
use num_integer::Integer;
use rayon::prelude::*;

use super::codec::{Directory, LayerIndex, Part, PieceBlock};
use super::order::rooms;
use crate::Result;
use crate::bank::section::Section;
use crate::base::container::Reader;
use crate::chain::{PaperChain, State, Symbol, Unique};
use crate::poly::{IntPoly, Monomial, Poly, binomial};

pub(in crate::bank) struct Lookup<'a> {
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
        let Section { family, unique, .. } = self.section;
        let mut used = PaperChain::new(family, false).symbols();
        used.extend((unique == Unique::Symbol).then_some(Symbol::Unique));
        let highest: Vec<u32> = (family.variables().iter())
            .map(|symbol| u32::from(used.contains(symbol)) * self.section.max_r)
            .collect();
        move |monomial| {
            highest
                .iter()
                .enumerate()
                .all(|(v, &most)| monomial.exponent(v) <= most)
        }
    }

    /// The formulas of layer r, in the order of `order::states`.
    pub(super) fn layer(&self, r: u32) -> Result<Vec<Vec<Part>>> {
        let directory: Directory = self.file.decode(self.layers[r as usize - 1].directory)?;
        let (states, is_possible) = (
            r as usize * rooms(self.section, r).len(),
            self.is_possible(),
        );
        let is_sound = |formulas: &Vec<Vec<Part>>| {
            formulas.len() == states && formulas.iter().flatten().all(|p| is_possible(&p.outer))
        };
        directory
            .formulas(self.section.max_r)
            .filter(is_sound)
            .ok_or_else(|| self.contradiction())
    }

    /// Each part's piece. The blocks that are not yet in memory are read in parallel.
    fn pieces_of(&mut self, parts: &[Part]) -> Result<Vec<Arc<IntPoly>>> {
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

    fn assemble(&mut self, parts: &[Part]) -> Result<IntPoly> {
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

    /// What a formula is multiplied by to make its coefficients whole.
    pub(super) fn scale(&self, state: State) -> BigInt {
        match self.section.unique {
            Unique::Exact => binomial(state.r, state.u),
            Unique::Symbol => 1.into(),
        }
    }

    /// Σ weight·formula over some states of layer r. Like parts are merged first, so that each
    /// piece is expanded once.
    pub fn sum(&mut self, r: u32, states: &[(State, u64)]) -> Result<Poly> {
        let scales = states.iter().map(|(state, _)| self.scale(*state));
        let common = scales.fold(BigInt::from(1), |lcm, scale| lcm.lcm(&scale));
        let (formulas, rooms) = (self.layer(r)?, rooms(self.section, r));
        let mut factors = HashMap::<(Monomial, u32), BigInt>::default();
        for &(state, weight) in states {
            let room = rooms.iter().position(|room| *room == state.room);
            let room = room.ok_or_else(|| self.contradiction())?;
            let weight = &common / self.scale(state) * weight;
            for part in &formulas[(state.u as usize - 1) * rooms.len() + room] {
                *factors.entry((part.outer, part.piece)).or_default() += &weight * &part.factor;
            }
        }
        let parts = factors.into_iter().map(|((outer, piece), factor)| Part {
            factor,
            outer,
            piece,
        });
        Ok(Poly::quotient(
            self.assemble(&Vec::from_iter(parts))?,
            common,
        ))
    }
}
