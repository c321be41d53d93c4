//! A program, run once for its profile.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;

use super::declare::request;
use super::observer::{Answer, Level, Observer};
use super::profile::Profiled;
use super::run::{Study, run};
use super::value::{FromValue, Value};
use crate::base::option::Opt;
use crate::memory::PageSize;
use crate::model::Workload;
use crate::output::{self, Output};
use crate::profile::Profile;
use crate::record::{self, Ending, Event, Job, Recording, with_trace_file};
use crate::trace::{Access, CacheSpec, Format, Input, TraceOptions, TraceReader, Warmup};
use crate::{Error, Result};

request! {
    /// What [`record`](fn@record) takes.
    pub struct RecordRequest {
        /// The program and its arguments, best after --
        #[option(value = "PROGRAM", trailing, required)]
        program: Vec<OsString>,
        /// Save the profile
        #[option(value = "FILE", letter = 'o', common)]
        output: Option<PathBuf>,
        /// Keep the accesses as plain text, compressed if the name ends in .gz, .zst, .xz or .bz2
        #[option(value = "FILE", common)]
        trace: Option<PathBuf>,
        /// The write-back cache before memory [default: 2MiB,16]
        #[option(value = "SIZE[,WAYS]", common)]
        cache: Option<CacheSpec>,
        /// The page size, a power of two [default: 4KiB]
        #[option(value = "SIZE", common)]
        page_size: Option<PageSize>,
        /// Early accesses that fill the memory uncounted
        #[option(value = "COUNT")]
        warmup: Option<u64>,
        /// End the program once this many accesses have reached memory, the warm-up included
        #[option(value = "COUNT", common)]
        limit: Option<u64>,
        /// The most records in the miniature, the sample that calibrated runs
        #[option(value = "RECORDS")]
        miniature: Option<u64>,
        /// Let an output replace a file of another kind
        force: bool,
    }
}

/// A program's argument, which is never split at commas.
impl FromValue for OsString {
    fn read(value: &Value) -> Result<Self> {
        <PathBuf as FromValue>::read(value).map(Self::from)
    }

    fn split(value: &Value) -> Result<Vec<Value>> {
        value.items()
    }
}

/// A program's workload, and how it ended.
#[non_exhaustive]
pub struct Recorded {
    /// The workload, and its summary.
    pub profiled: Profiled,
    /// `None` if the program was ended at the limit.
    pub status: Option<ExitStatus>,
}

/// Runs a program under Valgrind, on Linux, and profiles what reaches memory.
///
/// The program has this process's standard streams. However it ends, the files are written.
/// Cancelling ends it, and the files are written before [`Error::Cancelled`] is returned.
pub fn record(request: &RecordRequest, observer: &dyn Observer) -> Result<Answer<Recorded>> {
    run(request, observer, |study| {
        request.check()?;
        let name = request.program[0].display().to_string();
        let job = Job {
            name: &name,
            command: &request.program,
            options: TraceOptions {
                cache: request.cache,
                page_size: request.page_size,
                warmup: request.warmup.map(Warmup::from),
                limit: request.limit,
                miniature: request.miniature,
                ..TraceOptions::default()
            },
            cancel: &study.cancel,
        };
        let (recording, traced) = match &request.trace {
            Some(path) => with_trace_file(path, |keep| watch(study, &job, keep))?,
            None => (watch(study, &job, &mut |_| {})?, Ok(())),
        };
        warn_of_gaps(study, &name, &recording);
        let Recording {
            profile, ending, ..
        } = recording;
        let announce = |path: &PathBuf| study.say(Level::Wrote, summary(path, &profile));
        request
            .trace
            .iter()
            .filter(|_| traced.is_ok())
            .for_each(announce);
        if let Some(path) = &request.output {
            profile.save(path)?;
            announce(path);
        }
        traced.map(|()| Recorded {
            profiled: Profiled::of(Workload::from_profile(name.as_str(), profile)),
            status: match ending {
                Ending::Whole(status) => Some(status),
                Ending::AtLimit => None,
            },
        })
    })
}

