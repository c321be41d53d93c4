//! Factorising a layer's formulas into parts, and numbering their pieces.
//!
//! Numbers are given out in the order of the states, so threads cannot change the bytes.

use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;

use super::codec::{FIRST_INNER, Part};
use super::lookup::Lookup;
use crate::Result;
use crate::chain::{Chances, Family, Symbol};
use crate::poly::{IntPoly, Monomial, Ring};

/// One layer, as it is stored.
#[derive(Default)]
pub struct FactoredLayer {
    /// Each formula's parts, and how many terms it has when expanded.
    pub formulas: Vec<(Vec<Part>, u64)>,
    /// The pieces that no earlier layer has.
    pub fresh: Vec<Arc<IntPoly>>,
}

/// Turns the recursion's values into parts, and back.
pub trait Factoriser {
    /// The chances that the recursion is to run on.
    fn chances(&self) -> Chances<IntPoly>;

    /// `first` is the number of the first new piece.
    fn factorise(&mut self, values: &[IntPoly], first: u32) -> FactoredLayer;

    /// The values of a stored layer. It leaves things as factorising that layer would have.
    fn resume(&mut self, held: &mut Lookup, formulas: &[Vec<Part>]) -> Result<Vec<IntPoly>>;
}

pub fn factoriser(family: Family) -> Box<dyn Factoriser> {
    match family {
        Family::Uniform => Box::new(Powers::new()),
        Family::Single | Family::Ordered => Box::new(Expanded {
            family,
            known: HashMap::default(),
        }),
    }
}

fn expanded_chances(family: Family) -> Chances<IntPoly> {
    Chances::new(family, |symbol| IntPoly::variable(symbol.index()))
}

/// Expands each formula in full, and finds equal pieces by comparing them.
struct Expanded {
    family: Family,
    /// The pieces of the latest layer, by number. A piece that one whole layer does without does
    /// not come back, so there is no need to remember more.
    known: HashMap<Arc<IntPoly>, u32>,
}

impl Factoriser for Expanded {
    fn chances(&self) -> Chances<IntPoly> {
        expanded_chances(self.family)
    }

    fn factorise(&mut self, values: &[IntPoly], first: u32) -> FactoredLayer {
        let split = |formula: &IntPoly| {
            let part = |(outer, inner): (_, IntPoly)| {
                let (factor, piece) = inner.primitive();
                let known = self.known.get_key_value(&piece);
                let known = known.map(|(known, &number)| (known.clone(), number));
                (factor, outer, known.ok_or(piece))
            };
            formula.split(FIRST_INNER).map(part).collect::<Vec<_>>()
        };
        let formulas: Vec<_> = values.par_iter().map(split).collect();

        let mut layer = FactoredLayer::default();
        let mut used: HashMap<u32, Arc<IntPoly>> = HashMap::default();
        self.known.clear();
        for (formula, value) in formulas.into_iter().zip(values) {
            let part = |(factor, outer, known): (_, _, std::result::Result<_, IntPoly>)| {
                let piece = match known {
                    Ok((known, number)) => {
                        used.insert(number, known);
                        number
                    }
                    Err(new) => *self.known.entry(Arc::new(new)).or_insert_with_key(|new| {
                        layer.fresh.push(new.clone());
                        first.saturating_add(layer.fresh.len() as u32 - 1)
                    }),
                };
                Part {
                    factor,
                    outer,
                    piece,
                }
            };
            let parts = formula.into_iter().map(part).collect();
            layer.formulas.push((parts, value.len() as u64));
        }
        let used = used.into_iter().map(|(number, piece)| (piece, number));
        self.known.extend(used);
        layer
    }

    fn resume(&mut self, held: &mut Lookup, formulas: &[Vec<Part>]) -> Result<Vec<IntPoly>> {
        for parts in formulas {
            let numbers = parts.iter().map(|part| part.piece);
            let pieces = held.pieces_of(parts)?;
            self.known.extend(pieces.into_iter().zip(numbers));
        }
        formulas.iter().map(|parts| held.assemble(parts)).collect()
    }
}

