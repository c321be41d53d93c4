//! A trace read once, for any number of later requests.

use std::io::Write;
use std::path::PathBuf;

use serde_json::json;

use super::declare::request;
use super::inputs::{Inputs, Source, paths};
use super::observer::{Answer, Level, Observer};
use super::options::{PlotOptions, ReadOptions};
use super::run::run;
use crate::base::digits::significant;
use crate::base::escape::one_line;
use crate::base::option::Opt;
use crate::export::Figure;
use crate::model::Workload;
use crate::output::Output;
use crate::trace::{Format, TraceReader};
use crate::{Error, Result};

request! {
    /// What [`profile`] and [`head`] take.
    pub struct ProfileRequest {
        /// A trace, several to read as one, a saved profile, or - for standard input
        #[option(value = "INPUT", positional, required)]
        inputs: Vec<Source>,
        /// Save the profile
        #[option(value = "FILE", letter = 'o', common)]
        output: Option<PathBuf>,
        /// Print the summary as JSON
        #[option(common)]
        json: bool,
        /// Print the pairs as CSV, r,u,count, with first touches as inf,inf
        #[option(excludes = "json")]
        pairs: bool,
        /// Print the first N accesses as they are decoded, and stop
        #[option(value = "N", common, excludes = "json pairs output plot")]
        head: Option<u64>,
        /// The figure
        plot: PlotOptions,
        /// Reading the trace
        trace: ReadOptions,
    }
}

/// Reads a trace once, summarises it, and saves what the models need.
pub fn profile(request: &ProfileRequest, observer: &dyn Observer) -> Result<Answer<Profiled>> {
    run(request, observer, |study| {
        study.ignore("head", "on a profile");
        let output = request.output.as_deref().map(Output::profile);
        request.plot.guard(study, &paths(&request.inputs), output)?;
        let workload = Inputs::open(study, &request.inputs, &request.trace)?.profile()?;
        if let Some(path) = &request.output {
            study.cancel.check()?;
            workload.profile().save(path)?;
        }
        let view = match request {
            ProfileRequest { pairs: true, .. } => View::Pairs,
            ProfileRequest { json: true, .. } => View::Json,
            _ => View::Text,
        };
        let source = Source::of(workload.clone(), &request.inputs, &request.trace);
        let profiled = Profiled {
            workload,
            source,
            view,
        };
        request.plot.save(study, || profiled.figure())?;
        Ok(profiled)
    })
}

/// Writes the first accesses as they are decoded, in the plain format.
pub fn head(
    request: &ProfileRequest,
    observer: &dyn Observer,
    out: &mut (dyn Write + Send),
) -> Result<Answer<()>> {
    run(request, observer, |study| {
        let head = (request.head).ok_or_else(|| Error::request(format!("give {}", Opt("head"))))?;
        let (inputs, mut options) =
            Inputs::open(study, &request.inputs, &request.trace)?.unread()?;
        study.ignore("warmup miniature", format_args!("with {}", Opt("head")));
        options.limit = Some(head.max(1).min(options.limit.unwrap_or(u64::MAX)));
        options.warmup = None;
        let mut reader = TraceReader::open(inputs, &options)?;
        for access in reader.by_ref().take(head.try_into().unwrap_or(usize::MAX)) {
            let access = access?;
            let mark = if access.is_write { 'W' } else { 'R' };
            match access.device {
                0 => writeln!(out, "{:#x} {mark}", access.address)?,
                device => writeln!(out, "{:#x} {mark} # device {device}", access.address)?,
            }
        }
        let reading = reader.reading();
        if let Some(format) = reading.format {
            study.say(Level::Read, format_args!("{}: {format}", reader.name()));
        }
        reading.notes.iter().for_each(|note| study.note(note));
        Ok(())
    })
}

/// A workload and its summary. It can be the input of other requests.
#[derive(Clone)]
pub struct Profiled {
    workload: Workload,
    source: Source,
    view: View,
}

/// If it came from files, a request that simulates reads them again.
impl From<&Profiled> for Source {
    fn from(profiled: &Profiled) -> Self {
        profiled.source.clone()
    }
}

#[derive(Clone, Copy)]
enum View {
    Text,
    Json,
    Pairs,
}

impl Profiled {
    /// One that writes its summary as text.
    pub(super) fn of(workload: Workload) -> Self {
        let (source, view) = (workload.clone().into(), View::Text);
        Self {
            workload,
            source,
            view,
        }
    }

    /// The workload.
    pub fn workload(&self) -> &Workload {
        &self.workload
    }

    /// How the trace was read, and its main figures, as one JSON object.
    pub fn summary(&self) -> serde_json::Value {
        let profile = self.workload.profile();
        let (reading, mebibyte) = (profile.reading(), f64::from(1 << 20));
        let mut summary = json!({
            "format": reading.format.map(Format::name),
            "page_size": reading.page_size.bytes(),
            "cache": reading.cache.map(|cache| cache.to_string()),
            "limit": reading.limit,
            "warmup": reading.warmup,
            "records": reading.records,
            "skipped": reading.skipped,
            "bad_lines": reading.bad_lines,
            "accesses": profile.accesses(),
            "writes": profile.writes(),
            "write_share": profile.write_share(),
            "pages": profile.pages(),
            "footprint_mib": profile.pages() as f64 * reading.page_size.bytes() as f64 / mebibyte,
            "first_touches": profile.first_touches(),
            "max_hit_ratio": profile.max_hit_ratio(),
            "miniature_share": profile.miniature_share(),
            "sample_share": reading.sampling.map(|_| profile.sample_share()),
        });
        if let Some(recording) = &profile.recording {
            summary["command"] = recording.command().into();
            summary["access_rate"] = recording.access_rate.into();
        }
        summary
    }

    /// The miss ratio of one LRU memory, against its size.
    pub fn figure(&self) -> Figure {
        Figure::miss_ratio_curve(self.workload.name(), self.workload.profile())
    }

    /// Writes what `tierform profile` prints.
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        let (profile, summary) = (self.workload.profile(), self.summary());
        match self.view {
            View::Json => writeln!(out, "{summary:#}")?,
            View::Pairs => {
                writeln!(out, "r,u,count")?;
                for pair in profile.pairs() {
                    writeln!(out, "{},{},{}", pair.r, pair.u, pair.count)?;
                }
                writeln!(out, "inf,inf,{}", profile.first_touches())?;
            }
            View::Text => {
                for (name, value) in summary.as_object().into_iter().flatten() {
                    let text = match (value.as_str(), value.as_f64()) {
                        _ if value.is_null() => continue,
                        (Some(text), _) => one_line(text),
                        (_, Some(number)) if value.is_f64() => significant(number, 5),
                        _ => value.to_string(),
                    };
                    writeln!(out, "{name:<17}{text}")?;
                }
            }
        }
        Ok(())
    }
}
