//! `csv`: any delimited or blank-separated table, with columns found by header name or by option.
//!
//! A `layout` is chosen for a `sample` of the table, by the options and then by the `names`. Its
//! `units` and its `unread` columns may raise a `doubt`, and one that refuses the table gets `advice`.

mod advice;
mod blanks;
mod doubt;
mod grammar;
mod layout;
mod marks;
mod names;
mod sample;
mod units;
mod unread;

pub use advice::{likely_options, open};
pub use grammar::Table;
pub use sample::{commented_header, has_known_header};
