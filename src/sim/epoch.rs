//! Which pages change places at the end of an epoch: the `[epoch]` table of a policy.
//!
//! An epoch's end looks only at the pages whose heat or place has changed since the one before.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::victims::Residence;
use crate::base::random::Random;
use crate::memory::{Epoch, History, ReadWrite};

/// A page's heat, the time of its last access, and its number. The greater is the hotter.
type Rank = (u64, u64, u32);

#[derive(Clone, Copy, Default)]
struct Page {
    heat: u64,
    last_access: u64,
    is_changed: bool,
}

pub struct Epochs {
    every: u64,
    lead: u64,
    history: History,
    write_weight: u64,
    sampled: f64,
    /// A stream of its own, so that sampling leaves the policy's other choices as they are.
    random: Random,
    /// When the current epoch ends.
    ends: u64,
    /// A miniature has its share of the limit, and carries the fraction over.
    limit: f64,
    fraction: f64,
    pages: Vec<Page>,
    changed: Vec<u32>,
    /// NVM's pages that could be promoted, and all of DRAM's. An entry is not removed when its page
    /// changes, but passed over when it comes to the top.
    hottest: BinaryHeap<Rank>,
    coldest: BinaryHeap<Reverse<Rank>>,
}

impl Epochs {
    /// `share` is that of the trace's pages which are simulated.
    pub fn new(epoch: &Epoch, pages: usize, share: f64, seed: u64) -> Option<Self> {
        (epoch.every.is_finite() && epoch.limit > 0.0).then(|| Self {
            every: epoch.every as u64,
            lead: epoch.lead as u64,
            history: epoch.history,
            write_weight: epoch.write_weight as u64,
            sampled: epoch.sampled,
            random: Random::new(!seed),
            ends: epoch.every as u64,
            limit: (epoch.limit * share).min(pages as f64),
            fraction: 0.0,
            pages: vec![Page::default(); pages],
            changed: Vec::new(),
            hottest: BinaryHeap::new(),
            coldest: BinaryHeap::new(),
        })
    }

    /// The first end of an epoch after this time.
    #[inline(always)]
    pub fn end_after(&self, time: u64) -> u64 {
        if time < self.ends {
            self.ends
        } else {
            (time - time % self.every).saturating_add(self.every)
        }
    }

    /// Whether an epoch has to end before an access at this time.
    #[inline(always)]
    pub fn is_due(&self, time: u64) -> bool {
        time >= self.ends
    }

    /// Takes some accesses to a page, the last of them at this time.
    #[inline(always)]
    pub fn heat(&mut self, page: usize, mut accesses: ReadWrite<u64>, time: u64) {
        if self.sampled < 1.0 {
            let mut is_sampled = || self.random.unit() < self.sampled;
            accesses = accesses.map(|count| (0..count).filter(|_| is_sampled()).count() as u64);
        }
        let state = &mut self.pages[page];
        let added = accesses.read + accesses.write * self.write_weight;
        (state.heat, state.last_access) = (state.heat.saturating_add(added), time);
        self.mark_changed(page);
    }

    /// A page that enters NVM must be marked, for it may do so without an access.
    #[inline(always)]
    pub fn mark_changed(&mut self, page: usize) {
        if !std::mem::replace(&mut self.pages[page].is_changed, true) {
            self.changed.push(page as u32);
        }
    }

    /// Ends the epoch that is due at this time. Returns the pages to promote, each with the one that
    /// it replaces unless it takes a free frame.
    pub fn end(
        &mut self,
        time: u64,
        places: &[Residence],
        free: usize,
    ) -> Vec<(usize, Option<usize>)> {
        self.rank_changed(places);
        let allowed = (self.fraction + self.limit) as usize;
        self.fraction = (self.fraction + self.limit).fract();
        let mut moves = Vec::new();
        let mut is_waiting = false;
        while let Some((hot, cold)) = self.next_pair(places, moves.len() < free) {
            is_waiting = moves.len() == allowed;
            if is_waiting {
                break;
            }
            // A page may have several equal entries.
            while self.hottest.peek() == Some(&hot) {
                self.hottest.pop();
            }
            while cold.is_some() && self.coldest.peek().map(|top| top.0) == cold {
                self.coldest.pop();
            }
            moves.push((hot.2 as usize, cold.map(|cold| cold.2 as usize)));
        }
        self.cool();
        (moves.iter()).for_each(|&(hot, _)| self.mark_changed(hot));
        // Until the next access, further epochs would end with nothing to do.
        let is_idle = !is_waiting && self.changed.is_empty();
        self.ends = if is_idle {
            self.end_after(time)
        } else {
            self.ends.saturating_add(self.every)
        };
        moves
    }

    fn rank_changed(&mut self, places: &[Residence]) {
        let pages = &self.pages;
        // Dropping the outdated entries when they are the most keeps the cost constant for each.
        if self.hottest.len() + self.coldest.len() > 2 * pages.len() {
            let is_current = |rank, place| is_current(rank, place, pages, places);
            self.hottest
                .retain(|rank| is_current(*rank, Residence::Nvm));
            self.coldest
                .retain(|rank| is_current(rank.0, Residence::Dram));
        }
        for &page in &self.changed {
            let state = pages[page as usize];
            let rank = (state.heat, state.last_access, page);
            match places[page as usize] {
                Residence::Dram => self.coldest.push(Reverse(rank)),
                Residence::Nvm if state.heat > self.lead => self.hottest.push(rank),
                Residence::Nvm | Residence::Disk => {}
            }
        }
    }

    /// NVM's hottest page and DRAM's coldest, if they are to change places. Pages that have just
    /// moved are in neither heap: any pair with one of them would fail the test.
    fn next_pair(&mut self, places: &[Residence], is_free: bool) -> Option<(Rank, Option<Rank>)> {
        while !is_current(*self.hottest.peek()?, Residence::Nvm, &self.pages, places) {
            self.hottest.pop();
        }
        let hot = *self.hottest.peek()?;
        if is_free {
            return Some((hot, None));
        }
        while !is_current(self.coldest.peek()?.0, Residence::Dram, &self.pages, places) {
            self.coldest.pop();
        }
        let cold = self.coldest.peek()?.0;
        (hot.0 > cold.0.saturating_add(self.lead)).then_some((hot, Some(cold)))
    }

    /// Applies the history. Unless it keeps the heat, every page that has any is among the changed.
    fn cool(&mut self) {
        self.changed.retain(|&page| {
            let state = &mut self.pages[page as usize];
            let heat = match self.history {
                History::Clear => 0,
                History::Halve => state.heat / 2,
                History::Keep => state.heat,
            };
            state.is_changed = std::mem::replace(&mut state.heat, heat) != heat;
            state.is_changed
        });
    }
}

fn is_current(
    (heat, time, page): Rank,
    place: Residence,
    pages: &[Page],
    places: &[Residence],
) -> bool {
    let state = pages[page as usize];
    (state.heat, state.last_access, places[page as usize]) == (heat, time, place)
}
