//! Recency among the writes alone, for policies that keep written pages in DRAM.
//!
//! An access's w is the number of distinct pages written since its page's last write, and its v
//! the number written since its page's last access. A page never written has no w, and is placed
//! by its rank instead: how many pages were touched before it.
//!
//! Every burst is counted by its w. Only `reuses` comes from a sample.

mod table;

use std::hint::select_unpredictable;

use super::batch::{Batch, FIRST_TOUCH, Head};
use super::bursts::Burst;
use super::recency::{Moment, Recency};
use super::scale::{BOTTOM, level};
use super::sums::SparseSums;
use crate::base::prefetch::{AHEAD, prefetch_at};
use crate::memory::ReadWrite;
use crate::trace::dense::room::{self, Exhausted};
pub(crate) use table::{History, WriteCell, WriteTables};
use table::{KEYS, cells, counted, key};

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

/// A page as a burst found it.
#[derive(Clone, Copy)]
struct Arrival {
    written: Moment,
    accessed: Moment,
    history: History,
}

/// The accesses by their place in the stack of the writes.
struct Ages {
    /// The pages written so far.
    written: u32,
    counts: Vec<u64>,
    first_writes: Vec<u64>,
}

/// The two levels of a page's cell in the `ages`.
#[inline(always)]
fn levels(history: History, w: u32, last_level: u8, rank: usize, written: u8) -> (usize, usize) {
    let is_written = history == History::Written;
    let age = select_unpredictable(is_written, w, rank as u32);
    (
        level(age),
        select_unpredictable(is_written, last_level, written).into(),
    )
}

impl History {
    #[inline(always)]
    fn after(self, reads: u16) -> Self {
        use History::{New, Read, ReadOnce, Written};
        static AFTER: [[History; 4]; 3] = [
            [Written, Read, ReadOnce, New],
            [Written, Read, Read, ReadOnce],
            [Written, Read, Read, Read],
        ];
        AFTER[reads.min(2) as usize][self as usize]
    }
}

/// Whether a burst writes cannot be predicted. So every burst does a write's work, with nothing to
/// void or to add if it only reads. The work is in three short loops, whose cache misses overlap.
pub(super) struct WriteStage {
    pages: Vec<Page>,
    recency: Recency,
    /// The pages touched so far.
    footprint: u64,
    ages: Ages,
    reuses: SparseSums<4>,
    /// For each burst in hand. In the second loop, the two moments give way to w and v.
    arrivals: Vec<Arrival>,
}

impl WriteStage {
    pub fn new() -> Self {
        Self {
            pages: Vec::new(),
            recency: Recency::default(),
            footprint: 0,
            ages: Ages {
                written: 0,
                counts: vec![0; KEYS],
                first_writes: vec![0; KEYS],
            },
            reuses: SparseSums::new(KEYS),
            arrivals: Vec::new(),
        }
    }

    pub fn reserve(&mut self, pages: usize) -> Result<(), Exhausted> {
        room::reserve(&mut self.pages, pages)
    }

