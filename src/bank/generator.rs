//! Building a bank, a layer of r at a time.

use std::io::Write;
use std::path::Path;

use rayon::prelude::*;

use super::codec::{Directory, LayerIndex, PieceBlock, SectionIndex};
use super::lookup::Lookup;
use super::pieces::{FactoredLayer, Factoriser, factoriser};
use super::{Bank, Section};
use crate::base::atomic::write_whole;
use crate::base::container::{BANK, Block, Reader, Writer};
use crate::base::option::Opt;
use crate::chain::{DEFAULT_TERM_LIMIT, Recursion, Symbol, Unique, Weights, check_term_limit};
use crate::poly::IntPoly;
use crate::{Error, Result};

/// A block closes once it has this many terms: enough to compress well, few enough to read fast.
const BLOCK_TERMS: usize = 1 << 15;

/// A request to build a bank.
///
/// ```
/// use tierform::bank::{Bank, Build, Section};
/// use tierform::chain::{Family, Unique};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("small.bank");
/// Build::new([Section::new(Family::Uniform, Unique::Exact, 6)]).save(&path, |_, _| {})?;
/// Bank::open(&path)?.verify(1)?;
/// # Ok::<(), tierform::Error>(())
/// ```
#[non_exhaustive]
pub struct Build<'a> {
    /// What the bank is to hold.
    pub sections: Vec<Section>,
    /// A bank whose formulas are all kept, and not computed again.
    pub base: Option<&'a Bank>,
    /// Refuse a section that is estimated to add more terms than this.
    pub term_limit: u64,
}

impl Build<'_> {
    /// A fresh build of these sections.
    pub fn new(sections: impl IntoIterator<Item = Section>) -> Self {
        Self {
            sections: sections.into_iter().collect(),
            base: None,
            term_limit: DEFAULT_TERM_LIMIT,
        }
    }

    /// Fails at once if the request is too large, with an estimate.
    pub fn check(&self) -> Result<()> {
        self.sections.iter().try_for_each(|section| {
            if section.max_r == 0 {
                return Err(Error::request(format!(
                    "{} is 0, which holds no formula; give at least 1",
                    Opt("max_r")
                )));
            }
            let done = self
                .base
                .map_or(0, |base| base.max_r(section.family, section.unique));
            let what = format!("a bank of {section}");
            check_term_limit(
                &what,
                section.max_r,
                section.estimate(done),
                self.term_limit,
            )
        })
    }

    /// Builds into a file, whole or not at all. `progress` hears of each finished layer's r.
    pub fn save(
        &self,
        path: impl AsRef<Path>,
        mut progress: impl FnMut(Section, u32),
    ) -> Result<()> {
        self.save_while(path.as_ref(), |section, r| {
            progress(section, r);
            Ok(())
        })
    }

    /// The same, but an error from `progress` abandons the build.
    pub(crate) fn save_while(
        &self,
        path: &Path,
        progress: impl FnMut(Section, u32) -> Result<()>,
    ) -> Result<()> {
        self.check()?;
        write_whole(path, |out| self.write(out, progress))
    }

    /// The sections that the bank will hold: those of the base, and those asked for.
    pub fn outcome(&self) -> Vec<Section> {
        let mut sections: Vec<Section> = self.base.map(Bank::sections).unwrap_or_default();
        for wanted in &self.sections {
            match sections
                .iter_mut()
                .find(|held| held.is_like(wanted.family, wanted.unique))
            {
                Some(held) => held.max_r = held.max_r.max(wanted.max_r),
                None => sections.push(*wanted),
            }
        }
        sections
    }

    pub(super) fn write(
        &self,
        out: &mut dyn Write,
        mut progress: impl FnMut(Section, u32) -> Result<()>,
    ) -> Result<()> {
        let mut writer = Writer::new(&BANK, out)?;
        let mut index = Vec::new();
        for section in self.outcome() {
            let (mut generator, mut layers) = (Generator::new(section), Vec::new());
            if let Some(base) = self.base
                && let Some(held) = base.lookup(section.family, section.unique)
            {
                layers = copy_layers(&base.file, held.layers, &mut writer)?;
                if held.section.max_r < section.max_r {
                    generator.resume(held)?;
                }
            }
            for r in layers.len() as u32 + 1..=section.max_r {
                layers.push(generator.write_layer(r, &mut writer)?);
                progress(section, r)?;
            }
            index.push(SectionIndex {
                family: section.family as u8,
                unique: section.unique as u8,
                layers,
            });
        }
        writer.finish(&index)
    }
}

