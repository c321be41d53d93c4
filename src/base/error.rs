//! The one error type.

use std::fmt::Display;
use std::io;

/// The result of any call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong. The message names the place and, where there is one, the fix.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request cannot be met as asked, whatever the files hold.
    #[error("{0}")]
    Request(String),
    /// A trace, profile, bank or devices file holds something that cannot be used.
    #[error("{place}: {problem}")]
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
}

impl Error {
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
