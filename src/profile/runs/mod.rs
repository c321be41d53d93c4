//! The shapes of runs, at every depth at once.
//!
//! At depth θ, a run is a page's accesses from one with u ≥ θ up to its next such access. So an
//! access starts a run at every depth up to its own u, and each later access that is deeper than
//! all in between ends some of them. A weighted sample of the accesses are followed in this way.
//! Any other access only adds to a count.

mod open;
mod table;

use super::batch::Batch;
use super::bursts::SHALLOW;
use super::scale::{BOTTOM, level};
use crate::base::prefetch::{AHEAD, prefetch_at};
use crate::memory::ReadWrite;
use crate::trace::dense::room::{self, Exhausted};
use open::{Event, OpenRuns};
use table::RunTable;
pub(crate) use table::{LENGTHS, RunCell, SHAPES};

/// What a page has done since its last event.
#[derive(Clone, Copy)]
struct Watch {
    passed: ReadWrite<u16>,
    /// The deepest level that it has reached since a run of its was picked. An access that is no
    /// deeper ends no run.
    reached: u8,
}

impl Watch {
    const IDLE: Self = Self {
        passed: ReadWrite::both(0),
        reached: BOTTOM as u8,
    };

    /// The event that hands on what has passed, at an access of this level.
    #[inline(always)]
    fn report(&mut self, page: usize, level: u8) -> Event {
        self.reached = self.reached.max(level);
        Event {
            page: page as u32,
            level,
            is_write: false,
            weight: 0,
            passed: std::mem::take(&mut self.passed).map(u32::from),
        }
    }
}

pub(super) struct RunStage {
    watches: Vec<Watch>,
    events: Vec<Event>,
    open: OpenRuns,
}

impl RunStage {
    pub fn new() -> Self {
        Self {
            watches: Vec::new(),
            events: Vec::new(),
            open: OpenRuns::new(),
        }
    }

    pub fn reserve(&mut self, pages: usize, accesses: usize) -> Result<(), Exhausted> {
        room::reserve(&mut self.watches, pages)?;
        self.open.reserve(pages, accesses)
    }

    #[inline(always)]
    pub fn take(&mut self, batch: &Batch) {
        self.watches.resize(batch.footprint, Watch::IDLE);
        let (watches, heads) = (&mut self.watches[..], &batch.heads[..]);
        // Depths this shallow are their own levels.
        let floor = if batch.role.is_thorough { 1 } else { SHALLOW };
        for (at, (head, burst)) in heads.iter().zip(&batch.bursts).enumerate() {
            prefetch_at(watches, heads.get(at + AHEAD).map_or(0, |h| h.touch.page()));
            let (page, is_write, level) = (head.touch.page(), head.touch.is_write(), head.level);
            let (watch, mut accesses) = (&mut watches[page], burst.accesses());
            // A run from a first touch is a miss, and needs no shape.
            if head.weight > 0 && usize::from(level) != BOTTOM {
                self.events.push(Event {
                    is_write,
                    weight: head.weight,
                    ..watch.report(page, level)
                });
                accesses.read -= u16::from(!is_write);
                accesses.write -= u16::from(is_write);
                watch.reached = floor as u8 - 1;
            } else if level > watch.reached {
                self.events.push(watch.report(page, level));
            }
            let passed = watch.passed.map(u32::from) + accesses.map(u32::from);
            if passed.read | passed.write <= u16::MAX.into() {
                watch.passed = passed.map(|count| count as u16);
            } else {
                self.events.push(Event {
                    passed,
                    ..watch.report(page, 0)
                });
            }
        }
        self.open.take(&self.events, batch.footprint, floor as u8);
        self.events.clear();
        if batch.role.ends_warmup {
            self.open.table = RunTable::new();
        }
    }

    /// The cells at each depth level, by start and then shape. Level 0 has none.
    pub fn finish(self) -> Vec<Vec<RunCell>> {
        let passed = self.watches.iter().map(|watch| watch.passed.map(u64::from));
        let levels = level(self.watches.len() as u32) + 1;
        self.open.finish(passed).finish(levels)
    }
}
