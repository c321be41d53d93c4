//! One recording, from the program's start to its profile.

use std::io;
use std::process::{Child, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;

use signal_hook::consts::SIGUSR1;
use signal_hook::iterator::{Handle, Signals};

use super::counter::Counter;
use super::events::EventReader;
use super::family::{Doubts, Family};
use super::job::{Job, News, Outcome, UNTIL_SIGNAL};
use super::native::{self, Input, NativeRun};
use super::pipe::Pipe;
use super::valgrind::{Valgrind, cannot_run};
use super::{lackey, process};
use crate::profile::Recording;
use crate::trace::{Access, CacheSpec, TraceOptions};
use crate::{Cancel, Error, Result};

const DEFAULT_CACHE: CacheSpec = CacheSpec {
    bytes: 2 << 20,
    ways: 16,
};

pub fn record(job: &Job, hear: &mut dyn FnMut(News)) -> Result<Outcome> {
    let cache = job.options.cache.unwrap_or(DEFAULT_CACHE);
    let options = TraceOptions {
        cache: Some(cache),
        ..job.options.clone()
    };
    let mut counter = Counter::new(job, &options)?;
    let mut signals = (job.warmup == UNTIL_SIGNAL)
        .then(|| Signals::new([SIGUSR1]))
        .transpose()?;
    let valgrind = Valgrind::prepare(job)?;
    if let Err(why) = &valgrind.tool {
        hear(News::Note(&format!(
            "recording with Lackey, which is far slower, because tierform's own Valgrind tool \
             could not be built: {why}"
        )));
    }
    job.cancel.check()?;
    let (input, native) = run_natively(job, hear).map_err(|error| cannot_run(job.name, error))?;
    if job.cancel.check().is_err() {
        hear(News::Note(
            "it was interrupted before the recording began, so nothing is saved",
        ));
        return Err(Error::Cancelled);
    }
    if let Some(signals) = &mut signals {
        // One that was meant for the native run does not count.
        signals.pending().for_each(drop);
        let id = std::process::id();
        hear(News::Note(&format!(
            "to end the warm-up, run: kill -USR1 {id}"
        )));
    }

    let start = || {
        let pipe = Pipe::new()?;
        Ok((
            input.spawn(&mut valgrind.command(job, cache, &pipe)?)?,
            pipe,
        ))
    };
    let (child, pipe) = start().map_err(|error| cannot_run("valgrind", error))?;
    let mut said: Vec<String> = Vec::new();
    let mut take = |accesses: &[Access], notes: &[String]| {
        for note in notes {
            if !said.contains(note) {
                hear(News::Note(note));
                said.push(note.clone());
            }
        }
        if pipe.is_past_mark() {
            counter.hear_signal(hear);
        }
        counter.take(accesses, hear)?;
        // The CPU time is that of a whole run, so the rate needs all of its accesses.
        Ok(job.is_timed || !counter.is_at_limit())
    };
    let mut family = Family::new(options.page_size.unwrap_or_default(), job.records_children);
    let (of_lackey, status) = supervise(child, &pipe, job.cancel, signals, |pipe| match valgrind
        .tool
    {
        Ok(_) => read_tool(pipe, &mut family, &mut take).map(|()| None),
        Err(_) => lackey::read(pipe, cache, |accesses| take(accesses, &[])).map(Some),
    })?;
    if counter.accesses == 0 {
        let problem =
            format!("Valgrind could not run it, and ended with {status}; see what it printed");
        return Err(Error::data(job.name, problem));
    }
    let ending = match counter.is_at_limit() && !job.is_timed {
        _ if job.cancel.check().is_err() => Ending::Interrupted,
        true => Ending::AtLimit,
        false => Ending::Whole(status),
    };
    let is_running = |id| process::parent_of(id).is_some();
    let doubts = of_lackey?.unwrap_or_else(|| family.finish(ending.status(), is_running));
    conclude(job, counter, ending, doubts, native)
}

fn run_natively(job: &Job, hear: &mut dyn FnMut(News)) -> io::Result<(Input, Option<NativeRun>)> {
    if !job.is_timed {
        return Ok((Input::Inherited, None));
    }
    hear(News::Note(
        "the program runs twice: first natively, for its CPU time, and then under Valgrind",
    ));
    let input = Input::repeatable()?;
    let native = native::time(job, &input)?;
    Ok((input, Some(native)))
}

/// Lets `read` read the pipe while the process runs, and marks the pipe at the first of `signals`.
/// The process is stopped on `cancel`, or if `read` returns before the pipe's end.
fn supervise<T>(
    child: Child,
    pipe: &Pipe,
    cancel: &Cancel,
    signals: Option<Signals>,
    read: impl FnOnce(Pipe) -> T,
) -> io::Result<(T, ExitStatus)> {
    let (has_read_enough, listener) = (
        AtomicBool::new(false),
        signals.as_ref().map(Signals::handle),
    );
    thread::scope(|scope| {
        let watcher = thread::Builder::new().spawn_scoped(scope, || {
            let must_stop = || has_read_enough.load(SeqCst) || cancel.check().is_err();
            let status = process::wait(child, must_stop);
            pipe.end();
            listener.iter().for_each(Handle::close);
            status
        })?;
        if let Some(mut signals) = signals {
            scope.spawn(move || signals.forever().take(1).for_each(|_| pipe.mark()));
        }
        let value = read(pipe.clone());
        has_read_enough.store(true, SeqCst);
        // Valgrind takes no signal while it waits to write.
        let _ = io::copy(&mut pipe.clone(), &mut io::sink());
        Ok((value, watcher.join().unwrap_or_default()))
    })
}

/// Hands `take` the accesses and the notes, for as long as it wants more.
fn read_tool(
    pipe: Pipe,
    family: &mut Family,
    mut take: impl FnMut(&[Access], &[String]) -> Result<bool>,
) -> Result<()> {
    let mut events = EventReader::new(pipe);
    let failed = |error| Error::io("Valgrind's pipe", error);
    while events
        .read(|id, event| family.take(id, event))
        .map_err(failed)?
        && take(&family.accesses, &family.notes)?
    {
        family.accesses.clear();
        family.notes.clear();
    }
    Ok(())
}

#[derive(Clone, Copy)]
enum Ending {
    /// The program ran until it exited or was killed.
    Whole(ExitStatus),
    AtLimit,
    Interrupted,
}

impl Ending {
    fn status(self) -> Option<ExitStatus> {
        match self {
            Self::Whole(status) => Some(status),
            Self::AtLimit | Self::Interrupted => None,
        }
    }

    /// What cut the run short, if anything but the user's own limit did.
    fn warning(self) -> Option<String> {
        match self {
            Self::Interrupted => {
                Some("the program was interrupted; the profile is of its run until then".into())
            }
            Self::Whole(status) if !status.success() => Some(format!(
                "the program ended with {status}; the profile is of its run until then"
            )),
            Self::Whole(_) | Self::AtLimit => None,
        }
    }
}

/// Finishes the profile, with what it is to remember.
fn conclude(
    job: &Job,
    counter: Counter,
    ending: Ending,
    doubts: Doubts,
    native: Option<NativeRun>,
) -> Result<Outcome> {
    let mut warnings = doubts.warnings;
    let is_cut_short = ending.warning().is_some();
    warnings.extend(ending.warning());
    if counter.is_warming_up() {
        if !is_cut_short && job.warmup != UNTIL_SIGNAL {
            let count = counter.accesses;
            let problem =
                format!("it ended within the warm-up, after {count} accesses; shorten that");
            return Err(Error::data(job.name, problem));
        }
        warnings.push("the recording ended within the warm-up, so the profile counts that".into());
    }
    let is_alike = |run: &NativeRun| {
        ending.status() == Some(run.status) && !doubts.is_partial && run.cpu_seconds > 0.0
    };
    if let Some(run) = native.as_ref().filter(|run| !is_alike(run)) {
        warnings.push(format!(
            "it has no access rate, because the recording is not of the same work as the timed run, \
             which ended with {}; give --run-time where a rate is needed",
            run.status
        ));
    }
    let cpu_seconds = native.filter(is_alike).map(|run| run.cpu_seconds);
    let mut recording = Recording::of(job.command);
    recording.access_rate = cpu_seconds.map(|seconds| counter.accesses as f64 / seconds);
    (recording.is_cut_short, recording.warnings) = (is_cut_short, warnings);
    let mut profile = counter.finish()?;
    profile.recording = Some(recording);
    let status = ending.status();
    Ok(Outcome { profile, status })
}
