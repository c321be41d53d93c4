//! The pages of one memory, kept so that its victim is at hand.

use crate::base::random::Random;
use crate::memory::Victim;

/// Where a page is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Residence {
    Disk,
    Dram,
    Nvm,
}

#[derive(Clone, Copy)]
struct Link {
    newer: u32,
    older: u32,
}

/// What the two memories know of each page. A page is in one of them at most, so they share it.
pub struct Pages {
    /// Two circular queues, each with a head node after the last page. In a memory with random
    /// victims, `older` is the page's frame instead.
    links: Vec<Link>,
    /// CLOCK's reference bits.
    bits: Vec<bool>,
}

impl Pages {
    pub fn new(pages: usize) -> Self {
        let alone = |node| Link {
            newer: node,
            older: node,
        };
        Self {
            links: (0..pages as u32 + 2).map(alone).collect(),
            bits: vec![false; pages],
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
}

/// One memory. With `LRU` its victim is known when compiling, which spares the common case a
/// branch on each access.
pub struct Tier<const LRU: bool> {
    victim: Victim,
    head: usize,
    pub free: usize,
    /// For random victims: each frame's page, and the frames that were given up.
    frames: Vec<u32>,
    vacated: Vec<u32>,
}

impl<const LRU: bool> Tier<LRU> {
    pub fn new(victim: Victim, head: usize, frames: usize) -> Self {
        Self {
            victim,
            head,
            free: frames,
            frames: Vec::new(),
            vacated: Vec::new(),
        }
    }

    #[inline(always)]
    fn victim(&self) -> Victim {
        if LRU { Victim::Lru } else { self.victim }
    }

    #[inline(always)]
    pub fn touch(&self, pages: &mut Pages, page: usize) {
        match self.victim() {
            Victim::Lru => {
                pages.unlink(page);
                pages.push(self.head, page);
            }
            Victim::Clock => pages.bits[page] = true,
            Victim::Fifo | Victim::Random => {}
        }
    }

    /// Some more hits, perhaps none, on the page that was last touched or inserted.
    #[inline(always)]
    pub fn touch_again(&self, pages: &mut Pages, page: usize, hits: u64) {
        if self.victim() == Victim::Clock {
            pages.bits[page] |= hits > 0;
        }
    }

    /// There must be a free frame.
    #[inline(always)]
    pub fn insert(&mut self, pages: &mut Pages, page: usize) {
        self.free -= 1;
        match self.victim() {
            Victim::Lru | Victim::Fifo => pages.push(self.head, page),
            Victim::Clock => {
                pages.bits[page] = false;
                pages.push(self.head, page);
            }
            Victim::Random => {
                let frame = self.vacated.pop().unwrap_or_else(|| {
                    self.frames.push(0);
                    self.frames.len() as u32 - 1
                });
                self.frames[frame as usize] = page as u32;
                pages.links[page].older = frame;
            }
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, pages: &mut Pages, page: usize) {
        self.free += 1;
        match self.victim() {
            Victim::Lru | Victim::Fifo | Victim::Clock => pages.unlink(page),
            Victim::Random => self.vacated.push(pages.links[page].older),
        }
    }

    /// Removes the victim of a full memory, and returns it.
    #[inline(always)]
    pub fn evict(&mut self, pages: &mut Pages, random: &mut Random) -> usize {
        let page = match self.victim() {
            Victim::Lru | Victim::Fifo => pages.links[self.head].newer as usize,
            Victim::Clock => loop {
                let oldest = pages.links[self.head].newer as usize;
                if !std::mem::take(&mut pages.bits[oldest]) {
                    break oldest;
                }
                pages.unlink(oldest);
                pages.push(self.head, oldest);
            },
            Victim::Random => self.frames[random.below(self.frames.len() as u64) as usize] as usize,
        };
        self.remove(pages, page);
        page
    }
}
