//! The extension module `tierform._native`: keywords into requests, and answers into bytes.
//! `tierform/_native.pyi` describes it.

mod answer;
mod commands;
mod job;
mod profiler;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;
    use tierform::memory::Metric;

    #[pymodule_export]
    use crate::answer::Answer;
    #[pymodule_export]
    use crate::commands::{options, start};
    #[pymodule_export]
    use crate::job::{DataError, Job};
    #[pymodule_export]
    use crate::profiler::Profiler;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn metrics() -> Vec<&'static str> {
        Metric::ALL.iter().map(|metric| metric.name()).collect()
    }

    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| tierform::cli::main(arguments))
    }
}
