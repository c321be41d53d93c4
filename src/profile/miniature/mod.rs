//! The miniature: every access to a sample of the pages, which `calibrated` simulates.
//!
//! A trace that fits the budget is kept whole, a record for each access. In a longer one, a record
//! is a visit: an access, with those to the same page that follow it closely. A trace
//! so long that this would leave too few pages is kept for a few stretches of its time only.

mod encoding;
mod links;
mod records;
mod sampler;
mod stretches;
#[cfg(test)]
mod tests;

use std::ops::{Add, Range};

pub(crate) use links::{Links, Runs};
pub(super) use sampler::Sampler;

use super::Profile;
use super::contents::Budget;
use crate::base::random::GOLDEN;
use crate::memory::ReadWrite;
use crate::trace::Touch;

const HASHES: u64 = 1 << 32;

/// Multiples of the golden ratio fall evenly, so each group of pages that were first touched
/// together, such as an array, gives a sample its due share to within a page or two.
#[inline(always)]
fn hash(number: u32) -> u32 {
    number.wrapping_add(1).wrapping_mul((GOLDEN >> 32) as u32)
}

/// An access, and the further ones to its page that were merged into it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Visit {
    pub touch: Touch,
    pub further: ReadWrite<u16>,
}

impl Visit {
    /// One access alone.
    #[inline(always)]
    pub fn single(touch: Touch) -> Self {
        let further = ReadWrite::default();
        Self { touch, further }
    }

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

    /// The further reads that [`Visit::touches`] puts before any further write.
    #[inline(always)]
    pub fn reads_before_a_write(self) -> u32 {
        let (repeats, writes) = (self.repeats(), u32::from(self.further.write));
        let before = repeats.div_ceil(2).saturating_sub(1).checked_div(writes);
        before.unwrap_or(repeats)
    }

    /// The accesses before a time and those from it on, if they are evenly spaced. The time must lie
    /// after the first and not after the last.
    pub fn split(self, span: Span, time: u64) -> [(Self, Span); 2] {
        let (repeats, length) = (u64::from(self.repeats()), u64::from(span.length));
        // Of the nth further access: how much later than the first it comes, and the writes up to it.
        let delay = |nth: u64| (nth * length / repeats) as u32;
        let writes = |nth: u64| (nth * u64::from(self.further.write) + repeats / 2) / repeats;
        let up_to = |nth: u64| ReadWrite::from([nth - writes(nth), writes(nth)]).map(|n| n as u16);
        let cut = ((time - span.start) * repeats).div_ceil(length);
        let before = Self {
            further: up_to(cut - 1),
            ..self
        };
        let rest = Self {
            touch: Touch::new(self.touch.page() as u32, writes(cut) > writes(cut - 1)),
            further: ReadWrite::from_fn(|kind| self.further[kind] - up_to(cut)[kind]),
        };
        let between = |from: u32, to: u32| Span {
            start: span.start + u64::from(from),
            length: to - from,
        };
        [
            (before, between(0, delay(cut - 1))),
            (rest, between(delay(cut), span.length)),
        ]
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

/// How much of its trace a miniature has.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Coverage {
    /// The share of the pages that are in the sample.
    share: f64,
    /// Whether stretches of time are left out.
    has_gaps: bool,
}

/// A small trace that stands for a large one. Its pages are numbered from 0 by first touch.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Miniature {
    budget: Budget,
    coverage: Coverage,
    pages: u64,
    /// The counted accesses.
    accesses: ReadWrite<u64>,
    is_merged: bool,
    links: Links,
    /// How many of the visits belong to the warm-up.
    pub warmup: usize,
    pub visits: Vec<Visit>,
    /// One for each visit.
    pub spans: Vec<Span>,
}

impl Miniature {
    /// Renumbers the pages of some records.
    fn new(
        budget: Budget,
        coverage: Coverage,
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
        let (visits, spans) = records.map(renumbered).unzip();
        Self::assemble(budget, coverage, warmup_accesses, visits, spans)
    }

