//! What an evaluation assumes.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::choice::Choice;
use super::memory::MemoryOptions;
use crate::bank::Bank;
use crate::base::number;
use crate::base::option::Opt;
use crate::explore::Space;
use crate::memory::{Devices, Model};
use crate::model::Setup;
use crate::study::declare::options;
use crate::study::run::Study;
use crate::study::value::{FromValue, Value};
use crate::{Error, Result};

options! {
    /// What an evaluation assumes, besides the workload and the memory.
    pub struct SetupOptions {
        /// paper (default), cxl, cxl-linux, or a TOML file of latencies
        #[option(value = "NAME|FILE", common)]
        devices: Vec<Choice<Devices>>,
        /// Keys of the devices, as in nvm_write_ns=500,move_ns=1000. In a sweep, each takes a list
        /// or a range
        #[option(value = "KEY=VALUE")]
        set: Vec<(String, f64)>,
        /// The program's own CPU time over the counted accesses, such as 10.7s or 170ms, to give
        /// run_slowdown and the lifetime in years [default: that of a timed profile]
        #[option(value = "TIME")]
        run_time: Option<Duration>,
        /// The same, as accesses per second
        #[option(value = "RATE", excludes = "run_time")]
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

/// A number alone is in seconds. `1m30.5s`, as a shell's `time` prints it, is the sum of its parts.
impl FromValue for Duration {
    fn read(value: &Value) -> Result<Self> {
        let text = value.text()?.to_lowercase();
        let seconds = |text: &str| {
            let (number, unit) = number::split_unit(text);
            let unit = match unit {
                "ns" => 1e-9,
                "us" | "µs" | "μs" => 1e-6,
                "ms" => 1e-3,
                "" | "s" | "sec" | "second" | "seconds" => 1.0,
                "m" | "min" | "minute" | "minutes" => 60.0,
                "h" | "hour" | "hours" => 3600.0,
                _ => return None,
            };
            let number = number::float(number).filter(|x| *x >= 0.0 && !text.contains('%'))?;
            Some(number * unit)
        };
        let total = seconds(&text).or_else(|| text.split_inclusive(['h', 'm']).map(seconds).sum());
        let time = total.and_then(|total| Self::try_from_secs_f64(total).ok());
        time.filter(|time| !time.is_zero()).ok_or_else(|| {
            Error::malformed(format!(
                "`{text}` is not a time above 0, such as 10.7s, 170ms or 2m30s"
            ))
        })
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
        if let Some((key, _)) = self.keys()?.iter().find(|key| key.1.len() > 1) {
            return Err(Error::request(format!(
                "{key} is set twice; keep one, or use `tierform sweep`, which takes lists"
            )));
        }
        self.setup_of_sweep(study, space)
    }

    /// The same, where a key with several values is an axis.
    pub(in crate::study) fn setup_of_sweep(
        &self,
        study: &Study,
        space: &mut Space,
    ) -> Result<Setup> {
        let (swept, fixed): (Vec<_>, Vec<_>) =
            self.keys()?.into_iter().partition(|key| key.1.len() > 1);
        let with_keys = |mut devices: Devices| {
            let set = (fixed.iter()).try_for_each(|(key, values)| devices.set(key, values[0]));
            set.map(|()| devices)
        };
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
            Ok((name, with_keys(devices)?))
        };
        space.devices = self
            .devices
            .iter()
            .enumerate()
            .map(named)
            .collect::<Result<_>>()?;
        if space.devices.is_empty() && !swept.is_empty() {
            space
                .devices
                .push(("paper".into(), with_keys(Devices::default())?));
        }
        space.sweep_devices(swept)?;
        let mut setup = Setup {
            devices: match space.devices.first() {
                Some(named) => named.1.clone(),
                None => with_keys(Devices::default())?,
            },
            access_rate: self.access_rate,
            run_time: self.run_time.map(|time| time.as_secs_f64()),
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

    /// Each key that is set, however it was spelled, with its values.
    fn keys(&self) -> Result<Vec<(&'static str, Vec<f64>)>> {
        let mut keys: Vec<(&str, Vec<f64>)> = Vec::new();
        for &(ref key, value) in &self.set {
            let checked = Devices::default().set(key, value).and(Devices::key(key));
            let key = checked.map_err(|error| error.about(Opt("set")))?;
            match keys.iter_mut().find(|known| known.0 == key) {
                Some((_, values)) => values.push(value),
                None => keys.push((key, vec![value])),
            }
        }
        Ok(keys)
    }
}
