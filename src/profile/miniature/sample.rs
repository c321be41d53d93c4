//! The miniature itself, and its parts.

use std::ops::{Add, Range};

use super::records::window;
use super::strata::{Strata, stratum};
use super::visit::{Span, Visit};
use crate::memory::ReadWrite;
use crate::profile::contents::Budget;
use crate::trace::Touch;

/// How much of its trace a miniature has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Coverage {
    /// The share of the pages that are in the sample.
    pub share: f64,
    /// Whether stretches of time are left out, which only release 0.2 did.
    pub has_gaps: bool,
}

/// A small trace that stands for a large one. Its pages are numbered from 0 by first touch.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Miniature {
    budget: Budget,
    coverage: Coverage,
    /// For each page, as in a profile's totals.
    totals: Vec<ReadWrite<u64>>,
    /// The counted accesses.
    accesses: ReadWrite<u64>,
    is_merged: bool,
    /// How many of the visits belong to the warm-up.
    pub warmup: usize,
    pub visits: Vec<Visit>,
    /// One for each visit.
    pub spans: Vec<Span>,
}

impl Miniature {
    /// Renumbers the pages of some records. It takes memory for each number up to their highest.
    pub(super) fn new(
        budget: Budget,
        coverage: Coverage,
        warmup_accesses: u64,
        records: impl Iterator<Item = (Visit, Span)>,
    ) -> Self {
        let (mut numbers, mut count) = (Vec::new(), 0);
        let renumbered = |(visit, span): (Visit, Span)| {
            let page = visit.touch.page();
            if page >= numbers.len() {
                numbers.resize(page + 1, None);
            }
            let number = numbers[page].get_or_insert_with(|| {
                count += 1;
                count - 1
            });
            let touch = Touch::new(*number, visit.touch.is_write());
            (Visit { touch, ..visit }, span)
        };
        let (visits, spans) = records.map(renumbered).unzip();
        Self::assemble(budget, coverage, warmup_accesses, visits, spans)
    }

    pub(super) fn assemble(
        budget: Budget,
        coverage: Coverage,
        warmup_accesses: u64,
        visits: Vec<Visit>,
        spans: Vec<Span>,
    ) -> Self {
        let warmup = spans.partition_point(|span| span.start < warmup_accesses);
        let (mut totals, mut first_touches) = (Vec::new(), ReadWrite::both(0));
        for (at, visit) in visits.iter().enumerate() {
            let (page, is_counted) = (visit.touch.page(), u64::from(at >= warmup));
            let first = if page < totals.len() {
                &mut totals[page]
            } else {
                totals.push(ReadWrite::both(0));
                &mut first_touches
            };
            first[visit.touch.is_write()] += is_counted;
            totals[page] += visit.further.map(|more| is_counted * u64::from(more));
        }
        Self {
            budget,
            coverage,
            accesses: totals.iter().copied().fold(first_touches, Add::add),
            totals,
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

    /// The reads and writes that count.
    pub fn accesses(&self) -> ReadWrite<u64> {
        self.accesses
    }

    /// For each page, those of them that follow its first touch.
    pub fn totals(&self) -> &[ReadWrite<u64>] {
        &self.totals
    }

    /// The pages that it touches.
    pub fn pages(&self) -> u64 {
        self.totals.len() as u64
    }

    /// The share of the trace's pages that are in the sample, by which sizes scale.
    pub fn share(&self) -> f64 {
        self.coverage.share
    }

    /// About the most records that may start in the course of a visit.
    pub fn window(&self) -> usize {
        window(self.pages())
    }

    /// Whether stretches of time are left out.
    pub fn has_gaps(&self) -> bool {
        self.coverage.has_gaps
    }

    /// Whether it is the trace itself, access for access.
    pub fn is_whole(&self) -> bool {
        self.share() == 1.0 && !self.has_gaps() && !self.is_merged
    }

    /// Its pages, with those of like totals together.
    pub fn by_stratum(&self) -> Vec<usize> {
        let mut pages: Vec<usize> = (0..self.totals.len()).collect();
        pages.sort_by_key(|&page| stratum(self.totals[page]));
        pages
    }

    /// The miniature of some of its pages.
    pub fn of_pages(&self, pages: impl Iterator<Item = usize>) -> Self {
        let mut is_kept = vec![false; self.totals.len()];
        pages.for_each(|page| is_kept[page] = true);
        let records = self.visits.iter().copied().zip(self.spans.iter().copied());
        let records = records.filter(|(visit, _)| is_kept[visit.touch.page()]);
        let warmup = self.spans.get(self.warmup).map_or(u64::MAX, |s| s.start);
        let mut part = Self::new(self.budget, self.coverage, warmup, records);
        part.coverage.share *= part.pages() as f64 / self.pages().max(1) as f64;
        part
    }

    /// The miniature of one in so many of its pages.
    pub fn thinned(&self, stride: usize) -> Self {
        let strata = Strata::new(self.totals.iter().copied(), |_| true);
        self.of_pages(strata.choose(self.totals.len() / stride))
    }
}
