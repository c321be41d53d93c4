//! A page's rank in its list, from one order of the pages that all lanes share.
//!
//! Each visit takes the next moment and voids its page's last one. In each lane, a word has a bit
//! for each of sixteen moments whose page is still in the DRAM list. That list's pages after a word
//! are its entries since, less the void ones, which a tree counts. Lane 0 keeps every page in that
//! list, so what it has more than another lane is in that lane's NVM list.

use pulp::Simd;

use super::lanes::Lanes;
use crate::base::simd::ones;

/// The children of a node of the tree.
const FAN: usize = 4;
/// The moments in a word.
const WORD: usize = i16::BITS as usize;

/// Where a page stands.
#[derive(Clone, Copy)]
pub struct Standing<S: Simd> {
    /// The mask of the lanes that have it in the DRAM list.
    pub is_dram: Lanes<S>,
    /// The pages before it in its list.
    pub rank: Lanes<S>,
}

#[derive(Clone, Copy)]
struct Word<S: Simd> {
    /// Earlier moments have the lower bits.
    live: Lanes<S>,
    /// The DRAM list's entries up to the word's end.
    entries: Lanes<S>,
}

pub struct Lists<S: Simd> {
    /// For each page.
    moments: Vec<u16>,
    /// The page that took each moment before `now`.
    takers: Vec<u16>,
    now: usize,
    /// Their number is a power of [`FAN`].
    words: Vec<Word<S>>,
    /// The void entries under each node. The root is node 1, and the parent of n is n / `FAN`. Zeros
    /// follow each node's children, so that the sum over those after one takes no branch.
    tree: Vec<Lanes<S>>,
    /// How often a page has been put in the DRAM list.
    entries: Lanes<S>,
    /// For each moment of a word, its bit and those after it.
    masks: [[Lanes<S>; 2]; WORD],
}

impl<S: Simd> Lists<S> {
    /// Pages start in the DRAM list, so that a first touch is like any miss.
    #[inline(always)]
    pub fn new(zero: Lanes<S>, pages: usize) -> Self {
        let mut words = FAN;
        while words * WORD < 2 * pages + 64 {
            words *= FAN;
        }
        let (live, entries) = (zero, zero);
        let mut lists = Self {
            moments: vec![0; pages],
            takers: vec![0; words * WORD],
            now: 0,
            words: vec![Word { live, entries }; words],
            tree: vec![zero; 4 * words],
            entries,
            masks: std::array::from_fn(|bit| [zero.all(1 << bit), zero.all(-2 << bit)]),
        };
        for page in 0..pages {
            lists.put(page, !zero);
        }
        lists
    }

    /// Takes a page out of its list. It must be [put](Self::put) back before another is taken.
    #[inline(always)]
    pub fn take(&mut self, page: usize) -> Standing<S> {
        let moment = usize::from(self.moments[page]);
        let ([own, later], mut node) =
            (self.masks[moment % WORD], self.words.len() + moment / WORD);
        let word = &mut self.words[moment / WORD];
        let is_dram = (word.live & own).equals(own);
        let mut gone = word.entries - (word.live & later).count_ones();
        word.live = word.live & !own;
        while node > 1 {
            let siblings = &mut self.tree[2 * node - node % FAN..][..FAN];
            gone += siblings[1] + siblings[2] + siblings[3];
            siblings[0] -= is_dram;
            node /= FAN;
        }
        let after = self.entries - gone;
        let rank = is_dram.select(after, after.all(after.values()[0]) - after);
        Standing { is_dram, rank }
    }

    /// Puts a page at the head of the DRAM list where a mask holds, and else of the NVM list.
    #[inline(always)]
    pub fn put(&mut self, page: usize, is_dram: Lanes<S>) {
        let (now, entries) = (self.now, self.entries - is_dram);
        let word = &mut self.words[now / WORD];
        let live = word.live | self.masks[now % WORD][0] & is_dram;
        *word = Word { live, entries };
        (self.moments[page], self.takers[now]) = (now as u16, page as u16);
        (self.entries, self.now) = (entries, now + 1);
    }

    /// Makes room for so many visits, by dropping the void moments if it must.
    #[inline(always)]
    pub fn reserve(&mut self, visits: usize) {
        if self.now + visits <= self.takers.len() {
            return;
        }
        let zero = self.entries.all(0);
        self.tree.fill(zero);
        self.now = 0;
        for at in 0..self.words.len() {
            let live = std::mem::replace(&mut self.words[at].live, zero);
            for bit in ones((live.values()[0] as u16).into()) {
                let own = self.masks[bit % WORD][0];
                self.put(
                    self.takers[at * WORD + bit].into(),
                    (live & own).equals(own),
                );
            }
        }
    }
}
