//! Arguments into requests, and answers onto the terminal. The library does the work.

mod command;
mod commands;
mod manual;
mod terminal;

use std::ffi::OsString;
use std::io::{BufWriter, ErrorKind, Write};

use clap::{Arg, ArgAction, ArgMatches};
use tierform::study::{Level, Observer, Value};
use tierform::{Error, Result};

use crate::base::escape::one_line;
use command::{Action, Call, Command, THREADS};
use terminal::Terminal;

const ABOUT: &str =
    "Hit ratio, access time, NVM writes and lifetime of hybrid DRAM-NVM memories, from formulas";
const EXAMPLE: &str = "Example:\n  tierform eval app.trace";

/// A place in the help, past any command's own options.
const AFTER_OWN_OPTIONS: usize = 900;
/// Longer lines are hard to read, however wide the terminal is.
const HELP_COLUMNS: usize = 100;
/// Results are written this much at a time, which is what a pipe holds on Linux.
const OUTPUT_BYTES: usize = 1 << 16;

/// The whole grammar. The short help leaves out all but the common options.
fn grammar(is_short: bool) -> clap::Command {
    let threads = Arg::new(THREADS).long(THREADS).value_name("N").global(true);
    let threads = threads.help("Threads to use [default: one for each core]");
    let help = Arg::new("help").short('h').long("help").global(true);
    let help = help.help("Print the common options; --help prints all");
    clap::Command::new("tierform")
        .disable_help_flag(true)
        .arg(
            help.action(ArgAction::HelpShort)
                .display_order(AFTER_OWN_OPTIONS + 1),
        )
        .version(env!("CARGO_PKG_VERSION"))
        .about(ABOUT)
        .after_help(EXAMPLE)
        .max_term_width(HELP_COLUMNS)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .arg(
            threads
                .value_parser(clap::value_parser!(OsString))
                .display_order(AFTER_OWN_OPTIONS)
                .hide(is_short),
        )
        .subcommands(commands::ALL.iter().map(|own| own.grammar(is_short)))
        .subcommands(manual::grammars())
}

/// By default glibc gives freed blocks straight back to the kernel, and page faults then take a
/// third of a bank build. Freeing one large block raises its thresholds, as mallopt(3) describes.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(4 << 20)));
}

/// Runs the command that the arguments name, the program's own name first, and gives its exit
/// status. It takes over the process: its streams, its signals and its allocator's thresholds.
pub fn main(arguments: Vec<OsString>) -> u8 {
    keep_freed_memory();
    let is_short = arguments.iter().any(|argument| argument == "-h");
    let matches = grammar(is_short).try_get_matches_from(&arguments);
    let matches = matches.unwrap_or_else(|error| {
        // The parser quotes arguments as they are, so it gets harmless ones to complain of.
        let harmless = arguments.iter().map(|own| one_line(&own.to_string_lossy()));
        grammar(is_short)
            .try_get_matches_from(harmless)
            .err()
            .unwrap_or(error)
            .exit()
    });
    let terminal = Terminal::default();
    let mut call = Call {
        options: Value::Null,
        terminal: &terminal,
        out: BufWriter::with_capacity(OUTPUT_BYTES, &terminal),
    };
    let outcome = dispatch(commands::ALL, &matches, &mut call);
    match outcome.and(call.out.flush().map_err(Error::from)) {
        Ok(()) => terminal.status(),
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::BrokenPipe => 0,
        Err(error) => {
            let status = if error.is_bad_call() { 2 } else { 1 };
            terminal.say(
                Level::Error,
                &error.spelled(terminal.spelling()).to_string(),
            );
            status
        }
    }
}

fn dispatch(commands: &[Command], matches: &ArgMatches, call: &mut Call) -> Result<()> {
    let (name, matches) = matches.subcommand().expect("a command is required");
    let Some(command) = commands.iter().find(|command| command.name == name) else {
        return manual::write(grammar(false), name, matches, &mut call.out);
    };
    match command.action {
        Action::Choose(inner) => dispatch(inner, matches, call),
        Action::Run { options, run } => {
            call.options = command::values(&options(), matches);
            run(call)
        }
    }
}
