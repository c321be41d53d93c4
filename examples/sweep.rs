//! Sweeps a trace over sizes and thresholds, and writes the records as CSV as they come.

use tierform::study::{self, Options, SweepRequest};

fn main() -> tierform::Result<()> {
    let request = SweepRequest::default()
        .with("inputs", "samples/python.trace.xz")?
        .with("dram", "5%..20%:5%")?
        .with("nvm", "20%,40%")?
        .with("threshold", "1..8")?
        .with("csv", true)?;
    let answer = study::sweep_into(&request, &(), &mut std::io::stdout())?;
    answer.diagnostics.iter().for_each(|own| eprintln!("{own}"));
    Ok(())
}
