//! Profile and memory to result: the `markov` and `refined` models, beside the simulators.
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
mod fixed_point;
mod markov;
mod refined;

use std::sync::{Arc, OnceLock};

use crate::bank::Bank;
use crate::chain::Formula;
use crate::memory::{Devices, Memory, Model, Policy, PolicyKind, Record, Size, Tiers};
use crate::profile::{Contents, Pair, Profile};
use crate::trace::{Input, Trace, TraceOptions};
use crate::{Error, Result, sim};

/// What an evaluation assumes, besides the workload and the memory.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Setup {
    /// Latencies and endurance.
    pub devices: Devices,
    /// Accesses per second, which turns a lifetime into years.
    pub access_rate: Option<f64>,
    /// The seed of `simulated`'s random choices.
    pub seed: u64,
    /// A P(hit) for `markov` to substitute into its miss formula, rather than solve for.
    pub hit: Option<f64>,
    /// A bank for `markov` to use beside the built-in one.
    pub bank: Option<Arc<Bank>>,
    /// Whether `calibrated` works out [margins](Record::margin), which takes longer.
    pub margins: bool,
    /// Makes `calibrated` the scaled simulation of the miniature, as a yardstick for it.
    #[doc(hidden)]
    pub miniature_alone: bool,
}

impl Setup {
    /// Fails on a value that is out of range.
    pub fn check(&self) -> Result<()> {
        let problem = if self.hit.is_some_and(|hit| !(0.0..=1.0).contains(&hit)) {
            Some("--hit is a chance: give a value from 0 to 1".to_owned())
        } else if self
            .access_rate
            .is_some_and(|rate| !(rate > 0.0 && rate.is_finite()))
        {
            Some("--access-rate is in accesses per second: give a value above 0".to_owned())
        } else {
            self.devices.problem()
        };
        problem.map_or(Ok(()), |problem| Err(Error::Request(problem)))
    }
}

/// A named profile, ready for any number of evaluations, with its trace if that is to be simulated.
pub struct Workload {
    name: String,
    profile: Profile,
    trace: Option<Trace>,
    /// The pairs in the order that `markov` wants, sorted on first use.
    rows: OnceLock<Vec<Pair>>,
}

impl Workload {
    /// A workload that can be modelled but not simulated.
    pub fn from_profile(name: impl Into<String>, profile: Profile) -> Self {
        Self {
            name: name.into(),
            profile,
            trace: None,
            rows: OnceLock::new(),
        }
    }

    /// A workload that can be simulated too. It is profiled as [`Workload::read`] would.
    pub fn from_trace(
        name: impl Into<String>,
        trace: Trace,
        models: &[Model],
        policies: &[PolicyKind],
    ) -> Self {
        let workload =
            Self::from_profile(name, Profile::of_with(&trace, contents(models, policies)));
        Self {
            trace: Some(trace),
            ..workload
        }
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
        if !models.contains(&Model::Simulated) {
            return Ok(Self::from_profile(
                name,
                Profile::read_with(inputs, options, contents(models, policies))?,
            ));
        } else if inputs.len() == 1 && inputs[0].is_profile()? {
            return Err(needs_trace(&name));
        }
        Ok(Self::from_trace(
            name,
            Trace::read(inputs, options)?,
            models,
            policies,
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

    /// One model's answer for one memory.
    pub fn evaluate(&self, model: Model, memory: &Memory, setup: &Setup) -> Result<Record> {
        memory.check()?;
        setup.check()?;
        let (counts, coverage) = match (model, &self.trace) {
            (Model::Markov | Model::Refined | Model::Calibrated, _) if memory.is_baseline() => {
                (baseline::counts(&self.profile, memory), None)
            }
            (Model::Calibrated, _) => {
                return Err(Error::unsupported(
                    "this profile has no miniature for `calibrated`",
                ));
            }
            (Model::Markov, _) => {
                let (counts, coverage) = markov::estimate(self, memory, setup)?;
                (counts, Some(coverage))
            }
            (Model::Refined, _) => (refined::estimate(self, memory)?, None),
            (Model::Simulated, Some(trace)) => (sim::simulate(trace, memory, setup.seed), None),
            (Model::Simulated, None) => return Err(needs_trace(&self.name)),
        };
        Ok(Record {
            model,
            memory: *memory,
            page_size: self.profile.reading().page_size,
            devices: setup.devices.clone(),
            access_rate: setup.access_rate,
            coverage,
            miniature_share: None,
            spread: None,
            baseline: None,
            accesses: self.profile.accesses(),
            cold_misses: self.profile.first_touches(),
            counts,
        })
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
        let poly = markov::miss_formula(self, memory, term_limit)?;
        Ok(Formula { poly, query: None })
    }
}

fn contents(models: &[Model], policies: &[PolicyKind]) -> Contents {
    let is_refined = models.contains(&Model::Refined);
    Contents {
        miniature: None,
        runs: is_refined
            && policies
                .iter()
                .any(|policy| *policy != PolicyKind::ClockDwf),
        writes: is_refined && policies.contains(&PolicyKind::ClockDwf),
    }
}

fn needs_trace(name: &str) -> Error {
    let problem = "`simulated` needs the trace, and this is a saved profile, which does not keep \
                   the order of accesses; give the trace itself";
    Error::data(name, problem)
}
