//! Reading a policy file. `docs/policies.md` describes the keys.

use std::path::Path;
use std::str::FromStr;

use serde_json::{Map, Value};
use toml::de::{DeTable, DeValue};

use super::description::{Description, MAX_PARAMETERS, MigInput};
use super::parameter::Unset;
use super::rules::Slot;
use super::{Mechanism, Parameter, ParameterKind, PolicyKind, Rules, Scheme};
use crate::base::names::unknown;
use crate::memory::toml_file::{TomlFile, number};
use crate::memory::{Arithmetic, Metric, ReadWrite, field};
use crate::{Error, Result};

/// The keys that are not numbers of [`Rules::numbers`].
const WORD_KEYS: [&str; 8] = [
    "name",
    "fault.read",
    "fault.write",
    "victim.dram",
    "victim.nvm",
    "promote.counts",
    "epoch.history",
    "markov.mig",
];
const TABLES: [&str; 6] = [
    "parameters",
    "fault",
    "victim",
    "promote",
    "epoch",
    "markov",
];

/// A key with its table's name, and where it stands in the file.
struct Entry<'a> {
    key: String,
    offset: usize,
    value: &'a DeValue<'a>,
}

impl Scheme {
    /// Reads a policy file. Unless it has a `name`, it is named after the file's stem.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let stem = path.as_ref().file_stem().unwrap_or_default();
        let source = TomlFile::read(path.as_ref(), "policy")?;
        describe(&source, &stem.to_string_lossy()).map(Self::kept)
    }

    /// Reads the text of a policy file. `name` stands for the file's.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        describe(&TomlFile::new(name, text), name).map(Self::kept)
    }

    /// Takes the keys of a policy file as values, with a map for each table. Infinity is the text
    /// `"inf"`.
    pub fn from_map(name: &str, values: &Map<String, Value>) -> Result<Self> {
        describe(&TomlFile::of_map(name, values)?, name).map(Self::kept)
    }
}

fn describe(file: &TomlFile, stem: &str) -> Result<Description> {
    let table = file.table("read_threshold = 4")?;
    let entries = entries(file, &table)?;
    let mut draft = Draft {
        name: stem.to_owned(),
        parameters: Vec::new(),
        rules: Rules::LRU,
        mig: None,
    };
    let epoch = table.iter().find(|entry| entry.0.get_ref() == "epoch");
    if epoch.is_some() {
        draft.rules.threshold = ReadWrite::both(Slot::NEVER);
    }
    // Parameters may be declared after the keys that use them.
    let (declarations, keys): (Vec<_>, Vec<_>) = entries
        .iter()
        .partition(|entry| entry.key.starts_with("parameters."));
    for entry in declarations.iter().chain(&keys) {
        let outcome = match entry.key.strip_prefix("parameters.") {
            Some(name) => draft.declare(name, entry.value),
            None => draft.set(&entry.key, entry.value),
        };
        outcome.map_err(|problem| file.fault(entry.offset, problem))?;
    }
    for (parameter, entry) in draft.parameters.iter().zip(declarations) {
        let checked = parameter.default().map_or(Ok(()), |x| parameter.check(x));
        checked.map_err(|problem| file.fault(entry.offset, problem))?;
    }
    let find = |key: &str| keys.iter().find(|entry| entry.key == key);
    if let (Some(alone), None) | (None, Some(alone)) = (find("promote.limit"), find("promote.per"))
    {
        let problem = "`limit` and `per` go together: at most `limit` promotions in each period \
                       of `per` accesses";
        return Err(file.fault(alone.offset, problem));
    }
    if let (Some((name, _)), None) = (epoch, find("epoch.every")) {
        let problem = "[epoch] needs `every`, its length in accesses, as in `every = 100_000`";
        return Err(file.fault(name.span().start, problem));
    }
    Ok(Description {
        name: draft.name.into(),
        kind: PolicyKind::File,
        parameters: draft.parameters.into(),
        mechanism: Mechanism::Rules(draft.rules),
        mig: draft.mig,
    })
}

/// Every key, in the order of the file.
fn entries<'a>(file: &TomlFile, top: &'a DeTable<'a>) -> Result<Vec<Entry<'a>>> {
    let mut entries = Vec::new();
    for (name, value) in top {
        let (offset, name) = (name.span().start, &**name.get_ref());
        match value.get_ref() {
            DeValue::Table(_) if !TABLES.contains(&name) => {
                return Err(file.fault(offset, unknown("table", name, &TABLES)));
            }
            DeValue::Table(table) => entries.extend(table.iter().map(|(key, value)| Entry {
                key: format!("{name}.{}", key.get_ref()),
                offset: key.span().start,
                value: value.get_ref(),
            })),
            _ if TABLES.contains(&name) => {
                let problem = format!("{name} is a table: write `[{name}]`, with its keys below");
                return Err(file.fault(offset, problem));
            }
            value => entries.push(Entry {
                key: name.to_owned(),
                offset,
                value,
            }),
        }
    }
    entries.sort_by_key(|entry| entry.offset);
    Ok(entries)
}

struct Draft {
    name: String,
    parameters: Vec<Parameter>,
    rules: Rules<Slot>,
    mig: Option<Arithmetic<MigInput>>,
}

