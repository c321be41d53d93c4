//! Profile and memory to result: the `markov`, `refined` and `calibrated` models, beside the simulators.
//!
//! ```
//! use tierform::memory::{Memory, Metric, Model, Policy};
//! use tierform::model::{Setup, Workload};
//! use tierform::profile::Profile;
//! use tierform::trace::{Input, TraceOptions};
//!
//! let trace = Input::stream("loop", &b"a000 R\nb000 W\na000 R\nb000 R\n"[..]);
//! let profile = Profile::read(vec![trace], &TraceOptions::default())?;
//! let workload = Workload::from_profile("loop", profile);
//! let memory = Memory::new(1, 1, Policy::two_lru(0))?;
//! let record = workload.evaluate(Model::Refined, &memory, &Setup::default())?;
//! assert_eq!(record.get(Metric::HitRatio), Some(0.5));
//! # Ok::<(), tierform::Error>(())
//! ```

mod baseline;
mod calibrated;
mod doubts;
mod evaluation;
mod fixed_point;
mod markov;
mod refined;
mod sampled;
mod setup;
mod yardstick;

use std::sync::Arc;

use crate::chain::Formula;
use crate::memory::{Memory, Model, Policy, PolicyKind, ReadWrite, Record, Size, Tiers};
use crate::profile::{Budget, Contents, Profile};
use crate::trace::{Input, Trace, TraceOptions};
use crate::{Error, Result};
use calibrated::{Calibrated, Prepared};
use doubts::CHECKING_BUDGET;
pub(crate) use doubts::SpotCheck;
pub(crate) use refined::derived;
use refined::{Refined, ShapeCache};
use sampled::scaling::scaled_down;
pub use setup::Setup;
pub(crate) use yardstick::{Bound, place_anew};

/// A named profile, ready for any number of evaluations, with its trace if that is to be simulated.
/// Clones share all of it.
#[derive(Clone)]
pub struct Workload {
    name: String,
    profile: Arc<Profile>,
    trace: Option<Arc<Trace>>,
    markov: Arc<markov::Shared>,
    shapes: Arc<ShapeCache>,
    prepared: Arc<Prepared>,
    /// If the profile is of a sample of the pages, the workload that the models answer for.
    sample: Option<Arc<Self>>,
}

impl Workload {
    /// A workload that can be modelled but not simulated.
    pub fn from_profile(name: impl Into<String>, profile: Profile) -> Self {
        Self::new(name.into(), profile.into(), None)
    }

    fn new(name: String, profile: Arc<Profile>, mut trace: Option<Arc<Trace>>) -> Self {
        let sample = (profile.sampled.as_ref())
            .map(|sampled| Self::new(name.clone(), sampled.sample.clone(), trace.take()));
        Self {
            name,
            profile,
            trace,
            markov: Arc::default(),
            shapes: Arc::default(),
            prepared: Arc::default(),
            sample: sample.map(Arc::new),
        }
    }

    /// The workload that the models answer for: the sample's if there is one, and else this.
    fn modelled(&self) -> &Self {
        self.sample.as_deref().unwrap_or(self)
    }

    /// A workload that can be simulated too. It is profiled as [`Workload::read`] would.
    pub fn from_trace(
        name: impl Into<String>,
        trace: Trace,
        models: &[Model],
        policies: &[PolicyKind],
    ) -> Self {
        Self::with_trace(
            name.into(),
            trace,
            contents(models, policies, &TraceOptions::default()),
        )
    }

    fn with_trace(name: String, trace: Trace, contents: Contents) -> Self {
        let profile = Profile::of_with(&trace, contents);
        Self::new(name, profile.into(), Some(trace.into()))
    }

    /// Reads the inputs as one trace, or one saved profile, for these models and policies.
    ///
    /// It does no work that they do not need: the accesses are kept in memory only for
    /// `simulated`, and `refined`'s tables are made only for the policies named.
    pub fn read(
        mut inputs: Vec<Input>,
        options: &TraceOptions,
        models: &[Model],
        policies: &[PolicyKind],
    ) -> Result<Self> {
        let name = Input::joint_name(&inputs);
        let mut contents = contents(models, policies, options);
        let usual = contents.miniature.unwrap_or(Budget::DEFAULT);
        contents.miniature = contents
            .miniature
            .and(Some(usual.unless(options.miniature)?));
        if !models.contains(&Model::Simulated) {
            let profile = Profile::read_with(inputs, options, contents)?;
            return Ok(Self::from_profile(name, profile));
        } else if inputs.len() == 1 && inputs[0].is_profile()? {
            return Err(needs_trace(&name));
        }
        Ok(Self::with_trace(
            name,
            Trace::read(inputs, options)?,
            contents,
        ))
    }

    /// The name of the trace or the profile.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The profile.
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// A memory whose sizes are resolved against this workload's footprint and page size.
    pub fn memory(&self, dram: Size, nvm: Size, policy: Policy) -> Result<Memory> {
        let (footprint, page_size) = (self.profile.pages(), self.profile.reading().page_size);
        let pages = Size::split(Tiers { dram, nvm }, footprint, page_size)?;
        Memory::new(pages.dram, pages.nvm, policy)
    }

