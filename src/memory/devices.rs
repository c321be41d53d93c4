//! Latencies and endurance, and the TOML file that sets them.

use std::path::Path;

use toml::de::{DeTable, DeValue};

use super::toml_file::{TomlFile, number};
use crate::Result;
use crate::base::names;

/// The devices behind a memory. The default latencies are the paper's.
///
/// A devices file sets any of these fields by name, as in `nvm_write_ns = 500`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Devices {
    /// Default 50.
    pub dram_read_ns: f64,
    /// Default 50.
    pub dram_write_ns: f64,
    /// Default 100.
    pub nvm_read_ns: f64,
    /// Default 350.
    pub nvm_write_ns: f64,
    /// The cost of a miss. Default 5,000,000.
    pub disk_ns: f64,
    /// The writes that one NVM cell survives. Default 10^8, an assumption.
    pub endurance: f64,
    /// The share of that endurance which wear levelling delivers. Default 1, an assumption.
    pub wear_levelling: f64,
}

impl Default for Devices {
    fn default() -> Self {
        Self {
            dram_read_ns: 50.0,
            dram_write_ns: 50.0,
            nvm_read_ns: 100.0,
            nvm_write_ns: 350.0,
            disk_ns: 5e6,
            endurance: 1e8,
            wear_levelling: 1.0,
        }
    }
}

/// Far above any device, and low enough that no metric overflows.
const LARGEST: f64 = 1e30;

impl Devices {
    /// Reads a devices file. Keys that it leaves out keep their defaults.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let file = TomlFile::read(path.as_ref(), "devices")?;
        let mut devices = Self::default();
        devices
            .apply(&file.table("nvm_write_ns = 350")?, "", &mut Vec::new())
            .map_err(|(offset, problem)| file.fault(offset, problem))?;
        Ok(devices)
    }

    /// The keys of a devices file.
    pub(crate) fn keys() -> impl Iterator<Item = &'static str> {
        Self::default().fields().map(|field| field.0).into_iter()
    }

    /// The value of one of those keys.
    pub(crate) fn get(&self, key: &str) -> Option<f64> {
        self.clone().get_mut(key).copied()
    }

    pub(crate) fn get_mut(&mut self, key: &str) -> Option<&mut f64> {
        let found = self.fields().into_iter().find(|field| field.0 == key);
        found.map(|field| field.1)
    }

    /// `[nvm]` with `write_ns` in it is another spelling of `nvm_write_ns`. An error is a byte
    /// offset and a problem.
    fn apply(
        &mut self,
        table: &DeTable<'_>,
        prefix: &str,
        seen: &mut Vec<String>,
    ) -> std::result::Result<(), (usize, String)> {
        for (key, value) in table {
            let fail = |problem: String| (key.span().start, problem);
            let name = format!("{prefix}{}", key.get_ref().trim().to_lowercase());
            let name = name
                .replace(['-', ' '], "_")
                .replace("leveling", "levelling");
            if let DeValue::Table(inner) = value.get_ref() {
                self.apply(inner, &format!("{name}_"), seen)?;
                continue;
            }
            let name = match name.strip_prefix("nvm_") {
                Some(bare @ ("endurance" | "wear_levelling")) => bare,
                _ => &name,
            };
            let mut fields = self.fields();
            let known = fields.each_ref().map(|field| field.0);
            let Some(field) = fields.iter_mut().find(|field| field.0 == name) else {
                return Err(fail(names::unknown("key", name, &known)));
            };
            if seen.iter().any(|earlier| earlier == name) {
                return Err(fail(format!("{name} is set twice; keep one")));
            }
            seen.push(name.to_owned());
            *field.1 = number(value.get_ref())
                .ok_or_else(|| fail(format!("{name} takes a number with no unit")))?;
            self.problem()
                .map_or(Ok(()), |problem| Err(fail(problem)))?;
        }
        Ok(())
    }

    fn fields(&mut self) -> [(&'static str, &mut f64); 7] {
        [
            ("dram_read_ns", &mut self.dram_read_ns),
            ("dram_write_ns", &mut self.dram_write_ns),
            ("nvm_read_ns", &mut self.nvm_read_ns),
            ("nvm_write_ns", &mut self.nvm_write_ns),
            ("disk_ns", &mut self.disk_ns),
            ("endurance", &mut self.endurance),
            ("wear_levelling", &mut self.wear_levelling),
        ]
    }

    /// What makes these devices unusable, if anything does.
    pub(crate) fn problem(&self) -> Option<String> {
        self.clone().fields().into_iter().find_map(|(name, value)| {
            let (allowed, range) = match name {
                "wear_levelling" => (*value > 0.0 && *value <= 1.0, "above 0 and at most 1"),
                "endurance" => (
                    *value > 0.0 && *value <= LARGEST,
                    "above 0 and at most 1e30",
                ),
                _ => ((0.0..=LARGEST).contains(value), "from 0 to 1e30"),
            };
            (!allowed).then(|| format!("{name} must be {range}"))
        })
    }
}
