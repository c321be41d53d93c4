//! A file for each command.

pub mod bank;
pub mod closed_form;
pub mod eval;
pub mod formula;
pub mod manual;
pub mod profile;
pub mod sweep;
pub mod tune;
pub mod validate;
