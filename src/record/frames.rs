//! Physical memory as a kernel would hand it out: a page gets a frame at its first touch, and the
//! frame that was freed last is the first to be used again.
//!
//! A new frame is made only when none is free. So the frames that a recording ever uses are as
//! many as were in use at its peak.

use std::collections::BTreeMap;
use std::ops::Range;

use foldhash::HashMap;

use crate::memory::PageSize;
use crate::trace::Access;

/// What a process's cache does with a line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Use {
    Read,
    Write,
    /// It reads the line, for a store that missed.
    ReadToStore,
    /// A store has changed a clean line, without reaching memory.
    Dirtied,
}

/// What a store does to a page.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sharing {
    /// Nothing: no other process has the frame.
    Own,
    /// The page gets a frame of its own first.
    CopyOnWrite,
    /// Nothing, and other processes see it.
    Shared,
}

/// The file behind a mapping, or the shared memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Backing {
    /// The device and the inode.
    pub file: (u64, u64),
    pub offset: u64,
    pub sharing: Sharing,
}

/// A file, and a page's number in it.
type FilePage = ((u64, u64), u64);

/// The frames of all processes.
pub struct Frames {
    page_bits: u32,
    /// For each frame, the pages that are in it.
    users: Vec<u32>,
    free: Vec<u32>,
    /// The pages of files that some process has in a frame, and the same the other way round.
    frame_of: HashMap<FilePage, u32>,
    file_page_in: HashMap<u32, FilePage>,
}

impl Frames {
    pub fn new(page_size: PageSize) -> Self {
        Self {
            page_bits: page_size.bytes().ilog2(),
            users: Vec::new(),
            free: Vec::new(),
            frame_of: HashMap::default(),
            file_page_in: HashMap::default(),
        }
    }

    /// The numbers of the pages that lie wholly in a range of addresses.
    fn pages_within(&self, range: &Range<u64>) -> Range<u64> {
        range.start.div_ceil(1 << self.page_bits)..range.end >> self.page_bits
    }

    fn take(&mut self) -> u32 {
        let frame = self.free.pop().unwrap_or_else(|| {
            self.users.push(0);
            self.users.len() as u32 - 1
        });
        self.users[frame as usize] = 1;
        frame
    }

    fn take_for(&mut self, page: FilePage) -> u32 {
        if let Some(&frame) = self.frame_of.get(&page) {
            self.users[frame as usize] += 1;
            return frame;
        }
        let frame = self.take();
        self.frame_of.insert(page, frame);
        self.file_page_in.insert(frame, page);
        frame
    }

