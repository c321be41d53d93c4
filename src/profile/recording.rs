//! What a profile remembers of the program that it was recorded from.

use serde::{Deserialize, Serialize};

/// How `record` made a profile.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Recording {
    /// The accesses that reach memory in a second of a native run, if the program was timed.
    pub access_rate: Option<f64>,
    /// Reasons to doubt the recording.
    pub warnings: Vec<String>,
}
