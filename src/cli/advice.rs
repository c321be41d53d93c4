//! What a reader should know before trusting a result. It goes to standard error.

use tierform::explore::Space;
use tierform::memory::Record;
use tierform::model::{Setup, Workload};

use super::terminal::say;

pub fn on_sizes(space: &Space, workloads: &[Workload]) {
    for warning in workloads
        .iter()
        .flat_map(|workload| space.warnings(workload))
    {
        say("warning", &warning);
    }
}

pub fn on_records(workload: &Workload, records: &[Record], setup: &Setup) {
    for doubt in workload.doubts(records, setup) {
        say("warning", &format_args!("{}: {doubt}", workload.name()));
    }
    let mut laws: Vec<&str> = records
        .iter()
        .flat_map(|record| workload.broken_laws(record))
        .collect();
    laws.sort();
    laws.dedup();
    if !laws.is_empty() {
        let warning = format!(
            "{}: markov gives {}, which no memory can do. That follows from the paper's model; \
             compare with --model calibrated",
            workload.name(),
            laws.join(", and ")
        );
        say("warning", &warning);
    }
}