impl RecordRequest {
    /// Finds all that it can before the run, which may be long.
    fn check(&self) -> Result<()> {
        if self
            .limit
            .is_some_and(|limit| limit <= self.warmup.unwrap_or(0))
        {
            let [limit, warmup] = ["limit", "warmup"].map(Opt);
            return Err(Error::request(format!(
                "nothing to record: give a {limit} above 0 and any {warmup}"
            )));
        }
        let profile = self.output.as_deref().map(Output::profile);
        let trace = self.trace.as_deref().map(Output::trace);
        let outputs: Vec<Output> = profile.into_iter().chain(trace).collect();
        if outputs.iter().any(|output| output.is_standard_output()) {
            return Err(Error::request(
                "standard output is the program's; give each output a file's name",
            ));
        }
        // Any argument may name a file that the program reads.
        let inputs: Vec<PathBuf> = self
            .program
            .iter()
            .map(PathBuf::from)
            .chain(["-".into()])
            .collect();
        output::check(&inputs, &outputs, true)?;
        let unknown_trace = trace.filter(|_| !self.trace.as_deref().is_some_and(is_plain_trace));
        output::check(
            &[],
            &Vec::from_iter(profile.into_iter().chain(unknown_trace)),
            self.force,
        )
    }
}

/// Whether a file starts as a recorded trace does.
fn is_plain_trace(path: &Path) -> bool {
    let format = || {
        let input = Input::open(path).ok()?;
        let mut reader = TraceReader::open(vec![input], &TraceOptions::default()).ok()?;
        reader
            .next()?
            .ok()
            .filter(|first| first.address % PageSize::LINE_BYTES == 0)?;
        reader.reading().format
    };
    path.is_file() && format() == Some(Format::Plain)
}

/// Records with progress, and hands the accesses to `keep`.
fn watch(study: &Study, job: &Job, keep: &mut dyn FnMut(&[Access])) -> Result<Recording> {
    let (mut task, mut count) = (study.task("recording", None), 0);
    record::record(job, &mut |event| match event {
        Event::Fallback(why) => study.note(format_args!(
            "recording with Lackey, which is far slower, because tierform's own Valgrind tool \
             could not be built: {why}"
        )),
        Event::Accesses(accesses) => {
            keep(accesses);
            count += accesses.len() as u64;
            task.reach(count);
        }
    })
}

fn warn_of_gaps(study: &Study, name: &str, recording: &Recording) {
    let Recording {
        profile,
        ending,
        unrecorded,
    } = recording;
    match ending {
        _ if study.cancel.check().is_err() => study.warn(format_args!(
            "{name} was interrupted; the profile is of its run so far"
        )),
        Ending::AtLimit => study.note(format_args!("the recording ended at {}", Opt("limit"))),
        Ending::Whole(status) if !status.success() => study.warn(format_args!(
            "{name} ended with {status}; the profile is of its run until then"
        )),
        Ending::Whole(_) => {}
    }
    let fix = "if the work is done there, record that program itself";
    if unrecorded.children > 0 {
        let count = unrecorded.children;
        study.warn(format_args!(
            "{name} started {count} other process(es), which were not recorded; {fix}"
        ));
    }
    if unrecorded.exec {
        study.warn(format_args!(
            "Lackey's trace of {name} breaks off, as it does at an exec; {fix}"
        ));
    }
    for warning in profile.unspelled_warnings() {
        study.warn(format_args!("{name}: {warning}"));
    }
}

fn summary(path: &Path, profile: &Profile) -> String {
    format!(
        "{}: {} accesses, {:.1}% writes, {} pages of {}",
        path.display(),
        profile.accesses(),
        100.0 * profile.write_share(),
        profile.pages(),
        profile.reading().page_size
    )
}
