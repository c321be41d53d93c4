//! What an evaluation assumes.

use std::sync::Arc;

use crate::bank::Bank;
use crate::base::cancel::Cancel;
use crate::base::option::Opt;
use crate::memory::Devices;
use crate::profile::Profile;
use crate::{Error, Result};

/// What an evaluation assumes, besides the workload and the memory.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Setup {
    /// Latencies and endurance.
    pub devices: Devices,
    /// Accesses per second, for `run_slowdown` and a lifetime in years. It overrides the rate in a
    /// timed profile.
    pub access_rate: Option<f64>,
    /// The native CPU time of the counted accesses in seconds, as another way to give that rate.
    pub run_time: Option<f64>,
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

/// Far beyond any program either way, and near enough that no metric overflows.
const SPEEDS: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

impl Setup {
    /// Fails on a value that is out of range.
    pub fn check(&self) -> Result<()> {
        let [hit, rate, time] = ["hit", "access_rate", "run_time"].map(Opt);
        let is_off = |speed: Option<f64>| speed.is_some_and(|speed| !SPEEDS.contains(&speed));
        let problem = if self.hit.is_some_and(|hit| !(0.0..=1.0).contains(&hit)) {
            Some(format!("{hit} is a chance: give a value from 0 to 1"))
        } else if is_off(self.access_rate) {
            Some(format!(
                "{rate} is in accesses per second: give a value above 0, from 1e-30 to 1e30"
            ))
        } else if is_off(self.run_time) {
            Some(format!("{time} must be above 0, from 1e-30 s to 1e30 s"))
        } else if self.access_rate.is_some() && self.run_time.is_some() {
            Some(format!("{time} and {rate} say the same thing; give one"))
        } else {
            self.devices.problem()
        };
        problem.map_or(Ok(()), |problem| Err(Error::Request(problem)))
    }

    /// The accesses that a program makes in a second, if this setup or its profile tells.
    pub(crate) fn access_rate_of(&self, profile: &Profile) -> Option<f64> {
        let by_time = (self.run_time).map(|seconds| profile.accesses() as f64 / seconds);
        self.access_rate.or(by_time).or(profile.access_rate())
    }
}
