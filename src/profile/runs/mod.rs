//! The shapes of runs, at every depth at once.
//!
//! At depth θ, a run is a page's accesses from one with u ≥ θ up to its next such access. So an
//! access starts a run at every depth up to its own u, and each later access that is deeper than
//! all in between ends some of them. A weighted sample of the accesses are followed in this way.
//! Any other access only adds to a count.

mod open;
mod table;

use super::batch::{Batch, FIRST_TOUCH, Phase};
use super::miniature::Visit;
use super::picker::{Picker, Stratum};
use super::scale::{BOTTOM, level};
use crate::base::prefetch::{AHEAD, prefetch};
use crate::memory::ReadWrite;
use crate::trace::dense::room::{self, Exhausted};
use open::{Event, OpenRuns};
use table::RunTable;
pub(crate) use table::{LENGTHS, RunCell, SHAPES};

/// What a page has done since its last event, in one word: 12 bits of reads, 12 of writes, and the
/// deepest level that it has reached since a run of its was picked.
#[derive(Clone, Copy)]
struct Watch(u32);

impl Watch {
    /// No run of the page has been picked, so no access can end one.
    const IDLE: Self = Self::at(BOTTOM as u8);

    #[inline(always)]
    const fn at(level: u8) -> Self {
        Self((level as u32) << 24)
    }

    #[inline(always)]
    fn level(self) -> u8 {
        (self.0 >> 24) as u8
    }

    #[inline(always)]
    fn passed(self) -> ReadWrite<u64> {
        ReadWrite {
            read: (self.0 & 0xfff).into(),
            write: (self.0 >> 12 & 0xfff).into(),
        }
    }

    #[inline(always)]
    fn is_full(self) -> bool {
        self.0 & 0x80_0800 != 0
    }

    #[inline(always)]
    fn pass(&mut self, is_write: bool) {
        self.0 += 1 + 0xfff * u32::from(is_write);
    }
}

pub(super) struct RunStage {
    watches: Vec<Watch>,
    picker: Picker,
    events: Vec<Event>,
    open: OpenRuns,
}

impl RunStage {
    pub fn new() -> Self {
        Self {
            watches: Vec::new(),
            picker: Self::picker(),
            events: Vec::new(),
            open: OpenRuns::new(),
        }
    }

    /// An access with u = 0 starts no run. One from a first touch is a miss, and needs no shape.
    fn picker() -> Picker {
        Picker::new().without(0).without(FIRST_TOUCH)
    }

    pub fn reserve(&mut self, pages: usize, accesses: usize) -> Result<(), Exhausted> {
        room::reserve(&mut self.watches, pages)?;
        self.open.reserve(pages, accesses)
    }

    #[inline(always)]
    pub fn take(&mut self, batch: &Batch) {
        self.watches.resize(batch.footprint, Watch::IDLE);
        let (watches, touches) = (&mut self.watches[..], &batch.chunk.touches[..]);
        for (at, (touch, &u)) in touches.iter().zip(&batch.distances).enumerate() {
            prefetch(touches.get(at + AHEAD).and_then(|t| watches.get(t.page())));
            let (watch, stratum) = (&mut watches[touch.page()], Stratum::of(u, touch.is_write()));
            let weight = self.picker.weigh(stratum);
            if weight > 0 || stratum.level() > watch.level() || watch.is_full() {
                self.events.push(Event {
                    page: touch.page() as u32,
                    stratum,
                    weight,
                    passed: watch.passed(),
                });
                let reached = watch.level().max(stratum.level());
                *watch = Watch::at(if weight > 0 { 0 } else { reached });
            } else {
                watch.pass(touch.is_write());
            }
        }
        self.end(batch);
    }

    /// Follows every run of a batch, whose accesses are the first ones of these visits.
    #[inline(always)]
    pub fn take_visits(&mut self, batch: &Batch, visits: &[Visit]) {
        self.watches.resize(batch.footprint, Watch::IDLE);
        for (visit, &u) in visits.iter().zip(&batch.distances) {
            let event = |u, is_write, passed| Event {
                page: visit.touch.page() as u32,
                stratum: Stratum::of(u, is_write),
                weight: u32::from(u != 0 && u != FIRST_TOUCH),
                passed,
            };
            (self.events).push(event(u, visit.touch.is_write(), ReadWrite::both(0)));
            if visit.repeats() > 0 {
                // One of the further accesses brings the news of the others.
                let (mut others, is_write) =
                    (visit.further.map(u64::from), visit.further.write > 0);
                others[is_write] -= 1;
                self.events.push(event(0, is_write, others));
            }
        }
        self.end(batch);
    }

    #[inline(always)]
    fn end(&mut self, batch: &Batch) {
        self.open.take(&self.events, batch.footprint);
        self.events.clear();
        if batch.phase == Phase::EndOfWarmup {
            (self.picker, self.open.table) = (Self::picker(), RunTable::new());
        }
    }

    /// The cells at each depth level, by start and then shape. Level 0 has none.
    pub fn finish(self) -> Vec<Vec<RunCell>> {
        let table = self.open.finish(self.watches.iter().map(|w| w.passed()));
        table.finish(level(self.watches.len() as u32) + 1)
    }
}
