//! A set of configurations: the product of its axes, never listed in memory.

mod checks;
mod warnings;

use super::listing::{Listing, Settings};
use crate::base::names::unknown;
use crate::base::option::Opt;
use crate::base::random::Random;
use crate::memory::{
    Devices, Field, Limit, Metric, Model, Parameter, Policy, PolicyKind, Role, Scheme, Size, Tiers,
};
use crate::{Error, Result};

/// The configurations to visit: each DRAM size, NVM size, policy, value of its parameters and set
/// of devices, with the last changing fastest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Space {
    /// DRAM sizes.
    pub dram: Vec<Size>,
    /// NVM sizes.
    pub nvm: Vec<Size>,
    /// Policies. Default: `two-lru`. [`Space::set_schemes`] takes policy files too.
    pub policies: Vec<PolicyKind>,
    /// For `probabilistic` and `random`. No default. [`Space::set`] takes any parameter, and
    /// overrides this and the next three.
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
    /// What a [relative](Field::relative) field is relative to.
    pub relative_to: Option<Baseline>,
    /// The keys whose values multiply each of the named devices, with the last changing fastest.
    pub(crate) device_axes: Vec<(&'static str, Vec<f64>)>,
    /// The scheme of each [`PolicyKind::File`] among the policies.
    files: Vec<Scheme>,
    settings: Vec<(String, Vec<f64>)>,
    defined: Vec<Field>,
}

/// The configuration that others are compared with, under the same model and devices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Baseline {
    /// A DRAM as large as the two memories together.
    AllDram,
    /// An NVM as large as the two memories together.
    AllNvm,
    /// The space's memory at this place in [`Space::memories`].
    Memory(usize),
}

impl<'a> Listing<'a> {
    pub fn new(space: &'a Space) -> Self {
        let own = |scheme| Settings {
            scheme,
            axes: space.axes(scheme),
        };
        let (dram, nvm) = (&space.dram[..], &space.nvm[..]);
        Self::of(
            Tiers { dram, nvm },
            space.schemes().into_iter().map(own).collect(),
        )
    }
}

/// No sizes yet, and the defaults for the rest.
impl Default for Space {
    fn default() -> Self {
        Self::new(Vec::new(), Vec::new())
    }
}

impl Space {
    /// These sizes, with the defaults for the rest.
    pub fn new(dram: Vec<Size>, nvm: Vec<Size>) -> Self {
        let default = |name| {
            let value = Scheme::built_in().find_map(|s| s.parameter(name).ok()?.default());
            value.into_iter().map(Limit::of).collect()
        };
        Self {
            dram,
            nvm,
            policies: vec![PolicyKind::TwoLru],
            migs: Vec::new(),
            thresholds: default("threshold"),
            write_thresholds: Vec::new(),
            expirations: default("expiration"),
            devices: Vec::new(),
            models: vec![Model::Refined],
            max_configurations: 10_000_000,
            relative_to: None,
            device_axes: Vec::new(),
            files: Vec::new(),
            settings: Vec::new(),
            defined: Vec::new(),
        }
    }

    /// The policies, built in or not.
    pub fn schemes(&self) -> Vec<Scheme> {
        let mut files = self.files.iter().copied();
        let scheme = |kind: &PolicyKind| kind.scheme().or_else(|| files.next());
        self.policies.iter().filter_map(scheme).collect()
    }

    /// Replaces the policies.
    pub fn set_schemes(&mut self, schemes: &[Scheme]) {
        self.policies = schemes.iter().map(|scheme| scheme.kind()).collect();
        self.files = schemes.to_vec();
        self.files.retain(|file| file.kind() == PolicyKind::File);
    }

    /// Replaces each of the devices by one for every combination of these keys' values.
    pub(crate) fn sweep_devices(&mut self, axes: Vec<(&'static str, Vec<f64>)>) -> Result<()> {
        for (key, values) in &axes {
            let count = (self.devices.len() as u64).saturating_mul(values.len() as u64);
            self.check_count(count)?;
            for (name, mut devices) in std::mem::take(&mut self.devices) {
                for &value in values {
                    devices.set(key, value)?;
                    self.devices.push((name.clone(), devices.clone()));
                }
            }
        }
        self.device_axes = axes;
        Ok(())
    }

    /// How many devices each of the named ones has become.
    pub(crate) fn device_variants(&self) -> usize {
        self.device_axes.iter().map(|axis| axis.1.len()).product()
    }

    /// The parameter of this name, in the first policy that has one.
    pub fn parameter(&self, name: &str) -> Result<&'static Parameter> {
        let schemes = self.schemes();
        let all = || schemes.iter().flat_map(|scheme| scheme.parameters());
        if let Some(parameter) = all().find(|parameter| parameter.name() == name) {
            return Ok(parameter);
        }
        let owners = Scheme::built_in().filter(|scheme| scheme.position(name).is_some());
        let owners: Vec<_> = owners.map(Scheme::name).collect();
        if self.files.is_empty() && !owners.is_empty() {
            let (given, policy, owners) = (Opt(name), Opt("policy"), owners.join(" or "));
            return Err(Error::request(format!("{given} needs {policy} {owners}")));
        }
        let names = Vec::from_iter(all().map(Parameter::name));
        Err(Error::Request(unknown("parameter", name, &names)))
    }

    /// Gives a parameter these values, in each policy that has it. It fails if none does.
    pub fn set(&mut self, name: &str, values: Vec<f64>) -> Result<()> {
        self.parameter(name)?;
        self.settings.retain(|setting| setting.0 != name);
        self.settings.push((name.to_owned(), values));
        Ok(())
    }

