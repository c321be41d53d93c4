//! A program to its profile, on Linux, by running it under Valgrind.
//!
//! `tool.c` filters the program's loads and stores through a cache inside Valgrind, and sends the
//! rest down a pipe. Where it cannot be built, Lackey sends them all, and the trace reader filters.

#[cfg(target_os = "linux")]
mod build;
mod job;
#[cfg(target_os = "linux")]
mod process;
#[cfg(target_os = "linux")]
mod stream;
mod trace_file;
#[cfg(target_os = "linux")]
mod valgrind;

pub(crate) use job::{Ending, Event, Job, Recording};
pub(crate) use trace_file::with_trace_file;
#[cfg(target_os = "linux")]
pub(crate) use valgrind::record;

#[cfg(not(target_os = "linux"))]
pub(crate) fn record(_: &Job, _: &mut dyn FnMut(Event)) -> crate::Result<Recording> {
    let problem = "recording needs Linux; trace the program there, or with Pin or DynamoRIO";
    Err(crate::Error::unsupported(problem))
}
