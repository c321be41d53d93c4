//! A file for each command.

mod bank;
mod closed_form;
mod eval;
mod formula;
mod profile;
mod record;
mod report;
mod sweep;
mod tune;
mod validate;

use super::command::Command;

/// In the order of the help.
pub const ALL: &[Command] = &[
    record::COMMAND,
    profile::COMMAND,
    report::COMMAND,
    eval::COMMAND,
    sweep::COMMAND,
    closed_form::COMMAND,
    tune::COMMAND,
    validate::COMMAND,
    formula::COMMAND,
    bank::COMMAND,
];
