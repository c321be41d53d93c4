//! The one error type.

use std::fmt::Display;
use std::io;

use super::escape;
use super::option::Spelling;

/// The result of any call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong. The message names the place and, where there is one, the fix.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request cannot be met as asked, whatever the files hold.
    #[error("{}", plain(_0))]
    Request(String),
    /// Text such as a size, a range or an expression does not parse.
    #[error("{}", plain(_0))]
    Malformed(String),
    /// The work would pass a limit. A smaller request, or a higher limit, would succeed.
    #[error("{}{}", prefix(place), plain(problem))]
    #[non_exhaustive]
    TooLarge {
        /// The file, if its content is the cause.
        place: Option<String>,
        /// Which limit, and how to keep within it.
        problem: String,
    },
    /// This model cannot answer for this policy or input. Another model can.
    #[error("{}{}", prefix(place), plain(problem))]
    #[non_exhaustive]
    Unsupported {
        /// The file, if its content is the cause.
        place: Option<String>,
        /// What is in the way, and which model to use.
        problem: String,
    },
    /// A trace, profile, bank, policy or devices file holds something that cannot be used.
    #[error("{place}: {}", plain(problem))]
    #[non_exhaustive]
    Data {
        /// The file, and the line or record if there is one.
        place: String,
        /// What is wrong there.
        problem: String,
    },
    /// The operating system refused a read or a write.
    #[error("{place}: {source}")]
    #[non_exhaustive]
    Io {
        /// The file.
        place: String,
        /// The system's error.
        source: io::Error,
    },
    /// The caller asked for the work to stop.
    #[error("cancelled")]
    Cancelled,
}

fn plain(problem: &str) -> String {
    Spelling::Key.apply(problem)
}

fn prefix(place: &Option<String>) -> String {
    place.iter().map(|place| format!("{place}: ")).collect()
}

impl Error {
    /// Whether the call is at fault, rather than a file or the system.
    pub fn is_bad_call(&self) -> bool {
        match self {
            Self::Request(_) | Self::Malformed(_) => true,
            Self::TooLarge { place, .. } | Self::Unsupported { place, .. } => place.is_none(),
            Self::Data { .. } | Self::Io { .. } | Self::Cancelled => false,
        }
    }

    /// The same error for a front end: with its options spelled, and no control characters.
    pub fn spelled(mut self, spelling: Spelling) -> Self {
        let (place, problem) = self.texts();
        for text in place.into_iter().chain(problem) {
            *text = escape::message(&spelling.apply(text));
        }
        self
    }

    /// Says which option's value is at fault, unless the error has a place.
    pub(crate) fn about(mut self, option: impl Display) -> Self {
        if let (None, Some(problem)) = self.texts() {
            *problem = format!("{option}: {problem}");
        }
        self
    }

    /// The place and the problem.
    fn texts(&mut self) -> (Option<&mut String>, Option<&mut String>) {
        match self {
            Self::Request(problem) | Self::Malformed(problem) => (None, Some(problem)),
            Self::TooLarge { place, problem } | Self::Unsupported { place, problem } => {
                (place.as_mut(), Some(problem))
            }
            Self::Data { place, problem } => (Some(place), Some(problem)),
            Self::Io { place, .. } => (Some(place), None),
            Self::Cancelled => (None, None),
        }
    }

    pub(crate) fn malformed(message: impl Display) -> Self {
        Self::Malformed(message.to_string())
    }

    pub(crate) fn too_large(problem: impl Display) -> Self {
        let (place, problem) = (None, problem.to_string());
        Self::TooLarge { place, problem }
    }

    pub(crate) fn unsupported(problem: impl Display) -> Self {
        let (place, problem) = (None, problem.to_string());
        Self::Unsupported { place, problem }
    }

    /// Lays the fault on a file's content, unless it already has a place.
    pub(crate) fn at(mut self, file: impl Display) -> Self {
        match &mut self {
            Self::Request(problem) | Self::Malformed(problem) => return Self::data(file, problem),
            Self::TooLarge { place, .. } | Self::Unsupported { place, .. } => {
                place.get_or_insert_with(|| file.to_string());
            }
            Self::Data { .. } | Self::Io { .. } | Self::Cancelled => {}
        }
        self
    }

    pub(crate) fn request(message: impl Display) -> Self {
        Self::Request(message.to_string())
    }

    pub(crate) fn data(place: impl Display, problem: impl Display) -> Self {
        Self::Data {
            place: place.to_string(),
            problem: problem.to_string(),
        }
    }

    pub(crate) fn io(place: impl Display, source: io::Error) -> Self {
        Self::Io {
            place: place.to_string(),
            source,
        }
    }
}

/// For a failed write to a stream that has no name of its own.
impl From<io::Error> for Error {
    fn from(source: io::Error) -> Self {
        Self::io("cannot write the output", source)
    }
}
