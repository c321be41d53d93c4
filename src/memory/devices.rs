//! Latencies, the cost of a move and endurance, and the TOML file that sets them.

use std::fmt;
use std::path::Path;

use serde_json::{Map, Value};
use toml::de::{DeTable, DeValue};

use super::toml_file::{TomlFile, number};
use super::{PageSize, ReadWrite, Tiers};
use crate::base::names::unknown;
use crate::{Error, Result};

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
    /// The fixed cost of a promotion or a demotion. With neither this nor
    /// [`move_gb_per_s`](Self::move_gb_per_s), a move reads and writes each line in turn.
    pub move_ns: Option<f64>,
    /// The speed at which a move copies its page, in 10^9 bytes a second.
    pub move_gb_per_s: Option<f64>,
    /// How many of a program's accesses are served at once, which hides that much of each latency
    /// from `run_slowdown`. Default 1, the most cautious.
    pub overlap: f64,
    /// The figures that named devices have without a source.
    assumed: &'static [(&'static str, f64)],
}

const PAPER: Devices = Devices {
    dram_read_ns: 50.0,
    dram_write_ns: 50.0,
    nvm_read_ns: 100.0,
    nvm_write_ns: 350.0,
    disk_ns: 5e6,
    endurance: 1e8,
    wear_levelling: 1.0,
    move_ns: None,
    move_gb_per_s: None,
    overlap: 1.0,
    assumed: &[],
};

/// The reads and the bandwidth are from Liu, Hadian, Xu and Li, "Tiered Memory Management Beyond
/// Hotness", OSDI 2025, section 6.1.
const CXL: Devices = Devices {
    dram_read_ns: 114.0,
    dram_write_ns: 114.0,
    nvm_read_ns: 271.0,
    nvm_write_ns: 271.0,
    move_ns: Some(1000.0),
    move_gb_per_s: Some(26.0),
    assumed: &[
        ("dram_write_ns", 114.0),
        ("nvm_write_ns", 271.0),
        ("move_ns", 1000.0),
    ],
    ..PAPER
};

/// Section 5.1 of the same paper measures 12 µs for a move by Linux.
const CXL_LINUX: Devices = Devices {
    move_ns: Some(12_000.0),
    assumed: &[("dram_write_ns", 114.0), ("nvm_write_ns", 271.0)],
    ..CXL
};

const NAMED: [(&str, Devices); 3] = [("paper", PAPER), ("cxl", CXL), ("cxl-linux", CXL_LINUX)];

/// Far above any device, and low enough that no metric overflows.
const LARGEST: f64 = 1e30;

impl Default for Devices {
    fn default() -> Self {
        PAPER
    }
}

impl Devices {
    /// `paper`, which are the defaults, or a server's DRAM beside a CXL memory expander: `cxl`,
    /// where hardware moves a page in 1 µs, and `cxl-linux`, where Linux does in 12 µs.
    pub fn named(name: &str) -> Option<Self> {
        let mut all = NAMED.into_iter();
        let found = all.find(|named| named.0.eq_ignore_ascii_case(name.trim()));
        found.map(|named| named.1)
    }

    /// The devices file at this path if there is one, and else the devices of this name.
    pub fn named_or_load(path: impl AsRef<Path>) -> Result<Self> {
        let (path, name) = (path.as_ref(), path.as_ref().to_string_lossy());
        let is_file = path.exists() && !path.is_dir();
        let is_path = path.exists() || path.extension().is_some() || path.iter().count() > 1;
        match Self::named(&name) {
            Some(devices) if !is_file => Ok(devices),
            None if !is_path => {
                let problem = unknown("devices", &name, &NAMED.map(|named| named.0));
                Err(Error::request(format!("{problem}, or give a devices file")))
            }
            _ => Self::load(path),
        }
    }

