//! A page's rank in its list, from one order of the pages that all lanes share.
//!
//! Each visit takes the next moment and voids its page's last one. The DRAM list's pages after a
//! moment are its entries since, less the void ones, which a tree counts. Lane 0 keeps every page
//! in that list, so what it has more than another lane is in that lane's NVM list.

use pulp::Simd;

use super::lanes::Lanes;

/// The children of a node of the tree.
const FAN: usize = 4;

/// Where a page stands.
#[derive(Clone, Copy)]
pub struct Place<S: Simd> {
    /// The mask of the lanes that have it in the DRAM list.
    pub is_dram: Lanes<S>,
    /// The pages before it in its list.
    pub rank: Lanes<S>,
}

#[derive(Clone, Copy)]
struct Page<S: Simd> {
    is_dram: Lanes<S>,
    /// The DRAM list's entries up to and including its moment.
    entries: Lanes<S>,
}

pub struct Lists<S: Simd> {
    pages: Vec<Page<S>>,
    /// For each page.
    moments: Vec<u32>,
    /// The page that took each moment before `now`.
    takers: Vec<u16>,
    now: usize,
    /// From the leaves up, the void entries under each child. Zeros follow the children, so that the
    /// sum over those after one takes no branch.
    tiers: Vec<Vec<[Lanes<S>; 2 * FAN - 1]>>,
    /// How often a page has been put in the DRAM list.
    entries: Lanes<S>,
}

impl<S: Simd> Lists<S> {
    /// Pages start in the DRAM list, so that a first touch is like any miss.
    #[inline(always)]
    pub fn new(zero: Lanes<S>, pages: usize) -> Self {
        let page = Page {
            is_dram: !zero,
            entries: zero,
        };
        let moments = 2 * pages + 64;
        let parents = |&children: &usize| (children > 1).then(|| children.div_ceil(FAN));
        let widths = std::iter::successors(Some(moments), parents).skip(1);
        let mut lists = Self {
            pages: vec![page; pages],
            moments: (0..pages as u32).collect(),
            takers: (0..moments).map(|page| page as u16).collect(),
            now: pages,
            tiers: widths.map(|nodes| vec![[zero; _]; nodes]).collect(),
            entries: zero,
        };
        lists.renumber();
        lists
    }

    /// Makes room for so many visits.
    #[inline(always)]
    pub fn reserve(&mut self, visits: usize) {
        if self.now + visits > self.takers.len() {
            self.renumber();
        }
    }

    /// Takes a page out of its list. It must be [put](Self::put) back before another is taken.
    #[inline(always)]
    pub fn take(&mut self, number: usize) -> Place<S> {
        let (page, mut child) = (self.pages[number], self.moments[number] as usize);
        let mut gone = page.entries;
        for tier in &mut self.tiers {
            let siblings = &mut tier[child / FAN][child % FAN..][..FAN];
            let mut sum = siblings[1];
            for &sibling in &siblings[2..] {
                sum += sibling;
            }
            gone += sum;
            siblings[0] -= page.is_dram;
            child /= FAN;
        }
        let after = self.entries - gone;
        Place {
            is_dram: page.is_dram,
            rank: (page.is_dram).select(after, after.all(after.values()[0]) - after),
        }
    }

    /// Puts a page at the head of the DRAM list where a mask holds, and else of the NVM list.
    #[inline(always)]
    pub fn put(&mut self, number: usize, is_dram: Lanes<S>) {
        let entries = self.entries - is_dram;
        self.pages[number] = Page { is_dram, entries };
        (self.moments[number], self.takers[self.now]) = (self.now as u32, number as u16);
        (self.entries, self.now) = (entries, self.now + 1);
    }

    /// Drops the void moments.
    #[inline(always)]
    fn renumber(&mut self) {
        let (mut live, mut entries) = (0, self.entries.all(0));
        for moment in 0..self.now {
            let page = self.takers[moment];
            self.takers[live] = page;
            live += usize::from(self.moments[usize::from(page)] as usize == moment);
        }
        for node in self.tiers.iter_mut().flatten() {
            node[..FAN].fill(entries);
        }
        for (moment, &number) in self.takers[..live].iter().enumerate() {
            let page = &mut self.pages[usize::from(number)];
            entries -= page.is_dram;
            (page.entries, self.moments[usize::from(number)]) = (entries, moment as u32);
        }
        (self.entries, self.now) = (entries, live);
    }
}
