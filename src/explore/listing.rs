//! A space's memories by number.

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

    /// Each axis from the last, with the place on it of the setting of this number.
    fn places(
        &self,
        mut number: u64,
    ) -> impl Iterator<Item = (&(&'static Parameter, Vec<f64>), usize)> {
        self.axes.iter().rev().map(move |axis| {
            let at = number % axis.1.len() as u64;
            number /= axis.1.len() as u64;
            (axis, at as usize)
        })
    }
}

/// Where a memory stands in its space.
struct Address {
    sizes: Tiers<usize>,
    scheme: usize,
    setting: u64,
}

pub(super) struct Listing<'a> {
    sizes: Tiers<&'a [Size]>,
    pub settings: Vec<Settings>,
    /// The policies for each pair of sizes.
    policies: u64,
}

impl<'a> Listing<'a> {
    pub fn of(sizes: Tiers<&'a [Size]>, settings: Vec<Settings>) -> Self {
        let lengths = settings.iter().map(Settings::len);
        let policies = lengths.fold(0, u64::saturating_add);
        Self {
            sizes,
            settings,
            policies,
        }
    }

    /// It saturates.
    pub fn len(&self) -> u64 {
        let sizes = (self.sizes.dram.len() as u64).saturating_mul(self.sizes.nvm.len() as u64);
        sizes.saturating_mul(self.policies)
    }

    fn address(&self, place: u64) -> Option<Address> {
        let mut setting = place
            .checked_rem(self.policies)
            .filter(|_| place < self.len())?;
        let (pair, nvms) = ((place / self.policies) as usize, self.sizes.nvm.len());
        let sizes = Tiers {
            dram: pair / nvms,
            nvm: pair % nvms,
        };
        for (scheme, own) in self.settings.iter().enumerate() {
            if setting < own.len() {
                return Some(Address {
                    sizes,
                    scheme,
                    setting,
                });
            }
            setting -= own.len();
        }
        None
    }

    pub fn get(&self, place: u64) -> Result<(Tiers<Size>, Policy)> {
        let Address {
            sizes,
            scheme,
            setting,
        } = self.address(place).ok_or_else(|| {
            let (number, count) = (place.saturating_add(1), self.len());
            Error::request(format!(
                "there is no configuration {number}; choose from 1 to {count}"
            ))
        })?;
        let own = &self.settings[scheme];
        let values = own
            .places(setting)
            .map(|((parameter, values), at)| (parameter.name(), values[at]));
        let policy = own.scheme.policy(&Vec::from_iter(values))?;
        let (dram, nvm) = (self.sizes.dram[sizes.dram], self.sizes.nvm[sizes.nvm]);
        Ok((Tiers { dram, nvm }, policy))
    }

    /// A point for finding neighbours. Each axis spans 0 to 1, and schemes lie far apart.
    pub fn position(&self, place: u64) -> Vec<f64> {
        let Some(Address {
            sizes,
            scheme,
            setting,
        }) = self.address(place)
        else {
            return Vec::new();
        };
        let along = |at: usize, length: usize| at as f64 / length as f64;
        let outer = [
            100.0 * scheme as f64,
            along(sizes.dram, self.sizes.dram.len()),
            along(sizes.nvm, self.sizes.nvm.len()),
        ];
        let inner = self.settings[scheme]
            .places(setting)
            .map(|(axis, at)| along(at, axis.1.len()));
        outer.into_iter().chain(inner).collect()
    }
}
