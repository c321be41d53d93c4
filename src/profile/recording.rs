//! What a profile remembers of the program that it was recorded from.

use std::ffi::OsString;

use serde::{Deserialize, Serialize};

use super::lists::at_most;
use crate::base::escape::one_line;

/// How `record` made a profile. The cache, the warm-up and the limit are in its `Reading`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Recording {
    /// The program and its arguments, quoted as for a shell.
    command: String,
    /// The accesses that reach memory in a second of a native run, if the program was timed.
    pub access_rate: Option<f64>,
    /// Whether the program failed or was interrupted.
    pub is_cut_short: bool,
    /// Reasons to doubt the recording. The recorder keeps far fewer than the most.
    #[serde(deserialize_with = "at_most::<255, _, _>")]
    pub warnings: Vec<String>,
}

impl Recording {
    pub fn of(command: &[OsString]) -> Self {
        let quoted = |word: &OsString| {
            let word = word.to_string_lossy();
            let is_plain = |letter: char| letter.is_alphanumeric() || "%+,-./:=@_".contains(letter);
            if !word.is_empty() && word.chars().all(is_plain) {
                return word.into_owned();
            }
            format!("'{}'", word.replace('\'', r"'\''"))
        };
        let command = Vec::from_iter(command.iter().map(quoted)).join(" ");
        Self {
            command,
            ..Self::default()
        }
    }

    /// The whole command, which may have several lines.
    pub fn command(&self) -> &str {
        &self.command
    }

    /// As much of the command as suits a line of a message. An argument may be a whole script.
    pub fn short_command(&self) -> String {
        const LETTERS: usize = 60;
        let command = one_line(&Vec::from_iter(self.command.split_whitespace()).join(" "));
        match command.char_indices().nth(LETTERS) {
            Some((end, _)) => format!("{}...", &command[..end]),
            None => command,
        }
    }
}