    #[inline(always)]
    pub fn take(&mut self, batch: &Batch) {
        self.recency.reserve(
            batch.bursts.len(),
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
        for (heads, bursts) in batch.heads.chunks(1024).zip(batch.bursts.chunks(1024)) {
            self.arrive(heads, bursts);
            self.measure(heads, bursts);
            self.count(heads, bursts);
        }
        if batch.role.ends_warmup {
            self.ages.counts.fill(0);
            self.reuses = SparseSums::new(KEYS);
        }
    }

    /// Brings the pages up to date, but for their `last_level`.
    #[inline(always)]
    fn arrive(&mut self, heads: &[Head], bursts: &[Burst]) {
        let (pages, mut now) = (&mut self.pages[..], self.recency.now());
        let blank = Arrival {
            written: 0,
            accessed: 0,
            history: History::New,
        };
        self.arrivals.resize(bursts.len(), blank);
        let arrivals = heads.iter().zip(bursts).zip(&mut self.arrivals);
        for (at, ((head, burst), arrival)) in arrivals.enumerate() {
            prefetch_at(pages, heads.get(at + AHEAD).map_or(0, |h| h.touch.page()));
            let (page, writes) = (&mut pages[head.touch.page()], burst.writes());
            let Page {
                written,
                accessed,
                history,
                ..
            } = *page;
            *arrival = Arrival {
                written,
                accessed,
                history,
            };
            self.recency.expect(written);
            now += u32::from(writes);
            let history = history.after(burst.leading_reads());
            page.written = select_unpredictable(writes, now, written);
            page.accessed = now;
            page.history = select_unpredictable(writes, History::Written, history);
        }
    }

    #[inline(always)]
    fn measure(&mut self, heads: &[Head], bursts: &[Burst]) {
        // A local stays in registers, where a field would be read again after every store.
        let mut recency = std::mem::take(&mut self.recency);
        for ((head, burst), arrival) in heads.iter().zip(bursts).zip(&mut self.arrivals) {
            if head.weight > 0 {
                arrival.accessed = recency.since(arrival.accessed);
            }
            arrival.written = recency.retire_if(burst.writes(), arrival.written);
            recency.advance(burst.writes().into());
        }
        self.recency = recency;
    }

    #[inline(always)]
    fn count(&mut self, heads: &[Head], bursts: &[Burst]) {
        let (pages, counts) = (&mut self.pages[..], &mut self.ages.counts[..KEYS]);
        let mut written_level = level(self.ages.written) as u8;
        for ((head, burst), arrival) in heads.iter().zip(bursts).zip(&self.arrivals) {
            let (rank, writes) = (head.touch.page(), burst.writes());
            let (mut history, w, v) = (arrival.history, arrival.written, arrival.accessed);
            let last_level = &mut pages[rank].last_level;
            let (age, other) = levels(history, w, *last_level, rank, written_level);
            if head.weight > 0 {
                self.footprint += u64::from(head.u == FIRST_TOUCH);
                let sums = [1, head.u.into(), v.into(), self.footprint];
                let key = key(history, age, head.level.into(), head.touch.is_write());
                self.reuses
                    .add(key, sums.map(|sum| sum * u64::from(head.weight)));
            }
            let mut reads = burst.leading_reads();
            while matches!(history, History::New | History::ReadOnce) && reads > 0 {
                counts[key(history, age, other, false)] += 1;
                (history, reads) = (history.after(1), reads - 1);
            }
            counts[key(history, age, other, false)] += u64::from(reads);
            counts[key(history, age, other, true)] += u64::from(writes);

            let is_written = history == History::Written;
            // One comparison makes one branch, which is seldom taken.
            if u8::from(writes) > u8::from(is_written) {
                self.ages.first_writes[key(history, age, other, true)] += 1;
                self.ages.written += 1;
                written_level = level(self.ages.written) as u8;
            }
            *last_level = select_unpredictable(writes & is_written, age as u8, *last_level);
            *last_level = select_unpredictable(burst.accesses().write > 1, 0, *last_level);
        }
    }

    /// `totals` are all the reads and writes that count.
    pub fn finish(mut self, totals: ReadWrite<u64>) -> WriteTables {
        // The rest came after a write in their own burst, and so had w = 0.
        for is_write in [false, true] {
            let of_kind = self.ages.counts.iter().skip(is_write.into()).step_by(2);
            let rest = totals[is_write] - of_kind.sum::<u64>();
            self.ages.counts[key(History::Written, 0, 0, is_write)] += rest;
        }
        let (mut final_ages, written) = (vec![0; KEYS], level(self.ages.written) as u8);
        for (rank, &page) in self.pages.iter().enumerate() {
            let w = self.recency.since(page.written);
            let (age, other) = levels(page.history, w, page.last_level, rank, written);
            final_ages[key(page.history, age, other, false)] += 1;
        }
        let mut reuses = cells(self.reuses.used(0..KEYS));
        reuses.sort_by_key(|cell| cell.other);
        WriteTables {
            ages: counted(self.ages.counts),
            reuses,
            final_ages: counted(final_ages),
            first_writes: counted(self.ages.first_writes),
        }
    }
}
