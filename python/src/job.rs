//! Work on threads of its own, so that the interpreter stays free to show progress and to hear
//! Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyException, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use tierform::study::{Diagnostic, Observer, Progress};
use tierform::{Cancel, Error, Spelling};

/// That of a main thread, on which the command line does the same work.
const STACK_BYTES: usize = 8 << 20;

pyo3::create_exception!(
    tierform,
    DataError,
    PyException,
    "A trace, profile, bank, policy or devices file holds something that cannot be used."
);

/// A result that becomes a Python object once the GIL is held.
pub type Output = Box<dyn FnOnce(Python<'_>) -> PyResult<Py<PyAny>> + Send>;

pub fn output(value: impl for<'py> IntoPyObject<'py> + Send + 'static) -> Output {
    Box::new(|py| value.into_py_any(py))
}

/// Gives the work's error, or its panic, as an exception.
pub fn guarded<T>(work: impl FnOnce() -> tierform::Result<T>) -> PyResult<T> {
    let outcome = catch_unwind(AssertUnwindSafe(work))
        .map_err(|_| PyRuntimeError::new_err("a bug in tierform; see standard error"))?;
    outcome.map_err(|error| {
        let error = error.spelled(Spelling::Key);
        let message = error.to_string();
        match &error {
            Error::Io { source, .. } => std::io::Error::new(source.kind(), message).into(),
            _ if error.is_bad_call() => PyValueError::new_err(message),
            _ => DataError::new_err(message),
        }
    })
}

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

type Step = (String, u64, Option<u64>);

#[derive(Default)]
struct Shared {
    cancel: Cancel,
    progress: Mutex<Option<Step>>,
    diagnostics: Mutex<Vec<(&'static str, String)>>,
    outcome: Mutex<Option<PyResult<Output>>>,
    ended: Condvar,
}

impl Observer for Shared {
    fn diagnostic(&self, diagnostic: &Diagnostic) {
        locked(&self.diagnostics).push((diagnostic.level.name(), diagnostic.message.clone()));
    }

    fn progress(&self, progress: Option<Progress<'_>>) {
        *locked(&self.progress) = progress.map(|own| (own.task.to_owned(), own.done, own.total));
    }

    fn cancel(&self) -> Cancel {
        self.cancel.clone()
    }
}

#[pyclass(frozen, module = "tierform._native")]
pub struct Job(Arc<Shared>);

impl Job {
    /// Each job has a new pool: the threads of a lasting one would be missing in a forked process.
    pub fn start(
        work: impl FnOnce(&dyn Observer) -> tierform::Result<Output> + Send + 'static,
    ) -> PyResult<Self> {
        let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES);
        let pool = (pool.build()).map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
        let job = Self(Arc::default());
        let shared = job.0.clone();
        pool.spawn(move || {
            let outcome = guarded(|| work(&*shared));
            *locked(&shared.outcome) = Some(outcome);
            shared.ended.notify_all();
        });
        Ok(job)
    }
}

#[pymethods]
impl Job {
    fn wait(&self, py: Python<'_>, milliseconds: u64) -> bool {
        let Shared { outcome, ended, .. } = &*self.0;
        py.detach(|| {
            let time = Duration::from_millis(milliseconds);
            let waited = ended.wait_timeout_while(locked(outcome), time, |own| own.is_none());
            waited.is_ok_and(|(outcome, _)| outcome.is_some())
        })
    }

    fn progress(&self) -> Option<Step> {
        locked(&self.0.progress).clone()
    }

    fn cancel(&self) {
        self.0.cancel.cancel();
    }

    fn diagnostics(&self) -> Vec<(&'static str, String)> {
        locked(&self.0.diagnostics).clone()
    }

    fn result(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        let outcome = locked(&self.0.outcome).take();
        outcome.ok_or_else(|| PyRuntimeError::new_err("the job has no result"))??(py)
    }
}
