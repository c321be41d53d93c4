//! What an evaluation assumes.

use std::sync::Arc;

use crate::bank::Bank;
use crate::base::cancel::Cancel;
use crate::base::option::Opt;
use crate::memory::Devices;
use crate::{Error, Result};

/// What an evaluation assumes, besides the workload and the memory.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Setup {
    /// Latencies and endurance.
    pub devices: Devices,
    /// Accesses per second, which turns a lifetime into years.
    pub access_rate: Option<f64>,
    /// The seed of the simulators' random choices.
    pub seed: u64,
    /// A P(hit) for `markov` to substitute into its miss formula, rather than solve for.
    pub hit: Option<f64>,
    /// A bank for `markov` to use beside the built-in one.
    pub bank: Option<Arc<Bank>>,
    /// Whether `calibrated` works out [margins](crate::memory::Record::margin), which takes longer.
    pub margins: bool,
    /// Makes `calibrated` the scaled simulation of the miniature, as a yardstick for it.
    #[doc(hidden)]
    pub miniature_alone: bool,
    /// Makes every later evaluation fail.
    #[doc(hidden)]
    pub cancel: Cancel,
}

impl Setup {
    /// Fails on a value that is out of range.
    pub fn check(&self) -> Result<()> {
        let problem = if self.hit.is_some_and(|hit| !(0.0..=1.0).contains(&hit)) {
            Some(format!(
                "{} is a chance: give a value from 0 to 1",
                Opt("hit")
            ))
        } else if self
            .access_rate
            .is_some_and(|rate| !(rate > 0.0 && rate.is_finite()))
        {
            let rate = Opt("access_rate");
            Some(format!(
                "{rate} is in accesses per second: give a value above 0"
            ))
        } else {
            self.devices.problem()
        };
        problem.map_or(Ok(()), |problem| Err(Error::Request(problem)))
    }
}
