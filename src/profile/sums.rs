//! Sums under small integer keys, of which few are ever used.

use std::ops::Range;

use crate::base::prefetch::prefetch;

const QUEUE: usize = 64;
/// The keys whose places are allocated together.
const BLOCK: usize = 512;

/// The cells in use lie together, so they stay in cache however large the key space is.
pub(super) struct SparseSums<const N: usize> {
    /// Where in `places` each block of keys starts. Those that are not in use share the first.
    blocks: Vec<u32>,
    /// Each key's place in `cells`, or 0.
    places: Vec<u32>,
    /// Cell 0 stands for none.
    cells: Vec<[u64; N]>,
    /// Each cell's key.
    keys: Vec<u32>,
    queue: [(usize, [u64; N]); QUEUE],
    queued: usize,
}

impl<const N: usize> SparseSums<N> {
    pub fn new(keys: usize) -> Self {
        Self {
            blocks: vec![0; keys.div_ceil(BLOCK)],
            places: vec![0; BLOCK],
            cells: vec![[0; N]],
            keys: vec![0],
            queue: [(0, [0; N]); QUEUE],
            queued: 0,
        }
    }

    /// Sums wrap, so adding a two's complement subtracts. Additions wait in a short queue, which
    /// lets their cache misses overlap.
    #[inline(always)]
    pub fn add(&mut self, key: usize, amounts: [u64; N]) {
        prefetch(self.places.get(self.entry(key)));
        self.queue[self.queued % QUEUE] = (key, amounts);
        self.queued += 1;
        if self.queued == QUEUE {
            self.flush();
        }
    }

    #[inline(always)]
    fn entry(&self, key: usize) -> usize {
        self.blocks[key / BLOCK] as usize + key % BLOCK
    }

    #[inline(never)]
    fn flush(&mut self) {
        let queued = std::mem::take(&mut self.queued).min(QUEUE);
        for at in 0..queued {
            let key = self.queue[at].0;
            self.queue[at].0 = match self.places[self.entry(key)] {
                0 => self.open(key),
                place => place as usize,
            };
            prefetch(self.cells.get(self.queue[at].0));
        }
        for (place, amounts) in &self.queue[..queued] {
            let cell = &mut self.cells[*place];
            *cell = std::array::from_fn(|i| cell[i].wrapping_add(amounts[i]));
        }
    }

    #[cold]
    fn open(&mut self, key: usize) -> usize {
        if self.blocks[key / BLOCK] == 0 {
            self.blocks[key / BLOCK] = self.places.len() as u32;
            self.places.extend([0; BLOCK]);
        }
        let entry = self.entry(key);
        self.places[entry] = self.cells.len() as u32;
        self.cells.push([0; N]);
        self.keys.push(key as u32);
        self.cells.len() - 1
    }

    /// Empties the cells, and gives those that held anything with their places, which stay the same.
    pub fn drain(&mut self) -> Vec<(u32, [u64; N])> {
        self.flush();
        let held = (0..).zip(&mut self.cells).filter(|cell| holds_any(cell.1));
        held.map(|(place, cell)| (place, std::mem::replace(cell, [0; N])))
            .collect()
    }

    /// The key of the cell in a place.
    pub fn key(&self, place: u32) -> usize {
        self.keys[place as usize] as usize
    }

    /// The cells in use under some keys, by rising key.
    pub fn used(&mut self, keys: Range<usize>) -> impl Iterator<Item = (usize, [u64; N])> {
        self.flush();
        keys.filter_map(|key| match self.places[self.entry(key)] {
            0 => None,
            place => Some((key, self.cells[place as usize])),
        })
    }
}

/// Whether any of the sums is not 0. Comparing arrays would call `memcmp`.
#[inline(always)]
pub(super) fn holds_any<const N: usize>(sums: &[u64; N]) -> bool {
    sums.iter().fold(0, |bits, sum| bits | sum) != 0
}
