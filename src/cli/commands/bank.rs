//! `tierform bank`

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use serde_json::{Value, json};
use tierform::Result;
use tierform::bank::{Bank, Build, Census, Section};
use tierform::chain::{DEFAULT_TERM_LIMIT, Family, Unique};
use tierform::export::{Cell, Table, TableFormat};
use tierform::output::Output;

use crate::cli::flags::{ForceFlag, bad_call, count};
use crate::cli::terminal::{progress, say, while_busy};

pub const EXAMPLE: &str = "Examples:\n  \
    tierform bank build --family uniform --max-r 32 -o big.bank\n  \
    tierform bank build --extend big.bank --max-r 36";

#[derive(Subcommand)]
pub enum Command {
    /// Expand every state up to some r, and store the formulas
    #[command(after_help = EXAMPLE)]
    Build(BuildArguments),
    /// Count a bank's states, formulas, terms and bytes
    #[command(after_help = "Example:\n  tierform bank info big.bank --json")]
    Info {
        /// The bank [default: the built-in one]
        file: Option<PathBuf>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Check every checksum, and recompute the formulas at random rational points
    #[command(after_help = "Example:\n  tierform bank verify big.bank")]
    Verify {
        /// The bank [default: the built-in one]
        file: Option<PathBuf>,
        /// The seed of the points
        #[arg(long, default_value_t = 0)]
        seed: u64,
    },
}

#[derive(Args)]
pub struct BuildArguments {
    /// Any of single, ordered and uniform [default: uniform, or those of the bank to extend]
    #[arg(long, value_delimiter = ',')]
    family: Vec<Family>,
    /// The largest r
    #[arg(long, value_name = "R")]
    max_r: u32,
    /// exact for u/r, or symbol to leave it free [default: exact, or as in the bank to extend]
    #[arg(long)]
    unique: Option<Unique>,
    /// Where to write the bank, or - for standard output [default: over the bank to extend]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Keep what this bank holds and compute only the rest. With no FILE, the bank at --output
    #[arg(long, value_name = "FILE", num_args = 0..=1)]
    extend: Option<Option<PathBuf>>,
    /// The most terms to compute
    #[arg(long, value_name = "COUNT", default_value_t = DEFAULT_TERM_LIMIT, value_parser = count)]
    term_limit: u64,
    #[command(flatten)]
    force: ForceFlag,
}

impl Command {
    pub fn run(self, out: &mut dyn Write) -> Result<()> {
        let open = |file: Option<PathBuf>| file.map_or_else(Bank::built_in, Bank::open);
        match self {
            Self::Build(arguments) => arguments.run(),
            Self::Info { file, json } => info(&open(file)?, json, out),
            Self::Verify { file, seed } => {
                let bank = open(file)?;
                while_busy("verifying".into(), || bank.verify(seed))?;
                Ok(writeln!(
                    out,
                    "{}: ok; every checksum holds, and every formula matches the recursion",
                    bank.name()
                )?)
            }
        }
    }
}

impl BuildArguments {
    fn sections(&self, base: Option<&Bank>) -> Vec<Section> {
        let is_meant = |held: &Section| self.unique.is_none_or(|unique| unique == held.unique);
        let held: Vec<Section> = base
            .into_iter()
            .flat_map(Bank::sections)
            .filter(is_meant)
            .collect();
        let families = match (&self.family[..], &held[..]) {
            ([], []) => vec![Family::Uniform],
            ([], _) => held.iter().map(|section| section.family).collect(),
            (given, _) => given.to_vec(),
        };
        let section = |family: Family| {
            let as_held = held
                .iter()
                .filter(|held| held.family == family)
                .map(|held| held.unique)
                .min();
            Section::new(
                family,
                self.unique.or(as_held).unwrap_or(Unique::Exact),
                self.max_r,
            )
        };
        families.into_iter().map(section).collect()
    }

    fn run(self) -> Result<()> {
        let source = self
            .extend
            .as_ref()
            .and_then(|file| file.as_ref().or(self.output.as_ref()));
        let base = source.map(Bank::open).transpose()?;
        let mut build = Build::new(self.sections(base.as_ref()));
        build.base = base.as_ref();
        build.term_limit = self.term_limit;
        build.check()?;
        let Some(path) = self.output.as_ref().or(source) else {
            return bad_call("say where to write the bank, as in -o big.bank");
        };
        // The bank to extend may be the output too, since all of it is kept.
        self.force.guard(&[], &[Output::bank(path)])?;
        let sections = build.outcome();
        warn_of_losses(path, &sections);
        let bar = progress("r", self.max_r.into());
        build.save(path, |_, r| bar.set_position(r.into()))?;
        drop(bar);
        let sections: Vec<String> = sections.iter().map(Section::to_string).collect();
        say(
            "wrote",
            &format_args!("{}: {}", path.display(), sections.join("; ")),
        );
        Ok(())
    }
}

/// Speaks before the work, while Ctrl-C can still save the bank at `path`.
fn warn_of_losses(path: &Path, sections: &[Section]) {
    let is_replaced = path.is_file() && !Output::bank(path).is_standard_output();
    let earlier = is_replaced.then(|| Bank::open(path).ok()).flatten();
    let held = earlier.iter().flat_map(Bank::sections);
    let lost = held.filter(|held| !sections.iter().any(|new| new.covers(held)));
    let lost: Vec<String> = lost.map(|section| section.to_string()).collect();
    if !lost.is_empty() {
        let warning = format!(
            "{} reaches further than the bank that replaces it: it holds {}. --extend keeps what \
             a bank holds",
            path.display(),
            lost.join("; ")
        );
        say("warning", &warning);
    }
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
        ("bytes_per_term", Cell::Fixed(census.bytes_per_term(), 3)),
    ]
}

fn info(bank: &Bank, as_json: bool, out: &mut dyn Write) -> Result<()> {
    let info = bank.info()?;
    if as_json {
        let with_figures = |mut object: Value, census: &Census| {
            figures(census)
                .into_iter()
                .for_each(|(name, cell)| object[name] = json!(cell));
            object
        };
        let mut whole = with_figures(json!({"format_version": info.format_version}), &info.total);
        let section = |(section, census): &(Section, Census)| {
            let Section {
                family,
                unique,
                max_r,
                ..
            } = section;
            with_figures(
                json!({"family": family.name(), "unique": unique.name(), "max_r": max_r}),
                census,
            )
        };
        whole["sections"] = info.sections.iter().map(section).collect();
        return Ok(writeln!(out, "{whole:#}")?);
    }
    writeln!(
        out,
        "{}: format version {}\n",
        bank.name(),
        info.format_version
    )?;
    let sections = || info.sections.iter().map(|(section, _)| section);
    let columns = ["family"]
        .into_iter()
        .chain(sections().map(|s| s.family.name()))
        .chain(["all"]);
    let mut rows: Vec<Vec<Cell>> = vec![
        ["unique"]
            .into_iter()
            .chain(sections().map(|s| s.unique.name()))
            .map(Cell::from)
            .collect(),
        ["max_r".into()]
            .into_iter()
            .chain(sections().map(|s| u64::from(s.max_r).into()))
            .collect(),
    ];
    let all: Vec<_> = info
        .sections
        .iter()
        .map(|(_, census)| census)
        .chain([&info.total])
        .map(figures)
        .collect();
    for (at, (name, _)) in all[0].iter().enumerate() {
        rows.push(
            [Cell::from(*name)]
                .into_iter()
                .chain(all.iter().map(|own| own[at].1.clone()))
                .collect(),
        );
    }
    Table::new(out, TableFormat::Text, columns).write_all(rows)
}
