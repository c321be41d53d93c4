//! Trace to profile, in one pass.
//!
//! A [`Profile`] holds histograms that depend on the page size alone, never on the memory sizes
//! or the policy, and a miniature of the trace. Its size follows the footprint, not the length of
//! the trace.

mod batch;
mod bursts;
mod contents;
mod distances;
mod file;
mod fold;
mod lists;
pub(crate) mod miniature;
mod phases;
mod picker;
mod pipeline;
mod profiler;
mod recency;
mod recording;
mod reuse;
mod runs;
mod sampled;
mod scale;
mod scratch;
mod sums;
mod tables;
#[cfg(test)]
pub(crate) mod tests;
mod totals;
mod writes;

use std::sync::Arc;

use pulp::Arch;

pub(crate) use bursts::SHALLOW;
pub(crate) use contents::{Budget, Contents};
pub(crate) use distances::Distances;
pub(crate) use phases::{COUNT_BINS, Cell, DepthTable, Phases, counts_in, octave_depths};
pub use profiler::Profiler;
pub(crate) use recording::Recording;
pub(crate) use reuse::EXACT_R;
pub use reuse::Pair;
pub(crate) use runs::{LENGTHS, SHAPES};
pub(crate) use scale::{BOTTOM, LEVELS, Levels, PairBins};
pub(crate) use writes::{History, WriteCell};

use crate::Result;
use crate::base::option::Opt;
use crate::memory::ReadWrite;
use crate::trace::dense::{Chunk, PageIds};
use crate::trace::{Input, Reading, Trace, TraceOptions, TraceReader};
use miniature::{Miniature, Visit};
use pipeline::Pipeline;
use tables::Tables;
pub(crate) use totals::Totals;

/// Everything that the models know about a trace.
#[derive(Clone, Debug)]
pub struct Profile {
    reading: Reading,
    pub(crate) distances: Distances,
    pub(crate) tables: Tables,
    /// A file of format 1 has none.
    pub(crate) miniature: Option<Miniature>,
    /// Nor has one of format 2 these.
    pub(crate) totals: Option<Totals>,
    /// Nor has one of format 3 these.
    pub(crate) phases: Option<Phases>,
    pub(crate) contents: Contents,
    /// Only a profile that `record` made has one.
    pub(crate) recording: Option<Recording>,
    /// If only a sample of the pages was profiled, the models read that, and not the tables here.
    pub(crate) sampled: Option<Sampled>,
}

/// The sample, and how the whole trace stands to it.
#[derive(Clone, Debug)]
pub(crate) struct Sampled {
    pub sample: Arc<Profile>,
    /// How many of the trace's pages each of the sample's stands for.
    pub scale: u64,
    /// The whole trace's counted reads and writes.
    pub accesses: ReadWrite<u64>,
}

/// Two profiles are equal if they give the same answers, however their traces were written.
///
/// A profile of an earlier format is compared without what it lacks.
impl PartialEq for Profile {
    fn eq(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|profile| profile.modelled().miniature.as_ref());
        let miniatures = own.zip(others);
        let totals = self.totals.as_ref().zip(other.totals.as_ref());
        let phases = self.phases.as_ref().zip(other.phases.as_ref());
        self.reading.page_size == other.reading.page_size
            && self.reading.sampling == other.reading.sampling
            && self.distances == other.distances
            && self.tables == other.tables
            && miniatures.is_none_or(|(own, other)| own == other)
            && totals.is_none_or(|(own, other)| own == other)
            && phases.is_none_or(|(own, other)| own == other)
    }
}

impl Profile {
    fn from_pass(pipeline: Pipeline, reading: Reading) -> Self {
        let contents = pipeline.contents;
        let (distances, tables, phases, sampled) = pipeline.finish();
        let (miniature, totals) = sampled.unzip();
        Self {
            reading,
            distances,
            tables,
            miniature,
            totals,
            phases,
            contents,
            recording: None,
            sampled: None,
        }
        .scaled_up()
    }

    /// Profiles the inputs as one trace, or loads a single input that is a saved profile.
    ///
    /// A saved profile refuses options that contradict how it was made.
    pub fn read(inputs: Vec<Input>, options: &TraceOptions) -> Result<Self> {
        let budget = Budget::DEFAULT.unless(options.miniature)?;
        Self::read_with(inputs, options, Contents::all(budget))
    }

    pub(crate) fn read_with(
        mut inputs: Vec<Input>,
        options: &TraceOptions,
        contents: Contents,
    ) -> Result<Self> {
        if inputs.len() == 1 && inputs[0].is_profile()? {
            let name = inputs[0].name().to_owned();
            let profile = Self::load(inputs.remove(0))?;
            return profile.check_options(&name, options).map(|()| profile);
        }
        let mut reader = TraceReader::open(inputs, options)?;
        let ids = PageIds::new(reader.name(), reader.max_pages());
        let mut pipeline = Pipeline::new(Arch::new(), Some(ids), reader.reading().warmup, contents);
        reader.in_rounds(|round| pipeline.take_round(round))?;
        Ok(Self::from_pass(pipeline, reader.reading()))
    }

