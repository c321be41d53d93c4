//! The one rule for every file that a command writes.
//!
//! An output never replaces an input or another output. It replaces a file that is not empty only
//! if that is of its own kind, or if it is forced to.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub use super::atomic::abandon_partial_files;
use super::atomic::{Partial, cannot_write};
use super::container::{BANK, PROFILE};
use super::option::Opt;
use super::place::{Destination, Identity};
use crate::{Error, Result};

/// Stands near the start of every PDF, PNG and PGFPlots figure, to tell it from a document or a
/// photograph of the same format.
pub(crate) const FIGURE_MARK: &str = "Figure by tierform";

/// A file that is to be written.
#[derive(Clone, Copy)]
pub struct Output<'a> {
    path: &'a Path,
    kind: Content,
}

#[derive(Clone, Copy, PartialEq)]
enum Content {
    Profile,
    Bank,
    Figure,
    Trace,
}

impl Content {
    fn noun(self) -> &'static str {
        match self {
            Self::Profile => "a profile",
            Self::Bank => "a formula bank",
            Self::Figure => "an SVG image or a figure by tierform",
            Self::Trace => "a trace",
        }
    }

    /// Whether a file that starts with `head` is of this kind.
    fn claims(self, head: &[u8]) -> bool {
        match self {
            Self::Profile => PROFILE.claims(head),
            Self::Bank => BANK.claims(head),
            Self::Figure => is_svg(&String::from_utf8_lossy(head)) || has_figure_mark(head),
            // Only reading it can tell, so the caller forces the output if it is one.
            Self::Trace => false,
        }
    }
}

/// Whether the first element is `svg`, after any declarations and comments.
fn is_svg(text: &str) -> bool {
    let mut rest = text.trim_start_matches('\u{feff}').trim_start();
    while rest.starts_with("<?") || rest.starts_with("<!") {
        let close = if rest.starts_with("<!--") { "-->" } else { ">" };
        let after = rest.split_once(close).map_or("", |(_, after)| after);
        rest = after.trim_start();
    }
    rest.starts_with("<svg")
}

/// Only the very start counts: a paper can hold a figure, and its mark with it, further on.
fn has_figure_mark(head: &[u8]) -> bool {
    let reach = match head {
        [b'%', b'P', b'D', b'F', ..] | [0x89, b'P', b'N', b'G', ..] => 128,
        _ => "% ".len() + FIGURE_MARK.len(),
    };
    memchr::memmem::find(&head[..reach.min(head.len())], FIGURE_MARK.as_bytes()).is_some()
}

impl<'a> Output<'a> {
    /// A saved profile.
    pub fn profile(path: &'a Path) -> Self {
        let kind = Content::Profile;
        Self { path, kind }
    }

    /// A formula bank.
    pub fn bank(path: &'a Path) -> Self {
        let kind = Content::Bank;
        Self { path, kind }
    }

    /// A figure in any format.
    pub fn figure(path: &'a Path) -> Self {
        let kind = Content::Figure;
        Self { path, kind }
    }

    /// A trace.
    pub fn trace(path: &'a Path) -> Self {
        let kind = Content::Trace;
        Self { path, kind }
    }

    /// Whether it is `-`, `/dev/stdout` or the like.
    pub fn is_standard_output(self) -> bool {
        Destination::of(self.path).is_ok_and(|place| place == Destination::StandardOutput)
    }

    /// Whether it is a profile or a bank, which no terminal can show.
    pub fn is_binary(self) -> bool {
        matches!(self.kind, Content::Profile | Content::Bank)
    }

    fn refusal(self, why: impl std::fmt::Display) -> Error {
        Error::request(format!("{} {why}", self.path.display()))
    }

    /// Fails if the file holds something that writing would lose.
    fn check_kind(self) -> Result<()> {
        let mut head = Vec::new();
        match File::open(self.path).and_then(|file| file.take(4096).read_to_end(&mut head)) {
            Ok(0) => Ok(()),
            Ok(_) if self.kind.claims(&head) => Ok(()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            Err(error) => Err(cannot_write(self.path, error)),
            Ok(_) => Err(self.refusal(format_args!(
                "exists and is not {}, so it would be lost; choose another name, or replace it \
                 with {}",
                self.kind.noun(),
                Opt("force")
            ))),
        }
    }
}

/// Applies the rule, and makes sure that each output can be written. `inputs` are all the files
/// that the work reads, with `-` for standard input. `force` lifts only the test of a file's kind.
pub fn check(inputs: &[PathBuf], outputs: &[Output], force: bool) -> Result<()> {
    let identity = |input: &PathBuf| {
        if input == Path::new("-") {
            return Identity::standard_input();
        }
        Identity::at(input)
    };
    let read: Vec<Identity> = inputs.iter().filter_map(identity).collect();
    let mut written: Vec<(Destination, Option<Identity>)> = Vec::new();
    for &output in outputs {
        let failed = |error| cannot_write(output.path, error);
        let place = Destination::of(output.path).map_err(failed)?;
        let file = match &place {
            Destination::StandardOutput => Identity::standard_output(),
            Destination::Stream => Identity::at(output.path),
            Destination::File(path) => Identity::at(path).or(Some(Identity::Path(path.clone()))),
        };
        let is_same = |other: &Option<Identity>| file.is_some() && file == *other;
        if file.as_ref().is_some_and(|file| read.contains(file)) {
            return Err(output.refusal("is also an input, and would be lost; choose another name"));
        }
        let collides = |(other_place, other): &(Destination, _)| {
            is_same(other) || (place == Destination::StandardOutput && place == *other_place)
        };
        if written.iter().any(collides) {
            return Err(output.refusal("is named for two outputs; give each a name of its own"));
        }
        if let Destination::File(path) = &place {
            if is_same(&Identity::standard_output()) {
                return Err(output
                    .refusal("is also where standard output goes; give each a name of its own"));
            }
            if !force {
                output.check_kind()?;
            }
            Partial::beside(path).map_err(failed)?;
        }
        written.push((place, file));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_document_that_holds_a_figure_is_not_a_figure() {
        let is_figure = |text: &str| Content::Figure.claims(text.as_bytes());
        assert!(is_figure("<?xml version=\"1.0\"?>\n<!-- a > b -->\n<svg>"));
        assert!(is_figure(&format!(
            "% {FIGURE_MARK}\n\\begin{{tikzpicture}}"
        )));
        assert!(!is_figure("<!DOCTYPE html><html><svg></svg></html>"));
        assert!(!is_figure(&format!("% My paper\n% {FIGURE_MARK}\n")));
        assert!(!is_figure("%PDF-1.5\n1 0 obj"));
    }
}
