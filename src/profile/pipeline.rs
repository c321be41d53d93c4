//! Drives the stages over the trace, a round of batches at a time.
//!
//! | stage | does | in parallel |
//! |---|---|---|
//! | [`Within`] | numbers a chunk's pages, and finds the reuses inside it | by chunk |
//! | [`PageIds`] | gives those pages their numbers in the trace | with the other stages |
//! | [`Across`] | finds the reuses between chunks | with the other stages |
//! | [`RunStage`], [`WriteStage`], [`Sampler`] | the run and write tables, and the miniature | with each other too |
//!
//! Each stage works a round behind the one before it. A step forks and joins on rayon's pool and
//! never waits otherwise, so the pool's size is the number of working threads. No result depends
//! on where the batches are cut.

use std::sync::{Mutex, PoisonError};

use pulp::Arch;

use super::batch::{Batch, Phase};
use super::contents::Contents;
use super::distances::Distances;
use super::miniature::{Miniature, Sampler, Visit};
use super::reuse::{Across, PairCounts, Within};
use super::runs::RunStage;
use super::tables::Tables;
use super::writes::WriteStage;
use crate::Result;
use crate::base::simd::vectorized;
use crate::trace::dense::room::Exhausted;
use crate::trace::dense::{Chunk, Key, PageIds};

/// Runs a stage with the processor's vector instructions. Its `take` is `#[inline(always)]`.
macro_rules! run {
    ($arch:expr, $work:expr) => {
        vectorized(
            $arch,
            #[inline(always)]
            || $work,
        )
    };
}

pub(super) struct Pipeline {
    arch: Arch,
    pub contents: Contents,
    /// Whether any work has gone to the pool.
    has_forked: bool,
    /// The accesses of the warm-up that are still to come.
    warmup: u64,
    /// As many as have been at work at once.
    within: Mutex<Vec<Within>>,
    /// `None` if the pages come numbered.
    ids: Option<PageIds>,
    pub across: Across,
    runs: Option<RunStage>,
    writes: Option<WriteStage>,
    sampler: Option<Sampler>,
    /// The batches that have passed no stage, one, two and three.
    rounds: [Vec<Batch>; 4],
}

impl Pipeline {
    pub fn new(arch: Arch, ids: Option<PageIds>, warmup: u64, contents: Contents) -> Self {
        Self {
            arch,
            contents,
            has_forked: false,
            warmup,
            within: Mutex::default(),
            ids,
            across: Across::default(),
            runs: contents.runs.then(RunStage::new),
            writes: contents.writes.then(WriteStage::new),
            sampler: (contents.miniature).map(|budget| Sampler::new(budget, warmup)),
            rounds: Default::default(),
        }
    }

    /// Takes the next accesses. Only pages that do not come numbered can make it fail.
    pub fn take<K: Copy + Into<Key> + Sync>(&mut self, keys: &[K], is_last: bool) -> Result<()> {
        // One batch through every stage stays in the cache, and a short trace spares the pool.
        let is_short = is_last && keys.len() <= Chunk::LENGTH;
        self.has_forked |= !is_short && rayon::current_num_threads() > 1;
        if !self.has_forked {
            return self.take_here(keys);
        }
        self.step(keys)?;
        while is_last && !self.rounds[1..].iter().all(Vec::is_empty) {
            self.step::<K>(&[])?;
        }
        Ok(())
    }

