//! Drives the stages over the trace, a round of batches at a time.
//!
//! | stage | does | in parallel |
//! |---|---|---|
//! | [`ScratchPool`] | folds a chunk into bursts, numbers their pages, and finds the reuses inside it | by chunk |
//! | [`PageIds`] | gives those pages their numbers in the trace | with the other stages |
//! | [`Across`], [`Picker`] | find the reuses between chunks, and sample the bursts | with the other stages |
//! | [`PhaseStage`], [`RunStage`], [`WriteStage`], [`Sampler`] | the phases, the run and write tables, and the miniature | with each other too |
//!
//! The histogram of u, the pairs, the totals and the miniature are exact. The run and write tables
//! are not: they take a burst as if nothing came between its accesses, and follow only a sample of
//! the bursts. That changes `refined`'s mean errors by about a hundredth of themselves.
//!
//! Each stage works a round behind the one before it. A step forks and joins on rayon's pool and
//! never waits otherwise, so the pool's size is the number of working threads. No result depends
//! on the length of a round, so long as it is a whole number of chunks.

use std::ops::Add;

use pulp::Arch;

use super::batch::{Batch, Batcher};
use super::bursts::Burst;
use super::contents::Contents;
use super::distances::Distances;
use super::miniature::{Miniature, Sampler, Visit};
use super::phases::{PhaseStage, Phases};
use super::picker::Picker;
use super::reuse::{Across, ReuseCounts};
use super::runs::RunStage;
use super::scratch::ScratchPool;
use super::tables::Tables;
use super::totals::Totals;
use super::writes::WriteStage;
use crate::Result;
use crate::base::simd::run;
use crate::memory::ReadWrite;
use crate::trace::dense::room::Exhausted;
use crate::trace::dense::{Chunk, Key, PageIds, Round};

pub(super) struct Pipeline {
    arch: Arch,
    pub contents: Contents,
    /// Whether the work may go to other threads.
    uses_pool: bool,
    batcher: Batcher,
    scratch: ScratchPool,
    /// `None` if the pages come numbered.
    ids: Option<PageIds>,
    pub across: Across,
    picker: Picker,
    phases: Option<PhaseStage>,
    runs: Option<RunStage>,
    writes: Option<WriteStage>,
    sampler: Option<Sampler>,
    /// The batches that have passed no stage, one, two and three.
    rounds: [Vec<Batch>; 4],
    /// Batches whose memory is to be used again.
    spare: Vec<Batch>,
}

impl Pipeline {
    pub fn new(arch: Arch, ids: Option<PageIds>, warmup: u64, contents: Contents) -> Self {
        Self {
            arch,
            contents,
            uses_pool: false,
            batcher: Batcher::new(warmup),
            scratch: ScratchPool::new(contents.pairs),
            ids,
            across: Across::new(contents.pairs),
            picker: Picker::new(),
            phases: contents.phases.then(PhaseStage::new),
            runs: contents.runs.then(RunStage::new),
            writes: contents.writes.then(WriteStage::new),
            sampler: (contents.miniature).map(|budget| Sampler::new(budget, warmup)),
            rounds: Default::default(),
            spare: Vec::new(),
        }
    }

    /// Takes the next round of a trace. The length of a sample's warm-up is known only at its end,
    /// so each round says it anew.
    pub fn take_round(&mut self, round: Round<'_>) -> Result<()> {
        self.batcher.warmup = round.warmup;
        (self.sampler.iter_mut()).for_each(|stage| stage.set_warmup(round.warmup));
        self.take(round.keys, round.is_last)
    }

    /// Takes the next accesses. Only pages that do not come numbered can make it fail.
    pub fn take<K: Copy + Into<Key> + Sync>(&mut self, keys: &[K], is_last: bool) -> Result<()> {
        self.uses_pool = true;
        self.step(keys)?;
        // One thread gains nothing from rounds in flight, and would lose them from its cache.
        let drains = is_last || rayon::current_num_threads() == 1;
        while drains && !self.rounds[1..].iter().all(Vec::is_empty) {
            self.step::<K>(&[])?;
        }
        Ok(())
    }

    /// Makes sure of the memory for this many pages, and for a round of this many accesses.
    pub fn reserve(&mut self, pages: usize, accesses: usize) -> std::result::Result<(), Exhausted> {
        self.across.reserve(pages)?;
        (self.writes.iter_mut()).try_for_each(|stage| stage.reserve(pages))?;
        (self.sampler.iter_mut()).try_for_each(|stage| stage.totals.reserve(pages))?;
        (self.runs.iter_mut()).try_for_each(|stage| stage.reserve(pages, accesses))
    }

