//! Recency among the writes alone, for policies that keep written pages in DRAM.
//!
//! An access's w is the number of distinct pages written since its page's last write, and its v
//! the number written since its page's last access. A page never written has no w, and is placed
//! by its rank instead: how many pages were touched before it.

use serde::{Deserialize, Serialize};

use super::pipeline::{Batch, Stage};
use super::recency::{Moment, Recency};
use super::scale::{BOTTOM, LEVELS, level};
use super::tally::Tally;

/// What a page has been through, which says how to read a cell's `level`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum History {
    /// Written before. The level is that of w.
    Written,
    /// Read more than once and never written. The level is that of the rank.
    Read,
    /// Read exactly once. The level is that of the rank.
    ReadOnce,
    /// Not yet touched. The level is that of the rank.
    New,
}

const HISTORIES: [History; 4] = [
    History::Written,
    History::Read,
    History::ReadOnce,
    History::New,
];

/// Accesses that share a history, a level and one more level, with some sums over them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct WriteCell<Sums> {
    pub history: History,
    pub level: u8,
    /// What this is depends on the table.
    pub other: u8,
    pub is_write: bool,
    pub sums: Sums,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct WriteTables {
    /// Counts. For a written page, `other` is the level of its last write's w, or [`BOTTOM`] if
    /// that was its first. For the rest, it is the level of the number of pages written so far.
    pub ages: Vec<WriteCell<[u64; 1]>>,
    /// `other` is the level of u. The sums are the count, Σu, Σv and Σ(pages touched so far).
    pub reuses: Vec<WriteCell<[u64; 4]>>,
    /// As `ages`, for one more read of every page when the trace has ended.
    pub final_ages: Vec<WriteCell<[u64; 1]>>,
    /// As `ages`, for each page's first write, those of the warm-up included.
    pub first_writes: Vec<WriteCell<[u64; 1]>>,
}

#[derive(Clone, Copy)]
struct Page {
    /// The page's last write, or 0.
    written: Moment,
    /// The last write to any page, as of this page's last access.
    accessed: Moment,
    history: History,
    rank_level: u8,
    /// The level of the last write's w.
    last_level: u8,
}

pub(super) struct WriteStage {
    recency: Recency,
    pages: Vec<Page>,
    ages: Tally<1>,
    reuses: Tally<4>,
    first_writes: Tally<1>,
}

const KEYS: usize = HISTORIES.len() * LEVELS * LEVELS * 2;

#[inline(always)]
fn key(history: History, level: usize, other: usize, is_write: bool) -> usize {
    ((history as usize * LEVELS + level) * LEVELS + other) * 2 + usize::from(is_write)
}

fn cells<const N: usize>(tally: Tally<N>) -> Vec<WriteCell<[u64; N]>> {
    let cell = |(key, sums)| WriteCell {
        history: HISTORIES[key / 2 / LEVELS / LEVELS],
        level: (key / 2 / LEVELS % LEVELS) as u8,
        other: (key / 2 % LEVELS) as u8,
        is_write: key % 2 == 1,
        sums,
    };
    tally.sorted().into_iter().map(cell).collect()
}

impl Page {
    /// The two levels of the `ages` table. Since moment 0, w counts every page written so far.
    #[inline(always)]
    fn age(&self, recency: &Recency) -> (usize, usize) {
        let w = level(recency.since(self.written));
        let (written, unwritten) = ((w, self.last_level.into()), (self.rank_level.into(), w));
        std::hint::select_unpredictable(self.written != 0, written, unwritten)
    }
}

impl WriteStage {
    pub fn new() -> Self {
        Self {
            recency: Recency::new(),
            pages: Vec::new(),
            ages: Tally::new(KEYS),
            reuses: Tally::new(KEYS),
            first_writes: Tally::new(KEYS),
        }
    }

    pub fn finish(self) -> WriteTables {
        let mut final_ages = Tally::new(KEYS);
        for page in &self.pages {
            let (level, other) = page.age(&self.recency);
            final_ages.add(key(page.history, level, other, false), [1]);
        }
        WriteTables {
            ages: cells(self.ages),
            reuses: cells(self.reuses),
            final_ages: cells(final_ages),
            first_writes: cells(self.first_writes),
        }
    }
}

impl Stage for WriteStage {
    #[inline(always)]
    fn take(&mut self, batch: &mut Batch) {
        use std::hint::select_unpredictable as select;
        self.recency.reserve(batch.touches.len(), |renumbering| {
            for page in &mut self.pages {
                renumbering.apply(&mut page.written);
                renumbering.apply(&mut page.accessed);
            }
        });
        for (touch, &u) in batch.touches.iter().zip(&batch.distances) {
            if touch.page() == self.pages.len() {
                self.pages.push(Page {
                    written: 0,
                    accessed: 0,
                    history: History::New,
                    rank_level: level(touch.page() as u32) as u8,
                    last_level: BOTTOM as u8,
                });
            }
            let (is_write, footprint) = (touch.is_write(), self.pages.len() as u64);
            let page = &mut self.pages[touch.page()];
            let (age, other) = page.age(&self.recency);
            let v = self.recency.since(page.accessed);
            let age_key = key(page.history, age, other, is_write);
            self.ages.add(age_key, [1]);
            let sums = [1, u.into(), v.into(), footprint];
            self.reuses
                .add(key(page.history, age, level(u), is_write), sums);

            // Reads and writes mix at random, so everything that differs is a selection.
            let voided = select(is_write, page.written, 0);
            if u32::from(is_write) > page.written {
                self.first_writes.add(age_key, [1]);
            }
            self.recency.void(voided);
            self.recency.now += u32::from(is_write);
            let after_read = [
                History::Written,
                History::Read,
                History::Read,
                History::ReadOnce,
            ];
            page.history = select(
                is_write,
                History::Written,
                after_read[page.history as usize],
            );
            page.last_level = select(voided != 0, age as u8, page.last_level);
            page.written = select(is_write, self.recency.now, page.written);
            page.accessed = self.recency.now;
        }
    }

    fn forget(&mut self) {
        self.ages.clear();
        self.reuses.clear();
    }
}
