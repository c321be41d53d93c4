//! `tierform record`, which shares the terminal and its signals with a program.

use std::process::ExitStatus;
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

use indicatif::{ProgressBar, ProgressStyle};
use tierform::study::{self, Diagnostic, Observer, Progress, RecordRequest};
use tierform::{Cancel, Error, Result, Spelling};

use crate::cli::command::{Action, Call, Command};
use crate::cli::terminal::Terminal;

pub const COMMAND: Command = Command {
    name: "record",
    about: "Run a program under Valgrind, and save the profile of what reaches memory",
    examples: "
  tierform record -o app.profile -- ./app its arguments

  tierform record -o app.profile --trace app.trace.zst --cache 32MiB,16 -- ./app
  tierform record -o app.profile --timed -- ./app
  tierform record -o server.profile --warmup signal -- ./server

The program keeps its input and output, and its exit status is this command's. Its threads and
its child processes are recorded too. Ctrl-C ends it, and still saves the profile.",
    action: Action::of::<RecordRequest>(run),
};

/// The count is drawn only when it has grown by this many, which a program that waits at a prompt
/// does not make. So the prompt is not wiped out.
const ACCESSES_PER_DRAW: u64 = 1 << 19;

fn run(call: &mut Call) -> Result<()> {
    let request: RecordRequest = call.request()?;
    if request.output.is_none() && request.trace.is_none() {
        return Err(Error::Request(
            "say where to save the profile, as in -o app.profile".into(),
        ));
    }
    let style = ProgressStyle::with_template("recording: {human_pos} accesses, {elapsed}");
    let watcher = Watcher {
        terminal: call.terminal,
        bar: ProgressBar::no_length().with_style(style.expect("the template is valid")),
        cancel: Cancel::default(),
    };
    let signal = cancel_on_signals(&watcher.cancel);
    match study::record(&request, &watcher) {
        Ok(answer) => {
            if let Some(failure) = answer.value.status.filter(|status| !status.success()) {
                call.terminal.set_status(as_in_a_shell(failure));
            }
        }
        // A shell stops its script only for a command that the signal itself ended.
        Err(Error::Cancelled) => {
            signal_hook::low_level::emulate_default_handler(signal.load(SeqCst))?
        }
        Err(error) => return Err(error),
    }
    Ok(())
}

/// The exit code, or 128 plus the signal that ended the program.
fn as_in_a_shell(status: ExitStatus) -> u8 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal as u8;
    }
    status.code().unwrap_or(1) as u8
}

/// Gives the number of the latest signal, once there has been one.
fn cancel_on_signals(cancel: &Cancel) -> Arc<AtomicI32> {
    let latest = Arc::new(AtomicI32::new(0));
    #[cfg(target_os = "linux")]
    {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

        // Under nohup, a hang-up must stay ignored, for the program too. The mask of ignored
        // signals has bit 0 for signal 1.
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        let ignored = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
        let hang_up = (ignored.unwrap_or(0) >> (SIGHUP - 1) & 1 == 0).then_some(SIGHUP);
        let wanted = [SIGINT, SIGTERM].into_iter().chain(hang_up);
        if let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) {
            let (cancel, latest) = (cancel.clone(), latest.clone());
            std::thread::spawn(move || {
                for signal in &mut signals {
                    latest.store(signal, SeqCst);
                    cancel.cancel();
                }
            });
        }
    }
    latest
}

struct Watcher<'a> {
    terminal: &'a Terminal,
    bar: ProgressBar,
    cancel: Cancel,
}

impl Observer for Watcher<'_> {
    fn diagnostic(&self, diagnostic: &Diagnostic) {
        self.terminal.diagnostic(diagnostic);
    }

    fn progress(&self, progress: Option<Progress<'_>>) {
        match progress {
            Some(Progress { done, .. }) if done >= self.bar.position() + ACCESSES_PER_DRAW => {
                self.bar.set_position(done)
            }
            Some(_) => {}
            None => self.bar.finish_and_clear(),
        }
    }

    fn cancel(&self) -> Cancel {
        self.cancel.clone()
    }

    fn spelling(&self) -> Spelling {
        self.terminal.spelling()
    }
}
