//! Profiles accesses as your own simulator makes them, and evaluates a memory.

use tierform::memory::{Metric, PageSize};
use tierform::model::Workload;
use tierform::profile::Profiler;
use tierform::study::{self, EvalRequest, Options};

fn main() -> tierform::Result<()> {
    // A stand-in for a simulator: C = A·B over 128 × 128 matrices of 64-byte elements.
    let element = |matrix: u64, row: u64, column: u64| ((matrix * 128 + row) * 128 + column) * 64;
    let mut profiler = Profiler::new(PageSize::default());
    for (i, j) in (0..128).flat_map(|i| (0..128).map(move |j| (i, j))) {
        for k in 0..128 {
            profiler.access(element(0, i, k), false)?;
            profiler.access(element(1, k, j), false)?;
        }
        profiler.access(element(2, i, j), true)?;
    }
    let workload = Workload::from_profile("matrix product", profiler.finish()?);

    let mut request = EvalRequest::default().with("dram", "256KiB")?;
    request.memory.nvm = Some("1MiB".into());
    request.inputs.push(workload.into());
    let evaluation = study::eval(&request, &())?.value;
    for &metric in Metric::JUDGED {
        if let Some(value) = evaluation.record().get(metric) {
            println!("{}: {value:.4}", metric.label());
        }
    }
    Ok(())
}
