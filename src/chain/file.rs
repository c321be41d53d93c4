//! Reading a chain file. `docs/chains.md` describes the keys.

use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::settings::is_chance;
use super::written::{MOST_DEGREE, MOST_TERMS};
use super::{
    Advance, Family, Listed, Origin, Settings, Stage, Stages, Symbol, Tier, Unique, Written,
};
use crate::base::escape::one_line;
use crate::base::names::unknown;
use crate::base::number;
use crate::base::option::Opt;
use crate::memory::TomlFile;
use crate::poly::{Poly, Ring, VARIABLES, ratio};
use crate::{Error, Result};

/// The most stages of one memory. The work of a series grows with their square.
const MOST_STAGES: usize = 64;
const TABLES: [&str; 2] = ["dram", "nvm"];
const KEYS: [&str; 5] = ["room", "unique", "repeat", "unique_out", "repeat_out"];

/// A key's value, and where the key stands in the file.
struct Placed<T> {
    value: T,
    offset: usize,
}

/// One `[[dram]]` or `[[nvm]]`.
struct Entry {
    tier: Tier,
    /// `None` for the rest of the memory.
    room: Placed<Option<u64>>,
    /// In the order of [`KEYS`].
    chances: [Placed<Written>; 4],
}

pub(crate) struct ChainFile {
    name: String,
    source: TomlFile,
    entries: Vec<Entry>,
}

