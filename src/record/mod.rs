//! A program to its profile, on Linux, by running it under Valgrind.
//!
//! In each of the program's processes, the C code in `tool/` filters the accesses through a cache
//! and sends the rest down one pipe. `events` reads that pipe, `family` follows the processes,
//! `frames` turns their addresses into page frames, and `counter` feeds the profiler. Where the tool
//! cannot be built, Lackey sends every access of one process, and the trace reader filters them.

mod job;
mod trace_file;

pub(crate) use job::{Job, News, Outcome, UNTIL_SIGNAL};
pub(crate) use trace_file::with_trace_file;

#[cfg(target_os = "linux")]
mod build;
#[cfg(target_os = "linux")]
mod counter;
#[cfg(target_os = "linux")]
mod events;
#[cfg(target_os = "linux")]
mod family;
#[cfg(target_os = "linux")]
mod frames;
#[cfg(target_os = "linux")]
mod lackey;
#[cfg(target_os = "linux")]
mod native;
#[cfg(target_os = "linux")]
mod pipe;
#[cfg(target_os = "linux")]
mod process;
#[cfg(target_os = "linux")]
mod run;
#[cfg(target_os = "linux")]
mod valgrind;

#[cfg(target_os = "linux")]
pub(crate) use run::record;

#[cfg(not(target_os = "linux"))]
pub(crate) fn record(_: &Job, _: &mut dyn FnMut(News)) -> crate::Result<Outcome> {
    let problem = "recording needs Linux; trace the program there, or with Pin or DynamoRIO";
    Err(crate::Error::unsupported(problem))
}
