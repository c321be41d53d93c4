//! The product as users meet it: through the command line, and through the public library.

mod calibrated;
mod closed_forms;
mod conduct;
mod corrections;
mod eval;
mod explore;
mod figures;
mod files;
mod formulas;
mod models;
mod policies;
mod profiles;
mod questions;
#[cfg(target_os = "linux")]
mod record;
mod release1;
mod release2;
mod release3;
mod released_outputs;
mod report;
mod requests;
mod support;
mod trace_errors;
mod trace_formats;
mod trace_sampling;
mod traces;
