//! How a message names the option that would mend a fault.
//!
//! The library writes an option's key in backquotes, and an invisible mark after it. The mark tells
//! it from other quoted words, so that a front end can spell it afterwards in its own way.

use std::fmt;
use std::sync::OnceLock;

const END: &str = "`\u{2060}";

static SPELLING: OnceLock<fn(&str) -> String> = OnceLock::new();

/// Sets how every message of this process spells an option. Only the first call counts. It is kept
/// for programs written against 0.2.0; a request asks its observer.
pub fn spell_options_with(spelling: fn(&str) -> String) {
    SPELLING.get_or_init(|| spelling);
}

/// An option's key, for a message.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Opt<'a>(pub &'a str);

impl fmt::Display for Opt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match SPELLING.get() {
            Some(spell) => f.write_str(&spell(self.0)),
            None => write!(f, "`{}{END}", self.0),
        }
    }
}

/// How a front end writes an option.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spelling {
    /// `` `page_size` ``, as a field or a keyword.
    #[default]
    Key,
    /// `--page-size`.
    Flag,
}

impl Spelling {
    /// One option, given its key.
    pub fn of(self, key: &str) -> String {
        match self {
            Self::Key => format!("`{key}`"),
            Self::Flag => format!("--{}", key.replace('_', "-")),
        }
    }

    /// A message of the library's, with each option that it names spelled in this way.
    pub fn apply(self, message: &str) -> String {
        let spelled = |piece: &str| match piece.strip_suffix(END).and_then(|p| p.rsplit_once('`')) {
            Some((before, key)) => before.to_owned() + &self.of(key),
            None => piece.to_owned(),
        };
        message.split_inclusive(END).map(spelled).collect()
    }

    pub(crate) fn apply_to_all(self, messages: Vec<String>) -> Vec<String> {
        messages.iter().map(|message| self.apply(message)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_options_are_spelled() {
        let message = format!("`hit` is no {}; see {}", Opt("max_r"), Opt("hit"));
        let spelled = [Spelling::Flag, Spelling::Key].map(|spelling| spelling.apply(&message));
        assert_eq!(
            spelled,
            [
                "`hit` is no --max-r; see --hit",
                "`hit` is no `max_r`; see `hit`"
            ]
        );
    }
}
