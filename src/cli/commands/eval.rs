//! `tierform eval`

use tierform::study::{self, EvalRequest};

use crate::cli::command::{Action, Command};

pub const COMMAND: Command = Command {
    name: "eval",
    about: "Estimate one memory's hit ratio, access time, NVM writes and lifetime",
    examples: r"
  tierform eval app.trace
  tierform eval app.trace --dram 10% --nvm 20% --policy two-lru --threshold 4

  tierform eval app.trace --dram 64MiB --nvm 1GiB --model calibrated,simulated
  tierform eval app.trace --dram 10% --nvm rest --policy mine.toml --param hot_reads=8

With no sizes, it is --dram 10% --nvm rest. The default models are calibrated, refined and markov;
with --json or --csv, markov and refined; and calibrated alone for a policy that those cannot take.",
    action: Action::of::<EvalRequest>(|call| {
        let answer = study::eval(&call.request()?, call.terminal)?;
        answer.value.write(&mut call.out)
    }),
};
