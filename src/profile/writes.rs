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
use crate::base::prefetch::{AHEAD, prefetch};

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

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct WriteTables {
    /// Counts. For a written page, `other` is the level of its last write's w, or [`BOTTOM`] if
    /// that was its first. For the rest, it is the level of the number of pages written so far.
    pub ages: Vec<WriteCell<[u64; 1]>>,
    /// By rising `other`, the level of u. The sums are the count, Σu, Σv and Σ(pages touched so far).
    /// It has no access with u = 0, and only the early ones with u below [`super::SHALLOW`].
    pub reuses: Vec<WriteCell<[u64; 4]>>,
    /// As `ages`, for one more read of every page when the trace has ended.
    pub final_ages: Vec<WriteCell<[u64; 1]>>,
    /// As `ages`, for each page's first write, those of the warm-up included.
    pub first_writes: Vec<WriteCell<[u64; 1]>>,
}

#[derive(Clone, Copy)]
#[repr(align(16))]
struct Page {
    /// The page's last write, if it has had one.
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
    /// The level of the number of pages written so far.
    written_level: usize,
    ages: Vec<u64>,
    reuses: Tally<4>,
    first_writes: Vec<u64>,
}

const KEYS: usize = HISTORIES.len() * LEVELS * LEVELS * 2;

#[inline(always)]
fn key(history: History, level: usize, other: usize, is_write: bool) -> usize {
    ((history as usize * LEVELS + level) * LEVELS + other) * 2 + usize::from(is_write)
}

fn cells<const N: usize>(
    used: impl IntoIterator<Item = (usize, [u64; N])>,
) -> Vec<WriteCell<[u64; N]>> {
    let cell = |(key, sums)| WriteCell {
        history: HISTORIES[key / 2 / LEVELS / LEVELS],
        level: (key / 2 / LEVELS % LEVELS) as u8,
        other: (key / 2 % LEVELS) as u8,
        is_write: key % 2 == 1,
        sums,
    };
    used.into_iter().map(cell).collect()
}

fn counted(counts: Vec<u64>) -> Vec<WriteCell<[u64; 1]>> {
    cells(
        counts
            .into_iter()
            .map(|count| [count])
            .enumerate()
            .filter(|cell| cell.1 != [0]),
    )
}

impl Page {
    /// The two levels of the `ages` table.
    #[inline(always)]
    fn age(&self, recency: &Recency, written_level: usize) -> (usize, usize) {
        match self.history {
            History::Written => (level(recency.since(self.written)), self.last_level.into()),
            _ => (self.rank_level.into(), written_level),
        }
    }
}

impl WriteStage {
    pub fn new() -> Self {
        Self {
            recency: Recency::new(),
            pages: Vec::new(),
            written_level: 0,
            ages: vec![0; KEYS],
            reuses: Tally::new(KEYS),
            first_writes: vec![0; KEYS],
        }
    }

    pub fn finish(self) -> WriteTables {
        let mut final_ages = vec![0; KEYS];
        for page in &self.pages {
            let (level, other) = page.age(&self.recency, self.written_level);
            final_ages[key(page.history, level, other, false)] += 1;
        }
        let mut reuses = cells(self.reuses.sorted());
        reuses.sort_by_key(|cell| cell.other);
        WriteTables {
            ages: counted(self.ages),
            reuses,
            final_ages: counted(final_ages),
            first_writes: counted(self.first_writes),
        }
    }
}

impl Stage for WriteStage {
    #[inline(always)]
    fn take(&mut self, batch: &mut Batch) {
        self.recency.reserve(
            batch.touches.len(),
            #[inline(always)]
            |renumbering| {
                for page in &mut self.pages {
                    renumbering.apply(&mut page.written);
                    renumbering.apply(&mut page.accessed);
                }
            },
        );
        let mut footprint = self.pages.len() as u64;
        self.pages
            .extend((self.pages.len()..batch.footprint).map(|rank| Page {
                written: 0,
                accessed: 0,
                history: History::New,
                rank_level: level(rank as u32) as u8,
                last_level: BOTTOM as u8,
            }));

        // Locals stay in registers, where fields would be read again after every store.
        let mut recency = std::mem::take(&mut self.recency);
        let (pages, ages) = (&mut self.pages[..], &mut self.ages[..KEYS]);
        let (touches, floor) = (&batch.touches[..], batch.floor);
        for (at, (touch, &u)) in touches.iter().zip(&batch.distances).enumerate() {
            prefetch(
                touches
                    .get(at + AHEAD)
                    .and_then(|coming| pages.get(coming.page())),
            );
            let (page, is_write) = (&mut pages[touch.page()], touch.is_write());
            let (age, other) = page.age(&recency, self.written_level);
            let age_key = key(page.history, age, other, is_write);
            ages[age_key] += 1;
            if u >= floor {
                footprint += u64::from(u == u32::MAX);
                let sums = [1, u.into(), recency.since(page.accessed).into(), footprint];
                self.reuses
                    .add(key(page.history, age, level(u), is_write), sums);
            }
            match (page.history, is_write) {
                (History::Written, false) => {}
                (History::Written, true) => {
                    recency.void(page.written);
                    (page.written, page.last_level) = (recency.tick(), age as u8);
                }
                (_, true) => {
                    self.first_writes[age_key] += 1;
                    (page.written, page.history) = (recency.tick(), History::Written);
                    self.written_level = level(recency.since(0));
                }
                (History::New, false) => page.history = History::ReadOnce,
                (_, false) => page.history = History::Read,
            }
            page.accessed = recency.now();
        }
        self.recency = recency;
    }

    fn forget(&mut self) {
        self.ages.fill(0);
        self.reuses.clear();
    }
}
