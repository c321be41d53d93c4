//! A request's inputs, and the workloads that are read from them.

use std::path::Path;
use std::sync::{Arc, PoisonError};

use rayon::prelude::*;

use super::declare::Options;
use super::observer::Level;
use super::options::ReadOptions;
use super::run::Study;
use super::source::{Files, Origin};
pub(super) use super::source::{Source, paths};
use crate::base::option::Opt;
use crate::explore::Space;
use crate::memory::Model;
use crate::model::Workload;
use crate::profile::Profile;
use crate::trace::{Format, Input, TraceOptions};
use crate::{Error, Result};

/// What one workload comes from.
enum Trace {
    Unread(Vec<Input>),
    Read(Workload, Option<Arc<Files>>),
}

impl Trace {
    fn name(&self) -> String {
        match self {
            Self::Unread(inputs) => Input::joint_name(inputs),
            Self::Read(workload, _) => workload.name().to_owned(),
        }
    }
}

/// Inputs that are open, and yet to be read.
pub(super) struct Inputs<'a> {
    study: &'a Study<'a>,
    /// One for each source.
    traces: Vec<Trace>,
    options: TraceOptions,
}

impl<'a> Inputs<'a> {
    pub fn open(study: &'a Study, sources: &[Source], options: &ReadOptions) -> Result<Self> {
        let piped = paths(sources)
            .into_iter()
            .filter(|own| own == Path::new("-"));
        if piped.count() > 1 {
            return Err(Error::request(
                "standard input can be read only once; give `-` once",
            ));
        }
        let open = |source: &Source| match &source.0 {
            Origin::Path(path) => Ok(Trace::Unread(vec![Input::open(path)?])),
            Origin::Stream(input) => {
                let input = input.lock().unwrap_or_else(PoisonError::into_inner).take();
                let input = input.ok_or_else(|| Error::request("a stream can be read only once"));
                Ok(Trace::Unread(vec![input?]))
            }
            Origin::Read(workload, files) => {
                match options.options().iter().find(|own| own.is_given) {
                    Some(given) => Err(Error::request(format!(
                        "{} was read already; give {} where it is profiled",
                        workload.name(),
                        Opt(given.key)
                    ))),
                    None => Ok(Trace::Read(workload.clone(), files.clone())),
                }
            }
        };
        let traces = sources.iter().map(open).collect::<Result<_>>()?;
        let options = options.trace_options(study);
        Ok(Self {
            study,
            traces,
            options,
        })
    }

    /// The names of the workloads that [`Self::read`] gives.
    pub fn names(&self, is_joined: bool) -> Vec<String> {
        let names: Vec<String> = self.traces.iter().map(Trace::name).collect();
        if is_joined {
            vec![names.join(" + ")]
        } else {
            names
        }
    }

    /// Reads them as one workload or as one each, for a space and perhaps its simulation, and warns
    /// of the space's sizes that are doubtful.
    pub fn read(self, is_joined: bool, space: &Space, is_simulated: bool) -> Result<Vec<Workload>> {
        let (study, at_once) = (self.study, rayon::current_num_threads());
        let workloads = self.stream(is_joined, at_once, space, is_simulated);
        let workloads: Vec<Workload> = workloads.collect::<Result<_>>()?;
        let warnings = workloads.iter().flat_map(|own| space.warnings(own));
        warnings.for_each(|warning| study.warn(warning));
        Ok(workloads)
    }

    /// Reads so many at a time. They come, and are spoken of, in the order given.
    pub fn stream(
        self,
        is_joined: bool,
        at_once: usize,
        space: &Space,
        is_simulated: bool,
    ) -> impl Iterator<Item = Result<Workload>> {
        let Self {
            study,
            traces,
            options,
        } = self;
        let mut models = space.models.clone();
        models.extend(is_simulated.then_some(Model::Simulated));
        let traces = if is_joined {
            vec![joined(traces)]
        } else {
            traces.into_iter().map(Ok).collect()
        };
        let mut traces = traces.into_iter();
        let next_group = move || {
            let group: Vec<Result<Trace>> = traces.by_ref().take(at_once).collect();
            let name = group.first()?.as_ref().map(Trace::name).unwrap_or_default();
            let read = |trace: Result<Trace>| {
                let (inputs, options) = match trace? {
                    Trace::Unread(inputs) => (inputs, options.clone()),
                    Trace::Read(_, Some(files)) if models.contains(&Model::Simulated) => {
                        (files.open()?, files.options.trace_options(study))
                    }
                    Trace::Read(workload, _) => return Ok((workload, false)),
                };
                Ok((
                    Workload::read(inputs, &options, &models, &space.policies)?,
                    true,
                ))
            };
            let read_all = || group.into_par_iter().map(read).collect::<Vec<Result<_>>>();
            Some(study.busy(&format!("reading {name}"), read_all))
        };
        std::iter::from_fn(next_group).flatten().map(move |read| {
            let (workload, is_new) = read?;
            if is_new {
                study.say(Level::Read, summary(&workload));
            }
            pass_on_doubts(study, &workload, is_new);
            Ok(workload)
        })
    }

    /// Reads them as one, with all that any later request may need.
    pub fn profile(self) -> Result<Workload> {
        let trace = joined(self.traces)?;
        let name = trace.name();
        let workload = match trace {
            Trace::Read(workload, _) => workload,
            Trace::Unread(inputs) => {
                let profile =
                    (self.study).busy("profiling", || Profile::read(inputs, &self.options));
                Workload::from_profile(name, profile?)
            }
        };
        pass_on_doubts(self.study, &workload, true);
        Ok(workload)
    }

    /// The inputs themselves, and how to read them.
    pub fn unread(self) -> Result<(Vec<Input>, TraceOptions)> {
        Ok((unread(self.traces)?, self.options))
    }
}

fn joined(mut traces: Vec<Trace>) -> Result<Trace> {
    match traces.len() {
        1 => Ok(traces.remove(0)),
        _ => unread(traces).map(Trace::Unread),
    }
}

fn unread(traces: Vec<Trace>) -> Result<Vec<Input>> {
    let mut all = Vec::new();
    for trace in traces {
        let name = trace.name();
        let Trace::Unread(inputs) = trace else {
            let problem =
                format!("{name} was read already, and this needs its accesses; give the trace");
            return Err(Error::Request(problem));
        };
        all.extend(inputs);
    }
    Ok(all)
}

fn summary(workload: &Workload) -> String {
    let (name, profile) = (workload.name(), workload.profile());
    let origin = match (&profile.recording, profile.reading().format) {
        (Some(recording), _) => format!("recorded from {}", recording.short_command()),
        (None, format) => format.map_or("no format", Format::name).to_owned(),
    };
    format!(
        "{name}: {origin}, {} accesses, {:.1}% writes, {} pages of {}",
        profile.accesses(),
        100.0 * profile.write_share(),
        profile.pages(),
        profile.reading().page_size
    )
}

/// Passes on the profile's warnings, and the reader's notes if they are new.
fn pass_on_doubts(study: &Study, workload: &Workload, is_new: bool) {
    let (name, profile) = (workload.name(), workload.profile());
    let notes = profile.reading().notes.iter().filter(|_| is_new);
    notes.for_each(|note| study.note(note));
    if let Some(offer) = profile.offer_of_a_sample().filter(|_| is_new) {
        study.note(format_args!("{name}: {offer}"));
    }
    for warning in profile.unspelled_warnings() {
        study.warn(format_args!("{name}: {warning}"));
    }
}
