//! The formula bank: a store of the pieces that formulas are made of, up to some r, in compressed
//! and checksummed blocks. One bank serves every family and chain file, at every memory size.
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

mod census;
mod expanded;
mod generator;
mod inspect;
mod integers;
mod layer;
mod section;
mod serve;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use num_bigint::BigInt;
use rayon::prelude::*;

pub use census::Census;
#[doc(hidden)]
pub use generator::Build;
pub use inspect::BankInfo;
pub use section::Section;
pub use serve::formula;

use crate::base::container::{BANK, Extent, Reader, Storage};
use crate::chain::{Family, Pieces, Unique};
use crate::{Error, Result};
use expanded::Lookup;
use expanded::codec::{LayerIndex, SectionIndex};
use layer::{Index, Layer, MOST_R};

static BUILT_IN: &[u8] = include_bytes!("../../formulas/built-in.bank");

/// An open bank. Opening reads the index alone, and a lookup reads only the blocks that it needs.
pub struct Bank {
    file: Reader,
    /// Each with its expanded formulas, which only version 1 has.
    sections: Vec<(Section, Vec<LayerIndex>)>,
    /// The pieces, which only version 2 has.
    layers: Vec<Extent>,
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
        let (file, index) = Reader::locate(&BANK, name, storage)?;
        let (sections, layers): (Option<_>, _) = if file.version == 1 {
            let sections: Vec<SectionIndex> = file.decode(index)?;
            (
                sections.into_iter().map(expanded::section).collect(),
                Vec::new(),
            )
        } else {
            let Index { sections, layers } = file.decode(index)?;
            let section = |label| {
                let section = Section::labelled(label, layers.len())?;
                (1..=MOST_R)
                    .contains(&section.max_r)
                    .then_some((section, Vec::new()))
            };
            let is_labelled = !sections.is_empty() || layers.is_empty();
            let sections: Option<Vec<_>> = sections.into_iter().map(section).collect();
            (sections.filter(|_| is_labelled), layers)
        };
        let bank = Self {
            sections: sections
                .ok_or_else(|| file.damaged("its index names a section that cannot exist"))?,
            file,
            layers,
            has_served: AtomicBool::new(false),
        };
        // Blocks that were listed many times over would make a small file cost as a large one.
        let lengths = bank.extents().map(|extent| extent.length);
        if lengths.fold(0, u64::saturating_add) > bank.file.length {
            return Err(bank.file.damaged("its index lists more bytes than it has"));
        }
        Ok(bank)
    }

    /// Where each block lies.
    fn extents(&self) -> impl Iterator<Item = Extent> {
        let expanded = self.sections.iter().flat_map(|(_, layers)| layers);
        (expanded.flat_map(LayerIndex::extents)).chain(self.layers.iter().copied())
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        self.file.name()
    }

    /// The formulas that the bank was built for. Its pieces serve all others too.
    pub fn sections(&self) -> Vec<Section> {
        self.sections.iter().map(|(section, _)| *section).collect()
    }

    /// The largest r of these formulas, or 0 if the bank has none.
    pub fn max_r(&self, family: Family, unique: Unique) -> u32 {
        let sections = self.sections.iter().map(|(section, _)| section);
        let mut alike = sections.filter(|section| section.is_like(family, unique));
        alike.next().map_or(self.reach(), |section| section.max_r)
    }

    /// The largest r that its pieces serve.
    pub(crate) fn reach(&self) -> u32 {
        self.layers.len() as u32
    }

    fn lookups(&self) -> impl Iterator<Item = Lookup<'_>> {
        let expanded = self
            .sections
            .iter()
            .filter(|(_, layers)| !layers.is_empty());
        expanded.map(|(section, layers)| Lookup::new(&self.file, *section, layers))
    }

    /// The pieces with i + j = n of each wanted room.
    fn layer(&self, n: usize, is_wanted: impl Fn(usize) -> bool) -> Result<Vec<Vec<BigInt>>> {
        let layer: Layer = self.file.decode(self.layers[n - 1])?;
        let lacking = || format!("its layer for r = {n} does not hold the pieces of that length");
        (layer.pieces(n, is_wanted)).ok_or_else(|| self.file.damaged(lacking()))
    }

    /// The pieces of one room, for states up to an r within [`Self::reach`].
    pub(crate) fn pieces(&self, room: u64, max_r: u32) -> Result<Pieces<BigInt>> {
        let room = room as usize;
        let layers = (room..max_r as usize + 1).into_par_iter();
        let layers: Vec<_> = layers.map(|n| self.layer(n, |k| k == room)).collect();
        let layers = layers.into_iter().collect::<Result<Vec<_>>>()?;
        Ok(Pieces::new(room, layers.into_iter().flatten().collect()))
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
                "{} served nothing: it holds {}. A bank serves `formula` where no stage has a way \
                 out, and `markov` where a memory has a random victim or no more pages than its r",
                self.name(),
                sections.join("; ")
            )
        })
    }
}
