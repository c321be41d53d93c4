//! A program, run once for its profile.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::time::SystemTime;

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
use crate::record::{self, Job, News, Outcome, UNTIL_SIGNAL, with_trace_file};
use crate::trace::{Access, CacheSpec, Format, Input, SampleRate, TraceOptions, TraceReader};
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
        /// Early accesses that fill the memory uncounted. With signal, or the largest count, they
        /// last until this process gets SIGUSR1
        #[option(value = "COUNT|signal", endless = "signal")]
        warmup: Option<u64>,
        /// End the program once this many accesses have reached memory, the warm-up included
        #[option(value = "COUNT", common)]
        limit: Option<u64>,
        /// First run the program natively, and save its access rate. So the program runs twice
        #[option(common)]
        timed: bool,
        /// Leave out the program's child processes
        no_children: bool,
        /// An option for Valgrind itself. It may be repeated
        #[option(value = "OPTION")]
        valgrind_option: Vec<OsString>,
        /// Profile only this share of the pages, such as 1/16. A trace still has every access
        #[option(value = "RATE")]
        sample: Option<SampleRate>,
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
                limit: request.limit,
                sample: request.sample,
                miniature: request.miniature,
                ..TraceOptions::default()
            },
            warmup: request.warmup.unwrap_or(0),
            is_timed: request.timed,
            records_children: !request.no_children,
            valgrind_options: &request.valgrind_option,
            cancel: &study.cancel,
        };
        let [mut output, mut trace] =
            [&request.output, &request.trace].map(|path| path.as_deref().map(Target::at));
        let (Outcome { profile, status }, traced) = match request.trace.as_ref().zip(trace.as_mut())
        {
            Some((path, target)) => {
                let rename = |file| target.give_way(study, file);
                with_trace_file(path, rename, |keep| watch(study, &job, keep))?
            }
            None => (watch(study, &job, &mut |_| {})?, Ok(())),
        };
        if status.is_none() && study.cancel.check().is_ok() {
            study.note(format_args!("the recording ended at {}", Opt("limit")));
        }
        for warning in profile.unspelled_warnings() {
            study.warn(format_args!("{name}: {warning}"));
        }
        if let Some(target) = trace.filter(|_| traced.is_ok()) {
            study.say(Level::Wrote, summary(&target.path, &profile));
        }
        if let Some(target) = &mut output {
            profile.save(target.give_way(study, target.path.clone()))?;
            study.say(Level::Wrote, summary(&target.path, &profile));
        }
        traced.map(|()| Recorded {
            profiled: Profiled::of(Workload::from_profile(name.as_str(), profile)),
            status,
        })
    })
}

/// Where an output is to go, and what was there before the program ran.
struct Target {
    path: PathBuf,
    before: Option<(u64, SystemTime)>,
}

impl Target {
    fn at(path: &Path) -> Self {
        let (path, before) = (path.to_owned(), Self::stamp(path));
        Self { path, before }
    }

    /// The length and the last change of a file that holds anything.
    fn stamp(path: &Path) -> Option<(u64, SystemTime)> {
        let file = fs::metadata(path)
            .ok()
            .filter(|own| own.is_file() && own.len() > 0)?;
        Some((file.len(), file.modified().ok()?))
    }

    /// The name to write to, given the file that the path leads to. If the program has written
    /// that file, then neither its work nor the recording may be lost.
    fn give_way(&mut self, study: &Study, file: PathBuf) -> PathBuf {
        if Self::stamp(&file).is_none_or(|now| Some(now) == self.before) {
            return file;
        }
        let numbered = |number: u64| {
            let mut name = OsString::from(format!("recorded-{number}-"));
            name.extend(file.file_name());
            file.with_file_name(name)
        };
        let free = (1..)
            .map(numbered)
            .find(|path| path.symlink_metadata().is_err());
        let taken = std::mem::replace(&mut self.path, free.expect("a folder's files are fewer"));
        study.say(
            Level::Error,
            format_args!(
                "{} was written while the program ran, so it is kept, and the recording goes to {}",
                taken.display(),
                self.path.display()
            ),
        );
        self.path.clone()
    }
}

impl RecordRequest {
    /// Finds all that it can before the run, which may be long.
    fn check(&self) -> Result<()> {
        let warmup = self.warmup.filter(|&length| length != UNTIL_SIGNAL);
        if self.limit.is_some_and(|limit| limit <= warmup.unwrap_or(0)) {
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
fn watch(study: &Study, job: &Job, keep: &mut dyn FnMut(&[Access])) -> Result<Outcome> {
    let (mut task, mut count) = (study.task("recording", None), 0);
    record::record(job, &mut |news| match news {
        News::Note(note) => study.note(note),
        News::Accesses(accesses) => {
            keep(accesses);
            count += accesses.len() as u64;
            task.reach(count);
        }
    })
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
