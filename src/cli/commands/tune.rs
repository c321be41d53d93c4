//! `tierform tune`

use tierform::study::{self, TuneRequest};

use crate::cli::command::{Action, Command};

pub const COMMAND: Command = Command {
    name: "tune",
    about: "Find the best configuration, under constraints if there are any",
    examples: r"
  tierform tune app.profile --dram 10% --nvm rest --threshold 0..64 --minimize memory_ns

  tierform tune app.profile --dram 1%..50% --nvm 0%..100%:5% --model calibrated \
      --define 'cost=dram_pages+0.25*nvm_pages' --minimize cost --subject-to 'amat_ns<=20us'

The default model is refined, and calibrated for a policy that refined cannot take. calibrated
keeps a bound with its margin counted. For a chance, A..B with no step is continuous here.",
    action: Action::of::<TuneRequest>(|call| {
        let answer = study::tune(&call.request()?, call.terminal)?;
        answer.value.write(&mut call.out)
    }),
};
