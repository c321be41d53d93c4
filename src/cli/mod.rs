//! Arguments into requests, and answers onto the terminal. The library does the work.

mod command;
mod commands;
mod manual;
mod terminal;

use std::ffi::OsString;
use std::io::{BufWriter, ErrorKind, Write};
use std::process::ExitCode;

use clap::{Arg, ArgMatches};
use tierform::study::{Level, Observer, Value};
use tierform::{Error, Result};

use command::{Action, Call, Command, THREADS};
use terminal::Terminal;

const ABOUT: &str =
    "Hit ratio, access time, NVM writes and lifetime of hybrid DRAM-NVM memories, from formulas";
const EXAMPLE: &str = "Example:\n  tierform eval app.trace --dram 10% --nvm 20% --threshold 4";

/// The whole grammar. The short help leaves out all but the common options.
fn grammar(is_short: bool) -> clap::Command {
    let threads = Arg::new(THREADS).long(THREADS).value_name("N").global(true);
    let threads = threads.help("Threads to use [default: one for each core]");
    clap::Command::new("tierform")
        .version(env!("CARGO_PKG_VERSION"))
        .about(ABOUT)
        .after_help(EXAMPLE)
        .max_term_width(100)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .arg(
            threads
                .value_parser(clap::value_parser!(OsString))
                .display_order(900),
        )
        .subcommands(commands::ALL.iter().map(|own| own.grammar(is_short)))
        .subcommands(manual::grammars())
}

/// Runs the command that the arguments name, the program's own name first.
pub fn main(arguments: Vec<OsString>) -> ExitCode {
    tierform::spell_options_with(|key| tierform::Spelling::Flag.of(key));
    let is_short = arguments.iter().any(|argument| argument == "-h");
    let matches = grammar(is_short).get_matches_from(arguments);
    let terminal = Terminal::default();
    let mut call = Call {
        options: Value::Null,
        terminal: &terminal,
        out: BufWriter::with_capacity(1 << 16, &terminal),
    };
    let outcome = dispatch(commands::ALL, &matches, &mut call);
    match outcome.and(call.out.flush().map_err(Error::from)) {
        Ok(()) => terminal.status(),
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(error) => {
            let status = if error.is_bad_call() { 2 } else { 1 };
            terminal.say(
                Level::Error,
                &error.spelled(terminal.spelling()).to_string(),
            );
            ExitCode::from(status)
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