    fn assemble(
        budget: Budget,
        coverage: Coverage,
        warmup_accesses: u64,
        visits: Vec<Visit>,
        spans: Vec<Span>,
    ) -> Self {
        let warmup = spans.partition_point(|span| span.start < warmup_accesses);
        let accesses = |visit: &Visit| {
            ReadWrite::from_fn(|kind| {
                u64::from(kind == visit.touch.is_write()) + u64::from(visit.further[kind])
            })
        };
        let pages = visits
            .iter()
            .map(|visit| visit.touch.page() + 1)
            .max()
            .unwrap_or(0);
        Self {
            budget,
            coverage,
            pages: pages as u64,
            links: Links::new(&visits, pages),
            accesses: visits[warmup..]
                .iter()
                .map(accesses)
                .fold(ReadWrite::both(0), Add::add),
            is_merged: visits.iter().any(|visit| visit.repeats() > 0),
            warmup,
            visits,
            spans,
        }
    }

    /// What it was allowed.
    pub fn budget(&self) -> Budget {
        self.budget
    }

    /// The records that it has.
    pub fn len(&self) -> usize {
        self.visits.len()
    }

    /// The numbers of the visits in the warm-up, and of those that count.
    pub fn phases(&self) -> [Range<usize>; 2] {
        [0..self.warmup, self.warmup..self.len()]
    }

    /// How each visit stands to the others of its page.
    pub fn links(&self) -> &Links {
        &self.links
    }

    /// The reads and writes that count.
    pub fn accesses(&self) -> ReadWrite<u64> {
        self.accesses
    }

    /// The share of its accesses that go to its hottest page.
    pub fn hottest_share(&self) -> f64 {
        let mut accesses = vec![0; self.pages as usize];
        for visit in &self.visits[self.warmup..] {
            accesses[visit.touch.page()] += 1 + u64::from(visit.repeats());
        }
        accesses.into_iter().max().unwrap_or(0) as f64 / self.accesses.total().max(1) as f64
    }

    /// The pages that it touches.
    pub fn pages(&self) -> u64 {
        self.pages
    }

    /// The share of the trace's pages that are in the sample, by which sizes scale.
    pub fn share(&self) -> f64 {
        self.coverage.share
    }

    /// How much of its trace it is, in pages and time together.
    pub fn fraction_of(&self, trace: &Profile) -> f64 {
        match self.has_gaps() {
            true => self.accesses.total() as f64 / trace.accesses() as f64,
            false => self.share(),
        }
    }

    /// Whether stretches of time are left out.
    pub fn has_gaps(&self) -> bool {
        self.coverage.has_gaps
    }

    /// Whether it is the trace itself, access for access.
    pub fn is_whole(&self) -> bool {
        self.share() == 1.0 && !self.has_gaps() && !self.is_merged
    }

    /// The miniature of those of its pages that `keeps` accepts.
    pub fn of_pages(&self, keeps: impl Fn(usize) -> bool) -> Self {
        let kept: Vec<bool> = (0..self.pages as usize).map(keeps).collect();
        let mut part = self.part(self.records().filter(|(visit, _)| kept[visit.touch.page()]));
        part.coverage.share *= part.pages as f64 / self.pages.max(1) as f64;
        part
    }

    /// The miniature of one in so many of its pages.
    pub fn thinned(&self, stride: u64) -> Self {
        self.of_pages(|page| u64::from(hash(page as u32)) * stride < HASHES)
    }

    /// The miniature of its warm-up and of those counted visits that `keeps` accepts, by how far
    /// through them they are, from 0 to 1.
    pub fn of_time(&self, keeps: impl Fn(f64) -> bool) -> Self {
        let counted = (self.len() - self.warmup) as f64;
        let is_kept = |at: usize| at < self.warmup || keeps((at - self.warmup) as f64 / counted);
        let records = self
            .records()
            .enumerate()
            .filter(|record| is_kept(record.0));
        let mut part = self.part(records.map(|record| record.1));
        part.coverage.has_gaps = true;
        part
    }

    fn records(&self) -> impl Iterator<Item = (Visit, Span)> {
        self.visits.iter().copied().zip(self.spans.iter().copied())
    }

    fn part(&self, records: impl Iterator<Item = (Visit, Span)>) -> Self {
        let warmup = self.spans.get(self.warmup).map_or(u64::MAX, |s| s.start);
        Self::new(self.budget, self.coverage, warmup, records)
    }
}
