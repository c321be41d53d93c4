//! Runs that have not ended at every depth.

use super::table::{Run, RunTable};
use crate::base::prefetch::{AHEAD, prefetch};
use crate::memory::ReadWrite;
use crate::profile::picker::Stratum;
use crate::profile::scale::BOTTOM;
use crate::trace::dense::room::{self, Exhausted};

/// An access that opens a run, or may end some.
#[derive(Clone, Copy)]
pub(super) struct Event {
    pub page: u32,
    pub stratum: Stratum,
    /// The runs that it stands for, or 0 if it opens none.
    pub weight: u32,
    /// The page's reads and writes since its last event.
    pub passed: ReadWrite<u64>,
}

#[derive(Clone, Copy, Default)]
struct OpenRun {
    /// Its further accesses leave out those since the run above it began.
    run: Run,
    /// It has ended at the depth levels up to this.
    ended: u8,
    /// The next on its page's stack, or among the free ones.
    below: u32,
}

/// A stack of runs for each page. Their starts fall toward the top, and how far they have ended.
pub(super) struct OpenRuns {
    /// By page, a place in `runs`. Place 0 stands for none.
    tops: Vec<u32>,
    runs: Vec<OpenRun>,
    free: u32,
    pub table: RunTable,
}

impl OpenRuns {
    pub fn new() -> Self {
        Self {
            tops: Vec::new(),
            runs: vec![OpenRun::default()],
            free: 0,
            table: RunTable::new(),
        }
    }

    pub fn reserve(&mut self, pages: usize, events: usize) -> Result<(), Exhausted> {
        room::reserve(&mut self.tops, pages)?;
        let runs = self.runs.len() + events;
        room::reserve(&mut self.runs, runs)
    }

    #[inline(always)]
    pub fn take(&mut self, events: &[Event], footprint: usize) {
        self.tops.resize(footprint, 0);
        for (at, event) in events.iter().enumerate() {
            if let Some(far) = events.get(at + AHEAD) {
                prefetch(self.tops.get(far.page as usize));
                let near = self.tops[events[at + AHEAD / 2].page as usize];
                prefetch(self.runs.get(near as usize));
            }
            let (page, level) = (event.page as usize, event.stratum.level());
            let mut top = self.end(self.tops[page], event.passed, level);
            self.runs[top as usize].run.further[event.stratum.is_write()] += 1;
            if event.weight > 0 {
                top = self.open(top, event);
            }
            self.tops[page] = top;
        }
    }

    /// Ends a stack's runs at the depth levels up to `level`, and returns its new top.
    #[inline(always)]
    fn end(&mut self, mut top: u32, mut passed: ReadWrite<u64>, level: u8) -> u32 {
        while top != 0 {
            let open = &mut self.runs[top as usize];
            passed = passed + open.run.further;
            open.run.further = passed;
            if open.ended < level {
                self.table.count(&open.run, open.ended + 1, level);
                open.ended = level;
            }
            if level < open.run.start {
                break;
            }
            let below = std::mem::replace(&mut open.below, self.free);
            (self.free, top) = (top, below);
        }
        top
    }

    #[inline(always)]
    fn open(&mut self, below: u32, first: &Event) -> u32 {
        if self.free == 0 {
            self.free = self.runs.len() as u32;
            self.runs.push(OpenRun::default());
        }
        let (place, run) = (self.free, &mut self.runs[self.free as usize]);
        self.free = run.below;
        *run = OpenRun {
            run: Run {
                start: first.stratum.level(),
                starts_with_write: first.stratum.is_write(),
                weight: first.weight,
                further: ReadWrite::both(0),
            },
            ended: 0,
            below,
        };
        place
    }

    /// Ends every run, after each page's reads and writes since its last event.
    pub fn finish(mut self, passed: impl Iterator<Item = ReadWrite<u64>>) -> RunTable {
        let tops = std::mem::take(&mut self.tops);
        for (page, passed) in passed.enumerate() {
            let coming = tops.get(page + AHEAD);
            prefetch(coming.and_then(|&top| self.runs.get(top as usize)));
            self.end(tops[page], passed, BOTTOM as u8);
        }
        self.table
    }
}