    fn give_up(&mut self, frame: u32) {
        self.users[frame as usize] -= 1;
        if self.users[frame as usize] == 0 {
            self.free.push(frame);
            if let Some(page) = self.file_page_in.remove(&frame) {
                self.frame_of.remove(&page);
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Page {
    frame: u32,
    sharing: Sharing,
}

/// One process's memory.
#[derive(Clone, Default)]
pub struct AddressSpace {
    /// The resident pages, by number.
    pages: HashMap<u64, Page>,
    /// The mappings that have a backing: each one's start, to its end and that.
    mappings: BTreeMap<u64, (u64, Backing)>,
}

impl AddressSpace {
    /// What reaches memory for this use of a line.
    #[inline]
    pub fn access(&mut self, frames: &mut Frames, line: u64, what: Use) -> Option<Access> {
        let (number, mappings) = (line >> frames.page_bits, &self.mappings);
        let page = (self.pages.entry(number)).or_insert_with(|| fault(mappings, frames, number));
        let earlier_frame = page.frame;
        if page.sharing == Sharing::CopyOnWrite && what != Use::Read {
            // The last of those who shared a frame frees it, and so gets it straight back.
            frames.give_up(page.frame);
            (page.frame, page.sharing) = (frames.take(), Sharing::Own);
        }
        let offset = line - (number << frames.page_bits);
        // The line that the cache held was of the earlier frame, so a store to a copy misses.
        (what != Use::Dirtied || page.frame != earlier_frame).then(|| Access {
            address: (u64::from(page.frame) << frames.page_bits) + offset,
            device: 0,
            is_write: what == Use::Write,
        })
    }

    /// A child's memory, which has the same frames until one of the two stores to them.
    pub fn fork(&mut self, frames: &mut Frames) -> Self {
        for page in self.pages.values_mut() {
            frames.users[page.frame as usize] += 1;
            if page.sharing == Sharing::Own {
                page.sharing = Sharing::CopyOnWrite;
            }
        }
        self.clone()
    }

    pub fn map(&mut self, frames: &mut Frames, range: Range<u64>, backing: Option<Backing>) {
        self.release(frames, &range);
        self.cut_mappings(&range);
        (self.mappings).extend(backing.map(|backing| (range.start, (range.end, backing))));
    }

    pub fn unmap(&mut self, frames: &mut Frames, range: Range<u64>) {
        self.map(frames, range, None);
    }

    /// Lengthens the mapping that ends where the range starts.
    pub fn grow(&mut self, range: Range<u64>) {
        let before = self.mappings.range_mut(..range.start).next_back();
        if let Some((_, (end, _))) = before.filter(|(_, (end, _))| *end == range.start) {
            *end = range.end;
        }
    }

    /// Moves pages to other addresses, in the frames that they have.
    pub fn remap(&mut self, frames: &mut Frames, from: Range<u64>, to: u64) {
        let moved = |address: u64| address - from.start + to;
        self.unmap(frames, to..moved(from.end));
        for (number, page) in self.cut_pages(frames.pages_within(&from)) {
            let number = moved(number << frames.page_bits) >> frames.page_bits;
            // Only pages that are larger than the kernel's can overlap one that stayed.
            if let Some(displaced) = self.pages.insert(number, page) {
                frames.give_up(displaced.frame);
            }
        }
        for (start, (end, backing)) in self.cut_mappings(&from) {
            self.mappings.insert(moved(start), (moved(end), backing));
        }
    }

    /// Gives up the pages of a range, which stays mapped.
    pub fn release(&mut self, frames: &mut Frames, range: &Range<u64>) {
        for (_, page) in self.cut_pages(frames.pages_within(range)) {
            frames.give_up(page.frame);
        }
    }

    pub fn end(mut self, frames: &mut Frames) {
        self.release(frames, &(0..u64::MAX));
    }

    /// Takes these pages out, in order. A reservation may be far larger than all that is resident.
    fn cut_pages(&mut self, numbers: Range<u64>) -> Vec<(u64, Page)> {
        if numbers.end.saturating_sub(numbers.start) <= self.pages.capacity() as u64 {
            return numbers
                .filter_map(|number| self.pages.remove_entry(&number))
                .collect();
        }
        let within = self.pages.extract_if(|number, _| numbers.contains(number));
        let mut pages: Vec<_> = within.collect();
        pages.sort_unstable_by_key(|&(number, _)| number);
        pages
    }

    /// Takes out the parts of mappings that lie in a range.
    fn cut_mappings(&mut self, range: &Range<u64>) -> Vec<(u64, (u64, Backing))> {
        for edge in [range.start, range.end] {
            let before = self.mappings.range_mut(..edge).next_back();
            if let Some((start, (end, backing))) = before.filter(|(_, (end, _))| *end > edge) {
                let offset = backing.offset + (edge - start);
                let rest = (std::mem::replace(end, edge), Backing { offset, ..*backing });
                self.mappings.insert(edge, rest);
            }
        }
        let starts = Vec::from_iter(self.mappings.range(range.clone()).map(|(&start, _)| start));
        let cut = starts.iter().map(|start| self.mappings.remove_entry(start));
        cut.flatten().collect()
    }
}

/// Finds a frame for a page that has none.
#[cold]
fn fault(mappings: &BTreeMap<u64, (u64, Backing)>, frames: &mut Frames, number: u64) -> Page {
    let address = number << frames.page_bits;
    match mappings.range(..=address).next_back() {
        Some((&start, &(end, backing))) if frames.pages_within(&(start..end)).contains(&number) => {
            let in_file = (backing.offset + (address - start)) >> frames.page_bits;
            Page {
                frame: frames.take_for((backing.file, in_file)),
                sharing: backing.sharing,
            }
        }
        _ => Page {
            frame: frames.take(),
            sharing: Sharing::Own,
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PAGE: u64 = 4096;

    fn start() -> (AddressSpace, Frames) {
        (AddressSpace::default(), Frames::new(PageSize::default()))
    }

    fn bytes(pages: Range<u64>) -> Range<u64> {
        pages.start * PAGE..pages.end * PAGE
    }

    /// The frames that these pages are in, once each has been used so.
    fn touch(
        space: &mut AddressSpace,
        frames: &mut Frames,
        pages: Range<u64>,
        what: Use,
    ) -> Vec<u64> {
        let accesses = pages.filter_map(|page| space.access(frames, page * PAGE + 128, what));
        let frame =
            |access: Access| (access.address % PAGE == 128).then_some(access.address / PAGE);
        accesses.map(|access| frame(access).unwrap()).collect()
    }

    fn file(page: u64, sharing: Sharing) -> Option<Backing> {
        let (file, offset) = ((1, 2), page * PAGE);
        Some(Backing {
            file,
            offset,
            sharing,
        })
    }

    #[test]
    fn the_frame_that_was_freed_last_is_used_first() {
        let (space, frames) = &mut start();
        assert_eq!(touch(space, frames, 10..14, Use::Read), [0, 1, 2, 3]);
        space.unmap(frames, bytes(12..1 << 30));
        space.release(frames, &(10 * PAGE..11 * PAGE + 64));
        assert_eq!(touch(space, frames, 20..24, Use::Read), [0, 3, 2, 4]);
        assert_eq!(touch(space, frames, 11..12, Use::Write), [1]);
    }

    #[test]
    fn a_page_that_moves_keeps_its_frame_and_frees_the_one_that_it_lands_on() {
        let (space, frames) = &mut start();
        touch(space, frames, 10..13, Use::Write);
        space.remap(frames, bytes(10..12), 12 * PAGE);
        assert_eq!(touch(space, frames, 12..15, Use::Write), [0, 1, 2]);
    }

    #[test]
    fn a_child_shares_a_frame_until_one_of_the_two_stores() {
        let (parent, frames) = &mut start();
        touch(parent, frames, 0..3, Use::Write);
        let mut child = parent.fork(frames);
        assert_eq!(touch(&mut child, frames, 0..3, Use::Read), [0, 1, 2]);
        assert_eq!(touch(&mut child, frames, 0..1, Use::ReadToStore), [3]);
        assert_eq!(
            touch(parent, frames, 0..2, Use::Dirtied),
            [4],
            "page 0 needs no copy"
        );
        child.end(frames);
        assert_eq!(touch(parent, frames, 0..6, Use::Write), [0, 4, 2, 1, 3, 5]);
    }

    #[test]
    fn processes_that_map_a_file_share_its_frames_wherever_it_lies() {
        let ((one, frames), other) = (&mut start(), &mut AddressSpace::default());
        one.map(frames, bytes(10..13), file(0, Sharing::Shared));
        one.unmap(frames, bytes(10..11));
        one.remap(frames, bytes(11..13), 21 * PAGE);
        one.grow(bytes(23..24));
        other.map(frames, bytes(50..53), file(1, Sharing::CopyOnWrite));
        assert_eq!(touch(one, frames, 21..24, Use::Write), [0, 1, 2]);
        assert_eq!(touch(other, frames, 50..54, Use::Read), [0, 1, 2, 3]);
        assert_eq!(touch(other, frames, 50..51, Use::Write), [4]);
        assert_eq!(
            touch(&mut one.fork(frames), frames, 21..24, Use::Write),
            [0, 1, 2]
        );
    }
}
