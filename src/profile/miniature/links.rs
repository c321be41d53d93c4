//! How each visit of a miniature stands to the others of its page.

use std::hint::select_unpredictable;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::visit::Visit;
use crate::base::simd::bits_where;
use crate::profile::recency::Recency;
use crate::profile::scale::{BOTTOM, level};

/// The depths whose runs are kept. A sweep asks about few at a time.
const KEPT_DEPTHS: usize = 8;

/// Links that are made when first needed. They follow from the visits, so any two are equal.
#[derive(Clone, Debug, Default)]
pub(super) struct LazyLinks(Arc<OnceLock<Links>>);

impl LazyLinks {
    pub fn of(&self, visits: &[Visit], pages: usize) -> &Links {
        self.0.get_or_init(|| Links::new(visits, pages))
    }
}

impl PartialEq for LazyLinks {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Debug)]
pub(crate) struct Links {
    /// The page's next visit, or else the number of visits.
    pub nexts: Vec<u32>,
    /// The level of the visit's u, and of that next one's.
    levels: Vec<u8>,
    next_levels: Vec<u8>,
    /// By level, the latest last. Every setting of a policy at one DRAM size shares them.
    runs: Mutex<Vec<(u8, Arc<Runs>)>>,
}

/// A miniature's runs at one depth. A run is a page's visits from one with u at least that deep up
/// to its next such visit.
#[derive(Debug)]
pub(crate) struct Runs {
    /// A bit for each visit that starts one, with room for one visit more.
    pub starts: Vec<u64>,
    /// For each visit, the last of its run.
    pub lasts: Vec<u32>,
}

impl Links {
    fn new(visits: &[Visit], pages: usize) -> Self {
        let mut links = Self {
            nexts: vec![visits.len() as u32; visits.len()],
            levels: vec![BOTTOM as u8; visits.len()],
            next_levels: vec![BOTTOM as u8; visits.len()],
            runs: Mutex::default(),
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

    /// The runs at the floor of this depth's level.
    #[inline(always)]
    pub fn runs(&self, depth: u32) -> Arc<Runs> {
        let floor = level(depth) as u8;
        let known = || self.runs.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, runs)) = known().iter().find(|known| known.0 == floor) {
            return runs.clone();
        }
        let (runs, mut known) = (Arc::new(self.runs_at(floor)), known());
        if known.len() == KEPT_DEPTHS {
            known.remove(0);
        }
        known.push((floor, runs.clone()));
        runs
    }

    #[inline(always)]
    fn runs_at(&self, floor: u8) -> Runs {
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
