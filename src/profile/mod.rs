//! Trace to profile, in one pass.
//!
//! A [`Profile`] holds histograms that depend on the page size alone, never on the memory sizes
//! or the policy. Its size follows the footprint, not the length of the trace.

mod distances;
mod file;
pub(crate) mod miniature;
mod pipeline;
mod profiler;
mod recency;
mod reuse;
mod runs;
mod scale;
mod tally;
#[cfg(test)]
mod tests;
mod writes;

use pulp::Arch;
use serde::{Deserialize, Serialize};

pub(crate) use distances::Distances;
pub(crate) use pipeline::{Parts, SHALLOW};
pub use profiler::Profiler;
pub(crate) use reuse::EXACT_R;
pub use reuse::Pair;
pub(crate) use runs::{RunCell, SHAPES};
pub(crate) use scale::{BOTTOM, Fine, LEVELS, Levels};
pub(crate) use writes::{History, WriteCell, WriteTables};

use crate::Result;
use crate::trace::{Input, Reading, Touch, Trace, TraceOptions, TraceReader};
use pipeline::Pipeline;

/// Everything that the models know about a trace.
#[derive(Clone, Debug)]
pub struct Profile {
    reading: Reading,
    pub(crate) tables: Tables,
    pub(crate) distances: Distances,
    pub(crate) parts: Parts,
}

/// What a profile file stores of the accesses.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tables {
    /// Reads and writes.
    first_touches: [u64; 2],
    /// Reads and writes by u, with an entry for each page of the footprint.
    distances: Vec<[u64; 2]>,
    /// By r and then u.
    pairs: Vec<Pair>,
    /// By depth level.
    pub runs: Vec<Vec<RunCell>>,
    pub writes: WriteTables,
}

/// Two profiles are equal if they give the same answers, however their traces were written.
impl PartialEq for Profile {
    fn eq(&self, other: &Self) -> bool {
        self.reading.page_size == other.reading.page_size && self.tables == other.tables
    }
}

impl Profile {
    fn new(reading: Reading, tables: Tables) -> Self {
        Self {
            distances: Distances::new(&tables.distances, tables.first_touches),
            reading,
            tables,
            parts: Parts::ALL,
        }
    }

    /// Profiles the inputs as one trace, or loads a single input that is a saved profile.
    ///
    /// A saved profile refuses options that contradict how it was made.
    pub fn read(inputs: Vec<Input>, options: &TraceOptions) -> Result<Self> {
        Self::read_parts(inputs, options, Parts::ALL)
    }

    pub(crate) fn read_parts(
        mut inputs: Vec<Input>,
        options: &TraceOptions,
        parts: Parts,
    ) -> Result<Self> {
        if inputs.len() == 1 && inputs[0].is_profile()? {
            let name = inputs[0].name().to_owned();
            let profile = Self::load(inputs.remove(0))?;
            return profile.check_options(&name, options).map(|()| profile);
        }
        let mut reader = TraceReader::open(inputs, options)?;
        let mut pipeline = Pipeline::new(Arch::new(), reader.reading().warmup, parts);
        pipeline.drain(|take| reader.renumber(take))?;
        Ok(pipeline.finish(reader.reading()))
    }

    /// Profiles a trace that is already in memory.
    pub fn of(trace: &Trace) -> Self {
        Self::parts_of(trace, Parts::ALL)
    }

    pub(crate) fn parts_of(trace: &Trace, parts: Parts) -> Self {
        let mut pipeline = Pipeline::new(Arch::new(), trace.reading.warmup, parts);
        pipeline.drain(|take| {
            trace
                .touches
                .chunks(Touch::BATCH)
                .for_each(|batch| take(batch.to_vec()))
        });
        pipeline.finish(trace.reading.clone())
    }

    /// How the trace was read.
    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    /// The accesses counted, which leaves out a warm-up.
    pub fn accesses(&self) -> u64 {
        self.distances.totals.iter().sum()
    }

    /// The writes among them.
    pub fn writes(&self) -> u64 {
        self.distances.totals[1]
    }

    /// Writes over accesses.
    pub fn write_share(&self) -> f64 {
        self.writes() as f64 / self.accesses() as f64
    }

    /// The footprint: distinct pages, those of a warm-up included.
    pub fn pages(&self) -> u64 {
        self.tables.distances.len() as u64
    }

    /// Counted accesses that are the first to their page. They miss in any memory.
    pub fn first_touches(&self) -> u64 {
        self.tables.first_touches.iter().sum()
    }

    /// The exact miss ratio of one LRU memory of this many pages.
    pub fn lru_miss_ratio(&self, pages: u64) -> f64 {
        (self.accesses() - self.distances.below(pages)) as f64 / self.accesses() as f64
    }

    /// The highest hit ratio that any memory could reach.
    pub fn max_hit_ratio(&self) -> f64 {
        (self.accesses() - self.first_touches()) as f64 / self.accesses() as f64
    }

    /// Every reuse, by r and then u. With the first touches they make up the accesses.
    pub fn pairs(&self) -> &[Pair] {
        &self.tables.pairs
    }

    /// Reasons to doubt results from this profile, each with its fix.
    pub fn warnings(&self) -> Vec<String> {
        let Reading {
            format,
            cache,
            bad_lines,
            ..
        } = self.reading;
        let unfiltered = format.filter(|f| f.is_taken_at_cpu() && cache.is_none());
        let warnings = [
            unfiltered.map(|format| {
                format!(
                    "a {format} trace records what the CPU issues, and no cache filter was \
                     applied; for what reaches memory, pass --cache, such as --cache 2MiB"
                )
            }),
            (self.writes() == 0).then(|| {
                let (cause, fix) = match cache {
                    Some(_) => (
                        "no write left the cache",
                        "trace longer, use a smaller --cache, or ",
                    ),
                    None => ("the trace has no write marks", ""),
                };
                format!(
                    "{cause}, so the result says nothing about NVM writes beyond page moves; \
                     {fix}check that the tracer marks writes"
                )
            }),
            (bad_lines > 0).then(|| format!("skipped {bad_lines} malformed line(s)")),
        ];
        warnings.into_iter().flatten().collect()
    }
}
