//! What a request reads: files, streams, or workloads that were read already.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use super::options::ReadOptions;
use super::value::{FromValue, Value};
use crate::model::Workload;
use crate::trace::Input;
use crate::{Error, Result};

/// An input, made with `into`: a path or `-` for standard input, an [`Input`], which serves once,
/// or a [`Workload`] that was read already, which serves any number of requests.
#[derive(Clone)]
pub struct Source(pub(super) Origin);

#[derive(Clone)]
pub(super) enum Origin {
    Path(PathBuf),
    Stream(Arc<Mutex<Option<Input>>>),
    Read(Workload, Option<Arc<Files>>),
}

/// Where a workload's trace can be read again, to simulate it.
pub(super) struct Files {
    pub paths: Vec<PathBuf>,
    /// Those of the paths when they were read.
    stamps: Vec<Option<Stamp>>,
    pub options: ReadOptions,
}

/// A file's length, and when it was last written.
type Stamp = (u64, Option<SystemTime>);

fn stamp(path: &Path) -> Option<Stamp> {
    let file = path.metadata().ok()?;
    Some((file.len(), file.modified().ok()))
}

impl Files {
    /// Fails if a file no longer holds the trace that was profiled.
    pub fn open(&self) -> Result<Vec<Input>> {
        let open = |(path, before): (&PathBuf, &Option<Stamp>)| {
            let input = Input::open(path)?;
            if stamp(path) == *before {
                return Ok(input);
            }
            let problem = "it has changed since it was profiled, and simulation reads it again; \
                           profile it anew, or use `calibrated`";
            Err(Error::data(path.display(), problem))
        };
        self.paths.iter().zip(&self.stamps).map(open).collect()
    }
}

impl Source {
    /// A workload that was read from these sources, which it remembers if they are files.
    pub(super) fn of(workload: Workload, sources: &[Self], options: &ReadOptions) -> Self {
        if let [Self(Origin::Read(_, files))] = sources {
            return Self(Origin::Read(workload, files.clone()));
        }
        let files = paths(sources)
            .into_iter()
            .filter(|path| path != Path::new("-") && path.is_file());
        let paths: Vec<PathBuf> = files.filter_map(|path| path.canonicalize().ok()).collect();
        let is_whole = paths.len() == sources.len() && !paths.is_empty();
        let files = Files {
            stamps: paths.iter().map(|path| stamp(path)).collect(),
            paths,
            options: options.clone(),
        };
        Self(Origin::Read(workload, is_whole.then(|| Arc::new(files))))
    }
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

impl From<Workload> for Source {
    fn from(workload: Workload) -> Self {
        Self(Origin::Read(workload, None))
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

/// The files that some sources stand for.
pub(super) fn paths(sources: &[Source]) -> Vec<PathBuf> {
    let paths = |source: &Source| match &source.0 {
        Origin::Path(path) => vec![path.clone()],
        Origin::Read(_, Some(files)) => files.paths.clone(),
        Origin::Read(_, None) | Origin::Stream(_) => Vec::new(),
    };
    sources.iter().flat_map(paths).collect()
}
