//! How each visit of a miniature stands to the others of its page.

use std::hint::select_unpredictable;

use super::Visit;
use crate::base::simd::bits_where;
use crate::profile::recency::Recency;
use crate::profile::scale::{BOTTOM, level};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Links {
    /// The page's next visit, or else the number of visits.
    nexts: Vec<u32>,
    /// The level of the visit's u, and of that next one's.
    levels: Vec<u8>,
    next_levels: Vec<u8>,
}

/// A miniature's runs at one depth. A run is a page's visits from one with u at least that deep up
/// to its next such visit.
pub(crate) struct Runs {
    /// A bit for each visit that starts one, with room for one visit more.
    pub starts: Vec<u64>,
    /// For each visit, the last of its run.
    pub lasts: Vec<u32>,
}

impl Links {
    pub(super) fn new(visits: &[Visit], pages: usize) -> Self {
        let mut links = Self {
            nexts: vec![visits.len() as u32; visits.len()],
            levels: vec![BOTTOM as u8; visits.len()],
            next_levels: vec![BOTTOM as u8; visits.len()],
        };
        // A visit's moment is its number, counted from 1.
        let (mut recency, mut latest) = (Recency::default(), vec![0; pages]);
        recency.reserve(visits.len(), 0, |_| {});
        for (at, visit) in visits.iter().enumerate() {
            let moment = std::mem::replace(&mut latest[visit.touch.page()], at as u32 + 1);
            if let Some(before) = (moment as usize).checked_sub(1) {
                links.levels[at] = level(recency.retire_if(true, moment)) as u8;
                (links.nexts[before], links.next_levels[before]) = (at as u32, links.levels[at]);
            }
            recency.advance(1);
        }
        links
    }

    /// The next visit to the same page, or else the number of visits.
    #[inline(always)]
    pub fn next(&self, visit: usize) -> usize {
        self.nexts[visit] as usize
    }

    /// The runs at the floor of this depth's level.
    #[inline(always)]
    pub fn runs(&self, depth: u32) -> Runs {
        let floor = level(depth) as u8;
        let mut starts = vec![0; self.levels.len() / 64 + 1];
        let (blocks, rest) = self.levels.as_chunks::<64>();
        for (word, levels) in starts.iter_mut().zip(blocks) {
            *word = bits_where(levels, |level| level >= floor);
        }
        starts[blocks.len()] = bits_where(rest, |level| level >= floor);
        let mut lasts = vec![0; self.nexts.len()];
        let (nexts, next_levels) = (&self.nexts[..lasts.len()], &self.next_levels[..lasts.len()]);
        for at in 0..lasts.len() {
            lasts[at] = select_unpredictable(next_levels[at] < floor, nexts[at], at as u32);
        }
        for at in (0..lasts.len()).rev() {
            lasts[at] = lasts[lasts[at] as usize];
        }
        Runs { starts, lasts }
    }
}
