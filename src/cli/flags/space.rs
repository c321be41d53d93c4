//! Which memories to evaluate.

use std::path::{Path, PathBuf};

use clap::Args;
use tierform::explore::{Space, parse_list, parse_values};
use tierform::memory::{Devices, Model, PolicyKind, Scheme, Size};
use tierform::{Error, Result};

use super::{ParameterFlags, bad_call, count};

/// Values stay text until they are used, because some commands read a range in their own way.
#[derive(Args, Clone)]
#[command(
    next_help_heading = "The memory (sweep, tune and validate take a,b,c or a..b or a..b:step or a..b:x2)"
)]
pub struct SpaceFlags {
    /// DRAM's size: pages (512), a share of the footprint (10%), or bytes. Units are powers of
    /// 1024, so 64MiB, 64 MiB, 64MB and 64m all mean 64 x 2^20 bytes. 0 is an all-NVM memory
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true)]
    pub dram: Option<String>,
    /// NVM's size, in the same forms, or `rest` for what DRAM leaves of the footprint. 0 is an
    /// all-DRAM memory
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true)]
    pub nvm: Option<String>,
    /// The size of both together: NVM takes what DRAM leaves. Without --dram, DRAM takes each
    /// tenth in turn
    #[arg(long, value_name = "SIZE")]
    pub total: Option<String>,
    #[arg(long, value_name = "NAME|FILE", help = policy_help())]
    pub policy: Vec<PathBuf>,
    #[command(flatten)]
    pub parameters: ParameterFlags,
    /// A TOML file of latencies, endurance and wear-levelling efficiency
    #[arg(long, value_name = "FILE")]
    devices: Vec<PathBuf>,
    /// Any of calibrated, refined, markov and simulated [default: refined; for eval,
    /// markov,refined; with a policy file, calibrated]
    #[arg(long, value_delimiter = ',')]
    pub model: Vec<Model>,
    /// A field of your own, from record fields, device keys and numbers, such as
    /// 'cost=dram_pages+0.25*nvm_pages'; may be repeated
    #[arg(long, value_name = "NAME=EXPRESSION")]
    pub define: Vec<String>,
    /// Refuse more configurations than this [default: 10000000]
    #[arg(long, value_name = "COUNT", value_parser = count, hide_short_help = true)]
    max_configurations: Option<u64>,
}

fn policy_help() -> String {
    let names: Vec<&str> = Scheme::built_in().map(Scheme::name).collect();
    format!("{}, or a policy file [default: two-lru]", names.join(", "))
}

/// The built-in policy of this name, or else the policy file at this path.
pub fn scheme(policy: &Path) -> Result<Scheme> {
    let is_path = policy.exists() || policy.extension().is_some() || policy.iter().count() > 1;
    match policy.to_string_lossy().parse().map(PolicyKind::scheme) {
        Ok(Some(scheme)) => Ok(scheme),
        Err(error) if !is_path => bad_call(format!("{error}, or give a policy file")),
        _ => Scheme::load(policy),
    }
}

/// A comma separates files, unless it is part of one's name.
fn listed(paths: &[PathBuf]) -> Vec<PathBuf> {
    let split = |path: &PathBuf| match path.to_str() {
        Some(list) if !path.exists() => list.split(',').map(PathBuf::from).collect(),
        _ => vec![path.clone()],
    };
    paths.iter().flat_map(split).collect()
}

fn without_repeats<T: PartialEq + Copy>(values: &[T]) -> Vec<T> {
    let firsts = values
        .iter()
        .enumerate()
        .filter(|(at, value)| !values[..*at].contains(value));
    firsts.map(|(_, value)| *value).collect()
}

fn sizes(flag: &str, text: &Option<String>) -> Result<Option<Vec<Size>>> {
    let sizes = text.as_deref().map(parse_list).transpose();
    sizes.map_err(|error| Error::Request(format!("--{flag}: {error}")))
}

impl SpaceFlags {
    /// The files that these flags read.
    pub fn files(&self) -> Vec<PathBuf> {
        let mut policies = listed(&self.policy);
        policies.retain(|name| name.to_string_lossy().parse::<PolicyKind>().is_err());
        [policies, listed(&self.devices)].concat()
    }

    /// The policies named, which may be none.
    pub fn schemes(&self) -> Result<Vec<Scheme>> {
        let schemes = listed(&self.policy)
            .into_iter()
            .map(|policy| scheme(&policy));
        Ok(without_repeats(&schemes.collect::<Result<Vec<_>>>()?))
    }

    /// The space that the flags give, which must name both sizes.
    pub fn space(&self) -> Result<Space> {
        let space = self.over(Space::new(Vec::new(), Vec::new()))?;
        if space.dram.is_empty() || space.nvm.is_empty() {
            return bad_call("give both sizes, as in --dram 10% --nvm 20%, or --dram and --total");
        }
        Ok(space)
    }

    /// The same, for a command that takes one configuration.
    pub fn single(&self) -> Result<Space> {
        let space = self.space()?;
        if space.configurations() > 1 {
            return bad_call(
                "this command takes one value for each option; `tierform sweep` takes lists",
            );
        }
        space.check().map(|()| space)
    }

    /// A space with each axis that the flags give replaced.
    pub fn over(&self, mut space: Space) -> Result<Space> {
        self.replace_sizes(&mut space)?;
        if !self.policy.is_empty() {
            space.set_schemes(&self.schemes()?);
        }
        if !self.model.is_empty() {
            space.models = without_repeats(&self.model);
        } else if space.policies.contains(&PolicyKind::File) {
            space.models = vec![Model::Calibrated];
        }
        for (at, (name, text)) in self.parameters.0.iter().enumerate() {
            if self.parameters.0[..at]
                .iter()
                .any(|earlier| earlier.0 == *name)
            {
                return bad_call(format!("{name} is given twice; list its values as a,b,c"));
            }
            let values = parse_values(space.parameter(name)?, text);
            let values = values.map_err(|error| match error {
                // A value that is out of range names its parameter already.
                Error::Request(_) => error,
                other => Error::Request(format!("{name}: {other}")),
            })?;
            space.set(name, values)?;
        }
        for definition in &self.define {
            space.define(definition)?;
        }
        space.max_configurations = self.max_configurations.unwrap_or(space.max_configurations);
        let load = |path: PathBuf| Ok((path.display().to_string(), Devices::load(path)?));
        space.devices = listed(&self.devices)
            .into_iter()
            .map(load)
            .collect::<Result<_>>()?;
        Ok(space)
    }

    fn replace_sizes(&self, space: &mut Space) -> Result<()> {
        let (mut dram, mut nvm) = (sizes("dram", &self.dram)?, sizes("nvm", &self.nvm)?);
        if let Some(totals) = sizes("total", &self.total)? {
            if nvm.is_some_and(|nvm| nvm != [Size::REST]) {
                return bad_call("with --total, NVM takes what DRAM leaves; leave out --nvm");
            }
            if let ([total], None) = (&totals[..], &dram) {
                let tenths: Vec<Size> = (0..=10).map(|tenths| total.tenths(tenths)).collect();
                dram = Some(without_repeats(&tenths));
            }
            nvm = Some(totals.into_iter().map(Size::rest).collect());
        }
        space.dram = dram.unwrap_or(std::mem::take(&mut space.dram));
        space.nvm = nvm.unwrap_or(std::mem::take(&mut space.nvm));
        Ok(())
    }
}
