//! One run of a program under Valgrind, into the profiler.

use std::io;
use std::path::Path;
use std::process::Command;

use super::build::tool_option;
use super::job::{Ending, Event, Job, Recording};
use super::process::{self, find_program};
use super::stream::{from_lackey, from_tool};
use crate::memory::PageSize;
use crate::profile::Profiler;
use crate::trace::{Access, CacheSpec, TraceOptions};
use crate::{Error, Result};

const DEFAULT_CACHE: CacheSpec = CacheSpec {
    bytes: 2 << 20,
    ways: 16,
};

/// A user's own defaults are meant for other tools. Without fair scheduling, a thread that spins
/// can keep the one that it waits for from ever running. Chasing branches translates code twice,
/// which costs a short run of Python over a third more time.
const COMMON: &str = "--command-line-only=yes --vgdb=no --fair-sched=try --vex-guest-chase=no \
    --child-silent-after-fork=yes";

pub fn record(job: &Job, hear: &mut dyn FnMut(Event)) -> Result<Recording> {
    let (name, cache) = (job.name, job.options.cache.unwrap_or(DEFAULT_CACHE));
    let options = TraceOptions {
        cache: Some(cache),
        ..job.options.clone()
    };
    let mut profiler = Profiler::with_options(name, &options)?;
    let cannot_run = |what: &str, error| Error::io(format_args!("cannot run {what}"), error);
    find_program(&job.command[0]).map_err(|error| cannot_run(name, error))?;
    let valgrind = find_program("valgrind".as_ref()).map_err(|_| {
        let fix = "install it and a C compiler, as with `apt install valgrind gcc`";
        cannot_run("valgrind", io::Error::new(io::ErrorKind::NotFound, fix))
    })?;
    let tool = tool_option(&valgrind);
    job.cancel.check()?;
    if let Err(why) = &tool {
        hear(Event::Fallback(why));
    }

    let command = |pipe: &Path| {
        let (mut command, pipe) = (Command::new(&valgrind), pipe.display());
        let (ways, sets) = (cache.ways, cache.bytes / cache.ways / PageSize::LINE_BYTES);
        let own = match &tool {
            Ok(tool) => {
                command.arg(tool);
                format!("--quiet --trace-children=yes --pipe={pipe} --sets={sets} --ways={ways}")
            }
            Err(_) => format!("--tool=lackey --basic-counts=no --trace-mem=yes --log-file={pipe}"),
        };
        command
            .args(COMMON.split(' '))
            .args(own.split(' '))
            .arg("--")
            .args(job.command);
        command
    };
    let (limit, mut count) = (options.limit.unwrap_or(u64::MAX), 0);
    let mut take = |accesses: &[Access]| {
        let accesses = &accesses[..(limit - count).min(accesses.len() as u64) as usize];
        count += accesses.len() as u64;
        hear(Event::Accesses(accesses));
        let (addresses, writes): (Vec<_>, Vec<_>) =
            accesses.iter().map(|a| (a.address, a.is_write)).unzip();
        profiler
            .accesses(&addresses, &writes)
            .map(|()| count < limit)
    };
    let read = |pipe| match tool {
        Ok(_) => from_tool(pipe, &mut take),
        Err(_) => from_lackey(pipe, cache, &mut take),
    };
    let (unrecorded, status) =
        process::run(command, job.cancel, read).map_err(|error| cannot_run("valgrind", error))?;
    if count == 0 {
        let problem = format!("Valgrind could not run it, and ended with {status}");
        return Err(Error::data(name, problem));
    }
    Ok(Recording {
        unrecorded: unrecorded?,
        ending: if count < limit {
            Ending::Whole(status)
        } else {
            Ending::AtLimit
        },
        profile: profiler.finish()?,
    })
}