impl ChainFile {
    pub fn load(path: &Path) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        Self::read(&name, TomlFile::read(path, "chain")?)
    }

    pub fn read(name: &str, source: TomlFile) -> Result<Self> {
        let table = source.table("room = \"rest\"")?;
        if let Some(key) = (table.keys()).find(|key| !TABLES.contains(&key.get_ref().as_ref())) {
            let problem = match KEYS.contains(&key.get_ref().as_ref()) {
                true => "this key belongs to a stage; put it under [[dram]] or [[nvm]]".to_owned(),
                false => unknown("key", key.get_ref(), &TABLES),
            };
            return Err(source.fault(key.span().start, problem));
        }
        let mut entries = memory(&source, &table, Tier::Dram)?;
        entries.extend(memory(&source, &table, Tier::Nvm)?);
        Ok(Self {
            name: one_line(name),
            source,
            entries,
        })
    }

    fn chances(&self) -> impl Iterator<Item = &Placed<Written>> {
        self.entries.iter().flat_map(|entry| &entry.chances)
    }

    /// Its symbols, in the order in which they first occur.
    pub fn symbols(&self) -> Vec<String> {
        let mut seen = std::collections::BTreeSet::new();
        let all = self.chances().flat_map(|chance| chance.value.symbols());
        all.filter(|name| seen.insert(*name))
            .map(str::to_owned)
            .collect()
    }

    fn of(&self, tier: Tier) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(move |entry| entry.tier == tier)
    }

    /// The positions of a memory's stages, but for one that takes the rest.
    fn fixed(&self, tier: Tier) -> u64 {
        let rooms = self.of(tier).filter_map(|entry| entry.room.value);
        rooms.fold(0, u64::saturating_add)
    }

    /// A memory's size: the one given, if the stages fit it, or else one that the file implies.
    pub fn size(&self, tier: Tier, given: Option<u64>) -> Result<Option<u64>> {
        let (fixed, flag, entries) = (self.fixed(tier), Opt(tier.key()), self.of(tier));
        let entries: Vec<&Entry> = entries.collect();
        let has_rest = entries.iter().any(|entry| entry.room.value.is_none());
        let never_moves = |entry: &Entry| entry.chances[..2].iter().all(|on| is_zero(&on.value));
        let (size, fix) = match given {
            None if !has_rest => return Ok(Some(fixed)),
            // Under a random victim, neither the size nor the position matters.
            None if entries.len() == 1 && never_moves(entries[0]) => return Ok(Some(u64::MAX)),
            Some(size @ 1..) if size < fixed => (size, "make a room smaller"),
            Some(size) if size > fixed && !has_rest => (size, "let one room be \"rest\""),
            _ => return Ok(given),
        };
        let mut counted = entries.iter().filter(|entry| entry.room.value.is_some());
        let problem = format!(
            "the rooms of [[{}]] add up to {fixed}, but {flag} is {size}; {fix}, or give {flag} \
             {fixed}",
            tier.key()
        );
        let last = counted.next_back().map_or(0, |entry| entry.room.offset);
        Err(self.source.fault(last, problem))
    }

    /// The chain under these settings. It fails if they make something of a chance that is none.
    pub fn stages(&self, settings: Settings, unique: Unique) -> Result<Stages> {
        let listed = |tier| {
            let is_several = self.of(tier).count() > 1;
            (self.of(tier).zip(1..)).map(move |(entry, number)| Listed {
                stage: entry.stage(),
                rest_beside: entry.room.value.is_none().then(|| self.fixed(tier)),
                number: is_several.then_some(number),
            })
        };
        let stages = Stages {
            origin: Origin::File(self.name.clone()),
            list: listed(Tier::Dram).chain(listed(Tier::Nvm)).collect(),
            symbols: self.symbols(),
            variables: self.variables(&settings, unique)?,
            settings,
        };
        (self.entries.iter()).try_for_each(|entry| self.check(entry, &stages))?;
        Ok(stages)
    }

    /// The paper's symbols keep their variables, so that they print in their usual order. The
    /// file's own take the variables that are then idle.
    fn variables(&self, settings: &Settings, unique: Unique) -> Result<Vec<String>> {
        let mut free =
            Vec::from_iter((unique == Unique::Symbol).then(|| Symbol::Unique.to_string()));
        free.extend(self.symbols());
        free.retain(|name| settings.value(name).is_none());
        if let Some(extra) = free.get(VARIABLES) {
            let mut users = self.chances();
            let user = users.find(|chance| chance.value.symbols().any(|name| name == extra));
            let problem = format!(
                "a formula has at most {VARIABLES} symbols without a value, and with `{extra}` and \
                 those after it there are {}; give some a value with {}",
                free.len(),
                Opt("set")
            );
            return Err(self
                .source
                .fault(user.map_or(0, |user| user.offset), problem));
        }
        let mut variables = Family::Ordered.variable_names();
        let own = Vec::from_iter(free.iter().filter(|name| !variables.contains(name)));
        let idle = variables.iter_mut().filter(|name| !free.contains(name));
        idle.zip(own).for_each(|(idle, own)| idle.clone_from(own));
        Ok(variables)
    }

    /// A chance can be judged once it is a number.
    fn check(&self, entry: &Entry, stages: &Stages) -> Result<()> {
        let judge = |what: &str, chance: &Poly, offset: usize| match chance.as_constant() {
            Some(value) if !is_chance(value) => {
                let problem = format!(
                    "{what} comes to {value}, but a chance lies from 0 to 1; change it, or the \
                     values in {}",
                    Opt("set")
                );
                Err(self.source.fault(offset, problem))
            }
            _ => Ok(()),
        };
        let mut polys = Vec::new();
        for (key, Placed { value, offset }) in KEYS[1..].iter().zip(&entry.chances) {
            let poly = value
                .polynomial(&|name| stages.value(name))
                .ok_or_else(|| {
                    let problem =
                        format!("multiplied out, this has over {MOST_TERMS} terms; shorten it");
                    self.source.fault(*offset, problem)
                })?;
            judge(&format!("`{key}`"), &poly, *offset)?;
            polys.push(poly);
        }
        [(0, 2), (1, 3)].into_iter().try_for_each(|(on, out)| {
            let both = format!("`{}` + `{}`", KEYS[1 + on], KEYS[1 + out]);
            judge(
                &both,
                &polys[on].plus(&polys[out]),
                entry.chances[out].offset,
            )
        })
    }
}

fn is_zero(chance: &Written) -> bool {
    *chance == Written::from_int(0)
}

impl Entry {
    fn stage(&self) -> Stage<Written> {
        let [on, out] = [0, 2].map(|first| Advance {
            unique: self.chances[first].value.clone(),
            repeat: self.chances[first + 1].value.clone(),
        });
        Stage {
            tier: self.tier,
            room: self.room.value.unwrap_or(1),
            on,
            out: Some(out).filter(|out| !out.each().into_iter().all(is_zero)),
        }
    }
}

