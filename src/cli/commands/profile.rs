//! `tierform profile`

use tierform::study::{self, ProfileRequest};

use crate::cli::command::{Action, Command};

pub const COMMAND: Command = Command {
    name: "profile",
    about: "Read a trace once, summarise it, and save what the models need",
    examples: r"
  tierform profile app.trace.gz -o app.profile
  tierform profile cpu.trace --cache 2MiB,16 --head 10",
    action: Action::of::<ProfileRequest>(|call| {
        let request: ProfileRequest = call.request()?;
        if request.head.is_some() {
            return study::head(&request, call.terminal, &mut call.out).map(drop);
        }
        let answer = study::profile(&request, call.terminal)?;
        answer.value.write(&mut call.out)
    }),
};
