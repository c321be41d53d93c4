//! The miniature: every access to a sample of the pages, which `calibrated` simulates.
//!
//! A trace that fits the budget is kept whole, a record for each access. In a longer one, a record
//! is a visit: an access, with those to the same page that follow it closely.

mod encoding;
mod sampler;
#[cfg(test)]
mod tests;

pub(crate) use sampler::Sampler;

use crate::base::option::Opt;
use crate::memory::ReadWrite;
use crate::trace::Touch;
use crate::{Error, Result};

/// An access, and the further ones to its page that were merged into it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Visit {
    pub touch: Touch,
    pub further: ReadWrite<u16>,
}

impl Visit {
    /// The accesses after the first.
    #[inline(always)]
    pub fn repeats(self) -> u32 {
        u32::from(self.further.read) + u32::from(self.further.write)
    }

    /// Every access. The order of the further ones is lost, so the writes are spread evenly.
    pub fn touches(self) -> impl Iterator<Item = Touch> {
        let (repeats, writes) = (self.repeats(), u32::from(self.further.write));
        let mut owed = repeats / 2;
        let further = (0..repeats).map(move |_| {
            owed += writes;
            let is_write = owed >= repeats;
            owed -= repeats * u32::from(is_write);
            Touch::new(self.touch.page() as u32, is_write)
        });
        std::iter::once(self.touch).chain(further)
    }
}

/// When a visit took place, in accesses of the whole trace.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    /// The time of its first access.
    pub start: u64,
    /// How much later its last one came.
    pub length: u32,
}

/// A small trace that stands for a large one. Its pages are numbered from 0 by first touch.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Miniature {
    budget: u64,
    /// The pages of the whole trace.
    footprint: u64,
    pages: u64,
    /// How many of the visits belong to the warm-up.
    pub warmup: usize,
    pub visits: Vec<Visit>,
    /// One for each visit.
    pub spans: Vec<Span>,
}

impl Miniature {
    /// The records kept, unless the caller says otherwise.
    pub const DEFAULT_BUDGET: u64 = 1 << 18;
    /// The most records that a profile's one block is sure to hold.
    pub const MAX_BUDGET: u64 = 1 << 25;

    /// Fails on a budget that is out of range.
    pub fn check_budget(budget: u64) -> Result<()> {
        let (option, most) = (Opt("miniature"), Self::MAX_BUDGET);
        match (1..=most).contains(&budget) {
            true => Ok(()),
            false => Err(Error::request(format!(
                "{option} must be from 1 to {most} records"
            ))),
        }
    }

    /// Renumbers the pages of some records, which come from a trace of `footprint` pages.
    fn new(
        budget: u64,
        footprint: u64,
        warmup_accesses: u64,
        records: impl Iterator<Item = (Visit, Span)>,
    ) -> Self {
        let mut numbers = foldhash::HashMap::default();
        let renumbered = |(visit, span): (Visit, Span)| {
            let next = numbers.len() as u32;
            let page = *numbers.entry(visit.touch.page() as u32).or_insert(next);
            let touch = Touch::new(page, visit.touch.is_write());
            (Visit { touch, ..visit }, span)
        };
        let (visits, spans): (Vec<Visit>, Vec<Span>) = records.map(renumbered).unzip();
        Self {
            budget,
            footprint,
            pages: numbers.len() as u64,
            warmup: spans.partition_point(|span| span.start < warmup_accesses),
            visits,
            spans,
        }
    }

    /// The most records that it was allowed.
    pub fn budget(&self) -> u64 {
        self.budget
    }

    /// The records that it has.
    pub fn len(&self) -> usize {
        self.visits.len()
    }

    /// The pages that it kept.
    pub fn pages(&self) -> u64 {
        self.pages
    }

    /// Their share of the trace's pages.
    pub fn share(&self) -> f64 {
        self.pages as f64 / self.footprint.max(1) as f64
    }

    /// Whether it is the trace itself, access for access.
    pub fn is_whole(&self) -> bool {
        self.pages == self.footprint && self.visits.iter().all(|visit| visit.repeats() == 0)
    }

    /// The miniature of those of its pages that `keeps` accepts.
    pub fn part(&self, keeps: impl Fn(usize) -> bool) -> Self {
        let warmup = self.spans.get(self.warmup).map_or(u64::MAX, |s| s.start);
        let records = self.visits.iter().copied().zip(self.spans.iter().copied());
        let kept = records.filter(|(visit, _)| keeps(visit.touch.page()));
        Self::new(self.budget, self.footprint, warmup, kept)
    }
}
