//! `clock-dwf` (Lee, Bahn and Noh): a clock in each memory, and every write served by DRAM.

use super::simulator::Simulator;
use super::victims::Residence;
use crate::memory::{Counts, Limit, Tiers};
use crate::profile::miniature::{Span, Visit};

/// With equal frequencies `hot` only approaches them from below, so a sweep without expiration
/// might never end. A lap shrinks the gap by a factor of e or more, so after this many laps no
/// gap is left that a float could show, and the page under the hand is demoted.
const MAX_LAPS: usize = 64;

#[derive(Clone, Copy)]
struct Page {
    place: Residence,
    bit: bool,
    /// The page's frame, while it is in NVM.
    frame: u32,
}

#[derive(Clone, Copy)]
struct DramFrame {
    page: u32,
    overlooked: u32,
    frequency: u64,
}

pub struct ClockDwf {
    expiration: u64,
    pages: Vec<Page>,
    dram: Vec<DramFrame>,
    nvm: Vec<u32>,
    dram_frames: usize,
    nvm_frames: usize,
    dram_hand: usize,
    nvm_hand: usize,
    /// The running mean of the frequencies that DRAM's hand has met at clear bits.
    hot: f64,
}

/// Returns the frame under a hand, and moves the hand past it.
fn advance(hand: &mut usize, frames: usize) -> usize {
    std::mem::replace(hand, if *hand + 1 == frames { 0 } else { *hand + 1 })
}

impl ClockDwf {
    pub fn new(pages: usize, frames: Tiers<usize>, expiration: Limit) -> Self {
        let on_disk = Page {
            place: Residence::Disk,
            bit: false,
            frame: 0,
        };
        Self {
            expiration: expiration.count(),
            pages: vec![on_disk; pages],
            dram: Vec::with_capacity(frames.dram),
            nvm: Vec::with_capacity(frames.nvm),
            dram_frames: frames.dram,
            nvm_frames: frames.nvm,
            dram_hand: 0,
            nvm_hand: 0,
            hot: 0.0,
        }
    }

    fn dram_victim(&mut self) -> usize {
        let size = self.dram_frames as f64;
        for _ in 0..MAX_LAPS * self.dram_frames {
            let at = advance(&mut self.dram_hand, self.dram_frames);
            let frame = &mut self.dram[at];
            if std::mem::take(&mut self.pages[frame.page as usize].bit) {
                frame.frequency += 1;
                frame.overlooked = 0;
                continue;
            }
            let frequency = frame.frequency as f64;
            self.hot = (self.hot * (size - 1.0) + frequency) / size;
            if frequency <= self.hot || u64::from(frame.overlooked) >= self.expiration {
                return at;
            }
            frame.overlooked = frame.overlooked.saturating_add(1);
        }
        advance(&mut self.dram_hand, self.dram_frames)
    }

    /// A free NVM frame, made by eviction if there is none.
    fn nvm_frame(&mut self) -> usize {
        if self.nvm.len() < self.nvm_frames {
            self.nvm.push(0);
            return self.nvm.len() - 1;
        }
        loop {
            let at = advance(&mut self.nvm_hand, self.nvm_frames);
            let page = &mut self.pages[self.nvm[at] as usize];
            if !std::mem::take(&mut page.bit) {
                page.place = Residence::Disk;
                return at;
            }
        }
    }

    fn settle(&mut self, page: usize, place: Residence, frame: usize) {
        let (bit, frame) = (false, frame as u32);
        self.pages[page] = Page { place, bit, frame };
    }

    fn enter_nvm(&mut self, page: usize, frame: usize) {
        self.nvm[frame] = page as u32;
        self.settle(page, Residence::Nvm, frame);
    }

    /// Returns the page that made room, if one had to.
    fn enter_dram(&mut self, page: usize) -> Option<usize> {
        let entering = DramFrame {
            page: page as u32,
            overlooked: 0,
            frequency: 0,
        };
        self.settle(page, Residence::Dram, 0);
        if self.dram.len() < self.dram_frames {
            self.dram.push(entering);
            return None;
        }
        let victim = self.dram_victim();
        Some(std::mem::replace(&mut self.dram[victim], entering).page as usize)
    }
}

impl Simulator for ClockDwf {
    #[inline(always)]
    fn access(&mut self, page: usize, is_write: bool, _time: u64, counts: &mut Counts<u64>) {
        let Page { place, frame, .. } = self.pages[page];
        match place {
            Residence::Dram => {
                self.pages[page].bit |= is_write;
                return counts.dram[is_write] += 1;
            }
            Residence::Nvm if is_write => {
                counts.dram.write += 1;
                counts.promotions += 1;
            }
            Residence::Nvm => {
                self.pages[page].bit = true;
                return counts.nvm.read += 1;
            }
            Residence::Disk => {
                counts.misses += 1;
                if !is_write && self.dram.len() == self.dram_frames {
                    counts.nvm_fills += 1;
                    let frame = self.nvm_frame();
                    return self.enter_nvm(page, frame);
                }
            }
        }
        if let Some(demoted) = self.enter_dram(page) {
            counts.demotions += 1;
            let frame = if place == Residence::Nvm {
                frame as usize
            } else {
                self.nvm_frame()
            };
            self.enter_nvm(demoted, frame);
        }
    }

    #[inline(always)]
    fn visit(&mut self, visit: Visit, span: Span, counts: &mut Counts<u64>) {
        let page = visit.touch.page();
        self.access(page, visit.touch.is_write(), span.start, counts);
        let mut left = visit.further.map(u64::from);
        if self.pages[page].place == Residence::Nvm {
            // NVM serves the reads before the first write, and that promotes the page.
            let reads = u64::from(visit.reads_before_a_write());
            self.pages[page].bit |= reads > 0;
            counts.nvm.read += reads;
            left.read -= reads;
            if left.write == 0 {
                return;
            }
            self.access(page, true, span.start, counts);
            left.write -= 1;
        }
        self.pages[page].bit |= left.write > 0;
        counts.dram.read += left.read;
        counts.dram.write += left.write;
    }
}
