//! What a bank holds, and whether it is right.

use foldhash::HashSet;
use num_rational::BigRational;

use super::codec::LayerIndex;
use super::lookup::Lookup;
use super::{Bank, Section};
use crate::base::container::BANK;
use crate::base::random::Random;
use crate::chain::{Chances, Family, Recursion, Symbol, Unique, Weights};
use crate::poly::{Point, VARIABLES, ratio};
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

/// The size of some formulas.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Census {
    /// States with a Markov formula.
    pub states: u64,
    /// States with a Demoted formula.
    pub demoted_states: u64,
    /// Different polynomials among both.
    pub distinct_formulas: u64,
    /// The terms of the Markov formulas, expanded.
    pub terms: u64,
    /// The terms of the Demoted formulas, expanded.
    pub demoted_terms: u64,
    /// The terms left to store once equal polynomials, whole formulas or parts, are shared.
    pub stored_terms: u64,
    /// Compressed bytes.
    pub bytes: u64,
}

impl Census {
    fn all_terms(&self) -> f64 {
        (self.terms as f64 + self.demoted_terms as f64).max(1.0)
    }

    /// Bytes for each term of the expanded formulas.
    pub fn bytes_per_term(&self) -> f64 {
        self.bytes as f64 / self.all_terms()
    }

    /// The share of those terms that deduplication saved from being stored.
    pub fn saved_share(&self) -> f64 {
        1.0 - self.stored_terms as f64 / self.all_terms()
    }

    /// Adds all but the bytes.
    fn add(&mut self, other: Self) {
        self.states += other.states;
        self.demoted_states += other.demoted_states;
        self.distinct_formulas += other.distinct_formulas;
        self.terms = self.terms.saturating_add(other.terms);
        self.demoted_terms = self.demoted_terms.saturating_add(other.demoted_terms);
        self.stored_terms = self.stored_terms.saturating_add(other.stored_terms);
    }
}

impl Bank {
    /// Counts the bank's states, formulas and terms. It checks every checksum on the way.
    pub fn info(&self) -> Result<BankInfo> {
        self.check_checksums()?;
        let census = |lookup: Lookup<'_>| Ok((lookup.section, census(&lookup)?));
        let sections = self.lookups().map(census).collect::<Result<Vec<_>>>()?;
        let mut total = Census {
            bytes: self.file.length,
            ..Census::default()
        };
        sections.iter().for_each(|(_, census)| total.add(*census));
        Ok(BankInfo {
            format_version: BANK.version,
            bytes: self.file.length,
            sections,
            total,
        })
    }

    /// Reads the whole file, and fails if any byte of it is damaged.
    pub fn check_checksums(&self) -> Result<()> {
        let layers = self.sections.iter().flat_map(|(_, layers)| layers);
        let mut extents = layers.flat_map(LayerIndex::extents);
        extents.try_for_each(|extent| self.file.block(extent).map(drop))
    }

    /// Checks every checksum, and then every formula against the recursion in exact arithmetic,
    /// at two rational points drawn from `seed`.
    pub fn verify(&self, seed: u64) -> Result<()> {
        self.verify_while(seed, &Cancel::default())
    }

    /// The same, but it can be cancelled between layers.
    pub(crate) fn verify_while(&self, seed: u64, cancel: &Cancel) -> Result<()> {
        self.check_checksums()?;
        let mut random = Random::new(seed);
        for (section, layers) in &self.sections {
            let mut trials = [(); 2].map(|()| Trial::new(*section, &mut random));
            for r in 1..=section.max_r {
                cancel.check()?;
                // A sum with random weights checks a whole layer for the price of one formula.
                let states = section
                    .states(r)
                    .map(|state| (state, 1 + random.below(1 << 16)));
                let states = [states.collect::<Vec<_>>()];
                let [stored] = Lookup::new(&self.file, *section, layers).sums(&states)?;
                for trial in &mut trials {
                    let expected = trial.next_layer(r, states[0].iter().map(|state| state.1));
                    if stored.substitute(&trial.point).as_constant() != Some(&expected) {
                        let wrong = format!("in {section}, a formula with r = {r} is wrong");
                        return Err(self.file.damaged(wrong));
                    }
                }
            }
        }
        Ok(())
    }
}

fn census(lookup: &Lookup<'_>) -> Result<Census> {
    let (section, mut census) = (lookup.section, Census::default());
    let mut distinct = HashSet::default();
    for (r, layer) in (1..).zip(lookup.layers) {
        for (state, parts) in section.states(r).zip(lookup.layer(r)?) {
            if state.room.nvm > 0 {
                census.states += 1;
            } else {
                census.demoted_states += 1;
            }
            let scale = section.scale(state);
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
    if section.family == Family::Uniform {
        census.states += 1;
        distinct.insert(Vec::new());
    }
    census.distinct_formulas = distinct.len() as u64;
    Ok(census)
}

/// The recursion in rationals at one random point.
struct Trial {
    point: Point,
    unique: Option<BigRational>,
    recursion: Recursion<BigRational>,
}

impl Trial {
    fn new(section: Section, random: &mut Random) -> Self {
        const PRIME: u64 = 8191;
        let values = [(); VARIABLES].map(|()| ratio(1 + random.below(PRIME - 1), PRIME));
        let value = |symbol: Symbol| values[symbol.index()].clone();
        Self {
            unique: (section.unique == Unique::Symbol).then(|| value(Symbol::Unique)),
            recursion: Recursion::new(
                Chances::new(section.family, value),
                &section.rooms(section.max_r),
            ),
            point: values.map(Some),
        }
    }

    /// The weighted sum of layer r.
    fn next_layer(&mut self, r: u32, weights: impl Iterator<Item = u64>) -> BigRational {
        let unique = &self.unique;
        self.recursion.step(1..=r, |r, u| {
            Weights::Chance(unique.clone().unwrap_or(ratio(u, r)))
        });
        self.recursion
            .values()
            .iter()
            .zip(weights)
            .map(|(value, w)| value * ratio(w, 1))
            .sum()
    }
}
