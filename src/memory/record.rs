//! The result record.

use std::sync::Arc;

use super::{Devices, Memory, PageSize, ReadWrite};
use crate::base::names::named_enum;

named_enum! {
    /// A way to answer.
    pub enum Model as "model" {
        /// The paper's Markov model.
        Markov = "markov",
        /// The model that follows a page from one reuse to the next.
        Refined = "refined",
        /// The reference simulator, which needs the trace itself.
        Simulated = "simulated",
        /// `refined`, corrected by a simulation of a sample of the pages.
        Calibrated = "calibrated",
    }
}

/// What a model or a simulator counts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Counts<T = f64> {
    pub dram: ReadWrite<T>,
    pub nvm: ReadWrite<T>,
    pub misses: T,
    pub promotions: T,
    pub demotions: T,
    pub nvm_fills: T,
}

/// Other counts that the evidence allows, each with a weight. Any field's margin follows from them:
/// its square is the weighted sum of the squared changes that they make to the field.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Spread {
    pub alternatives: Vec<(f64, Counts)>,
}

/// How a `markov` result was reached. The four shares of the accesses sum to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Coverage {
    /// Known without evaluating anything: first touches, and reuses that must miss or cannot.
    pub settled: f64,
    /// Evaluated from a bank's polynomials.
    pub bank: f64,
    /// Evaluated by the recursion in floats.
    pub recursion: f64,
    /// Evaluated by the large-scale limit.
    pub limit: f64,
    /// Whether the hit ratio is a root isolated in exact arithmetic.
    pub exact_root: bool,
    /// The P_mig that stood for the policy.
    pub mig: f64,
    /// The chance that a hit lies in NVM, as it was put into the chain.
    pub in_nvm: f64,
    /// The same for the chance that a hit lies ahead of a target in NVM. A random victim in NVM
    /// has no use for it.
    pub before: Option<f64>,
}

/// One model's answer for one memory. Read its figures with [`Record::get`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The model that answered.
    pub model: Model,
    /// The configuration.
    pub memory: Memory,
    /// The trace's page size.
    pub page_size: PageSize,
    /// The latencies and the endurance assumed.
    pub devices: Devices,
    /// Accesses per second, if the setup or a timed profile gives them.
    pub access_rate: Option<f64>,
    /// How the result was reached, for `markov`.
    pub coverage: Option<Coverage>,
    /// The share of the pages that the miniature kept, for `calibrated`.
    pub miniature_share: Option<f64>,
    /// The share of the trace's pages that were profiled: 1 unless the profile is a sample.
    pub sample_share: f64,
    pub(crate) spread: Option<Arc<Spread>>,
    /// What a relative field is relative to.
    pub(crate) baseline: Option<Arc<Self>>,
    pub(crate) accesses: u64,
    pub(crate) cold_misses: u64,
    /// The accesses that are not first touches.
    pub(crate) reuses: ReadWrite<u64>,
    /// The trace's distinct pages.
    pub(crate) footprint: u64,
    pub(crate) counts: Counts,
}

impl Record {
    /// Prices the same counts with other devices.
    pub(crate) fn reprice(&mut self, devices: &Devices) {
        self.devices.clone_from(devices);
        if let Some(baseline) = &mut self.baseline {
            Arc::make_mut(baseline).reprice(devices);
        }
    }
}

/// What [`Record::error`] gives for these two values.
pub(crate) fn relative_error(value: Option<f64>, truth: Option<f64>) -> Option<f64> {
    let finite = |value: Option<f64>| value.filter(|value| value.is_finite());
    let (value, truth) = (finite(value)?, finite(truth)?);
    Some(match truth {
        0.0 => f64::from(value.abs() > 1e-9),
        _ => (value - truth) / truth,
    })
}
