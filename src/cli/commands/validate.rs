//! `tierform validate`

use tierform::study::{self, ValidateRequest};

use crate::cli::command::{Action, Command};

pub const COMMAND: Command = Command {
    name: "validate",
    about: "Measure the models' errors against simulation",
    examples: r"
  tierform validate a.trace b.trace --model calibrated,refined

  tierform validate app.trace --dram 10% --nvm 20%,40% --policy two-lru --threshold 2,32

The default model is refined. Both grids have two-lru, probabilistic, clock-dwf and random.
  wide:     DRAM-NVM at 2-20, 5-10, 10-20, 20-40, 10-90 and 30-70 percent;
            thresholds 1, 4, 16, 64; mig 0.05, 0.3; expiration 8
  standard: 5-10, 10-10, 10-20, 20-20, 20-40 and 30-30 percent;
            thresholds 1, 4, 8, 16; mig 0.05, 0.16, 0.5; expiration 8",
    action: Action::of::<ValidateRequest>(|call| {
        let answer = study::validate(&call.request()?, call.terminal)?;
        answer.value.write(&mut call.out)
    }),
};
