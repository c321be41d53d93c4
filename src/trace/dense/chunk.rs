//! A stretch of the trace that is short enough to be numbered in 16 bits.

use super::{Key, PageIds, Touch, boxed};
use crate::Result;

const SLOT_BITS: u32 = 17;
const SLOTS: usize = 1 << SLOT_BITS;
const VACANT: u16 = u16::MAX;

/// A thread's tables for numbering the pages of one chunk after another, with linear probing.
pub(crate) struct LocalIds {
    slots: Box<[u16; SLOTS]>,
    names: Box<[u64; 1 << 16]>,
    firsts: Box<[u16; 1 << 16]>,
}

impl Default for LocalIds {
    fn default() -> Self {
        Self {
            slots: boxed(0),
            // No page has this name, which a vacant slot leads to.
            names: boxed(u64::MAX),
            firsts: boxed(0),
        }
    }
}

#[derive(Default)]
pub(crate) struct Chunk {
    /// Their pages have the chunk's own numbers.
    pub touches: Vec<Touch>,
    /// The distinct pages, in order of first touch.
    names: Vec<u64>,
    /// The places of their first accesses.
    pub firsts: Vec<u16>,
    /// Their numbers in the trace, after [`Chunk::number`].
    pub ids: Vec<u32>,
}

impl Chunk {
    /// The most accesses in a chunk. They fit 16 bits with a little to spare.
    pub const LENGTH: usize = (1 << 16) - 64;

    /// The accesses to hand on at once. That is enough chunks for the threads to share evenly, and
    /// for a stage to find its tables still in the cache.
    pub fn round() -> usize {
        Self::LENGTH * (2 * rayon::current_num_threads()).clamp(8, 24)
    }

    /// The distinct pages.
    pub fn pages(&self) -> usize {
        self.names.len()
    }

    /// Takes at most [`Chunk::LENGTH`] accesses, in place of those it held.
    #[inline(always)]
    pub fn fill(&mut self, keys: &[impl Copy + Into<Key>], table: &mut LocalIds) {
        let (slots, names, firsts) = (&mut *table.slots, &mut *table.names, &mut *table.firsts);
        slots.fill(VACANT);
        self.touches.resize(keys.len(), Touch::default());
        let mut pages = 0u16;
        for (place, (touch, &key)) in self.touches.iter_mut().zip(keys).enumerate() {
            let key: Key = key.into();
            let mut at = (PageIds::hash(key.page()) >> (64 - SLOT_BITS)) as usize;
            // In a real program's chunk few pages are new, so these branches are well predicted.
            while names[usize::from(slots[at])] != key.page() {
                if slots[at] == VACANT {
                    slots[at] = pages;
                    (names[usize::from(pages)], firsts[usize::from(pages)]) =
                        (key.page(), place as u16);
                    pages += 1;
                } else {
                    at = (at + 1) % SLOTS;
                }
            }
            *touch = Touch::new(slots[at].into(), key.is_write());
        }
        names[..pages.into()].clone_into(&mut self.names);
        firsts[..pages.into()].clone_into(&mut self.firsts);
    }

    /// Finds the pages' numbers in the trace. Chunks must come in order.
    /// Without a table, the chunk was filled from touches, which had those numbers already.
    #[inline(always)]
    pub fn number(&mut self, table: Option<&mut PageIds>) -> Result<()> {
        self.ids.clear();
        match table {
            Some(table) => table.number(&self.names, &mut self.ids)?,
            None => self.ids.extend(self.names.iter().map(|&name| name as u32)),
        }
        Ok(())
    }
}
