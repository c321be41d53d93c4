//! Sweeps a trace over sizes and thresholds, and writes the records as CSV.

use tierform::explore::{Space, parse_list, sweep};
use tierform::export::{RecordTable, TableFormat};
use tierform::model::{Setup, Workload};
use tierform::trace::{Input, TraceOptions};

fn main() -> tierform::Result<()> {
    let mut space = Space::new(parse_list("5%..20%:5%")?, parse_list("20%,40%")?);
    space.thresholds = parse_list("1..8")?;

    let trace = Input::open(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/samples/python.trace.xz"
    ))?;
    let workload = Workload::read(
        vec![trace],
        &TraceOptions::default(),
        &space.models,
        &space.policies,
    )?;

    let mut out = std::io::stdout();
    let mut table = RecordTable::new(&mut out, TableFormat::Csv, &[]);
    sweep(&[workload], &space, &Setup::default(), |point| {
        table.push(&point.records, None, None)
    })?;
    table.finish()
}
