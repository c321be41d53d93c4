//! The files that a command writes.

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::Args;
use tierform::Result;
use tierform::output::{self, Output};

use super::bad_call;
use crate::cli::terminal::Results;

#[derive(Args)]
pub struct ForceFlag {
    /// Let an output replace a file of another kind. Nothing lets it replace an input
    #[arg(long)]
    force: bool,
}

impl ForceFlag {
    /// Applies the rule for outputs, and prepares the process to write them. Call it once, before
    /// any work, with every file that the command reads.
    pub fn guard(&self, inputs: &[PathBuf], outputs: &[Output]) -> Result<()> {
        output::check(inputs, outputs, self.force)?;
        if let Some(piped) = outputs.iter().find(|output| output.is_standard_output()) {
            if piped.is_binary() && std::io::stdout().is_terminal() && !self.force {
                return bad_call("this output is not text; redirect it, or give it a file's name");
            }
            Results::move_to_standard_error();
        }
        if !outputs.is_empty() {
            Results::outlive_their_reader();
            clean_up_on_signals();
        }
        Ok(())
    }
}

/// Makes Ctrl-C and `kill` remove any half-written file, and then end the process as they would
/// have. The thread sleeps until then.
fn clean_up_on_signals() {
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGINT, SIGTERM};
        use signal_hook::{iterator::Signals, low_level::emulate_default_handler};

        let (ready, wait) = std::sync::mpsc::channel::<()>();
        // The thread takes the signals itself, so if it cannot start they keep their usual effect.
        let _ = std::thread::Builder::new().spawn(move || {
            let signals = Signals::new([SIGINT, SIGTERM]);
            drop(ready);
            if let Some(signal) = signals.ok().and_then(|mut all| all.forever().next()) {
                output::abandon_partial_files(|| drop(emulate_default_handler(signal)));
            }
        });
        let _ = wait.recv();
    }
}
