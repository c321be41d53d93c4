//! Recency among the writes alone, for policies that keep written pages in DRAM.
//!
//! An access's w is the number of distinct pages written since its page's last write, and its v
//! the number written since its page's last access. A page never written has no w, and is placed
//! by its rank instead: how many pages were touched before it.
//!
//! Every write moves the stack, and is counted by its w. The rest comes from a weighted sample.

use serde::{Deserialize, Serialize};

use super::batch::{Batch, FIRST_TOUCH, Phase};
use super::file::lists::at_most;
use super::miniature::Visit;
use super::picker::{Picker, Stratum};
use super::recency::{Moment, Recency};
use super::scale::{BOTTOM, LEVELS, level};
use super::tally::Tally;
use crate::base::prefetch::{AHEAD, prefetch};
use crate::trace::Touch;
use crate::trace::dense::room::{self, Exhausted};

/// A profile of format 1 has only the early ones of the `reuses` with u below this.
pub(crate) const SHALLOW: u32 = 8;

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
    #[serde(deserialize_with = "at_most::<KEYS, _, _>")]
    pub ages: Vec<WriteCell<[u64; 1]>>,
    /// By rising `other`, the level of u. The sums are the count, Σu, Σv and Σ(pages touched so far).
    /// It has no access with u = 0.
    #[serde(deserialize_with = "at_most::<KEYS, _, _>")]
    pub reuses: Vec<WriteCell<[u64; 4]>>,
    /// As `ages`, for one more read of every page when the trace has ended.
    #[serde(deserialize_with = "at_most::<KEYS, _, _>")]
    pub final_ages: Vec<WriteCell<[u64; 1]>>,
    /// As `ages`, for each page's first write, those of the warm-up included.
    #[serde(deserialize_with = "at_most::<KEYS, _, _>")]
    pub first_writes: Vec<WriteCell<[u64; 1]>>,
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

#[derive(Clone, Copy)]
#[repr(C, packed(2))]
struct Page {
    /// The page's last write, or 0.
    written: Moment,
    /// The last write to any page, as of this page's last access.
    accessed: Moment,
    history: History,
    /// The level of the last write's w.
    last_level: u8,
}

impl Page {
    const NEW: Self = Self {
        written: 0,
        accessed: 0,
        history: History::New,
        last_level: BOTTOM as u8,
    };
}

impl History {
    #[inline(always)]
    fn after_a_read(self) -> Self {
        [Self::Written, Self::Read, Self::Read, Self::ReadOnce][self as usize]
    }
}

/// The stack of the writes, and the tables so far.
struct Counter {
    recency: Recency,
    /// The pages touched so far.
    footprint: u64,
    /// The pages written so far.
    written: u32,
    ages: Vec<u64>,
    reuses: Tally<4>,
    first_writes: Vec<u64>,
    /// By stratum, the key in `ages` of the latest read that was picked.
    latest_reads: [usize; Stratum::COUNT],
}

impl Counter {
    /// The key in `ages` of an access, and the first of its two levels.
    #[inline(always)]
    fn age(&self, page: Page, touch: Touch, w: u32) -> (usize, usize) {
        let (age, other) = match page.history {
            History::Written => (level(w), page.last_level.into()),
            _ => (level(touch.page() as u32), level(self.written)),
        };
        (key(page.history, age, other, touch.is_write()), age)
    }

    /// Ends any access, whether it was counted or not.
    #[inline(always)]
    fn note(&self, page: &mut Page) {
        (page.history, page.accessed) = (page.history.after_a_read(), self.recency.now());
    }

    /// Takes this many accesses that are all alike.
    #[inline(always)]
    fn table(&mut self, page: &mut Page, touch: Touch, u: u32, accesses: u64) {
        self.count(page, touch, u, accesses, accesses);
        self.note(page);
    }

    /// Takes a write, or a read that was picked. The write may stand for `writes` like it.
    #[inline(always)]
    fn count(&mut self, page: &mut Page, touch: Touch, u: u32, weight: u64, writes: u64) {
        let (before, stratum) = (*page, Stratum::of(u, touch.is_write()));
        let is_tabled = weight > 0 && u > 0;
        let v = is_tabled.then(
            #[inline(always)]
            || self.recency.since(before.accessed),
        );
        let age;
        if touch.is_write() {
            let w = self.recency.retire(before.written);
            let key;
            (key, age) = self.age(before, touch, w);
            self.ages[key] += writes;
            if before.history == History::Written {
                page.last_level = age as u8;
            } else {
                self.first_writes[key] += 1;
                self.written += 1;
            }
            self.recency.advance(1);
            (page.written, page.history) = (self.recency.now(), History::Written);
        } else {
            let key;
            (key, age) = self.age(before, touch, self.recency.since(before.written));
            self.ages[key] += weight;
            self.latest_reads[stratum.index()] = key;
        }
        if let Some(v) = v {
            self.footprint += u64::from(u == FIRST_TOUCH);
            let key = key(before.history, age, level(u), touch.is_write());
            let sums = [1, u.into(), v.into(), self.footprint];
            self.reuses.add(key, sums.map(|sum| sum * weight));
        }
    }
}

