//! Building, describing and checking a bank of formulas.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::declare::request;
use super::observer::{Answer, Level, Observer};
use super::run::{Study, run};
use crate::bank::{Bank, BankInfo, Build, Census, Section};
use crate::base::escape::one_line;
use crate::base::option::Opt;
use crate::chain::{Family, Unique};
use crate::export::{Cell, Table, TableFormat};
use crate::output::Output;
use crate::{Error, Result};

request! {
    /// What [`bank_build`] takes.
    pub struct BankBuildRequest {
        /// The families whose formulas `bank info` is to count. Any bank serves them all [default:
        /// ordered,uniform, or those of the bank to extend]
        family: Vec<Family>,
        /// The largest r
        #[option(value = "R", required, common)]
        max_r: Option<u64>,
        /// The same for exact (u/r) or symbol [default: exact, or as in the bank to extend]
        unique: Option<Unique>,
        /// Where to write the bank, or - for standard output [default: over the bank to extend]
        #[option(value = "FILE", letter = 'o', common)]
        output: Option<PathBuf>,
        /// Keep what this bank holds and compute only the rest. With no FILE, the bank at --output
        #[option(value = "FILE", bare, common)]
        extend: Option<PathBuf>,
        /// The most terms to compute [default: 1e8]
        #[option(value = "COUNT")]
        term_limit: Option<u64>,
        /// Let the bank replace a file of another kind
        force: bool,
    }
}

request! {
    /// What [`bank_info`] takes.
    pub struct BankInfoRequest {
        /// The bank [default: the built-in one]
        #[option(positional)]
        file: Option<PathBuf>,
        /// Print JSON
        #[option(common)]
        json: bool,
    }
}

request! {
    /// What [`bank_verify`] takes.
    pub struct BankVerifyRequest {
        /// The bank [default: the built-in one]
        #[option(positional)]
        file: Option<PathBuf>,
        /// The seed of the points at which a bank of format 1 is checked [default: 0]
        seed: Option<u64>,
    }
}

/// Stores the pieces of every formula up to some r. It gives what the bank now holds.
pub fn bank_build(
    request: &BankBuildRequest,
    observer: &dyn Observer,
) -> Result<Answer<Vec<Section>>> {
    run(request, observer, |study| {
        let source = match &request.extend {
            Some(file) if file.as_os_str().is_empty() => request.output.as_ref(),
            file => file.as_ref(),
        };
        let base = source.map(Bank::open).transpose()?;
        let mut build = Build::new(request.sections(base.as_ref()));
        build.base = base.as_ref();
        build.term_limit = request.term_limit.unwrap_or(build.term_limit);
        build.check()?;
        let Some(path) = request.output.as_ref().or(source) else {
            let problem = format!(
                "say where to write the bank, as in {} big.bank",
                Opt("output")
            );
            return Err(Error::Request(problem));
        };
        // The bank to extend may be the output too, since all of it is kept.
        study.guard(&[], &[Output::bank(path)], request.force)?;
        let sections = build.outcome();
        warn_of_losses(study, path, &sections);
        let max_r = sections.first().map(|section| section.max_r.into());
        let mut task = study.task("r", max_r);
        build.save_while(path, |_, r| {
            task.reach(r.into());
            study.cancel.check()
        })?;
        drop(task);
        study.say(
            Level::Wrote,
            format_args!(
                "{}: the pieces of every formula to r = {}",
                path.display(),
                max_r.unwrap_or(0)
            ),
        );
        Ok(sections)
    })
}

impl BankBuildRequest {
    fn sections(&self, base: Option<&Bank>) -> Vec<Section> {
        let mut held = base.map(Bank::sections).unwrap_or_default();
        held.retain(|held| self.unique.is_none_or(|unique| unique == held.unique));
        let families = match (&self.family[..], &held[..]) {
            ([], []) => vec![Family::Ordered, Family::Uniform],
            ([], _) => held.iter().map(|section| section.family).collect(),
            (given, _) => given.to_vec(),
        };
        let max_r = self.max_r.unwrap_or(0).try_into().unwrap_or(u32::MAX);
        let section = |family: Family| {
            let alike = held.iter().filter(|held| held.family == family);
            let unique = self.unique.or(alike.map(|held| held.unique).min());
            Section::new(family, unique.unwrap_or(Unique::Exact), max_r)
        };
        families.into_iter().map(section).collect()
    }
}

fn listed(sections: &[Section]) -> String {
    Vec::from_iter(sections.iter().map(Section::to_string)).join("; ")
}

