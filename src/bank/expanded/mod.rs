//! Reading version 1 of the format, which holds each family's formulas expanded in its symbols.

pub(super) mod codec;
mod lookup;
mod order;

use foldhash::HashSet;
use num_rational::BigRational;

pub(super) use lookup::Lookup;
pub(super) use order::states;

use super::{Census, Section};
use crate::base::container::Reader;
use crate::base::random::Random;
use crate::chain::{Family, PaperChain, Recursion, Room, State, Symbol, Unique, Weights};
use crate::poly::{MAX_EXPONENT, Point, VARIABLES, ratio};
use crate::{Cancel, Result};
use codec::{LayerIndex, SectionIndex};
use order::largest_room;

/// No machine could have built a section with more terms, and listing a forged one's states would
/// hang.
const MOST_TERMS: u64 = 10_000_000_000_000;

/// A section and its layers, unless the index names one that cannot exist.
pub(super) fn section(index: SectionIndex) -> Option<(Section, Vec<LayerIndex>)> {
    let section = Section::labelled(index.label, index.layers.len())?;
    let is_possible =
        (1..=MAX_EXPONENT).contains(&section.max_r) && section.terms()[0] < MOST_TERMS;
    is_possible.then_some((section, index.layers))
}

impl Lookup<'_> {
    pub fn census(&self) -> Result<Census> {
        let [states_in_all, demoted_states] = self.section.states();
        let mut census = Census {
            states: states_in_all,
            demoted_states,
            ..Census::default()
        };
        let mut distinct = HashSet::default();
        for (r, layer) in (1..).zip(self.layers) {
            for (state, parts) in states(self.section, r).into_iter().zip(self.layer(r)?) {
                let scale = self.scale(state);
                let exact = parts
                    .into_iter()
                    .map(|p| (p.outer, p.piece, ratio(p.factor, scale.clone()).into_raw()));
                distinct.insert(exact.collect::<Vec<_>>());
            }
            census.bytes += layer.extents().map(|extent| extent.length).sum::<u64>();
            census.add(Census {
                terms: layer.terms[0],
                demoted_terms: layer.terms[1],
                stored_terms: layer.stored_terms,
                ..Census::default()
            });
        }
        // `uniform` has a state in DRAM at r = 1 too, whose formula is 0 and takes no space.
        distinct.extend((self.section.family == Family::Uniform).then(Vec::new));
        census.distinct_formulas = distinct.len() as u64;
        Ok(census)
    }
}

/// Checks every formula of a section against the recursion, at two random points.
pub(super) fn verify(
    file: &Reader,
    (section, layers): &(Section, Vec<LayerIndex>),
    random: &mut Random,
    cancel: &Cancel,
) -> Result<()> {
    let mut trials = [(); 2].map(|()| Trial::new(*section, random));
    for r in 1..=section.max_r {
        cancel.check()?;
        // A sum with random weights checks a whole layer for the price of one formula.
        let weighed = |state| (state, 1 + random.below(1 << 16));
        let states = Vec::from_iter(states(*section, r).into_iter().map(weighed));
        let stored = Lookup::new(file, *section, layers).sum(r, &states)?;
        for trial in &mut trials {
            let expected = trial.next_layer(&states);
            if stored.substitute(&trial.point).as_constant() != Some(&expected) {
                let wrong = format!("in {section}, a formula with r = {r} is wrong");
                return Err(file.damaged(wrong));
            }
        }
    }
    Ok(())
}

/// The recursion in rationals at one random point.
struct Trial {
    point: Point,
    unique: Option<BigRational>,
    /// For each room in NVM, from 0.
    recursions: Vec<Recursion<BigRational>>,
}

impl Trial {
    fn new(section: Section, random: &mut Random) -> Self {
        const PRIME: u64 = 8191;
        let values = [(); VARIABLES].map(|()| ratio(1 + random.below(PRIME - 1), PRIME));
        let value = |symbol: Symbol| values[symbol.index()].clone();
        let chain = PaperChain::new(section.family, false);
        let largest = largest_room(section, section.max_r);
        let recursion = |nvm| Recursion::new(chain.course(Room::new(largest.dram, nvm), value));
        Self {
            unique: (section.unique == Unique::Symbol).then(|| value(Symbol::Unique)),
            recursions: (0..=largest.nvm).map(recursion).collect(),
            point: values.map(Some),
        }
    }

    /// The weighted sum of the states of the next r.
    fn next_layer(&mut self, states: &[(State, u64)]) -> BigRational {
        let unique = |r, u| Weights::Chance(self.unique.clone().unwrap_or(ratio(u, r)));
        for recursion in &mut self.recursions {
            recursion.step(1..=u32::MAX, unique);
        }
        let weighed = |&(State { u, room, .. }, weight): &(State, u64)| {
            self.recursions[room.nvm as usize].value(u, room.total()) * ratio(weight, 1)
        };
        states.iter().map(weighed).sum()
    }
}
