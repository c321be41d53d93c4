//! `csv`: any delimited or blank-separated table, with columns found by header name or by option.
//!
//! A `layout` is chosen for a `sample` of the table. The `checks` then look for what it may have
//! missed, and each `doubt` that they raise becomes `advice`.

mod advice;
mod blanks;
mod checks;
mod doubt;
mod grammar;
mod layout;
mod marks;
mod names;
mod sample;

pub use advice::{likely_options, open, worded};
pub use grammar::Table;
pub use sample::{commented_header, has_known_header};
