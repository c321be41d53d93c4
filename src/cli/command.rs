//! A command's flags, made from its request's options, and their values.

use std::ffi::OsString;
use std::io::BufWriter;

use clap::builder::{Resettable, Str};
use clap::{Arg, ArgAction, ArgMatches, value_parser};
use tierform::Result;
use tierform::study::{OptionInfo, Options, Place, Takes, Value, Visibility};

use super::terminal::Terminal;

/// Every request has it, and it may also come before the command's name.
pub const THREADS: &str = "threads";

pub struct Command {
    pub name: &'static str,
    pub about: &'static str,
    /// Indented lines, each after a line break. The short help has those up to the first empty one.
    pub examples: &'static str,
    pub action: Action,
}

pub enum Action {
    Run {
        options: fn() -> Vec<OptionInfo>,
        run: fn(&mut Call) -> Result<()>,
    },
    /// It only leads to these commands.
    Choose(&'static [Command]),
}

impl Action {
    /// `run` is to make a request of type `R`.
    pub const fn of<R: Options>(run: fn(&mut Call) -> Result<()>) -> Self {
        let options = || R::default().options();
        Self::Run { options, run }
    }
}

/// What a command has to work with.
pub struct Call<'a> {
    pub options: Value,
    pub terminal: &'a Terminal,
    pub out: BufWriter<&'a Terminal>,
}

impl Call<'_> {
    pub fn request<R: Options>(&self) -> Result<R> {
        R::from_value(self.options.clone())
    }
}

impl Command {
    pub fn grammar(&self, is_short: bool) -> clap::Command {
        let examples = match self.examples.split_once("\n\n") {
            Some((first, _)) if is_short => first,
            _ => self.examples,
        };
        let command = clap::Command::new(self.name).about(self.about);
        let command = command.after_help(format!("Examples:{examples}"));
        match self.action {
            Action::Run { options, .. } => {
                let own = options().into_iter().filter(|own| own.key != THREADS);
                command.args(own.map(|option| flag(option, is_short)))
            }
            Action::Choose(inner) => command
                .subcommand_required(true)
                .arg_required_else_help(true)
                .subcommands(inner.iter().map(|own| own.grammar(is_short))),
        }
    }
}

fn flag(option: OptionInfo, is_short: bool) -> Arg {
    let first_sentence = option.help.split_once(". ").filter(|_| is_short);
    let help = first_sentence.map_or(&*option.help, |parts| parts.0);
    let flag = Arg::new(option.key)
        .help(help.to_owned())
        .required(option.is_required);
    let value_name = option
        .value_name
        .map_or(option.key.to_uppercase(), String::from);
    let flag = match option.takes {
        Takes::Nothing => flag.action(ArgAction::SetTrue),
        takes => flag
            .action(if takes == Takes::Many {
                ArgAction::Append
            } else {
                ArgAction::Set
            })
            .value_parser(value_parser!(OsString))
            // So that `-5%` is refused as a size, and not as a flag. Another program's option
            // starts so too.
            .allow_hyphen_values(value_name == "SIZE" || value_name == "OPTION")
            .value_name(value_name)
            .allow_negative_numbers(true)
            .num_args(usize::from(!option.may_be_bare)..=1),
    };
    let several = if option.takes == Takes::Many {
        1..=usize::MAX
    } else {
        1..=1
    };
    let heading = option.heading.filter(|_| !is_short);
    match option.place {
        Place::Positional => flag.num_args(several),
        Place::Trailing => flag.num_args(several).trailing_var_arg(true),
        Place::Named => flag
            .long(option.key.replace('_', "-"))
            .short(option.letter)
            .help_heading(Resettable::from(heading.map(Str::from)))
            .hide(match option.visibility {
                Visibility::Common => false,
                Visibility::Full => is_short,
                Visibility::Hidden => true,
            }),
    }
}

/// The options that were given, by their keys.
pub fn values(options: &[OptionInfo], matches: &ArgMatches) -> Value {
    let value = |option: &OptionInfo| {
        if option.takes == Takes::Nothing {
            return Some(Value::Flag(matches.get_flag(option.key)));
        }
        let given = matches.get_many::<OsString>(option.key)?;
        let mut given: Vec<Value> = given.cloned().map(Value::Text).collect();
        if given.len() == 1 {
            given.pop()
        } else {
            Some(Value::List(given))
        }
    };
    let pair = |option: &OptionInfo| Some((option.key.to_owned(), value(option)?));
    Value::Map(options.iter().filter_map(pair).collect())
}