    /// Takes a miniature's visits on the calling thread, and tables every access in them.
    /// The warm-up is counted in visits, and so is each pair's r.
    pub fn take_visits(&mut self, mut visits: &[Visit]) -> Result<()> {
        let (arch, mut batch) = (self.arch, Batch::default());
        while let Some((visits, role)) = self.batcher.cut(&mut visits) {
            (batch.role, batch.role.is_thorough) = (role, true);
            let firsts: Vec<_> = visits.iter().map(|visit| visit.touch).collect();
            self.scratch.fill(arch, &firsts, &mut batch);
            run!(arch, batch.chunk.number(None))?;
            run!(arch, self.across.take(&mut batch));
            if role.is_counted {
                let further = visits.iter().map(|visit| visit.further.map(u64::from));
                (self.across.counts).count_many(0, 0, further.fold(ReadWrite::both(0), Add::add));
            }
            batch.bursts.clear();
            (batch.bursts).extend(visits.iter().map(Burst::of_visit));
            run!(arch, self.picker.take(&mut batch));
            if let Some(stage) = &mut self.phases {
                run!(arch, stage.take(&batch));
            }
            if let Some(stage) = &mut self.runs {
                run!(arch, stage.take(&batch));
            }
            if let Some(stage) = &mut self.writes {
                run!(arch, stage.take(&batch));
            }
        }
        Ok(())
    }

    /// Starts a round on these accesses, and moves each earlier round on by a stage.
    fn step<K: Copy + Into<Key> + Sync>(&mut self, mut keys: &[K]) -> Result<()> {
        let pages = self.ids.as_ref().map_or(0, PageIds::len);
        let room = self.reserve(pages, self.rounds[3].len() * Chunk::LENGTH);
        if let (Err(Exhausted), Some(ids)) = (room, &self.ids) {
            return Err(ids.exhausted());
        }
        let cuts: Vec<_> = std::iter::from_fn(|| self.batcher.cut(&mut keys)).collect();
        let [fresh, filled, numbered, measured] = &mut self.rounds;
        self.spare.append(fresh);
        fresh.resize_with(cuts.len(), || self.spare.pop().unwrap_or_default());
        let (arch, scratch, measured) = (self.arch, &self.scratch, &measured[..]);
        let (ids, across, mut outcome) = (&mut self.ids, &mut self.across, Ok(()));
        let (is_tabled, picker) = (self.contents.runs || self.contents.writes, &mut self.picker);
        // The long tasks go first, and the chunks fill the time that is left.
        rayon::scope_fifo(|scope| {
            if let Some(stage) = &mut self.writes {
                scope.spawn_fifo(|_| measured.iter().for_each(|b| run!(arch, stage.take(b))));
            }
            if let Some(stage) = &mut self.phases {
                scope.spawn_fifo(|_| measured.iter().for_each(|b| run!(arch, stage.take(b))));
            }
            if let Some(stage) = &mut self.runs {
                scope.spawn_fifo(|_| measured.iter().for_each(|b| run!(arch, stage.take(b))));
            }
            scope.spawn_fifo(|_| {
                for batch in numbered {
                    run!(arch, across.take(batch));
                    if is_tabled {
                        run!(arch, picker.take(batch));
                    }
                }
            });
            scope.spawn_fifo(|_| {
                let number = |b: &mut Batch| run!(arch, b.chunk.number(ids.as_mut()));
                outcome = filled.iter_mut().try_for_each(number);
            });
            if let Some(stage) = &mut self.sampler {
                scope.spawn_fifo(|_| measured.iter().for_each(|b| run!(arch, stage.take(b))));
            }
            for (batch, (keys, role)) in fresh.iter_mut().zip(cuts) {
                batch.role = role;
                scope.spawn_fifo(move |_| scratch.fill(arch, keys, batch));
            }
        });
        self.rounds.rotate_right(1);
        outcome
    }

    /// Call it once the last accesses have been taken.
    pub fn finish(
        self,
    ) -> (
        Distances,
        Tables,
        Option<Phases>,
        Option<(Miniature, Totals)>,
    ) {
        // Most of what the pass kept for each page is freed before the histogram is widened.
        drop((self.ids, self.rounds, self.spare));
        let (pages, first_touches, counts) = self.across.finish();
        let runs = || self.runs.map(RunStage::finish).unwrap_or_default();
        let miniature = || self.sampler.map(Sampler::finish);
        let others = || {
            let counts: Vec<_> = self.scratch.finish().chain([counts]).collect();
            let (histogram, pairs) = ReuseCounts::total(&counts, pages);
            let distances = Distances::new(histogram, first_touches);
            let writes = self.writes.map(|stage| stage.finish(distances.totals));
            let phases = self.phases.map(|stage| stage.finish(&distances));
            (distances, pairs, writes.unwrap_or_default(), phases)
        };
        let (runs, ((distances, pairs, writes, phases), miniature)) = if self.uses_pool {
            rayon::join(runs, || rayon::join(others, miniature))
        } else {
            (runs(), (others(), miniature()))
        };
        let tables = Tables {
            pairs,
            runs,
            writes,
        };
        (distances, tables, phases, miniature)
    }
}
