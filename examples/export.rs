//! Exports one state's exact formula as LaTeX, and a workload's closed form as C.

use tierform::study::{self, ClosedFormRequest, FormulaRequest, Options};

fn main() -> tierform::Result<()> {
    let mut out = std::io::stdout();
    let state = FormulaRequest::default()
        .with("state", "3,2,dram,0")?
        .with("form", "factored")?
        .with("to", "latex")?;
    study::formula(&state, &())?.value.write(&mut out)?;

    let law = ClosedFormRequest::default()
        .with("inputs", "samples/python.trace.xz")?
        .with("dram", "10%")?
        .with("nvm", "20%")?
        .with("metric", "nvm_total_writes")?
        .with("over", "threshold=1..32")?
        .with("to", "c")?;
    study::closed_form(&law, &())?.value.write(&mut out)
}
