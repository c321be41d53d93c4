//! `tierform sweep`

use tierform::study::{self, SweepRequest};

use crate::cli::command::{Action, Command};

pub const COMMAND: Command = Command {
    name: "sweep",
    about: "Evaluate every combination of sizes, policy settings and devices",
    examples: r"
  tierform sweep app.profile --dram 5%..50%:5% --nvm 20%,40% --threshold 1..32 --csv

  tierform sweep app.profile --dram 10% --nvm 20% --threshold 0..16 --plot writes.pdf
  tierform sweep app.profile --total 8GiB --model calibrated --relative-to all-dram --latex

The default model is refined, and calibrated for a policy that refined cannot take.",
    action: Action::of::<SweepRequest>(|call| {
        study::sweep_into(&call.request()?, call.terminal, &mut call.out).map(drop)
    }),
};