    /// Profiles a trace that is already in memory.
    pub fn of(trace: &Trace) -> Self {
        Self::of_with(trace, Contents::all(Budget::DEFAULT))
    }

    pub(crate) fn of_with(trace: &Trace, contents: Contents) -> Self {
        let mut pipeline = Pipeline::new(Arch::new(), None, trace.reading.kept_warmup(), contents);
        // Reading the trace made sure of the room. Growing by doubles would take more.
        pipeline.reserve(trace.pages as usize, 0).ok();
        // Entering the pool once spares a hand-over for every round.
        let taken = rayon::scope(|_| {
            let mut rounds = trace.touches.chunks(Chunk::round());
            std::iter::from_fn(|| Some(pipeline.take(rounds.next()?, rounds.len() == 0))).collect()
        });
        expect_numbered(taken);
        Self::from_pass(pipeline, trace.reading.clone())
    }

    /// The tables of a miniature's visits, the first `warmup` of which do not count. Nothing is
    /// sampled, and the calling thread does all the work.
    pub(crate) fn of_visits(visits: &[Visit], warmup: usize, contents: Contents) -> Self {
        let contents = Contents {
            miniature: None,
            // `calibrated` reads the phases only where there is no table of runs.
            phases: contents.phases && !contents.runs,
            ..contents
        };
        let mut pipeline = Pipeline::new(Arch::new(), None, warmup as u64, contents);
        expect_numbered(pipeline.take_visits(visits));
        Self::from_pass(pipeline, Reading::default())
    }

    /// How the trace was read.
    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    /// The counted reads and writes, and those of them that are first touches.
    fn counted(&self) -> [ReadWrite<u64>; 2] {
        match &self.sampled {
            Some(sampled) => [sampled.accesses, sampled.first_touches()],
            None => [self.distances.totals, self.distances.first_touches],
        }
    }

    /// The accesses counted, which leaves out a warm-up.
    pub fn accesses(&self) -> u64 {
        self.counted()[0].total()
    }

    /// The writes among them.
    pub fn writes(&self) -> u64 {
        self.counted()[0].write
    }

    /// Writes over accesses.
    pub fn write_share(&self) -> f64 {
        self.writes() as f64 / self.accesses() as f64
    }

    /// The footprint: distinct pages, those of a warm-up included.
    pub fn pages(&self) -> u64 {
        self.distances.pages() as u64 * self.scale()
    }

    /// Counted accesses that are the first to their page. They miss in any memory.
    pub fn first_touches(&self) -> u64 {
        self.counted()[1].total()
    }

    /// The counted accesses that are not first touches.
    pub(crate) fn reuses(&self) -> ReadWrite<u64> {
        let [accesses, first_touches] = self.counted();
        ReadWrite::from_fn(|kind| accesses[kind] - first_touches[kind])
    }

    /// The share of the pages that the miniature kept, if there is one.
    pub fn miniature_share(&self) -> Option<f64> {
        Some(self.modelled().miniature.as_ref()?.share() * self.sample_share())
    }

    /// The share of the pages that were profiled: 1, unless the trace was sampled. If it was,
    /// the accesses and the writes are still exact, and the other figures are estimates.
    pub fn sample_share(&self) -> f64 {
        1.0 / self.scale() as f64
    }

    /// The accesses in a second of the program's native run, if it was timed when it was recorded.
    pub fn access_rate(&self) -> Option<f64> {
        self.recording.as_ref()?.access_rate
    }

    /// The miss ratio of one LRU memory of this many pages. It is exact unless the trace was sampled.
    pub fn lru_miss_ratio(&self, pages: u64) -> f64 {
        let misses = match &self.sampled {
            Some(sampled) => sampled.lru_misses(pages),
            None => (self.accesses() - self.distances.below(pages)) as f64,
        };
        misses / self.accesses() as f64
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
        crate::Spelling::Key.apply_to_all(self.unspelled_warnings())
    }

    pub(crate) fn unspelled_warnings(&self) -> Vec<String> {
        let cache = self.reading.cache;
        // A program that died early has a warning of its own, and a smaller cache is no cure.
        let is_cut_short = (self.recording.as_ref()).is_some_and(|made| made.is_cut_short);
        let no_writes = (self.writes() == 0 && !is_cut_short).then(|| {
            let (cause, fix) = match cache {
                Some(_) => (
                    "no write left the cache",
                    format!("trace longer, use a smaller {}, or ", Opt("cache")),
                ),
                None => ("the trace has no write marks", String::new()),
            };
            format!(
                "{cause}, so the result says nothing about NVM writes beyond page moves; \
                     {fix}check that the tracer marks writes"
            )
        });
        self.reading
            .cautions()
            .into_iter()
            .chain(self.recording.iter().flat_map(|made| made.warnings.clone()))
            .chain(self.sample_warning())
            .chain(no_writes)
            .collect()
    }
}

fn expect_numbered(taken: Result<()>) {
    taken.expect("only numbering pages can fail, and these come numbered");
}
