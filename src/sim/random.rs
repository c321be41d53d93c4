//! `random`: promotion by chance, and a uniformly random victim in each memory.

use super::{Place, Simulator};
use crate::base::random::Random;
use crate::memory::Counts;

pub struct RandomVictim {
    mig: f64,
    random: Random,
    places: Vec<Place>,
    /// Each NVM page's frame.
    frames: Vec<u32>,
    dram: Vec<u32>,
    nvm: Vec<u32>,
    dram_frames: usize,
    nvm_frames: usize,
}

impl RandomVictim {
    pub fn new(pages: usize, [dram_frames, nvm_frames]: [usize; 2], mig: f64, seed: u64) -> Self {
        Self {
            mig,
            random: Random::new(seed),
            places: vec![Place::Disk; pages],
            frames: vec![0; pages],
            dram: Vec::with_capacity(dram_frames),
            nvm: Vec::with_capacity(nvm_frames),
            dram_frames,
            nvm_frames,
        }
    }

    /// A free NVM frame, made by eviction if there is none.
    fn nvm_frame(&mut self) -> usize {
        if self.nvm.len() < self.nvm_frames {
            self.nvm.push(0);
            return self.nvm.len() - 1;
        }
        let frame = self.random.below(self.nvm_frames as u64) as usize;
        self.places[self.nvm[frame] as usize] = Place::Disk;
        frame
    }
}

impl Simulator for RandomVictim {
    #[inline(always)]
    fn access(&mut self, page: usize, is_write: bool, counts: &mut Counts<u64>) {
        let place = self.places[page];
        match place {
            Place::Dram => return counts.dram[usize::from(is_write)] += 1,
            Place::Nvm => {
                counts.nvm[usize::from(is_write)] += 1;
                if self.random.unit() >= self.mig {
                    return;
                }
                counts.promotions += 1;
            }
            Place::Disk => counts.misses += 1,
        }
        self.places[page] = Place::Dram;
        if self.dram.len() < self.dram_frames {
            return self.dram.push(page as u32);
        }
        let victim = self.random.below(self.dram_frames as u64) as usize;
        let demoted = std::mem::replace(&mut self.dram[victim], page as u32) as usize;
        let frame = match place {
            Place::Nvm => self.frames[page] as usize,
            _ => self.nvm_frame(),
        };
        self.nvm[frame] = demoted as u32;
        self.frames[demoted] = frame as u32;
        self.places[demoted] = Place::Nvm;
        counts.demotions += 1;
    }
}