pub(super) fn copy_layers(
    file: &Reader,
    layers: &[LayerIndex],
    writer: &mut Writer,
) -> Result<Vec<LayerIndex>> {
    let mut layers = layers.to_vec();
    for layer in &mut layers {
        for extent in layer
            .blocks
            .iter_mut()
            .map(|block| &mut block.0)
            .chain([&mut layer.directory])
        {
            *extent = writer.append(&file.block(*extent)?)?;
        }
    }
    Ok(layers)
}

struct Generator {
    section: Section,
    recursion: Recursion<IntPoly>,
    factoriser: Box<dyn Factoriser>,
    /// How many pieces the layers so far have.
    pieces: u32,
}

impl Generator {
    fn new(section: Section) -> Self {
        let factoriser = factoriser(section.family);
        Self {
            section,
            recursion: Recursion::new(factoriser.chances(), &section.rooms(section.max_r)),
            factoriser,
            pieces: 0,
        }
    }

    /// Picks up after the last layer of a bank, just as if it had built that layer itself.
    fn resume(&mut self, mut held: Lookup<'_>) -> Result<()> {
        let r = held.section.max_r;
        let formulas = held.layer(r)?;
        let values = self.factoriser.resume(&mut held, &formulas)?;
        self.recursion.resume(r, values);
        let blocks = held.layers.iter().flat_map(|layer| &layer.blocks);
        self.pieces = blocks.fold(0, |pieces, block| pieces.saturating_add(block.1));
        Ok(())
    }

    fn write_layer(&mut self, r: u32, writer: &mut Writer) -> Result<LayerIndex> {
        let unique = self.section.unique;
        self.recursion.step(1..=r, |r, u| match unique {
            Unique::Exact => Weights::scaled(r, u),
            Unique::Symbol => Weights::Chance(IntPoly::variable(Symbol::Unique.index())),
        });
        let FactoredLayer { formulas, fresh } = self
            .factoriser
            .factorise(self.recursion.values(), self.pieces);
        self.pieces = self.pieces.saturating_add(fresh.len() as u32);
        let (mut directory, mut terms) = (Directory::default(), [0; 2]);
        for (state, (parts, length)) in self.section.states(r).zip(formulas) {
            directory.push(&parts);
            terms[usize::from(state.room.nvm == 0)] += length;
        }

        let mut groups: Vec<Vec<&IntPoly>> = Vec::new();
        let mut filled = BLOCK_TERMS;
        for piece in &fresh {
            match groups.last_mut() {
                Some(group) if filled < BLOCK_TERMS => group.push(piece),
                _ => {
                    groups.push(vec![piece]);
                    filled = 0;
                }
            }
            filled += piece.len();
        }
        let compress = |group: &Vec<&IntPoly>| {
            let mut block = PieceBlock::default();
            group.iter().for_each(|piece| block.push(piece));
            Ok((Block::of(&block)?, group.len() as u32))
        };
        let (blocks, directory) = rayon::join(
            || groups.par_iter().map(compress).collect::<Result<Vec<_>>>(),
            || Block::of(&directory),
        );
        let append = |(block, count): &(Block, u32)| Ok((writer.append(block)?, *count));
        Ok(LayerIndex {
            blocks: blocks?.iter().map(append).collect::<Result<_>>()?,
            directory: writer.append(&directory?)?,
            terms,
            stored_terms: fresh.iter().map(|piece| piece.len() as u64).sum(),
        })
    }
}
