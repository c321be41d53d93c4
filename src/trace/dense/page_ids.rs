//! Each page's number in the whole trace.

use super::room::{self, Exhausted};
use crate::base::option::Opt;
use crate::base::prefetch::{AHEAD, prefetch};
use crate::base::random::GOLDEN;
use crate::{Error, Result};

/// A hash table with linear probing, at 13 to 19 bytes a page once it is large.
///
/// A slot holds a page's number plus one, or 0. The high bits that the number does not need hold
/// more of the hash, so a search seldom looks at the name of another page.
pub(crate) struct PageIds {
    trace: String,
    limit: usize,
    slots: Vec<u32>,
    /// By number.
    names: Vec<u64>,
}

impl PageIds {
    /// What a profile's levels of depth leave room for: 1.5 TiB of 4 KiB pages.
    pub const HIGHEST_LIMIT: usize = 3 << 27;

    /// `trace` is the name that errors give.
    pub fn new(trace: &str, limit: u64) -> Self {
        Self {
            trace: trace.to_owned(),
            limit: limit.min(Self::HIGHEST_LIMIT as u64) as usize,
            slots: vec![0; 1 << 13],
            names: Vec::new(),
        }
    }

    /// The pages so far.
    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Use the high bits. Multiplying by the golden ratio spreads consecutive pages evenly there.
    #[inline(always)]
    pub(super) fn hash(name: u64) -> u64 {
        (name ^ name >> 29).wrapping_mul(GOLDEN)
    }

    /// The slot where the search for a page starts, and the high bits of the page's own slot.
    #[inline(always)]
    fn home(&self, name: u64) -> (usize, u32) {
        let (hash, bits) = (Self::hash(name), self.slots.len().trailing_zeros());
        let home = (hash >> (64 - bits)) as usize;
        (home, ((hash >> 32) as u32) << bits)
    }

    /// Appends the pages' numbers to `ids`. It fails on the page that passes the limit.
    #[inline(always)]
    pub(super) fn number(&mut self, names: &[u64], ids: &mut Vec<u32>) -> Result<()> {
        for names in names.chunks(1 << 11) {
            self.make_room(names.len())
                .map_err(|Exhausted| self.exhausted())?;
            let mask = self.slots.len() - 1;
            for (at, &name) in names.iter().enumerate() {
                if let (Some(&far), Some(&near)) =
                    (names.get(at + AHEAD), names.get(at + AHEAD / 2))
                {
                    prefetch(self.slots.get(self.home(far).0));
                    let likely = self.slots[self.home(near).0] as usize & mask;
                    prefetch(self.names.get(likely.saturating_sub(1)));
                }
                ids.push(self.find_or_insert(name)?);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn find_or_insert(&mut self, name: u64) -> Result<u32> {
        let ((mut at, tag), mask) = (self.home(name), self.slots.len() - 1);
        while self.slots[at] != 0 {
            let id = (self.slots[at] ^ tag) - 1;
            if id as usize <= mask && self.names[id as usize] == name {
                return Ok(id);
            }
            at = (at + 1) & mask;
        }
        if self.len() >= self.limit {
            return Err(self.past_the_limit());
        }
        self.names.push(name);
        self.slots[at] = tag | self.len() as u32;
        Ok(self.len() as u32 - 1)
    }

    /// The slots are made afresh from the names, so the old and the new never take memory together.
    fn make_room(&mut self, more: usize) -> std::result::Result<(), Exhausted> {
        let (pages, slots) = (self.len() + more, self.slots.len());
        room::reserve(&mut self.names, pages)?;
        // A sparser table is quicker, and is worth its memory while that is little.
        let eighths = if slots < 1 << 22 { 3 } else { 6 };
        if pages * 8 <= slots * eighths {
            return Ok(());
        }
        room::reserve(&mut self.slots, 2 * slots)?;
        self.slots.clear();
        self.slots.resize(2 * slots, 0);
        for (id, &name) in self.names.iter().enumerate() {
            let coming = self.names.get(id + AHEAD);
            prefetch(coming.and_then(|&name| self.slots.get(self.home(name).0)));
            let (mut at, tag) = self.home(name);
            while self.slots[at] != 0 {
                at = (at + 1) & (2 * slots - 1);
            }
            self.slots[at] = tag | (id as u32 + 1);
        }
        Ok(())
    }

    #[cold]
    fn past_the_limit(&self) -> Error {
        let problem = format!(
            "the trace touches more than the limit of {} distinct pages; use a larger {} or a \
             {}, or raise {} (up to {})",
            self.limit,
            Opt("page_size"),
            Opt("limit"),
            Opt("max_pages"),
            Self::HIGHEST_LIMIT
        );
        Error::too_large(problem).at(&self.trace)
    }

    /// The refusal when anything that grows with the footprint can grow no more.
    #[cold]
    pub fn exhausted(&self) -> Error {
        let problem = format!(
            "there is not enough memory to go on after {} distinct pages; use a larger {} or a \
             {}, or a machine with more memory",
            self.len(),
            Opt("page_size"),
            Opt("limit")
        );
        Error::too_large(problem).at(&self.trace)
    }
}
