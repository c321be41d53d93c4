//! What an evaluation assumes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::choice::Choice;
use super::memory::MemoryOptions;
use crate::bank::Bank;
use crate::base::option::Opt;
use crate::explore::Space;
use crate::memory::{Devices, Model};
use crate::model::Setup;
use crate::study::declare::options;
use crate::study::run::Study;
use crate::{Error, Result};

options! {
    /// What an evaluation assumes, besides the workload and the memory.
    pub struct SetupOptions {
        /// Latencies and endurance: paper (default), cxl, or a TOML file
        #[option(value = "NAME|FILE", common)]
        devices: Vec<Choice<Devices>>,
        /// Keys of the devices, as in nvm_write_ns=500,move_ns=1000
        #[option(value = "KEY=VALUE")]
        set: Vec<(String, f64)>,
        /// Accesses per second, to give the lifetime in years
        #[option(value = "RATE")]
        access_rate: Option<f64>,
        /// markov: substitute this P(hit), rather than solve for it
        #[option(value = "CHANCE")]
        hit: Option<f64>,
        /// markov: a bank to use beside the built-in one
        #[option(value = "FILE")]
        bank: Option<PathBuf>,
        /// simulated and calibrated: the seed of their choices [default: 0]
        seed: Option<u64>,
        /// calibrated: give the scaled simulation of the miniature, with no formula, as a yardstick
        #[option(hidden)]
        miniature_alone: bool,
    }
}

impl SetupOptions {
    /// The files that these options and the memory's name, which no output may overwrite.
    pub(in crate::study) fn files(&self, memory: &MemoryOptions) -> Vec<PathBuf> {
        let own = self.devices.iter().filter_map(Choice::path);
        let all = memory.files().chain(own).chain(self.bank.as_deref());
        all.map(Path::to_owned).collect()
    }

    /// Gives the space its devices. The setup has the first of them.
    pub(in crate::study) fn setup(&self, study: &Study, space: &mut Space) -> Result<Setup> {
        let (has_markov, model) = (space.models.contains(&Model::Markov), Opt("model"));
        if self.hit.is_some() && !has_markov {
            return Err(Error::request(format!(
                "{} needs {model} markov",
                Opt("hit")
            )));
        }
        let named = |(at, choice): (usize, &Choice<Devices>)| {
            let (name, devices) = match choice {
                Choice::Named(path) => (path.display().to_string(), Devices::named_or_load(path)?),
                Choice::Given(devices) => (format!("devices {}", at + 1), devices.clone()),
            };
            Ok((name, self.with_keys(devices)?))
        };
        space.devices = self
            .devices
            .iter()
            .enumerate()
            .map(named)
            .collect::<Result<_>>()?;
        let mut setup = Setup {
            devices: match space.devices.first() {
                Some(named) => named.1.clone(),
                None => self.with_keys(Devices::default())?,
            },
            access_rate: self.access_rate,
            hit: self.hit,
            seed: self.seed.unwrap_or(0),
            miniature_alone: self.miniature_alone,
            cancel: study.cancel.clone(),
            ..Setup::default()
        };
        setup.check()?;
        if !has_markov && self.bank.is_some() {
            study.ignore("bank", format_args!("without {model} markov"));
        } else if let Some(path) = &self.bank {
            let bank = Bank::open(path)?;
            bank.check_checksums()?;
            setup.bank = Some(study.bank.get_or_init(|| Arc::new(bank)).clone());
        }
        Ok(setup)
    }

    fn with_keys(&self, mut devices: Devices) -> Result<Devices> {
        for (at, (key, value)) in self.set.iter().enumerate() {
            if self.set[..at].iter().any(|earlier| earlier.0 == *key) {
                return Err(Error::request(format!("{key} is set twice; keep one")));
            }
            devices
                .set(key, *value)
                .map_err(|error| error.about(Opt("set")))?;
        }
        Ok(devices)
    }
}
