//! Folds a chunk's accesses into bursts, so that the later stages have a fraction of the work.
//!
//! An access is *near* if its page was touched at most [`REACH`] accesses ago, in the same block.
//! Vector comparisons find those, and their exact pairs, without looking up any page. Near accesses
//! chain into bursts, and only the first access of each goes on.
//!
//! With pages for letters, these six accesses make three bursts:
//!
//! | page | A | B | A | C | B | A | |
//! |---|--:|--:|--:|--:|--:|--:|---|
//! | `gaps` | 0 | 0 | 2 | 0 | 3 | 3 | how far back the page was last touched, which is r + 1 |
//! | `onward` | 2 | 3 | 3 | end | end | end | how far ahead it is next touched |
//! | u | | | 1 | | 2 | 2 | the distinct pages in between |
//!
//! Each gap of 0 starts a burst, and `onward` leads through it: A at 0, 2 and 5, B at 1 and 4, and C
//! at 3. The three near accesses are counted here by their r and u, and no later stage sees them.

use std::hint::select_unpredictable;

use super::batch::{Batch, Step};
use super::bursts::{Burst, SHALLOW};
use super::reuse::ReuseCounts;
use crate::base::prefetch::prefetch_range;
use crate::base::simd::{bits_where, ones};
use crate::memory::ReadWrite;
use crate::trace::Touch;
use crate::trace::dense::{Key, boxed};

const REACH: usize = SHALLOW as usize;
/// No burst crosses from one block of this many accesses to the next. A burst's writes move the
/// stack of writes when it begins, so this bounds the error in any w.
const BLOCK: usize = 128;
/// The copies of the counts of near accesses. An increment takes about so many cycles to finish.
const COPIES: usize = 4;

/// A burst is a word of counts, built from its last access backward. For each [`Step`], this has a
/// mask of what to keep of the burst that follows, and what to add to that.
static PREFIXES: [[u64; 2]; 256] = {
    let (mut prefixes, mut step) = ([[0; 2]; 256], 0);
    while step < 256 {
        let (onward, is_write) = (step as u8 / 2, step % 2 == 1);
        prefixes[step] = match onward {
            Step::END => [0, Burst::prefix(is_write, 0)[1]],
            _ => Burst::prefix(is_write, onward),
        };
        step += 1;
    }
    prefixes
};

/// One thread's tables.
pub(super) struct Folder {
    /// A block's pages, after some that match none.
    pages: [u64; REACH + BLOCK],
    /// For each access of a block, its burst from there on.
    rests: [u64; BLOCK + 256],
    /// The near accesses by r + 1, u and kind. Neighbours are often alike, and use different
    /// copies so as not to wait for one counter.
    near: [[u32; 256]; COPIES],
    /// Room for a chunk's bursts, with the first access of each and its place.
    keys: Box<[Key; 1 << 16]>,
    places: Box<[u16; 1 << 16]>,
    bursts: Box<[Burst; 1 << 16]>,
    /// A bit for each access that is not its burst's last.
    pub passed: [u64; 1 << 10],
}

impl Default for Folder {
    fn default() -> Self {
        Self {
            pages: [u64::MAX; _],
            rests: [0; _],
            near: [[0; _]; _],
            keys: boxed(Touch::default().into()),
            places: boxed(0),
            bursts: boxed(Burst::default()),
            passed: [0; _],
        }
    }
}

impl Folder {
    /// Gives a batch its bursts, and returns their first accesses.
    #[inline(always)]
    pub fn fold(&mut self, keys: &[impl Copy + Into<Key>], batch: &mut Batch) -> &[Key] {
        (self.near, self.passed) = ([[0; _]; _], [u64::MAX; _]);
        batch.steps.clear();
        let mut begun = 0u16;
        for (block, keys) in keys.chunks(BLOCK).enumerate() {
            prefetch_range(keys, 4 * BLOCK..5 * BLOCK);
            let mut writes = [0; BLOCK];
            for ((page, write), &key) in self.pages[REACH..].iter_mut().zip(&mut writes).zip(keys) {
                let key: Key = key.into();
                (*page, *write) = (key.page(), key.is_write().into());
            }
            let mut gaps = [0; BLOCK + REACH];
            if !batch.role.is_thorough {
                self.look_back(&mut gaps);
                gaps[keys.len()..].fill(0);
            }
            let onward = look_ahead(&gaps);
            let steps = self.chain(&onward[REACH..], &writes, &cells(&gaps, &onward, &writes));
            batch.steps.extend(&steps[..keys.len()]);
            begun = self.collect(block, keys, &gaps, &onward[REACH..], begun);
        }
        let begun = usize::from(begun);
        self.places[..begun].clone_into(&mut batch.places);
        self.bursts[..begun].clone_into(&mut batch.bursts);
        &self.keys[..begun]
    }

    /// Gives each near access its r + 1.
    #[inline(always)]
    fn look_back(&self, gaps: &mut [u8; BLOCK + REACH]) {
        let mut wide = [0u64; BLOCK];
        for (at, wide) in (0..BLOCK).zip(&mut wide) {
            let mut gap = 0;
            for earlier in 0..REACH {
                let is_same = self.pages[at + earlier] == self.pages[at + REACH];
                gap = select_unpredictable(is_same, (REACH - earlier) as u64, gap);
            }
            *wide = gap;
        }
        for (gap, wide) in gaps.iter_mut().zip(wide) {
            *gap = wide as u8;
        }
    }

