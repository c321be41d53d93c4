//! Building a bank, a layer of r at a time.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;

use super::codec::{Directory, FIRST_INNER, LayerIndex, Part, PieceBlock, SectionIndex};
use super::lookup::Lookup;
use super::{Bank, Section};
use crate::base::atomic::write_whole;
use crate::base::container::{BANK, Block, Reader, Writer};
use crate::chain::{
    Chances, DEFAULT_TERM_LIMIT, Recursion, Symbol, Unique, Weights, check_term_limit,
};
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
                return Err(Error::request(
                    "--max-r is 0, which holds no formula; give at least 1",
                ));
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
    pub fn save(&self, path: impl AsRef<Path>, progress: impl FnMut(Section, u32)) -> Result<()> {
        self.check()?;
        write_whole(path, |out| self.write(out, progress))
    }

    pub(super) fn write(
        &self,
        out: &mut dyn Write,
        mut progress: impl FnMut(Section, u32),
    ) -> Result<()> {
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
        let mut writer = Writer::new(&BANK, out)?;
        let mut index = Vec::new();
        for section in sections {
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
                progress(section, r);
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
    /// The pieces of the latest layer, by number. A piece that one whole layer does without does
    /// not come back, so there is no need to remember more.
    known: HashMap<Arc<IntPoly>, u32>,
    pieces: u32,
}

impl Generator {
    fn new(section: Section) -> Self {
        let chances = Chances::new(section.family, |symbol| IntPoly::variable(symbol.index()));
        Self {
            section,
            recursion: Recursion::new(chances, &section.rooms(section.max_r)),
            known: HashMap::default(),
            pieces: 0,
        }
    }

    /// Picks up after the last layer of a bank, just as if it had built that layer itself.
    fn resume(&mut self, mut held: Lookup<'_>) -> Result<()> {
        let r = held.section.max_r;
        let formulas = held.layer(r)?;
        for parts in &formulas {
            let numbers = parts.iter().map(|part| part.piece);
            self.known
                .extend(held.pieces_of(parts)?.into_iter().zip(numbers));
        }
        let values = formulas
            .iter()
            .map(|parts| held.assemble(parts))
            .collect::<Result<_>>()?;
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
        let mut terms = [0; 2];
        for (state, formula) in self.section.states(r).zip(self.recursion.values()) {
            terms[usize::from(state.room.nvm == 0)] += formula.len() as u64;
        }
        let (directory, fresh) = self.intern_layer();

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

    /// Cuts the layer's formulas into parts. Returns their directory, and the pieces that are new.
    fn intern_layer(&mut self) -> (Directory, Vec<Arc<IntPoly>>) {
        let cut = |formula: &IntPoly| {
            let part = |(outer, inner): (_, IntPoly)| {
                let (factor, piece) = inner.primitive();
                let known = self
                    .known
                    .get_key_value(&piece)
                    .map(|(known, &n)| (known.clone(), n));
                (factor, outer, known.ok_or(piece))
            };
            formula.split(FIRST_INNER).map(part).collect::<Vec<_>>()
        };
        let formulas: Vec<_> = self.recursion.values().par_iter().map(cut).collect();

        // Numbers are given out in the order of the states, so threads cannot change the bytes.
        let (mut directory, mut fresh) = (Directory::default(), Vec::new());
        let mut used: HashMap<u32, Arc<IntPoly>> = HashMap::default();
        self.known.clear();
        for formula in formulas {
            let part = |(factor, outer, known): (_, _, std::result::Result<_, IntPoly>)| {
                let piece = match known {
                    Ok((known, number)) => {
                        used.insert(number, known);
                        number
                    }
                    Err(piece) => *self
                        .known
                        .entry(Arc::new(piece))
                        .or_insert_with_key(|piece| {
                            fresh.push(piece.clone());
                            self.pieces.saturating_add(fresh.len() as u32 - 1)
                        }),
                };
                Part {
                    factor,
                    outer,
                    piece,
                }
            };
            directory.push(&formula.into_iter().map(part).collect::<Vec<_>>());
        }
        self.known
            .extend(used.into_iter().map(|(number, piece)| (piece, number)));
        self.pieces = self.pieces.saturating_add(fresh.len() as u32);
        (directory, fresh)
    }
}
