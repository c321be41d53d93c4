//! The formula bank: a generator that expands every state up to some r, and a store that keeps
//! equal polynomials once, in compressed and checksummed blocks.
//!
//! ```
//! use tierform::bank;
//! use tierform::chain::{Family, Query, State, Unique};
//!
//! let mut query = Query::new(State::parse(Family::Single, "2,2", None, None)?);
//! query.unique = Unique::Symbol;
//! let formula = bank::formula(&query, None)?;
//! assert_eq!(formula.value(&"unique=1,eviction=1/4".parse()?), Some(7.0 / 16.0));
//! # Ok::<(), tierform::Error>(())
//! ```

mod codec;
mod generator;
mod inspect;
mod lookup;
mod pieces;
mod section;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub use generator::Build;
pub use inspect::{BankInfo, Census};
pub use section::Section;

use crate::base::container::{BANK, Reader, Storage};
use crate::chain::{Family, Formula, Query, State, Unique, expand};
use crate::poly::{IntPoly, MAX_EXPONENT, Poly};
use crate::{Error, Result};
use codec::{LayerIndex, SectionIndex};
use lookup::Lookup;

static BUILT_IN: &[u8] = include_bytes!("../../formulas/built-in.bank");

/// An open bank. Opening reads the index alone, and a lookup reads only the blocks that it needs.
pub struct Bank {
    file: Reader,
    sections: Vec<(Section, Vec<LayerIndex>)>,
    has_served: AtomicBool,
}

impl Bank {
    /// Opens a bank file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        let file = File::open(path).map_err(|error| Error::io(&name, error))?;
        Self::over(name, Storage::Disk(Mutex::new(file)))
    }

    /// The bank that is compiled into the library.
    pub fn built_in() -> Result<Self> {
        Self::over("the built-in bank".into(), Storage::Memory(BUILT_IN.into()))
    }

    fn over(name: String, storage: Storage) -> Result<Self> {
        let (file, index): (_, Vec<SectionIndex>) = Reader::open(&BANK, name, storage)?;
        // Blocks that were listed many times over would make a small file cost as a large one.
        let layers = index.iter().flat_map(|section| &section.layers);
        let lengths = layers.flat_map(LayerIndex::extents).map(|e| e.length);
        if lengths.fold(0, u64::saturating_add) > file.length {
            return Err(file.damaged("its index lists more bytes than it has"));
        }
        let section = |index: SectionIndex| {
            let family = Family::ALL.get(usize::from(index.family))?;
            let unique = Unique::ALL.get(usize::from(index.unique))?;
            let max_r = index
                .layers
                .len()
                .try_into()
                .ok()
                .filter(|r| (1..=MAX_EXPONENT).contains(r))?;
            let section = Section::new(*family, *unique, max_r);
            // No machine could have built more, and listing a forged section's states would hang.
            (section.estimate(0) < 1e13).then_some((section, index.layers))
        };
        match index.into_iter().map(section).collect() {
            Some(sections) => Ok(Self {
                file,
                sections,
                has_served: AtomicBool::new(false),
            }),
            None => Err(file.damaged("its index names a section that cannot exist")),
        }
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        self.file.name()
    }

    /// What the bank holds.
    pub fn sections(&self) -> Vec<Section> {
        self.sections.iter().map(|(section, _)| *section).collect()
    }

    /// The largest r of these formulas, or 0 if the bank has none.
    pub fn max_r(&self, family: Family, unique: Unique) -> u32 {
        self.lookup(family, unique)
            .map_or(0, |lookup| lookup.section.max_r)
    }

    fn lookups(&self) -> impl Iterator<Item = Lookup<'_>> {
        self.sections
            .iter()
            .map(|(section, layers)| Lookup::new(&self.file, *section, layers))
    }

    fn lookup(&self, family: Family, unique: Unique) -> Option<Lookup<'_>> {
        self.lookups()
            .find(|lookup| lookup.section.is_like(family, unique))
    }

    /// For each list, Σ weight·formula. Every state must be within [`Self::max_r`].
    pub(crate) fn sums<const N: usize>(
        &self,
        family: Family,
        unique: Unique,
        lists: &[Vec<(State, u64)>; N],
    ) -> Result<[Poly; N]> {
        match self.lookup(family, unique) {
            Some(mut lookup) => lookup.sums(lists),
            None => Ok([(); N].map(|()| Poly::default())),
        }
    }

    /// The same for `uniform` with `unique` = u/r, where `evict_dram` and `evict_nvm` now stand for
    /// the whole chances of advancing. A piece is the rest of those chances, so none is read.
    pub(crate) fn sums_in_chances<const N: usize>(
        &self,
        lists: &[Vec<(State, u64)>; N],
    ) -> Result<[Poly; N]> {
        let Some(lookup) = self.lookup(Family::Uniform, Unique::Exact) else {
            return Ok([(); N].map(|()| Poly::default()));
        };
        let (merged, common) = lookup.merged(lists)?;
        Ok(merged.map(|parts| {
            let terms = parts.into_iter().map(|part| (part.outer, part.factor));
            Poly::quotient(IntPoly::from_terms(terms), common.clone())
        }))
    }

    /// Records that a result rests on its formulas.
    pub(crate) fn mark_served(&self) {
        self.has_served.store(true, Relaxed);
    }

    /// Why it has served nothing since it was opened, if that is so.
    pub(crate) fn why_idle(&self) -> Option<String> {
        let sections: Vec<String> = self.sections().iter().map(Section::to_string).collect();
        (!self.has_served.load(Relaxed)).then(|| {
            format!(
                "{} served nothing: it holds {}. A bank serves only where it reaches further than \
                 the built-in one: `uniform` under random victims, and `ordered` where a memory \
                 has no more pages than its r",
                self.name(),
                sections.join("; ")
            )
        })
    }
}

/// A state's formula: from `bank` or the built-in bank if either has it, and else expanded now.
pub fn formula(query: &Query, bank: Option<&Bank>) -> Result<Formula> {
    let (state, built_in) = (query.state, Bank::built_in()?);
    let holds = |bank: &&Bank| state.r <= bank.max_r(state.family, query.unique);
    let poly = match bank.into_iter().chain([&built_in]).find(holds) {
        Some(bank) => {
            bank.mark_served();
            let [stored] = bank.sums(state.family, query.unique, &[vec![(state, 1)]])?;
            query.specialised(stored)
        }
        None => expand(query)?,
    };
    let query = Some(query.clone());
    Ok(Formula { poly, query })
}
