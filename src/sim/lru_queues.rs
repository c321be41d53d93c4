//! The two LRU queues that `two-lru` and `probabilistic` share.

use super::{Place, Simulator};
use crate::memory::Counts;

/// Decides which NVM hits promote their page.
pub trait Rule {
    fn promotes(&mut self, page: usize, is_write: bool) -> bool;

    fn on_demotion(&mut self, _page: usize) {}
}

#[derive(Clone, Copy)]
struct Link {
    newer: u32,
    older: u32,
}

/// Two circular lists in one array. Each has a head node after the last page.
pub struct LruQueues<R> {
    rule: R,
    links: Vec<Link>,
    places: Vec<Place>,
    dram_head: usize,
    nvm_head: usize,
    dram_free: usize,
    nvm_free: usize,
}

impl<R> LruQueues<R> {
    pub fn new(pages: usize, [dram_free, nvm_free]: [usize; 2], rule: R) -> Self {
        let alone = |node| Link {
            newer: node,
            older: node,
        };
        Self {
            rule,
            links: (0..pages as u32 + 2).map(alone).collect(),
            places: vec![Place::Disk; pages],
            dram_head: pages,
            nvm_head: pages + 1,
            dram_free,
            nvm_free,
        }
    }

    #[inline(always)]
    fn unlink(&mut self, page: usize) {
        let Link { newer, older } = self.links[page];
        self.links[newer as usize].older = older;
        self.links[older as usize].newer = newer;
    }

    #[inline(always)]
    fn push(&mut self, head: usize, page: usize) {
        let (newer, older) = (head as u32, self.links[head].older);
        self.links[page] = Link { newer, older };
        self.links[older as usize].newer = page as u32;
        self.links[head].older = page as u32;
    }

    #[inline(always)]
    fn pop_oldest(&mut self, head: usize, to: Place) -> usize {
        let page = self.links[head].newer as usize;
        self.unlink(page);
        self.places[page] = to;
        page
    }
}

impl<R: Rule> Simulator for LruQueues<R> {
    #[inline(always)]
    fn access(&mut self, page: usize, is_write: bool, counts: &mut Counts<u64>) {
        match self.places[page] {
            Place::Dram => {
                counts.dram[usize::from(is_write)] += 1;
                self.unlink(page);
                return self.push(self.dram_head, page);
            }
            Place::Nvm => {
                counts.nvm[usize::from(is_write)] += 1;
                self.unlink(page);
                if !self.rule.promotes(page, is_write) {
                    return self.push(self.nvm_head, page);
                }
                counts.promotions += 1;
                self.nvm_free += 1;
            }
            Place::Disk => counts.misses += 1,
        }
        if self.dram_free > 0 {
            self.dram_free -= 1;
        } else {
            if self.nvm_free > 0 {
                self.nvm_free -= 1;
            } else {
                self.pop_oldest(self.nvm_head, Place::Disk);
            }
            let demoted = self.pop_oldest(self.dram_head, Place::Nvm);
            self.push(self.nvm_head, demoted);
            self.rule.on_demotion(demoted);
            counts.demotions += 1;
        }
        self.places[page] = Place::Dram;
        self.push(self.dram_head, page);
    }
}
