//! A look at the LRU stack: which run each followed page is in, at each depth that it lies above.

use super::page::Page;
use crate::profile::scale::{LEVELS, Levels};

/// About so many pages are looked at for one depth. Four times as many left the errors as they were.
const MOST_SEEN: u64 = 128;

pub(super) struct Snapshot {
    /// The tally's key for each page that was seen, at each depth where it was.
    pub keys: Vec<u32>,
    /// By depth level, the pages seen above it, whether they are in a first run or not.
    pub above: [u64; LEVELS],
}

impl Snapshot {
    /// The look with this number, at the depth levels from `floor` on. A page's rank among `pages`,
    /// times `stride`, stands for its depth.
    #[inline(always)]
    pub fn of(pages: &[Option<Page>], stride: u64, floor: u8, look: u64) -> Self {
        // Each page's time, above its slot: plain words sort more quickly than pairs.
        let slot_bits = pages.len().ilog2() + 1;
        let slots = pages.iter().zip(0..);
        let mut stack = Vec::with_capacity(pages.len());
        stack.extend(slots.filter_map(|(page, at)| Some(page.as_ref()?.latest << slot_bits | at)));
        stack.sort_unstable();

        let mut keys = Vec::with_capacity(2 * stack.len());
        let mut changes = [0i64; LEVELS + 1];
        for (&entry, rank) in stack.iter().rev().zip(0u64..) {
            // One page in two is seen where more than `MOST_SEEN` lie above, one in four where
            // twice as many do, and so on. They take turns from look to look.
            let reach = MOST_SEEN << (rank + look).trailing_zeros().min(slot_bits);
            let beyond = match reach < stack.len() as u64 {
                true => Levels::bin(reach * stride) + 1,
                false => LEVELS,
            };
            let depths = (Levels::bin(rank * stride) + 1).max(floor.into())..beyond;
            let page = pages[(entry % (1 << slot_bits)) as usize].as_ref();
            if let Some(page) = page.filter(|_| !depths.is_empty()) {
                changes[depths.start] += 1;
                changes[depths.end] -= 1;
                page.list_keys(depths, &mut keys);
            }
        }
        let mut seen = 0;
        let above = std::array::from_fn(|level| {
            seen += changes[level];
            seen as u64
        });
        Self { keys, above }
    }
}