/// The stages of one memory.
fn memory(source: &TomlFile, table: &DeTable<'_>, tier: Tier) -> Result<Vec<Entry>> {
    let name = tier.key();
    let Some((key, value)) = table.iter().find(|entry| entry.0.get_ref() == name) else {
        let problem = format!(
            "the file has no stage for {}; add one that starts with [[{name}]] and room = \"rest\"",
            tier.name()
        );
        return Err(source.fault(0, problem));
    };
    let is_table = |item: &Spanned<DeValue<'_>>| item.get_ref().is_table();
    let list = value.get_ref().as_array();
    let Some(list) = list.filter(|list| !list.is_empty() && list.iter().all(is_table)) else {
        let problem = format!("a memory is a list of stages; start each with [[{name}]]");
        return Err(source.fault(key.span().start, problem));
    };
    if let Some(extra) = list.get(MOST_STAGES) {
        let problem = format!(
            "a memory has at most {MOST_STAGES} stages; give positions that behave alike one stage"
        );
        return Err(source.fault(extra.span().start, problem));
    }
    let entries = list.iter().map(|item| entry(source, tier, item));
    let entries = entries.collect::<Result<Vec<_>>>()?;
    if let Some(second) = entries.iter().filter(|one| one.room.value.is_none()).nth(1) {
        let problem = format!("only one stage of [[{name}]] can take the rest; give this a count");
        return Err(source.fault(second.room.offset, problem));
    }
    Ok(entries)
}

fn entry(source: &TomlFile, tier: Tier, item: &Spanned<DeValue<'_>>) -> Result<Entry> {
    let (mut room, start) = (None, item.span().start);
    let mut chances = [(); 4].map(|()| Placed {
        value: Written::from_int(0),
        offset: start,
    });
    for (key, value) in item.get_ref().as_table().into_iter().flatten() {
        let (offset, value) = (key.span().start, value.get_ref());
        let fault = |problem| source.fault(offset, problem);
        match KEYS.iter().position(|known| key.get_ref() == known) {
            None => return Err(source.fault(offset, unknown("key", key.get_ref(), &KEYS))),
            Some(0) => {
                room = Some(read_room(value).map_err(fault)?).map(|value| Placed { value, offset })
            }
            Some(at) => {
                let value = read_chance(value).map_err(fault)?;
                chances[at - 1] = Placed { value, offset };
            }
        }
    }
    let lacks_room = "this stage needs a `room`: a count of positions, or \"rest\"";
    Ok(Entry {
        tier,
        room: room.ok_or_else(|| source.fault(start, lacks_room))?,
        chances,
    })
}

fn read_room(value: &DeValue<'_>) -> Result<Option<u64>> {
    let count = match value {
        DeValue::String(word) if word.trim().eq_ignore_ascii_case("rest") => return Ok(None),
        DeValue::String(digits) => number::count(digits),
        DeValue::Integer(count) => u64::from_str_radix(count.as_str(), count.radix()).ok(),
        _ => None,
    };
    match count {
        Some(1..) => Ok(count),
        _ => Err(Error::malformed(
            "a room is a count of positions, at least 1, or \"rest\"",
        )),
    }
}

fn read_chance(value: &DeValue<'_>) -> Result<Written> {
    let number = match value {
        DeValue::String(text) => match number::exact(text) {
            None => return read_polynomial(text),
            number => number,
        },
        DeValue::Integer(n) => i64::from_str_radix(n.as_str(), n.radix())
            .ok()
            .map(|n| ratio(n, 1)),
        DeValue::Float(decimal) => number::exact(decimal.as_str()),
        _ => None,
    };
    let problem = "a chance is a number, or a polynomial in quotes such as \"1 - hit\"";
    number.map(Written::Number).ok_or(Error::malformed(problem))
}

fn read_polynomial(text: &str) -> Result<Written> {
    let chance = Written::parse(text)?;
    let problem = match chance.degree() {
        Err(obstacle) => format!(
            "a chance is a polynomial, but this one {obstacle}; write a new symbol for that part, \
             and define it as in {} 'p=1/(1+k)'",
            Opt("set")
        ),
        Ok(degree) if degree > MOST_DEGREE => format!(
            "a chance has a degree of at most {MOST_DEGREE}, and this one's is {degree}; write a \
             new symbol for a power, and define it as in {} 'q=p^20'",
            Opt("set")
        ),
        Ok(_) if chance.symbols().any(|name| name == Symbol::Unique.name()) => {
            "the chain itself weighs each access by `unique`; leave that symbol out".to_owned()
        }
        Ok(_) => return Ok(chance),
    };
    Err(Error::Malformed(problem))
}
