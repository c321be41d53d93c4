//! `tierform closed-form`

use tierform::study::{self, ClosedFormRequest};

use crate::cli::command::{Action, Command};

pub const COMMAND: Command = Command {
    name: "closed-form",
    about: "Give metrics as short formulas in a threshold, a chance or a size",
    examples: r"
  tierform closed-form app.profile --dram 10% --nvm 20% --metric memory_ns --over threshold=0..32

  tierform closed-form app.profile --nvm rest --metric nvm_total_writes \
      --over threshold=0..32 --over dram=2%..50% --to python
  tierform closed-form a.profile b.profile --per-trace --dram 10% --nvm 20% \
      --metric amat_ns,lifetime_accesses --over mig=0.01..1 --keep devices --to python
  tierform closed-form app.profile --dram 10% --nvm rest --metric memory_ns \
      --over threshold=0..1024 --optimum --plot best.pdf
  tierform closed-form tiny.trace --dram 2 --nvm 2 --exact",
    action: Action::of::<ClosedFormRequest>(|call| {
        let answer = study::closed_form(&call.request()?, call.terminal)?;
        answer.value.write(&mut call.out)
    }),
};
