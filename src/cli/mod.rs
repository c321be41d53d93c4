//! Arguments into typed options, with a file for each command. The library does the work.

mod advice;
mod commands;
mod flags;
mod terminal;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use tierform::{Error, Result};

use commands::{bank, closed_form, eval, formula, manual, profile, sweep, tune, validate};
pub use terminal::{Results, say};

/// Hit ratio, access time, NVM writes and lifetime of hybrid DRAM-NVM memories, from formulas
#[derive(Parser)]
#[command(name = "tierform", version, max_term_width = 100, after_help = EXAMPLE)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// Threads to use [default: one for each core]. No result depends on it
    #[arg(long, global = true, value_name = "N", display_order = 100)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

const EXAMPLE: &str =
    "Example:\n  tierform eval app.trace --dram 10% --nvm 20% --policy two-lru --threshold 4";

#[derive(Subcommand)]
enum Command {
    /// Read a trace once, summarise it, and save what the models need
    Profile(profile::Arguments),
    /// Estimate one memory's hit ratio, access time, NVM writes and lifetime
    Eval(eval::Arguments),
    /// Evaluate every combination of sizes, policy settings and devices
    Sweep(sweep::Arguments),
    /// Give metrics as short formulas in a threshold, a chance or a size
    ClosedForm(closed_form::Arguments),
    /// Find the best configuration, under constraints if there are any
    Tune(tune::Arguments),
    /// Measure the models' errors against simulation
    Validate(validate::Arguments),
    /// Print the chain: one state's formula, or all as a series
    Formula(formula::Arguments),
    /// Build, describe or check a bank of formulas
    #[command(subcommand, after_help = bank::EXAMPLE)]
    Bank(bank::Command),
    /// Print a shell's completion script
    Completions(manual::Completions),
    /// Print the manual page
    Man(manual::Man),
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<ExitCode> {
        tierform::spell_options_with(flags::spelling);
        if let Some(threads) = self.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
            pool.build_global()
                .map_err(|error| Error::Request(format!("--threads {threads}: {error}")))?;
        }
        match self.command {
            Command::Tune(arguments) => return arguments.run(out),
            Command::Profile(arguments) => arguments.run(out),
            Command::Eval(arguments) => arguments.run(out),
            Command::Sweep(arguments) => arguments.run(out),
            Command::ClosedForm(arguments) => arguments.run(out),
            Command::Validate(arguments) => arguments.run(out),
            Command::Formula(arguments) => arguments.run(out),
            Command::Bank(command) => command.run(out),
            Command::Completions(arguments) => arguments.run(out),
            Command::Man(arguments) => arguments.run(out),
        }?;
        Ok(ExitCode::SUCCESS)
    }
}
