//! A space's memories by number.

use super::Space;
use crate::memory::{Parameter, Policy, Scheme, Size, Tiers};
use crate::{Error, Result};

/// Every combination of the values of one scheme's parameters.
pub(super) struct Settings {
    pub scheme: Scheme,
    pub axes: Vec<(&'static Parameter, Vec<f64>)>,
}

impl Settings {
    fn len(&self) -> u64 {
        let lengths = self.axes.iter().map(|axis| axis.1.len() as u64);
        lengths.fold(1, u64::saturating_mul)
    }

    fn policy(&self, mut number: u64) -> Result<Policy> {
        let mut settings = Vec::with_capacity(self.axes.len());
        for (parameter, values) in self.axes.iter().rev() {
            let count = values.len() as u64;
            settings.push((parameter.name(), values[(number % count) as usize]));
            number /= count;
        }
        self.scheme.policy(&settings)
    }
}

pub(super) struct Listing<'a> {
    space: &'a Space,
    pub settings: Vec<Settings>,
    /// The policies for each pair of sizes.
    policies: u64,
}

impl<'a> Listing<'a> {
    pub fn new(space: &'a Space) -> Self {
        let own = |scheme| Settings {
            scheme,
            axes: space.axes(scheme),
        };
        let settings: Vec<Settings> = space.schemes().into_iter().map(own).collect();
        Self {
            space,
            policies: settings
                .iter()
                .map(Settings::len)
                .fold(0, u64::saturating_add),
            settings,
        }
    }

    /// It saturates.
    pub fn len(&self) -> u64 {
        let sizes = (self.space.dram.len() as u64).saturating_mul(self.space.nvm.len() as u64);
        sizes.saturating_mul(self.policies)
    }

    pub fn get(&self, place: u64) -> Result<(Tiers<Size>, Policy)> {
        let Space { dram, nvm, .. } = self.space;
        let mut setting = place.checked_rem(self.policies).unwrap_or(0);
        for own in self.settings.iter().filter(|_| place < self.len()) {
            if setting < own.len() {
                let pair = (place / self.policies) as usize;
                let (dram, nvm) = (dram[pair / nvm.len()], nvm[pair % nvm.len()]);
                return Ok((Tiers { dram, nvm }, own.policy(setting)?));
            }
            setting -= own.len();
        }
        let (number, count) = (place.saturating_add(1), self.len());
        Err(Error::request(format!(
            "there is no configuration {number}; choose from 1 to {count}"
        )))
    }
}