    /// Reads a devices file. Keys that it leaves out keep their defaults.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::of_file(&TomlFile::read(path.as_ref(), "devices")?)
    }

    /// Takes the keys of a devices file as values.
    pub fn from_map(values: &Map<String, Value>) -> Result<Self> {
        Self::of_file(&TomlFile::of_map("devices", values)?)
    }

    fn of_file(file: &TomlFile) -> Result<Self> {
        let mut devices = Self::default();
        let table = file.table("nvm_write_ns = 350")?;
        devices.apply(file, &table, "", &mut Vec::new())?;
        Ok(devices)
    }

    /// `[nvm]` with `write_ns` in it is another spelling of `nvm_write_ns`.
    fn apply(
        &mut self,
        file: &TomlFile,
        table: &DeTable<'_>,
        prefix: &str,
        seen: &mut Vec<&'static str>,
    ) -> Result<()> {
        for (key, value) in table {
            let fail = |problem: &dyn fmt::Display| file.fault(key.span().start, problem);
            let name = format!("{prefix}{}", key.get_ref().trim());
            if let DeValue::Table(inner) = value.get_ref() {
                self.apply(file, inner, &format!("{name}_"), seen)?;
                continue;
            }
            let name = Self::key(&name).map_err(|error| fail(&error))?;
            if seen.contains(&name) {
                return Err(fail(&format!("{name} is set twice; keep one")));
            }
            seen.push(name);
            let value = number(value.get_ref())
                .ok_or_else(|| fail(&format!("{name} takes a number with no unit")))?;
            self.set(name, value).map_err(|error| fail(&error))?;
        }
        Ok(())
    }

    /// Sets one key of a devices file. It changes nothing if the key or the value is wrong.
    pub fn set(&mut self, key: &str, value: f64) -> Result<()> {
        let key = Self::key(key)?;
        if let Some(problem) = out_of_range(key, value) {
            return Err(Error::Request(problem));
        }
        match key {
            "move_ns" => self.move_ns = Some(value),
            "move_gb_per_s" => self.move_gb_per_s = Some(value),
            _ => self.get_mut(key).into_iter().for_each(|old| *old = value),
        }
        Ok(())
    }

    /// The key that is meant by any of its spellings.
    pub(crate) fn key(given: &str) -> Result<&'static str> {
        let name = (given.trim().to_lowercase())
            .replace(['-', ' ', '.'], "_")
            .replace("leveling", "levelling");
        let name = match name.strip_prefix("nvm_") {
            Some(bare @ ("endurance" | "wear_levelling")) => bare,
            _ => &name,
        };
        let found = Self::keys().find(|key| *key == name);
        found.ok_or_else(|| Error::Malformed(unknown("key", name, &Vec::from_iter(Self::keys()))))
    }

    /// The keys of a devices file.
    pub(crate) fn keys() -> impl Iterator<Item = &'static str> {
        Self::default().fields().map(|field| field.0).into_iter()
    }

    /// One of those keys for people, with the unit.
    pub(crate) fn label(key: &'static str) -> &'static str {
        match key {
            "dram_read_ns" => "DRAM read (ns)",
            "dram_write_ns" => "DRAM write (ns)",
            "nvm_read_ns" => "NVM read (ns)",
            "nvm_write_ns" => "NVM write (ns)",
            "disk_ns" => "miss (ns)",
            "endurance" => "endurance (writes)",
            "wear_levelling" => "wear levelling",
            "move_ns" => "move (ns)",
            "move_gb_per_s" => "copy (GB/s)",
            _ => key,
        }
    }

    /// The value of one of those keys, if it is set.
    pub(crate) fn get(&self, key: &str) -> Option<f64> {
        self.clone().get_mut(key).copied()
    }

    pub(crate) fn get_mut(&mut self, key: &str) -> Option<&mut f64> {
        self.fields().into_iter().find(|field| field.0 == key)?.1
    }

    fn fields(&mut self) -> [(&'static str, Option<&mut f64>); 10] {
        [
            ("dram_read_ns", Some(&mut self.dram_read_ns)),
            ("dram_write_ns", Some(&mut self.dram_write_ns)),
            ("nvm_read_ns", Some(&mut self.nvm_read_ns)),
            ("nvm_write_ns", Some(&mut self.nvm_write_ns)),
            ("disk_ns", Some(&mut self.disk_ns)),
            ("endurance", Some(&mut self.endurance)),
            ("wear_levelling", Some(&mut self.wear_levelling)),
            ("move_ns", self.move_ns.as_mut()),
            ("move_gb_per_s", self.move_gb_per_s.as_mut()),
            ("overlap", Some(&mut self.overlap)),
        ]
    }

    /// What makes these devices unusable, if anything does.
    pub(crate) fn problem(&self) -> Option<String> {
        (self.clone().fields().into_iter()).find_map(|(key, value)| out_of_range(key, *value?))
    }

    /// The cost of a move either way, if the devices give one.
    pub(crate) fn streamed_move_ns(&self, page_size: PageSize) -> Option<f64> {
        let copy = (self.move_gb_per_s).map(|speed| page_size.bytes() as f64 / speed);
        self.move_ns.into_iter().chain(copy).reduce(|a, b| a + b)
    }

    /// The cost of a move into each memory: of a promotion, and of a demotion.
    pub(crate) fn move_into_ns(&self, page_size: PageSize) -> Tiers<f64> {
        let line_by_line = Tiers {
            dram: page_size.factor() * (self.nvm_read_ns + self.dram_write_ns),
            nvm: page_size.factor() * (self.dram_read_ns + self.nvm_write_ns),
        };
        (self.streamed_move_ns(page_size)).map_or(line_by_line, Tiers::both)
    }

    /// What DRAM saves on each kind of access.
    pub(crate) fn savings_ns(&self) -> ReadWrite<f64> {
        ReadWrite {
            read: self.nvm_read_ns - self.dram_read_ns,
            write: self.nvm_write_ns - self.dram_write_ns,
        }
    }

    /// The time that DRAM would take for these accesses.
    pub(crate) fn dram_ns(&self, accesses: ReadWrite<u64>) -> f64 {
        accesses.read as f64 * self.dram_read_ns + accesses.write as f64 * self.dram_write_ns
    }
}

fn out_of_range(key: &str, value: f64) -> Option<String> {
    let (is_allowed, range) = match key {
        "wear_levelling" => (value > 0.0 && value <= 1.0, "above 0 and at most 1"),
        "endurance" => (value > 0.0 && value <= LARGEST, "above 0 and at most 1e30"),
        "overlap" => ((1.0..=LARGEST).contains(&value), "from 1 to 1e30"),
        "move_gb_per_s" => ((1e-9..=LARGEST).contains(&value), "from 1e-9 to 1e30"),
        _ => ((0.0..=LARGEST).contains(&value), "from 0 to 1e30"),
    };
    (!is_allowed).then(|| format!("{key} must be {range}"))
}

/// The latencies and the cost of a move in a line, with those that have no source.
impl fmt::Display for Devices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "DRAM {}/{} ns, NVM {}/{} ns (read/write), ",
            self.dram_read_ns, self.dram_write_ns, self.nvm_read_ns, self.nvm_write_ns
        )?;
        match (self.move_ns, self.move_gb_per_s) {
            (None, None) => f.write_str("moves line by line")?,
            (Some(time), None) => write!(f, "a move {time} ns")?,
            (None, Some(speed)) => write!(f, "moves at {speed} GB/s")?,
            (Some(time), Some(speed)) => write!(f, "a move {time} ns and a copy at {speed} GB/s")?,
        }
        if self.overlap != 1.0 {
            write!(f, ", {} accesses served at once", self.overlap)?;
        }
        let unchanged = |(key, value): &&(&str, f64)| self.get(key) == Some(*value);
        let assumed = Vec::from_iter(self.assumed.iter().filter(unchanged).map(|pair| pair.0));
        if !assumed.is_empty() {
            write!(f, "; assumed: {}", assumed.join(", "))?;
        }
        Ok(())
    }
}
