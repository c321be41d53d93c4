//! A set of configurations: the product of its axes, never listed in memory.

use crate::memory::{Devices, Limit, Metric, Model, Policy, PolicyKind, Size};
use crate::{Error, Result};

/// The configurations to visit. The order is that of the fields, with the last changing fastest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Space {
    /// DRAM sizes.
    pub dram: Vec<Size>,
    /// NVM sizes.
    pub nvm: Vec<Size>,
    /// Policies, each with the parameters below that apply to it. Default: `two-lru`.
    pub policies: Vec<PolicyKind>,
    /// For `probabilistic` and `random`. No default.
    pub migs: Vec<f64>,
    /// For `two-lru`. Default: 4.
    pub thresholds: Vec<Limit>,
    /// For `two-lru`. If there are none, writes have the same threshold as reads.
    pub write_thresholds: Vec<Limit>,
    /// For `clock-dwf`. Default: 8.
    pub expirations: Vec<Limit>,
    /// Named devices. If there are none, those of the setup.
    pub devices: Vec<(String, Devices)>,
    /// The models that answer for each configuration. Default: `refined`.
    pub models: Vec<Model>,
    /// Refuse more configurations than this. Default: ten million.
    pub max_configurations: u64,
}

impl Space {
    /// These sizes, with the defaults for the rest.
    pub fn new(dram: Vec<Size>, nvm: Vec<Size>) -> Self {
        Self {
            dram,
            nvm,
            policies: vec![PolicyKind::TwoLru],
            migs: Vec::new(),
            thresholds: vec![4.into()],
            write_thresholds: Vec::new(),
            expirations: vec![8.into()],
            devices: Vec::new(),
            models: vec![Model::Refined],
            max_configurations: 10_000_000,
        }
    }

    fn settings(&self, kind: PolicyKind) -> usize {
        match kind {
            PolicyKind::TwoLru => self
                .thresholds
                .len()
                .saturating_mul(self.write_thresholds.len().max(1)),
            PolicyKind::Probabilistic | PolicyKind::Random => self.migs.len(),
            PolicyKind::ClockDwf => self.expirations.len(),
        }
    }

    /// How many configurations there are for one workload. It saturates.
    pub fn configurations(&self) -> u64 {
        let policies = self
            .policies
            .iter()
            .fold(0, |sum, &kind| self.settings(kind).saturating_add(sum));
        let axes = [
            self.dram.len(),
            self.nvm.len(),
            policies,
            self.devices.len().max(1),
        ];
        axes.iter()
            .fold(1, |product, &axis| product.saturating_mul(axis as u64))
    }

    /// Fails if the space is empty or too large, or holds a value that is out of range.
    pub fn check(&self) -> Result<()> {
        if let Some(kind) = self.policies.iter().find(|&&kind| self.settings(kind) == 0) {
            let flag = Self::parameter(*kind);
            return Err(Error::request(format!("--policy {kind} needs --{flag}")));
        }
        self.migs
            .iter()
            .try_for_each(|&mig| Policy::Probabilistic { mig }.check())?;
        let faulty = self
            .devices
            .iter()
            .find_map(|(name, devices)| Some((name, devices.problem()?)));
        match (self.configurations(), faulty) {
            (_, Some((name, problem))) => Err(Error::data(name, problem)),
            (count, _) if count > self.max_configurations => Err(Error::request(format!(
                "that is {:.1e} configurations, too many for the limit of {}; use fewer values \
                 or larger steps, or raise --max-configurations",
                count as f64, self.max_configurations
            ))),
            (count, _) if count == 0 || self.models.is_empty() => Err(Error::request(
                "nothing to evaluate: give at least one size, policy and model",
            )),
            _ => Ok(()),
        }
    }

    fn parameter(kind: PolicyKind) -> Metric {
        match kind {
            PolicyKind::TwoLru => Metric::Threshold,
            PolicyKind::Probabilistic | PolicyKind::Random => Metric::Mig,
            PolicyKind::ClockDwf => Metric::Expiration,
        }
    }

    /// The fields that set the policies of this space.
    pub fn parameters(&self) -> Vec<Metric> {
        let mut parameters: Vec<Metric> = self
            .policies
            .iter()
            .map(|&kind| Self::parameter(kind))
            .collect();
        if parameters.contains(&Metric::Threshold) && !self.write_thresholds.is_empty() {
            parameters.push(Metric::WriteThreshold);
        }
        parameters.sort();
        parameters.dedup();
        parameters
    }

    /// Fails if some configuration would have no value for a metric.
    pub fn check_metric(&self, metric: Metric, has_access_rate: bool) -> Result<()> {
        let needed = if metric == Metric::WriteThreshold {
            Metric::Threshold
        } else {
            metric
        };
        let is_parameter = PolicyKind::ALL
            .iter()
            .any(|&kind| Self::parameter(kind) == needed);
        match self
            .policies
            .iter()
            .find(|&&kind| is_parameter && Self::parameter(kind) != needed)
        {
            Some(kind) => Err(Error::request(format!(
                "--policy {kind} has no {metric}; choose another metric"
            ))),
            None if metric == Metric::LifetimeYears && !has_access_rate => Err(Error::request(
                "lifetime_years needs --access-rate, in accesses per second",
            )),
            None => Ok(()),
        }
    }

    fn policy(&self, kind: PolicyKind, setting: usize) -> Policy {
        match kind {
            PolicyKind::TwoLru => {
                let writes = self.write_thresholds.len().max(1);
                let threshold = self.thresholds[setting / writes];
                let write_threshold = self
                    .write_thresholds
                    .get(setting % writes)
                    .copied()
                    .unwrap_or(threshold);
                Policy::TwoLru {
                    threshold,
                    write_threshold,
                }
            }
            PolicyKind::Probabilistic => Policy::Probabilistic {
                mig: self.migs[setting],
            },
            PolicyKind::Random => Policy::Random {
                mig: self.migs[setting],
            },
            PolicyKind::ClockDwf => Policy::ClockDwf {
                expiration: self.expirations[setting],
            },
        }
    }

    /// Each DRAM size, NVM size and policy, in order.
    pub fn memories(&self) -> impl Iterator<Item = (Size, Size, Policy)> {
        let sizes = self
            .dram
            .iter()
            .flat_map(|&dram| self.nvm.iter().map(move |&nvm| (dram, nvm)));
        sizes.flat_map(move |(dram, nvm)| {
            let settings = move |&kind: &PolicyKind| {
                (0..self.settings(kind)).map(move |at| self.policy(kind, at))
            };
            self.policies
                .iter()
                .flat_map(settings)
                .map(move |policy| (dram, nvm, policy))
        })
    }
}