/// Builds `uniform` without expanding a formula.
///
/// Its only chances are evict_dram·A and evict_nvm·B, where A and B are pieces. So a term in
/// evict_dram^i·evict_nvm^j always comes with the piece A^i·B^j, which is primitive by Gauss's
/// lemma. The recursion runs with A and B left out, and each piece is multiplied out once.
struct Powers {
    /// The number and the length of the piece for each evict_dram^i·evict_nvm^j so far.
    numbers: HashMap<Monomial, (u32, u64)>,
    /// The pieces of the highest degrees, from which those of the next follow.
    products: HashMap<Monomial, Arc<IntPoly>>,
    /// evict_dram with A, and evict_nvm with B.
    factors: [(Monomial, IntPoly); 2],
}

/// The powers of evict_dram and evict_nvm in an outer monomial.
fn evictions(outer: Monomial) -> Monomial {
    outer.split(Symbol::EvictDram.index()).1
}

impl Powers {
    fn new() -> Self {
        let Chances { dram, nvm } = expanded_chances(Family::Uniform);
        debug_assert!(dram.unique == dram.repeat && nvm.unique == nvm.repeat);
        let factor = |chance: IntPoly| chance.split(FIRST_INNER).next().unwrap_or_default();
        Self {
            numbers: HashMap::default(),
            products: HashMap::default(),
            factors: [dram.unique, nvm.unique].map(factor),
        }
    }

    fn product(&mut self, powers: Monomial) -> Arc<IntPoly> {
        if let Some(known) = self.products.get(&powers) {
            return known.clone();
        }
        // B is the shorter, so it is the cheaper to multiply by.
        let divides = |at: &usize| powers.gcd(self.factors[*at].0) != Monomial::ONE;
        let product = Arc::new(match [1, 0].into_iter().find(divides) {
            Some(at) => {
                let lower = self.product(powers.over(self.factors[at].0));
                lower.times(&self.factors[at].1)
            }
            None => IntPoly::from_int(1),
        });
        self.products.insert(powers, product.clone());
        product
    }

    fn forget_lower_products(&mut self) {
        let highest = self.products.keys().map(|powers| powers.degree()).max();
        self.products
            .retain(|powers, _| Some(powers.degree()) == highest);
    }
}

impl Factoriser for Powers {
    fn chances(&self) -> Chances<IntPoly> {
        // With no hits, every access inserts a page, and A and B are 1.
        Chances::new(Family::Uniform, |symbol| {
            if symbol.index() < FIRST_INNER {
                IntPoly::variable(symbol.index())
            } else {
                IntPoly::default()
            }
        })
    }

    fn factorise(&mut self, values: &[IntPoly], first: u32) -> FactoredLayer {
        let mut layer = FactoredLayer::default();
        for value in values {
            let (mut parts, mut terms) = (Vec::with_capacity(value.len()), 0);
            for (outer, factor) in value.terms() {
                let powers = evictions(outer);
                if !self.numbers.contains_key(&powers) {
                    let number = first.saturating_add(layer.fresh.len() as u32);
                    let product = self.product(powers);
                    self.numbers.insert(powers, (number, product.len() as u64));
                    layer.fresh.push(product);
                }
                let (piece, length) = self.numbers[&powers];
                terms += length;
                parts.push(Part {
                    factor,
                    outer,
                    piece,
                });
            }
            layer.formulas.push((parts, terms));
        }
        self.forget_lower_products();
        layer
    }

    fn resume(&mut self, held: &mut Lookup, formulas: &[Vec<Part>]) -> Result<Vec<IntPoly>> {
        for parts in formulas {
            for (part, piece) in parts.iter().zip(held.pieces_of(parts)?) {
                let powers = evictions(part.outer);
                self.numbers
                    .insert(powers, (part.piece, piece.len() as u64));
                self.products.insert(powers, piece);
            }
        }
        self.forget_lower_products();
        let term = |part: &Part| (part.outer, part.factor.clone());
        let value = |parts: &Vec<Part>| IntPoly::from_terms(parts.iter().map(term));
        Ok(formulas.iter().map(value).collect())
    }
}
