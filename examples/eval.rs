//! `tierform eval samples/python.trace.xz`, with the same table and warnings.

use tierform::study::{self, EvalRequest};

fn main() -> tierform::Result<()> {
    let mut request = EvalRequest::default();
    request.inputs.push("samples/python.trace.xz".into());
    let answer = study::eval(&request, &())?;
    for diagnostic in &answer.diagnostics {
        eprintln!("{diagnostic}");
    }
    answer.value.write(&mut std::io::stdout())
}