pub(super) struct WriteStage {
    pages: Vec<Page>,
    picker: Picker,
    counter: Counter,
}

impl WriteStage {
    pub fn new() -> Self {
        Self {
            pages: Vec::new(),
            picker: Picker::new(),
            counter: Counter {
                recency: Recency::default(),
                footprint: 0,
                written: 0,
                ages: vec![0; KEYS],
                reuses: Tally::new(KEYS),
                first_writes: vec![0; KEYS],
                latest_reads: [0; _],
            },
        }
    }

    pub fn reserve(&mut self, pages: usize) -> Result<(), Exhausted> {
        room::reserve(&mut self.pages, pages)
    }

    /// Makes room for a batch's pages, and for this many writes.
    #[inline(always)]
    fn begin(&mut self, batch: &Batch, writes: usize) {
        self.counter.recency.reserve(
            writes,
            self.pages.len(),
            #[inline(always)]
            |renumbering| {
                for page in &mut self.pages {
                    page.written = renumbering.of(page.written);
                    page.accessed = renumbering.of(page.accessed);
                }
            },
        );
        self.pages.resize(batch.footprint, Page::NEW);
    }

    #[inline(always)]
    pub fn take(&mut self, batch: &Batch) {
        let touches = &batch.chunk.touches[..];
        self.begin(batch, touches.len());
        let (pages, counter) = (&mut self.pages[..], &mut self.counter);
        for (at, (&touch, &u)) in touches.iter().zip(&batch.distances).enumerate() {
            prefetch(touches.get(at + AHEAD).and_then(|t| pages.get(t.page())));
            let page = &mut pages[touch.page()];
            let weight = match u {
                FIRST_TOUCH => 1,
                _ => self.picker.weigh(Stratum::of(u, touch.is_write())),
            };
            if touch.is_write() || weight > 0 {
                counter.count(page, touch, u, weight.into(), 1);
            }
            counter.note(page);
        }
        self.end(batch);
    }

    /// Tables every access of the visits, whose first ones make up the batch.
    #[inline(always)]
    pub fn take_visits(&mut self, batch: &Batch, visits: &[Visit]) {
        self.begin(batch, 4 * visits.len());
        for (visit, &u) in visits.iter().zip(&batch.distances) {
            let (first, further) = (visit.touch, visit.further.map(u64::from));
            let (page, counter) = (&mut self.pages[first.page()], &mut self.counter);
            counter.table(page, first, u, 1);
            // A read after the visit's first write finds its page on top, wherever it comes.
            let early = match further.write {
                0 => further.read,
                _ => (visit
                    .touches()
                    .skip(1)
                    .take_while(|touch| !touch.is_write()))
                .count() as u64,
            };
            let late = further.read - early;
            for (is_write, mut left) in [(false, early), (true, further.write), (false, late)] {
                // From the third of a kind on, they are all alike.
                for weight in [1, 1, u64::MAX] {
                    if left > 0 {
                        let touch = Touch::new(first.page() as u32, is_write);
                        counter.table(page, touch, 0, weight.min(left));
                        left -= weight.min(left);
                    }
                }
            }
        }
        self.end(batch);
    }

    fn end(&mut self, batch: &Batch) {
        if batch.phase == Phase::EndOfWarmup {
            self.picker = Picker::new();
            self.counter.ages.fill(0);
            self.counter.reuses = Tally::new(KEYS);
        }
    }

    pub fn finish(self) -> WriteTables {
        let Self { mut counter, .. } = self;
        // So the ages sum to the accesses exactly. Reads have the even strata.
        let owed = counter.latest_reads.iter().zip(self.picker.owed());
        for (&key, owed) in owed.step_by(2) {
            counter.ages[key] -= owed;
        }
        let mut final_ages = vec![0; KEYS];
        for (&page, rank) in self.pages.iter().zip(0..) {
            let w = counter.recency.since(page.written);
            final_ages[counter.age(page, Touch::new(rank, false), w).0] += 1;
        }
        let mut reuses = cells(counter.reuses.used(0..KEYS));
        reuses.sort_by_key(|cell| cell.other);
        WriteTables {
            ages: counted(counter.ages),
            reuses,
            final_ages: counted(final_ages),
            first_writes: counted(counter.first_writes),
        }
    }
}
