//! `tierform report`

use tierform::study::{self, ReportRequest};

use crate::cli::command::{Action, Command};

pub const COMMAND: Command = Command {
    name: "report",
    about: "Say how much DRAM a workload needs, whether migration pays, and what is left to gain",
    examples: r"
  tierform report app.profile --devices cxl --plot tiers.svg

  tierform report app.profile --devices cxl --set move_ns=5000 --max-slowdown 5%
  tierform report app.profile --policy mine.toml --dram 64MiB..1GiB:x2 --csv",
    action: Action::of::<ReportRequest>(|call| {
        let answer = study::report(&call.request()?, call.terminal)?;
        answer.value.write(&mut call.out)
    }),
};
