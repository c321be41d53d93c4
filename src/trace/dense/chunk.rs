//! A stretch of the trace that is short enough to be numbered in 16 bits.

use super::{Key, PageIds, Touch, boxed};
use crate::Result;

const SLOT_BITS: u32 = 17;
const SLOTS: usize = 1 << SLOT_BITS;

/// A thread's table for numbering the pages of one chunk after another.
pub(crate) struct LocalIds {
    /// Linear probing. A slot holds a page's number plus one, or 0.
    slots: Box<[u16; SLOTS]>,
    /// The pages' names, by that same number.
    names: Box<[u64; 1 << 16]>,
}

impl Default for LocalIds {
    fn default() -> Self {
        Self {
            slots: boxed(0),
            names: boxed(0),
        }
    }
}

#[derive(Default)]
pub(crate) struct Chunk {
    /// Their pages have the chunk's own numbers, until [`Chunk::renumber`] gives them the trace's.
    pub touches: Vec<Touch>,
    /// The distinct pages, in order of first touch.
    names: Vec<u64>,
    /// Their numbers in the trace, once renumbered.
    pub ids: Vec<u32>,
}

impl Chunk {
    /// The most accesses in a chunk. Counted from 1, they fit 16 bits.
    pub const LENGTH: usize = u16::MAX as usize;

    /// The accesses to hand on at once: enough chunks for the threads to share them evenly.
    pub fn round() -> usize {
        match rayon::current_num_threads() {
            1 => Self::LENGTH,
            threads => Self::LENGTH * (3 * threads).min(48),
        }
    }

    /// The distinct pages.
    pub fn pages(&self) -> usize {
        self.names.len()
    }

    /// Takes at most [`Chunk::LENGTH`] accesses, in place of those it held.
    #[inline(always)]
    pub fn fill(&mut self, keys: &[impl Copy + Into<Key>], table: &mut LocalIds) {
        let (slots, names) = (&mut *table.slots, &mut *table.names);
        slots.fill(0);
        self.touches.resize(keys.len(), Touch::default());
        let mut pages = 0u16;
        for (touch, &key) in self.touches.iter_mut().zip(keys) {
            let (key, fresh) = (key.into(), pages + 1);
            let mut at = (PageIds::hash(key.page()) >> (64 - SLOT_BITS)) as usize;
            // Whether a page is new cannot be predicted, so each is entered as if it were.
            names[usize::from(fresh)] = key.page();
            let id = loop {
                let id = std::hint::select_unpredictable(slots[at] == 0, fresh, slots[at]);
                if names[usize::from(id)] == key.page() {
                    break id;
                }
                at = (at + 1) % SLOTS;
            };
            slots[at] = id;
            pages = pages.max(id);
            *touch = Touch::new(u32::from(id) - 1, key.is_write());
        }
        self.names.clear();
        self.names.extend(&names[1..=pages.into()]);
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
        let ids = &self.ids[..];
        for touch in &mut self.touches {
            *touch = Touch::new(ids[touch.page()], touch.is_write());
        }
        Ok(())
    }
}