    /// Cuts off the next batch's items.
    fn cut<'a, T>(&mut self, items: &mut &'a [T]) -> (&'a [T], Phase) {
        let length = items.len().min(Chunk::LENGTH);
        let (length, phase) = match self.warmup {
            0 => (length, Phase::Counted),
            left if left <= length as u64 => (left as usize, Phase::EndOfWarmup),
            _ => (length, Phase::Warmup),
        };
        self.warmup = self.warmup.saturating_sub(length as u64);
        let (batch, rest) = items.split_at(length);
        *items = rest;
        (batch, phase)
    }

    /// Makes sure of the memory for the pages numbered so far, and for this many accesses.
    fn reserve(&mut self, accesses: usize) -> Result<()> {
        let Some(ids) = &self.ids else { return Ok(()) };
        let mut reserve = |pages| {
            self.across.reserve(pages)?;
            (self.writes.iter_mut()).try_for_each(|stage| stage.reserve(pages))?;
            (self.runs.iter_mut()).try_for_each(|stage| stage.reserve(pages, accesses))
        };
        reserve(ids.len()).map_err(|Exhausted| ids.exhausted())
    }

    /// Passes a batch through the stages that find its distances.
    fn measure(&mut self, keys: &[impl Copy + Into<Key>], batch: &mut Batch) -> Result<()> {
        fill(self.arch, &self.within, keys, batch);
        run!(self.arch, batch.chunk.renumber(self.ids.as_mut()))?;
        self.reserve(keys.len())?;
        run!(self.arch, self.across.take(batch));
        Ok(())
    }

    /// Does all the work on the calling thread.
    fn take_here(&mut self, mut keys: &[impl Copy + Into<Key>]) -> Result<()> {
        let mut batch = self.rounds[0].pop().unwrap_or_default();
        while !keys.is_empty() {
            let own;
            (own, batch.phase) = self.cut(&mut keys);
            self.measure(own, &mut batch)?;
            if let Some(stage) = &mut self.runs {
                run!(self.arch, stage.take(&batch));
            }
            if let Some(stage) = &mut self.writes {
                run!(self.arch, stage.take(&batch));
            }
            if let Some(stage) = &mut self.sampler {
                run!(self.arch, stage.take(&batch.chunk.touches));
            }
        }
        self.rounds[0].push(batch);
        Ok(())
    }

    /// Takes a miniature's visits on the calling thread, and tables every access in them.
    /// The warm-up is counted in visits, and so is each pair's r.
    pub fn take_visits(&mut self, mut visits: &[Visit]) -> Result<()> {
        let mut batch = Batch::default();
        while !visits.is_empty() {
            let own;
            (own, batch.phase) = self.cut(&mut visits);
            let firsts: Vec<_> = own.iter().map(|visit| visit.touch).collect();
            self.measure(&firsts, &mut batch)?;
            for visit in own.iter().filter(|_| batch.phase == Phase::Counted) {
                (self.across.counts).count_repeats(visit.further.map(u64::from));
            }
            if let Some(stage) = &mut self.runs {
                run!(self.arch, stage.take_visits(&batch, own));
            }
            if let Some(stage) = &mut self.writes {
                run!(self.arch, stage.take_visits(&batch, own));
            }
        }
        Ok(())
    }

    /// Starts a round on these accesses, and moves each earlier round on by a stage.
    fn step<K: Copy + Into<Key> + Sync>(&mut self, mut keys: &[K]) -> Result<()> {
        self.reserve(self.rounds[3].len() * Chunk::LENGTH)?;
        let cuts = std::iter::from_fn(|| (!keys.is_empty()).then(|| self.cut(&mut keys)));
        let cuts: Vec<_> = cuts.collect();
        let [fresh, filled, numbered, measured] = &mut self.rounds;
        fresh.resize_with(cuts.len(), Batch::default);
        let (arch, within, measured) = (self.arch, &self.within, &measured[..]);
        let (ids, across, mut outcome) = (&mut self.ids, &mut self.across, Ok(()));
        // The long tasks go first, and the chunks fill the time that is left.
        rayon::scope_fifo(|scope| {
            if let Some(stage) = &mut self.writes {
                scope.spawn_fifo(|_| measured.iter().for_each(|b| run!(arch, stage.take(b))));
            }
            if let Some(stage) = &mut self.runs {
                scope.spawn_fifo(|_| measured.iter().for_each(|b| run!(arch, stage.take(b))));
            }
            scope.spawn_fifo(|_| numbered.iter_mut().for_each(|b| run!(arch, across.take(b))));
            scope.spawn_fifo(|_| {
                let renumber = |b: &mut Batch| run!(arch, b.chunk.renumber(ids.as_mut()));
                outcome = filled.iter_mut().try_for_each(renumber);
            });
            if let Some(stage) = &mut self.sampler {
                let take = |b: &Batch| run!(arch, stage.take(&b.chunk.touches));
                scope.spawn_fifo(|_| measured.iter().for_each(take));
            }
            for (batch, (keys, phase)) in fresh.iter_mut().zip(cuts) {
                batch.phase = phase;
                scope.spawn_fifo(move |_| fill(arch, within, keys, batch));
            }
        });
        self.rounds.rotate_right(1);
        outcome
    }

    /// Call it once the last accesses have been taken.
    pub fn finish(self) -> (Distances, Tables, Option<Miniature>) {
        // What the pass kept for each page is freed before the histogram is widened.
        drop((self.ids, self.rounds));
        let (pages, first_touches, counts) = self.across.finish();
        let runs = || self.runs.map(RunStage::finish).unwrap_or_default();
        let others = || {
            let writes = self.writes.map(WriteStage::finish).unwrap_or_default();
            let within = self.within.into_inner();
            let within = within.unwrap_or_else(PoisonError::into_inner).into_iter();
            let counts: Vec<_> = within.map(|own| own.counts).chain([counts]).collect();
            let (histogram, pairs) = PairCounts::total(&counts, pages);
            let miniature = self.sampler.map(Sampler::finish);
            (
                Distances::new(histogram, first_touches),
                pairs,
                writes,
                miniature,
            )
        };
        let (runs, (distances, pairs, writes, miniature)) = if self.has_forked {
            rayon::join(runs, others)
        } else {
            (runs(), others())
        };
        let tables = Tables {
            pairs,
            runs,
            writes,
        };
        (distances, tables, miniature)
    }
}

/// Fills a batch, with whichever thread's tables are free.
fn fill(arch: Arch, idle: &Mutex<Vec<Within>>, keys: &[impl Copy + Into<Key>], batch: &mut Batch) {
    let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
    let free = idle().pop();
    let mut within = free.unwrap_or_default();
    run!(arch, within.take(keys, batch));
    idle().push(within);
}
