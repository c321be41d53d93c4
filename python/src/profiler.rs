//! Accesses from arrays, a block at a time.

use std::sync::Mutex;

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use tierform::study::Accesses;
use tierform::{Error, Result};

use crate::job::{guarded, locked};

#[pyclass(frozen, module = "tierform._native")]
pub struct Profiler(Mutex<Option<Accesses>>);

fn finished() -> Error {
    Error::Request("this profiler has finished; make another".into())
}

impl Profiler {
    pub fn new(accesses: Accesses) -> Self {
        Self(Mutex::new(Some(accesses)))
    }

    pub fn take(&self) -> Result<Accesses> {
        locked(&self.0).take().ok_or_else(finished)
    }
}

#[pymethods]
impl Profiler {
    /// It copies the block, which another thread could change once the GIL is released.
    fn add(&self, py: Python<'_>, addresses: PyBuffer<u64>, writes: PyBuffer<u8>) -> PyResult<()> {
        let (addresses, writes) = (addresses.to_vec(py)?, writes.to_vec(py)?);
        let accesses = (addresses.into_iter()).zip(writes.into_iter().map(|mark| mark != 0));
        py.detach(|| guarded(|| locked(&self.0).as_mut().ok_or_else(finished)?.add(accesses)))
    }
}
