//! What a recording takes, reports on the way, and gives.

use std::ffi::OsString;
use std::process::ExitStatus;

use crate::Cancel;
use crate::profile::Profile;
use crate::trace::{Access, TraceOptions};

/// The length of a warm-up that SIGUSR1 ends.
pub const UNTIL_SIGNAL: u64 = u64::MAX;

pub struct Job<'a> {
    /// What messages call the program.
    pub name: &'a str,
    /// The program and its arguments. It is not empty.
    pub command: &'a [OsString],
    /// As for a profiler, with no warm-up. The cache and the limit are applied here.
    pub options: TraceOptions,
    /// In accesses, or [`UNTIL_SIGNAL`].
    pub warmup: u64,
    /// Whether the program first runs without Valgrind, for its CPU time.
    pub is_timed: bool,
    pub records_children: bool,
    pub valgrind_options: &'a [OsString],
    /// Ends the program. The recording is still finished.
    pub cancel: &'a Cancel,
}

pub enum News<'a> {
    /// Something that the user should know now, and that the profile need not keep.
    Note(&'a str),
    /// These reached memory.
    Accesses(&'a [Access]),
}

pub struct Outcome {
    pub profile: Profile,
    /// `None` if the program was ended at the limit.
    pub status: Option<ExitStatus>,
}
