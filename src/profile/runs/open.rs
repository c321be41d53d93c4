//! Runs that have not ended at every depth.

use super::table::{Run, RunTable};
use crate::base::prefetch::{AHEAD, prefetch_across, prefetch_at};
use crate::memory::ReadWrite;
use crate::profile::scale::BOTTOM;
use crate::trace::dense::room::{self, Exhausted};

/// An access that opens a run, or may end some.
#[derive(Clone, Copy)]
pub(super) struct Event {
    pub page: u32,
    /// The level of its u.
    pub level: u8,
    pub is_write: bool,
    /// The runs that it stands for, or 0 if it opens none.
    pub weight: u16,
    /// The page's reads and writes before it, that no event or open run has told of.
    pub passed: ReadWrite<u32>,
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
    /// The shallowest depth level that is being tabled.
    floor: u8,
    pub table: RunTable,
}

impl OpenRuns {
    pub fn new() -> Self {
        Self {
            tops: Vec::new(),
            runs: vec![OpenRun::default()],
            free: 0,
            floor: 1,
            table: RunTable::new(),
        }
    }

    pub fn reserve(&mut self, pages: usize, events: usize) -> Result<(), Exhausted> {
        room::reserve(&mut self.tops, pages)?;
        let runs = self.runs.len() + events;
        room::reserve(&mut self.runs, runs)
    }

    #[inline(always)]
    pub fn take(&mut self, events: &[Event], footprint: usize, floor: u8) {
        self.tops.resize(footprint, 0);
        self.floor = floor;
        for (at, event) in events.iter().enumerate() {
            if let Some(far) = events.get(at + AHEAD) {
                prefetch_at(&self.tops, far.page as usize);
                let near = self.tops[events[at + AHEAD / 2].page as usize];
                prefetch_across(&self.runs, near as usize);
                let top = self.tops[events[at + AHEAD / 4].page as usize];
                prefetch_across(&self.runs, self.runs[top as usize].below as usize);
            }
            let page = event.page as usize;
            let mut top = self.end(self.tops[page], event.passed.map(u64::from), event.level);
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
            open.run.further += passed;
            let shallowest = self.floor.max(open.ended + 1);
            if shallowest <= level.min(open.run.start) {
                self.table.count(&open.run, shallowest, level);
                open.ended = level;
            }
            if level < open.run.start {
                break;
            }
            passed = open.run.further;
            passed[open.run.starts_with_write] += 1;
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
                start: first.level,
                starts_with_write: first.is_write,
                weight: first.weight,
                further: ReadWrite::both(0),
            },
            ended: self.floor - 1,
            below,
        };
        place
    }

    /// Ends every run, after each page's reads and writes since its last event.
    pub fn finish(mut self, passed: impl Iterator<Item = ReadWrite<u64>>) -> RunTable {
        let tops = std::mem::take(&mut self.tops);
        for (page, passed) in passed.enumerate() {
            prefetch_at(
                &self.runs,
                tops.get(page + AHEAD).map_or(0, |&top| top as usize),
            );
            self.end(tops[page], passed, BOTTOM as u8);
        }
        self.table
    }
}
