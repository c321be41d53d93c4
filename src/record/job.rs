//! What a recording takes, reports on the way, and gives.

use std::ffi::OsString;
use std::process::ExitStatus;

use crate::Cancel;
use crate::profile::Profile;
use crate::trace::{Access, TraceOptions};

pub struct Job<'a> {
    /// What messages call the program.
    pub name: &'a str,
    /// The program and its arguments. It is not empty.
    pub command: &'a [OsString],
    /// As for a profiler. The cache and the limit are applied here.
    pub options: TraceOptions,
    /// Ends the program. The recording is still finished.
    pub cancel: &'a Cancel,
}

pub enum Event<'a> {
    /// Lackey will serve, for this reason.
    Fallback(&'a str),
    /// These reached memory.
    Accesses(&'a [Access]),
}

pub struct Recording {
    pub profile: Profile,
    pub ending: Ending,
    pub unrecorded: Unrecorded,
}

#[derive(Clone, Copy, Debug)]
pub enum Ending {
    /// The program ran until it exited or was killed.
    Whole(ExitStatus),
    AtLimit,
}

/// What the program did that its accesses leave out.
#[derive(Debug, Default, PartialEq)]
pub struct Unrecorded {
    /// The processes that it started. Those of a wrapper, before its exec, do not count.
    pub children: u64,
    /// Whether it went on as another program, unseen.
    pub exec: bool,
}