    /// Works out each access's step and, from the block's end backward, the rest of its burst. The
    /// cells are counted in the same loop, as both jobs mostly wait for their own last result.
    #[inline(always)]
    fn chain(&mut self, onward: &[u8], writes: &[u8; BLOCK], cells: &[u8; BLOCK]) -> [Step; BLOCK] {
        let mut steps = [Step(0); BLOCK];
        for at in 0..BLOCK {
            steps[at] = Step(onward[at] << 1 | writes[at]);
        }
        for group in (0..BLOCK / COPIES).rev() {
            for copy in (0..COPIES).rev() {
                let at = COPIES * group + copy;
                let [kept, added] = PREFIXES[usize::from(steps[at].0)];
                self.rests[at] = (self.rests[at + usize::from(onward[at])] & kept) + added;
                self.near[copy][usize::from(cells[at])] += 1;
            }
        }
        steps
    }

    /// Lists a block's bursts after the `begun` before it, and returns how many that makes.
    #[inline(always)]
    fn collect(
        &mut self,
        block: usize,
        keys: &[impl Copy + Into<Key>],
        gaps: &[u8],
        onward: &[u8],
        mut begun: u16,
    ) -> u16 {
        let (firsts, places, bursts) = (&mut *self.keys, &mut *self.places, &mut *self.bursts);
        for (half, keys) in keys.chunks(64).enumerate() {
            let (start, inside) = (64 * half, u64::MAX >> (64 - keys.len()));
            let (rests, offset) = (&self.rests[start..][..64], block * BLOCK + start);
            let lasts = bits_where(&onward[start..][..64], |by| by == Step::END);
            self.passed[offset / 64] = !(lasts & inside);
            for at in ones(bits_where(&gaps[start..][..64], |gap| gap == 0) & inside) {
                let next = usize::from(begun);
                firsts[next] = keys[at].into();
                (places[next], bursts[next]) = ((offset + at) as u16, Burst(rests[at]));
                begun += 1;
            }
        }
        begun
    }

    /// Adds the last chunk's near accesses to some counts.
    pub fn report(&self, counts: &mut ReuseCounts) {
        for (r, u) in (0..REACH).flat_map(|r| (0..=r).map(move |u| (r, u))) {
            let reuses = ReadWrite::from_fn(|kind| {
                let cell = usize::from(cell(r as u8 + 1, u as u8, kind.into()));
                self.near.iter().map(|near| u64::from(near[cell])).sum()
            });
            counts.count_many(r as u64, u as u32, reuses);
        }
    }
}

/// Where a near access is counted: four bits of r + 1, three of u, and one for a write.
#[inline(always)]
fn cell(gap: u8, u: u8, write: u8) -> u8 {
    gap << 4 | u << 1 | write
}

/// The [`cell`] of each access of a block. One that is not near has a gap of 0, which no one reads.
#[inline(always)]
fn cells(
    gaps: &[u8; BLOCK + REACH],
    onward: &[u8; REACH + BLOCK],
    writes: &[u8; BLOCK],
) -> [u8; BLOCK] {
    let mut cells = [0u8; BLOCK];
    for at in 0..BLOCK {
        // u counts the accesses in between whose page has not been touched again.
        let mut u = 0;
        for ago in 1..REACH as u8 {
            u += u8::from((ago < gaps[at]) & (ago < onward[REACH + at - usize::from(ago)]));
        }
        cells[at] = cell(gaps[at], u, writes[at]);
    }
    cells
}

/// For each access, how much later its burst goes on. The list starts with padding.
#[inline(always)]
fn look_ahead(gaps: &[u8; BLOCK + REACH]) -> [u8; REACH + BLOCK] {
    let mut onward = [Step::END; REACH + BLOCK];
    for at in 0..BLOCK {
        let mut found = Step::END;
        for by in 1..REACH + 1 {
            found = select_unpredictable(gaps[at + by] == by as u8, by as u8, found);
        }
        onward[REACH + at] = found;
    }
    onward
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn a_burst_is_a_chain_of_near_accesses_and_counts_them() {
        let (mut random, mut folder, mut batch) =
            (Random::new(1), Folder::default(), Batch::default());
        for _ in 0..200 {
            let (length, pages) = (1 + random.below(600), 1 + random.below(20));
            let touch = |_| Touch::new(random.below(pages) as u32, random.below(3) == 0);
            let touches: Vec<_> = (0..length).map(touch).collect();
            let mut chains: Vec<Vec<(usize, bool)>> = Vec::new();
            for (place, touch) in touches.iter().enumerate() {
                let reaches = |chain: &&mut Vec<(usize, bool)>| {
                    let last = chain[chain.len() - 1].0;
                    touches[last].page() == touch.page()
                        && place - last <= REACH
                        && place / BLOCK == last / BLOCK
                };
                match chains.iter_mut().find(reaches) {
                    Some(chain) => chain.push((place, touch.is_write())),
                    None => chains.push(vec![(place, touch.is_write())]),
                }
            }
            assert_eq!(folder.fold(&touches, &mut batch).len(), chains.len());
            for (at, (chain, burst)) in chains.iter().zip(&batch.bursts).enumerate() {
                assert_eq!(&batch.accesses(at).collect::<Vec<_>>(), chain);
                let of_kind = |kind| chain.iter().filter(|access| access.1 == kind).count() as u16;
                assert_eq!(burst.accesses(), ReadWrite::from_fn(of_kind));
                let leading_reads = chain.iter().take_while(|access| !access.1).count();
                assert_eq!(usize::from(burst.leading_reads()), leading_reads);
                assert_eq!(
                    usize::from(burst.length()),
                    chain[chain.len() - 1].0 - chain[0].0
                );
            }
        }
    }
}
