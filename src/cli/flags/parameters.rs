//! The values of the policies' parameters: `--param`, and a flag for each built-in one.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use tierform::memory::{Parameter, ParameterKind, Scheme};

use super::{bad_call, spelling};

const PARAM: &str = "param";

/// Each parameter's name, and its values as typed.
#[derive(Clone, Default)]
pub struct ParameterFlags(pub Vec<(String, String)>);

impl ParameterFlags {
    pub fn get(&self, name: &str) -> Option<&str> {
        let given = self.0.iter().find(|given| given.0 == name);
        given.map(|given| given.1.as_str())
    }

    pub fn set(&mut self, name: &str, values: impl Into<String>) {
        self.0.retain(|given| given.0 != name);
        self.0.push((name.to_owned(), values.into()));
    }
}

fn built_in() -> Vec<&'static Parameter> {
    let mut distinct = Vec::new();
    for parameter in Scheme::built_in().flat_map(Scheme::parameters) {
        if !distinct.contains(&parameter) {
            distinct.push(parameter);
        }
    }
    distinct
}

fn flag(parameter: &'static Parameter) -> Arg {
    let owners = Scheme::built_in().filter(|scheme| scheme.parameters().contains(parameter));
    let owners: Vec<&str> = owners.map(Scheme::name).collect();
    let mut help = format!("{}: {}", owners.join(" and "), parameter.help());
    if parameter.kind().takes_infinity() {
        help += ", or inf";
    }
    if let Some(default) = parameter.default() {
        help += &format!(" [default: {default}]");
    }
    let value_name = match parameter.kind() {
        ParameterKind::Chance => "CHANCE",
        kind if kind.is_whole() => "COUNT",
        _ => "NUMBER",
    };
    // clap keeps names for as long as the program runs.
    let long: &'static str = spelling(parameter.name()).leak();
    Arg::new(parameter.name())
        .long(long.trim_start_matches('-'))
        .value_name(value_name)
        .allow_negative_numbers(true)
        .help(help)
}

fn assignment(text: &str) -> tierform::Result<(String, String)> {
    match text.split_once('=') {
        Some((name, values)) => Ok((name.trim().to_owned(), values.to_owned())),
        None => bad_call("write NAME=VALUES, as in hot_reads=16"),
    }
}

impl Args for ParameterFlags {
    fn augment_args(command: Command) -> Command {
        let any = Arg::new(PARAM)
            .long(PARAM)
            .value_name("NAME=VALUES")
            .action(ArgAction::Append)
            .value_parser(assignment)
            .help("A parameter that a policy file declares; may be repeated");
        command.args(built_in().into_iter().map(flag)).arg(any)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for ParameterFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let flagged = built_in().into_iter().filter_map(|parameter| {
            let values = matches.get_one::<String>(parameter.name())?;
            Some((parameter.name().to_owned(), values.clone()))
        });
        let named = matches
            .get_many::<(String, String)>(PARAM)
            .into_iter()
            .flatten();
        Ok(Self(flagged.chain(named.cloned()).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