impl Draft {
    fn declare(&mut self, name: &str, value: &DeValue<'_>) -> Result<()> {
        if !name.parse().is_ok_and(Metric::is_parameter) {
            field::check_new_name(name)?;
        }
        if self.parameters.len() == MAX_PARAMETERS {
            let problem = format!("a policy has at most {MAX_PARAMETERS} parameters; remove one");
            return Err(Error::too_large(problem));
        }
        let default = number(value)
            .ok_or_else(|| Error::malformed(format!("{name} takes a number as its default")))?;
        self.parameters.push(Parameter {
            name: name.to_owned().into(),
            kinds: Vec::new().into(),
            unset: Unset::Value(default),
            symbol: format!("\\mathrm{{{}}}", name.replace('_', "\\_")).into(),
            label: name.replace('_', " ").into(),
            help: "",
        });
        Ok(())
    }

    fn set(&mut self, key: &str, value: &DeValue<'_>) -> Result<()> {
        match key {
            "name" => self.name = word(key, value)?.to_owned(),
            "fault.read" => self.rules.fault.read = choice(key, value)?,
            "fault.write" => self.rules.fault.write = choice(key, value)?,
            "victim.dram" => self.rules.victim.dram = choice(key, value)?,
            "victim.nvm" => self.rules.victim.nvm = choice(key, value)?,
            "promote.counts" => self.rules.counts = choice(key, value)?,
            "epoch.history" => self.rules.epoch.history = choice(key, value)?,
            "markov.mig" => self.mig = Some(self.mig_formula(value)?),
            _ => {
                let mut numbers = self.rules.numbers().into_iter();
                let (_, kind, slot) = numbers
                    .find(|number| number.0 == key)
                    .ok_or_else(|| unknown_key(key))?;
                *slot = number_or_parameter(key, kind, value, &mut self.parameters)?;
            }
        }
        Ok(())
    }

    fn mig_formula(&self, value: &DeValue<'_>) -> Result<Arithmetic<MigInput>> {
        if let Some(mig) = number(value) {
            ParameterKind::Chance.check("markov.mig", mig)?;
            return Ok(Arithmetic::number(mig));
        }
        let mut names: Vec<&str> = self.parameters.iter().map(Parameter::name).collect();
        names.push("write_share");
        Arithmetic::parse(word("markov.mig", value)?, |name| {
            match names.iter().position(|known| *known == name) {
                Some(at) if at < self.parameters.len() => Ok(MigInput::Parameter(at)),
                Some(_) => Ok(MigInput::WriteShare),
                None => Err(Error::Malformed(unknown("name", name, &names))),
            }
            .map(Arithmetic::variable)
        })
    }
}

fn word<'a>(key: &str, value: &'a DeValue<'_>) -> Result<&'a str> {
    let word = value
        .as_str()
        .map(str::trim)
        .filter(|word| !word.is_empty());
    word.ok_or_else(|| Error::malformed(format!("{key} takes text in quotes")))
}

fn choice<T: FromStr<Err = Error>>(key: &str, value: &DeValue<'_>) -> Result<T> {
    word(key, value)?.parse()
}

/// A parameter takes its kind from the keys that use it.
fn number_or_parameter(
    key: &str,
    kind: ParameterKind,
    value: &DeValue<'_>,
    parameters: &mut [Parameter],
) -> Result<Slot> {
    if let Some(number) = number(value) {
        return kind.check(key, number).map(|()| Slot::Fixed(number));
    }
    let name = value.as_str().map(str::trim).ok_or_else(|| {
        Error::malformed(format!(
            "{key} takes a number, or a parameter's name in quotes"
        ))
    })?;
    let names: Vec<&str> = parameters.iter().map(Parameter::name).collect();
    let at = names
        .iter()
        .position(|known| *known == name)
        .ok_or_else(|| {
            let problem = unknown("parameter", name, &names);
            Error::malformed(format!("{problem}; declare it under [parameters]"))
        })?;
    parameters[at].kinds.to_mut().push(kind);
    Ok(Slot::Parameter(at))
}

fn unknown_key(key: &str) -> Error {
    let mut rules = Rules::LRU;
    let numbers = rules.numbers().map(|key| key.0);
    let all = [&WORD_KEYS[..], &numbers].concat();
    let (table, name) = split(key);
    let homes = all.iter().map(|known| split(known));
    let places: Vec<String> = (homes.filter(|known| known.1 == name))
        .map(|known| match known.0 {
            "" => "above the first table".to_owned(),
            table => format!("under [{table}]"),
        })
        .collect();
    if !places.is_empty() {
        return Error::malformed(format!("`{name}` belongs {}", places.join(" or ")));
    }
    let neighbours: Vec<&str> = match table {
        "" => all,
        _ => all
            .iter()
            .map(|key| split(key))
            .filter(|key| key.0 == table)
            .map(|key| key.1)
            .collect(),
    };
    Error::Malformed(unknown("key", name, &neighbours))
}

/// A key's table, which is empty at the top of the file, and its own name.
fn split(key: &str) -> (&str, &str) {
    key.split_once('.').unwrap_or(("", key))
}