    /// Notes on records of this workload, for their reader.
    ///
    /// Those of `refined` and `markov` where they are likely to be weakest are checked on the
    /// miniature, if there is one. A model that is more than 10% off on a
    /// [judged](crate::memory::Metric::JUDGED) metric gets a note. So does `calibrated` where its
    /// margin cannot be trusted.
    pub fn doubts(&self, records: &[Record], setup: &Setup) -> Vec<String> {
        crate::Spelling::Key.apply_to_all(self.unspelled_doubts(records, setup))
    }

    pub(crate) fn unspelled_doubts(&self, records: &[Record], setup: &Setup) -> Vec<String> {
        let mut check = SpotCheck::default();
        (records.iter()).for_each(|record| check.offer(&self.profile, record));
        match &self.sample {
            Some(sample) => self.doubts_on(sample, check.records(), setup),
            None => check.doubts(self.calibrated(), setup),
        }
    }

    /// The `markov` model's Miss(hit, mig) as an exact polynomial, for the memory's sizes and the
    /// family of its policy.
    ///
    /// If expanding every pair is estimated to take more than `term_limit` terms, the error says
    /// what share of the accesses is out of reach.
    pub fn miss_formula(&self, memory: &Memory, term_limit: u64) -> Result<Formula> {
        memory.check()?;
        if memory.is_baseline() {
            return Err(Error::unsupported(
                "the chain needs both memories; give each a page",
            ));
        }
        if let Some(sample) = &self.sample {
            return sample.miss_formula(&scaled_down(&self.profile, memory), term_limit);
        }
        self.check_pairs()?;
        let poly = markov::miss_formula(&self.name, &self.profile, memory, term_limit)?;
        Ok(Formula { poly, query: None })
    }

    /// The derived formula's weights, for a memory that holds the footprint and has at least so many
    /// pages of DRAM. A profile of an earlier format has none.
    pub(crate) fn derived_weights(&self, least_dram: u64) -> Option<derived::Weights> {
        let (phased, scale) = (self.modelled().refined().phased()?, self.profile.scale());
        let weights = phased.weights(least_dram / scale);
        Some(weights.scaled(scale as f64))
    }

    /// The reads and writes that reuse a page with u below a depth, which need not be whole.
    pub(crate) fn reuses_below(&self, depth: f64) -> ReadWrite<f64> {
        let scale = self.profile.scale() as f64;
        let sampled = self.modelled().refined().hits_above(depth / scale);
        sampled.map(|reuses| scale * reuses)
    }

    fn refined(&self) -> Refined<'_> {
        Refined {
            profile: &self.profile,
            shapes: &self.shapes,
        }
    }

    fn calibrated(&self) -> Option<Calibrated<'_>> {
        Some(Calibrated {
            refined: self.refined(),
            miniature: self.profile.miniature.as_ref()?,
            prepared: &self.prepared,
        })
    }

    fn check_pairs(&self) -> Result<()> {
        if self.profile.contents.pairs {
            return Ok(());
        }
        Err(self.not_read_for(Model::Markov))
    }

    fn not_read_for(&self, model: Model) -> Error {
        let name = &self.name;
        Error::request(format!(
            "{name} was not read for `{model}`; name it to Workload::read"
        ))
    }
}

fn contents(models: &[Model], policies: &[PolicyKind], options: &TraceOptions) -> Contents {
    let is_calibrated = models.contains(&Model::Calibrated);
    let has_tables = is_calibrated || models.contains(&Model::Refined);
    let is_clock_dwf = |policy: &PolicyKind| *policy == PolicyKind::ClockDwf;
    let has_queues = has_tables && !policies.iter().all(is_clock_dwf);
    // A command asks only what it has named. A caller of the library may go on to the other model.
    let is_for_any_model = !options.pairs_for_markov_only;
    let is_derived = |policy: &PolicyKind| {
        use PolicyKind::{ClockDwf, Probabilistic, TwoLru};
        matches!(policy, TwoLru | Probabilistic | ClockDwf)
    };
    let phases = has_queues && (is_for_any_model || models.contains(&Model::Refined));
    let runs =
        has_queues && (is_for_any_model || is_calibrated || !policies.iter().all(is_derived));
    let writes = has_tables && policies.iter().any(is_clock_dwf);
    // A profile with every table may be saved, and asked anything later.
    let usual_budget = if is_calibrated || (has_queues && writes) {
        Budget::DEFAULT
    } else {
        CHECKING_BUDGET
    };
    let needs_totals = policies.contains(&PolicyKind::BestStatic);
    let is_modelled = has_tables || needs_totals || models.contains(&Model::Markov);
    Contents {
        pairs: is_for_any_model || models.contains(&Model::Markov),
        phases,
        runs,
        writes,
        miniature: is_modelled.then_some(usual_budget),
    }
}

fn needs_trace(name: &str) -> Error {
    let problem = "`simulated` needs the trace, and this is a saved profile, which keeps only a \
                   sample of it; give the trace itself";
    Error::data(name, problem)
}
