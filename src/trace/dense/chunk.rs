//! A stretch of the trace that is short enough to be numbered in 16 bits.

use super::{Key, PageIds, Touch, boxed};
use crate::Result;

const SLOT_BITS: u32 = 17;
const SLOTS: usize = 1 << SLOT_BITS;
const VACANT: u16 = u16::MAX;

/// A thread's table for numbering the pages of one chunk after another, with linear probing.
pub(crate) struct LocalIds(Box<[u16; SLOTS]>);

impl Default for LocalIds {
    fn default() -> Self {
        Self(boxed(0))
    }
}

#[derive(Default)]
pub(crate) struct Chunk {
    /// Their pages have the chunk's own numbers, until [`Chunk::renumber`] gives them the trace's.
    pub touches: Vec<Touch>,
    /// The distinct pages, in order of first touch.
    names: Vec<u64>,
    /// The places of their first accesses.
    pub firsts: Vec<u16>,
    /// Their numbers in the trace, once renumbered.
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
        let (slots, mut names) = (&mut *table.0, std::mem::take(&mut self.names));
        slots.fill(VACANT);
        names.clear();
        self.firsts.clear();
        self.touches.resize(keys.len(), Touch::default());
        for (place, (touch, &key)) in self.touches.iter_mut().zip(keys).enumerate() {
            let key: Key = key.into();
            let mut at = (PageIds::hash(key.page()) >> (64 - SLOT_BITS)) as usize;
            let id = loop {
                let id = slots[at];
                match names.get(usize::from(id)) {
                    Some(&name) if name == key.page() => break id,
                    Some(_) => at = (at + 1) % SLOTS,
                    None => {
                        slots[at] = names.len() as u16;
                        names.push(key.page());
                        self.firsts.push(place as u16);
                        break slots[at];
                    }
                }
            };
            *touch = Touch::new(id.into(), key.is_write());
        }
        self.names = names;
    }

    /// Gives the pages their numbers in the trace. Chunks must come in order.
    /// Without a table, the chunk was filled from touches, which had those numbers already.
    #[inline(always)]
    pub fn renumber(&mut self, table: Option<&mut PageIds>) -> Result<()> {
        self.ids.clear();
        match table {
            Some(table) => table.number(&self.names, &mut self.ids)?,
            None => self.ids.extend(self.names.iter().map(|&name| name as u32)),
        }
        // Clamping in place of a check of bounds lets this be vector code.
        let (ids, Some(last)) = (&self.ids[..], self.ids.len().checked_sub(1)) else {
            return Ok(());
        };
        for touch in &mut self.touches {
            *touch = Touch::new(ids[touch.page().min(last)], touch.is_write());
        }
        Ok(())
    }
}
