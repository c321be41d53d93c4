//! How a message names the option that would mend a fault.
//!
//! The library knows an option by the name of its field. A front end has its own spelling, such as
//! a flag, and says so once at start-up.

use std::fmt;
use std::sync::OnceLock;

static SPELLING: OnceLock<fn(&str) -> String> = OnceLock::new();

/// Sets how messages spell an option, given its name in snake case. Only the first call counts.
pub fn spell_options_with(spelling: fn(&str) -> String) {
    SPELLING.get_or_init(|| spelling);
}

/// An option's name, for a message.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Opt<'a>(pub &'a str);

impl fmt::Display for Opt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match SPELLING.get() {
            Some(spell) => f.write_str(&spell(self.0)),
            None => write!(f, "`{}`", self.0),
        }
    }
}
