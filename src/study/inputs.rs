//! A request's inputs, and the workloads that are read from them.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::observer::Level;
use super::options::ReadOptions;
use super::run::Study;
use super::value::{FromValue, Value};
use crate::explore::Space;
use crate::memory::Model;
use crate::model::Workload;
use crate::profile::Profile;
use crate::trace::{Format, Input, TraceOptions};
use crate::{Error, Result};

/// A trace or a profile: a path, `-` for standard input, or an [`Input`], which serves once.
#[derive(Clone)]
pub struct Source(Origin);

#[derive(Clone)]
enum Origin {
    Path(PathBuf),
    Stream(Arc<Mutex<Option<Input>>>),
}

impl<P: AsRef<Path> + ?Sized> From<&P> for Source {
    fn from(path: &P) -> Self {
        Self(Origin::Path(path.as_ref().to_owned()))
    }
}

impl From<Input> for Source {
    fn from(input: Input) -> Self {
        Self(Origin::Stream(Arc::new(Mutex::new(Some(input)))))
    }
}

impl FromValue for Source {
    fn read(value: &Value) -> Result<Self> {
        PathBuf::read(value).map(|path| Self(Origin::Path(path)))
    }

    fn split(value: &Value) -> Result<Vec<Value>> {
        value.items()
    }
}

/// The paths among some sources.
pub(super) fn paths(sources: &[Source]) -> Vec<PathBuf> {
    let path = |source: &Source| match &source.0 {
        Origin::Path(path) => Some(path.clone()),
        _ => None,
    };
    sources.iter().filter_map(path).collect()
}

/// Inputs that are open, and yet to be read.
pub(super) struct Inputs<'a> {
    study: &'a Study<'a>,
    pub inputs: Vec<Input>,
    pub options: TraceOptions,
}

impl<'a> Inputs<'a> {
    pub fn open(study: &'a Study, sources: &[Source], options: &ReadOptions) -> Result<Self> {
        if paths(sources)
            .iter()
            .filter(|path| *path == Path::new("-"))
            .count()
            > 1
        {
            return Err(Error::request(
                "standard input can be read only once; give `-` once",
            ));
        }
        let open = |source: &Source| match &source.0 {
            Origin::Path(path) => Input::open(path),
            Origin::Stream(input) => {
                let input = input.lock().unwrap_or_else(PoisonError::into_inner).take();
                input.ok_or_else(|| Error::request("a stream can be read only once"))
            }
        };
        let inputs = sources.iter().map(open).collect::<Result<_>>()?;
        let options = options.trace_options();
        Ok(Self {
            study,
            inputs,
            options,
        })
    }

    /// The names of the workloads that [`Self::read`] gives.
    pub fn names(&self, is_joined: bool) -> Vec<String> {
        if is_joined {
            return vec![Input::joint_name(&self.inputs)];
        }
        self.inputs
            .iter()
            .map(|input| input.name().to_owned())
            .collect()
    }

    /// Reads them as one workload or as one each, for a space and perhaps its simulation.
    pub fn read(self, is_joined: bool, space: &Space, is_simulated: bool) -> Result<Vec<Workload>> {
        let (study, at_once) = (self.study, rayon::current_num_threads());
        let workloads = self.stream(is_joined, at_once, space, is_simulated);
        let workloads: Vec<Workload> = workloads.collect::<Result<_>>()?;
        let warnings = workloads.iter().flat_map(|own| space.warnings(own));
        warnings.for_each(|warning| study.warn(warning));
        Ok(workloads)
    }

    /// The same, so many at a time. They come, and are spoken of, in the order given.
    pub fn stream(
        self,
        is_joined: bool,
        at_once: usize,
        space: &Space,
        is_simulated: bool,
    ) -> impl Iterator<Item = Result<Workload>> {
        let Self {
            study,
            inputs,
            options,
        } = self;
        let mut models = space.models.clone();
        models.extend(is_simulated.then_some(Model::Simulated));
        let mut traces = if is_joined {
            vec![inputs].into_iter()
        } else {
            Vec::from_iter(inputs.into_iter().map(|input| vec![input])).into_iter()
        };
        let next_group = move || {
            let group: Vec<Vec<Input>> = traces.by_ref().take(at_once).collect();
            let task = format!("reading {}", group.first()?.first()?.name());
            let read = |trace| Workload::read(trace, &options, &models, &space.policies);
            Some(study.busy(&task, || {
                group.into_par_iter().map(read).collect::<Vec<_>>()
            }))
        };
        let workloads = std::iter::from_fn(next_group).flatten();
        workloads.map(move |workload| workload.inspect(|workload| announce(study, workload)))
    }

    /// Reads them as one, with all that any later request may need.
    pub fn profile(self) -> Result<Workload> {
        let name = Input::joint_name(&self.inputs);
        let profile =
            (self.study).busy("profiling", || Profile::read(self.inputs, &self.options))?;
        let workload = Workload::from_profile(name, profile);
        pass_on_doubts(self.study, &workload);
        Ok(workload)
    }
}

/// Says how a workload was read.
pub(super) fn announce(study: &Study, workload: &Workload) {
    let (name, profile) = (workload.name(), workload.profile());
    let summary = format!(
        "{name}: {}, {} accesses, {:.1}% writes, {} pages of {}",
        profile.reading().format.map_or("no format", Format::name),
        profile.accesses(),
        100.0 * profile.write_share(),
        profile.pages(),
        profile.reading().page_size
    );
    study.say(Level::Read, summary);
    pass_on_doubts(study, workload);
}

/// Passes on the reader's notes and the profile's warnings.
fn pass_on_doubts(study: &Study, workload: &Workload) {
    let (name, profile) = (workload.name(), workload.profile());
    profile
        .reading()
        .notes
        .iter()
        .for_each(|note| study.note(note));
    for warning in profile.warnings() {
        study.warn(format_args!("{name}: {warning}"));
    }
}
