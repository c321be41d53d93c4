//! Text to records, for every text format.
//!
//! A format is a [`Grammar`], which asks a line for its [`Fields`] one at a time. Two tokenisers
//! answer it. The quick one works on sixteen bytes at once and knows only tidy lines. Any line that
//! it cannot take goes to the careful one, which knows quotes, comments and stray blanks, and words
//! the errors. It is some ten times slower, and the only one on an x86 processor without AVX2.
//! A short line that differs from an earlier one only in its address needs neither: see `templates`.

mod careful;
mod fields;
mod grammar;
mod lanes;
mod lines;
mod marks;
pub(super) mod numbers;
mod quick;
pub(super) mod sample;
mod separator;
mod strip;
mod templates;
#[cfg(test)]
mod tests;

pub(super) use careful::{Careful, content, trim};
pub(super) use fields::Fields;
pub(super) use grammar::{Evidence, Grammar, Remark};
pub(super) use lines::{Lines, TextSyntax};
pub(super) use marks::{ANY_MARK, Marks, READ_OR_WRITE};
pub(super) use sample::Rows;
pub use separator::Separator;