/// Speaks before the work, while Ctrl-C can still save the bank at `path`.
fn warn_of_losses(study: &Study, path: &Path, sections: &[Section]) {
    let is_replaced = path.is_file() && !Output::bank(path).is_standard_output();
    let earlier = is_replaced.then(|| Bank::open(path).ok()).flatten();
    let mut lost = earlier.as_ref().map(Bank::sections).unwrap_or_default();
    lost.retain(|held| sections.iter().all(|new| new.max_r < held.max_r));
    if !lost.is_empty() {
        study.warn(format_args!(
            "{} reaches further than the bank that replaces it: it holds {}. {} keeps what a bank holds",
            path.display(),
            listed(&lost),
            Opt("extend")
        ));
    }
}

fn open(file: Option<&PathBuf>) -> Result<Bank> {
    file.map_or_else(Bank::built_in, Bank::open)
}

/// Checks every checksum, and compares what is stored with the recursion, exactly. It gives the
/// verdict as a sentence, and a bank that fails is an error.
pub fn bank_verify(request: &BankVerifyRequest, observer: &dyn Observer) -> Result<Answer<String>> {
    run(request, observer, |study| {
        let bank = open(request.file.as_ref())?;
        let seed = request.seed.unwrap_or(0);
        study.busy("verifying", || bank.verify_while(seed, &study.cancel))?;
        let name = one_line(bank.name());
        Ok(format!(
            "{name}: ok; every checksum holds, and every formula matches the recursion"
        ))
    })
}

/// Counts a bank's states, formulas, terms and bytes.
pub fn bank_info(
    request: &BankInfoRequest,
    observer: &dyn Observer,
) -> Result<Answer<BankSummary>> {
    run(request, observer, |_| {
        let bank = open(request.file.as_ref())?;
        Ok(BankSummary {
            name: one_line(bank.name()),
            info: bank.info()?,
            is_json: request.json,
        })
    })
}

/// The size of a bank.
#[derive(Clone, Debug)]
pub struct BankSummary {
    name: String,
    info: BankInfo,
    is_json: bool,
}

fn figures(census: &Census) -> [(&'static str, Cell); 9] {
    [
        ("states", census.states.into()),
        ("demoted_states", census.demoted_states.into()),
        ("distinct_formulas", census.distinct_formulas.into()),
        ("terms", census.terms.into()),
        ("demoted_terms", census.demoted_terms.into()),
        ("stored_terms", census.stored_terms.into()),
        ("saved_by_deduplication", Cell::Share(census.saved_share())),
        ("bytes", census.bytes.into()),
        ("bytes_per_term", Cell::Number(census.bytes_per_term())),
    ]
}

impl BankSummary {
    /// The figures of the whole bank and of each section, as one JSON object.
    pub fn summary(&self) -> serde_json::Value {
        let with_figures = |mut object: serde_json::Value, census: &Census| {
            for (name, cell) in figures(census) {
                object[name] = json!(cell);
            }
            object
        };
        let section = |(own, census): &(Section, Census)| {
            let (family, unique) = (own.family.name(), own.unique.name());
            with_figures(
                json!({"family": family, "unique": unique, "max_r": own.max_r}),
                census,
            )
        };
        let info = &self.info;
        let mut whole = with_figures(json!({"format_version": info.format_version}), &info.total);
        whole["sections"] = info.sections.iter().map(section).collect();
        whole
    }

    /// Writes what `tierform bank info` prints.
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        if self.is_json {
            return Ok(writeln!(out, "{:#}", self.summary())?);
        }
        let BankInfo {
            format_version,
            sections,
            total,
            ..
        } = &self.info;
        writeln!(out, "{}: format version {format_version}\n", self.name)?;
        let mut columns = vec!["family"];
        let mut rows = vec![vec![Cell::from("unique")], vec!["max_r".into()]];
        for (section, _) in sections {
            columns.push(section.family.name());
            rows[0].push(section.unique.name().into());
            rows[1].push(u64::from(section.max_r).into());
        }
        columns.push("all");
        for (at, (name, whole)) in figures(total).into_iter().enumerate() {
            let own = (sections.iter()).map(|(_, census)| figures(census)[at].1.clone());
            let cells = own.chain([whole]).map(|cell| match cell {
                // With the usual two decimals, nearly every bank would seem to save all.
                Cell::Share(share) => Cell::Text(format!("{:.4}%", (1e6 * share).floor() / 1e4)),
                cell => cell,
            });
            rows.push([name.into()].into_iter().chain(cells).collect());
        }
        Table::new(out, TableFormat::Text, columns).write_all(rows)
    }
}
