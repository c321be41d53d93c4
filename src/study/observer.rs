//! What a caller hears from a request: progress, diagnostics and the answer.

use std::fmt;

use crate::base::names::named_enum;
use crate::output::Output;
use crate::{Cancel, Result, Spelling};

/// A front end's view of a request under way. Any thread may call it.
pub trait Observer: Sync {
    /// Hears each diagnostic at once, so also those before an error.
    fn diagnostic(&self, _diagnostic: &Diagnostic) {}

    /// Hears of the task at hand, and `None` when that ends.
    fn progress(&self, _progress: Option<Progress<'_>>) {}

    /// The switch with which the caller may stop the work.
    fn cancel(&self) -> Cancel {
        Cancel::default()
    }

    /// How diagnostics, errors and remarks are to name options.
    fn spelling(&self) -> Spelling {
        Spelling::Key
    }

    /// Hears, before any work, of the files that will be written. It may refuse them.
    #[doc(hidden)]
    fn will_write(&self, _outputs: &[Output], _is_forced: bool) -> Result<()> {
        Ok(())
    }
}

impl Observer for () {}

/// How far a task has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is being done, such as `sweeping`.
    pub task: &'a str,
    /// The steps done.
    pub done: u64,
    /// The steps in all, if that is known.
    pub total: Option<u64>,
}

named_enum! {
    /// The kind of a [`Diagnostic`].
    pub enum Level as "level" {
        /// How an input was read.
        Read = "read",
        /// What was written.
        Wrote = "wrote",
        /// A choice that was made for the caller.
        Note = "note",
        /// A reason to doubt the answer or the call.
        Warning = "warning",
        /// A check that failed. There is an answer, but it does not do what was asked.
        Error = "error",
    }
}

/// Something that the reader of an answer should know.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Its kind.
    pub level: Level,
    /// It is safe to print, and names options as the observer spells them.
    pub message: String,
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.level, self.message)
    }
}

/// What a request gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer<T> {
    /// The result.
    pub value: T,
    /// All that the observer heard, in order.
    pub diagnostics: Vec<Diagnostic>,
}
