//! How a message names the option that would mend a fault.
//!
//! The library writes an option's key in double backquotes. They tell it
//! from other quoted words, so that a front end can [spell](Spelling::apply) it in its own way, and
//! a message that no front end has seen still reads well.

use std::fmt;
use std::sync::OnceLock;

const QUOTES: &str = "``";

static SPELLING: OnceLock<fn(&str) -> String> = OnceLock::new();

/// Sets how every message of this process spells an option. Only the first call counts. It is kept
/// for programs written against 0.2.0; a request asks its observer.
pub fn spell_options_with(spelling: fn(&str) -> String) {
    SPELLING.get_or_init(|| spelling);
}

/// An option's key in its quotes. Fixed wording writes them out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Opt<'a>(pub &'a str);

impl fmt::Display for Opt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{QUOTES}{}{QUOTES}", self.0)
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
        let is_key = |word: &str| {
            !word.is_empty() && word.bytes().all(|c| c.is_ascii_lowercase() || c == b'_')
        };
        let (mut spelled, mut rest) = (String::new(), message);
        while let Some((before, onward)) = rest.split_once(QUOTES) {
            spelled += before;
            let (word, after) = match onward.split_once(QUOTES).filter(|(key, _)| is_key(key)) {
                Some((key, after)) => (SPELLING.get().map_or(self.of(key), |of| of(key)), after),
                None => (QUOTES.to_owned(), onward),
            };
            spelled += &word;
            rest = after;
        }
        spelled + rest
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
        let message = format!("`` or `hit` is no {}; see ``hit``", Opt("max_r"));
        let spelled = [Spelling::Flag, Spelling::Key].map(|spelling| spelling.apply(&message));
        assert_eq!(
            spelled,
            [
                "`` or `hit` is no --max-r; see --hit",
                "`` or `hit` is no `max_r`; see `hit`"
            ]
        );
    }
}