    /// The values of one of a scheme's parameters. There are none if it follows another.
    pub fn values(&self, scheme: Scheme, parameter: &Parameter) -> Vec<f64> {
        let limits = |limits: &[Limit]| limits.iter().map(|limit| limit.value()).collect();
        let given = self
            .settings
            .iter()
            .find(|given| given.0 == parameter.name());
        let is_built_in = scheme.kind() != PolicyKind::File;
        match (given, parameter.name()) {
            (Some((_, values)), _) => values.clone(),
            (None, "mig") if is_built_in => self.migs.clone(),
            (None, "threshold") if is_built_in => limits(&self.thresholds),
            (None, "write_threshold") if is_built_in => limits(&self.write_thresholds),
            (None, "expiration") if is_built_in => limits(&self.expirations),
            (None, _) => Vec::from_iter(parameter.default()),
        }
    }

    /// A scheme's parameters with their values, less those that follow another.
    pub fn axes(&self, scheme: Scheme) -> Vec<(&'static Parameter, Vec<f64>)> {
        let all = scheme
            .parameters()
            .iter()
            .map(|p| (p, self.values(scheme, p)));
        all.filter(|(parameter, values)| !values.is_empty() || parameter.follows().is_none())
            .collect()
    }

    /// Adds a field of the user's own, as [`Field::define`] reads it.
    pub fn define(&mut self, text: &str) -> Result<Field> {
        let field = Field::define(text, &self.own_fields())?;
        self.defined.push(field);
        Ok(field)
    }

    /// The fields beyond the metrics: the policies' other parameters, and then the defined ones.
    pub fn own_fields(&self) -> Vec<Field> {
        let mut fields = self.parameter_fields();
        fields.retain(|field| field.metric().is_none());
        [fields, self.defined.clone()].concat()
    }

    /// The field of this name, as [`Field::named`] finds it.
    pub fn field(&self, name: &str) -> Result<Field> {
        Field::named(name, &self.own_fields())
    }

    /// The fields that set the policies of this space, in the order of the record.
    pub fn parameter_fields(&self) -> Vec<Field> {
        let axes = Listing::new(self)
            .settings
            .into_iter()
            .flat_map(|own| own.axes);
        let used: Vec<Field> = axes.map(|axis| axis.0.into()).collect();
        let mut fields = Vec::new();
        for field in Metric::with_role(Role::Parameter)
            .map(Field::from)
            .chain(used.clone())
        {
            if used.contains(&field) && !fields.contains(&field) {
                fields.push(field);
            }
        }
        fields
    }

    /// How many configurations there are for one workload. It saturates.
    pub fn configurations(&self) -> u64 {
        let devices = self.devices.len().max(1) as u64;
        Listing::new(self).len().saturating_mul(devices)
    }

    /// How many policies there would be if some parameters had this many values.
    pub(crate) fn settings_with(&self, length: impl Fn(&str) -> Option<u64>) -> u64 {
        let settings = |scheme: Scheme| {
            let own = |p| self.values(scheme, p).len().max(1) as u64;
            let lengths = scheme
                .parameters()
                .iter()
                .map(|p| length(p.name()).unwrap_or(own(p)));
            lengths.fold(1, u64::saturating_mul)
        };
        self.schemes()
            .into_iter()
            .map(settings)
            .fold(0, u64::saturating_add)
    }

    /// Each DRAM size, NVM size and policy, in order. [`Space::check`] finds the values that are
    /// out of range, and this leaves them out.
    pub fn memories(&self) -> impl Iterator<Item = (Size, Size, Policy)> {
        let listing = Listing::new(self);
        let memories = (0..listing.len()).filter_map(move |place| listing.get(place).ok());
        memories.map(|(sizes, policy)| (sizes.dram, sizes.nvm, policy))
    }

    /// At most `count` memories that stand for all. A model changes most at the start of an axis,
    /// so each is thinned ever more. What is left is drawn at random, since a stride could miss
    /// every value but one of the fastest axis.
    pub(crate) fn sample(&self, count: u64) -> Vec<(Tiers<Size>, Policy)> {
        let mut space = self.clone();
        (space.dram, space.nvm) = (thinned(&self.dram), thinned(&self.nvm));
        for (_, values) in &mut space.settings {
            *values = thinned(values);
        }
        let (listing, mut random) = (Listing::new(&space), Random::new(0));
        let all = listing.len();
        let place = |nth| if all <= count { nth } else { random.below(all) };
        let places = (0..count.min(all)).map(place);
        places.filter_map(|place| listing.get(place).ok()).collect()
    }

    /// The baseline in words. It fails if that is a configuration which the space lacks.
    pub fn describe_baseline(&self) -> Result<Option<String>> {
        let describe = |baseline| match baseline {
            Baseline::AllDram => Ok("an all-DRAM memory of the same size".to_owned()),
            Baseline::AllNvm => Ok("an all-NVM memory of the same size".to_owned()),
            Baseline::Memory(at) => {
                let (sizes, policy) = Listing::new(self).get(at as u64)?;
                Ok(format!(
                    "DRAM {}, NVM {}, {policy}",
                    sizes.dram,
                    sizes.nvm.beside(sizes.dram)
                ))
            }
        };
        self.relative_to.map(describe).transpose()
    }
}

/// About two values from each octave of places, and the last.
fn thinned<T: Copy>(values: &[T]) -> Vec<T> {
    let last = values.len().saturating_sub(1);
    let next = |&at: &usize| (at < last).then(|| last.min(at + 1 + at / 3));
    let places = std::iter::successors(Some(0), next);
    places.filter_map(|at| values.get(at).copied()).collect()
}
