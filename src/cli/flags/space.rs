//! Which memories to evaluate, and under what assumptions.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use tierform::bank::Bank;
use tierform::explore::{Space, Steppable, parse_list};
use tierform::memory::{Devices, Metric, Model, PolicyKind};
use tierform::model::Setup;
use tierform::{Error, Result};

use super::{bad_call, count, number};

/// Values stay text until they are used, because `tune` reads a range of `mig` in its own way.
#[derive(Args, Clone)]
#[command(
    next_help_heading = "The memory (sweep, tune and validate take a,b,c or a..b or a..b:step)"
)]
pub struct SpaceFlags {
    /// DRAM's size: pages (512), a share of the footprint (10%), or bytes. Units are powers of
    /// 1024, so 64MiB, 64 MiB, 64MB and 64m all mean 64 x 2^20 bytes
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true)]
    pub dram: Option<String>,
    /// NVM's size, in the same forms
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true)]
    pub nvm: Option<String>,
    /// two-lru, probabilistic, clock-dwf or random [default: two-lru]
    #[arg(long, value_delimiter = ',')]
    pub policy: Vec<PolicyKind>,
    /// two-lru: promote a page when its NVM reads or writes exceed this, or inf [default: 4]
    #[arg(long, value_name = "COUNT", allow_negative_numbers = true)]
    pub threshold: Option<String>,
    /// two-lru: a separate threshold for writes
    #[arg(long, value_name = "COUNT", allow_negative_numbers = true)]
    pub write_threshold: Option<String>,
    /// probabilistic and random: the chance, from 0 to 1, that an NVM hit promotes its page
    #[arg(long, value_name = "CHANCE", allow_negative_numbers = true)]
    pub mig: Option<String>,
    /// clock-dwf: how often the hand may overlook a frequently written page, or inf [default: 8]
    #[arg(long, value_name = "COUNT", allow_negative_numbers = true)]
    expiration: Option<String>,
    /// A TOML file of latencies, endurance and wear-levelling efficiency
    #[arg(long, value_name = "FILE")]
    devices: Vec<PathBuf>,
    /// Any of markov, refined and simulated [default: refined; for eval, markov,refined]
    #[arg(long, value_delimiter = ',')]
    pub model: Vec<Model>,
    /// Refuse more configurations than this [default: 10000000]
    #[arg(long, value_name = "COUNT", value_parser = count, hide_short_help = true)]
    max_configurations: Option<u64>,
}

fn replace<T: Steppable>(flag: &str, text: Option<&str>, values: &mut Vec<T>) -> Result<()> {
    if let Some(text) = text {
        *values = parse_list(text).map_err(|error| Error::Request(format!("--{flag}: {error}")))?;
    }
    Ok(())
}

fn without_repeats<T: PartialEq + Copy>(values: &[T]) -> Vec<T> {
    values
        .iter()
        .enumerate()
        .filter(|(at, value)| !values[..*at].contains(value))
        .map(|(_, value)| *value)
        .collect()
}

impl SpaceFlags {
    /// The space that the flags give, which must name both sizes.
    pub fn space(&self) -> Result<Space> {
        match (&self.dram, &self.nvm) {
            (Some(_), Some(_)) => self.over(Space::new(Vec::new(), Vec::new())),
            _ => bad_call("give both sizes, as in --dram 10% --nvm 20%"),
        }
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
        replace("dram", self.dram.as_deref(), &mut space.dram)?;
        replace("nvm", self.nvm.as_deref(), &mut space.nvm)?;
        replace("mig", self.mig.as_deref(), &mut space.migs)?;
        replace(
            "threshold",
            self.threshold.as_deref(),
            &mut space.thresholds,
        )?;
        replace(
            "write-threshold",
            self.write_threshold.as_deref(),
            &mut space.write_thresholds,
        )?;
        replace(
            "expiration",
            self.expiration.as_deref(),
            &mut space.expirations,
        )?;
        if !self.policy.is_empty() {
            space.policies = without_repeats(&self.policy);
        }
        if !self.model.is_empty() {
            space.models = without_repeats(&self.model);
        }
        space.max_configurations = self.max_configurations.unwrap_or(space.max_configurations);

        let settings = [
            (
                Metric::Mig,
                &self.mig,
                "--mig needs --policy probabilistic or random",
            ),
            (
                Metric::Threshold,
                &self.threshold,
                "--threshold needs --policy two-lru",
            ),
            (
                Metric::Threshold,
                &self.write_threshold,
                "--write-threshold needs --policy two-lru",
            ),
            (
                Metric::Expiration,
                &self.expiration,
                "--expiration needs --policy clock-dwf",
            ),
        ];
        let is_idle = |(field, given, _): &&(_, &Option<_>, _)| {
            given.is_some() && !space.parameters().contains(field)
        };
        if let Some((.., problem)) = settings.iter().find(is_idle) {
            return bad_call(*problem);
        }
        // A comma separates files, unless it is part of one's name.
        let listed = self.devices.iter().flat_map(|path| match path.to_str() {
            Some(list) if !path.exists() => list.split(',').map(PathBuf::from).collect(),
            _ => vec![path.clone()],
        });
        let load = |path: PathBuf| Ok((path.display().to_string(), Devices::load(path)?));
        space.devices = listed.map(load).collect::<Result<_>>()?;
        Ok(space)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Assumptions")]
pub struct SetupFlags {
    /// Accesses per second, to give the lifetime in years
    #[arg(long, value_name = "RATE", value_parser = number, allow_negative_numbers = true)]
    access_rate: Option<f64>,
    /// markov: substitute this P(hit) into the miss formula, rather than solve for it
    #[arg(long, value_name = "CHANCE", value_parser = number, allow_negative_numbers = true)]
    hit: Option<f64>,
    /// markov: a bank to use beside the built-in one
    #[arg(long, value_name = "FILE")]
    bank: Option<PathBuf>,
    /// simulated: the seed of its random choices
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

impl SetupFlags {
    /// It takes the space's first devices, for evaluations outside a sweep.
    pub fn setup(&self, space: &Space) -> Result<Setup> {
        if self.hit.is_some() && !space.models.contains(&Model::Markov) {
            return bad_call("--hit needs --model markov");
        }
        let mut setup = Setup::default();
        setup.devices = space
            .devices
            .first()
            .map(|named| named.1.clone())
            .unwrap_or_default();
        setup.access_rate = self.access_rate;
        setup.hit = self.hit;
        setup.seed = self.seed;
        setup.check()?;
        if let Some(path) = &self.bank {
            let bank = Bank::open(path)?;
            bank.check_checksums()?;
            setup.bank = Some(Arc::new(bank));
        }
        Ok(setup)
    }
}
