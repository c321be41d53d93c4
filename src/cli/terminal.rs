//! The standard streams: results on one, and notes, warnings and progress on the other, with
//! colour and motion only on a terminal.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use tierform::output::{self, Output};
use tierform::study::{Diagnostic, Level, Observer, Progress};
use tierform::{Error, Result, Spelling};

/// Quick enough to look like motion.
const SPINNER_STEP: Duration = Duration::from_millis(120);

/// The observer of every command. Writing to it prints results.
#[derive(Default)]
pub struct Terminal(Mutex<State>);

#[derive(Default)]
struct State {
    /// It clears itself when dropped.
    bar: Option<ProgressBar>,
    /// Rows arriving on the screen show progress themselves, and a bar would cut into them.
    shows_results: bool,
    /// A file is being written to standard output, so results go to standard error.
    is_output_taken: bool,
    /// A closed pipe usually ends a command, but not before its files are written.
    has_files: bool,
    status: u8,
}

impl Terminal {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The exit status of a command that gave an answer.
    pub fn status(&self) -> u8 {
        self.state().status
    }

    pub fn set_status(&self, status: u8) {
        self.state().status = status;
    }

    /// Prints `level: message`. A closed standard error is no reason to stop.
    pub fn say(&self, level: Level, message: &str) {
        let mut state = self.state();
        state.bar = None;
        let is_plain = !io::stderr().is_terminal()
            || std::env::var_os("NO_COLOR").is_some_and(|set| !set.is_empty());
        let label = match level {
            _ if is_plain => format!("{level}:"),
            Level::Error => format!("\x1b[1;31m{level}:\x1b[0m"),
            Level::Warning => format!("\x1b[1;33m{level}:\x1b[0m"),
            _ => format!("\x1b[1m{level}:\x1b[0m"),
        };
        let _ = writeln!(io::stderr(), "{label} {message}");
    }
}

impl Observer for Terminal {
    fn diagnostic(&self, diagnostic: &Diagnostic) {
        self.say(diagnostic.level, &diagnostic.message);
        if diagnostic.level == Level::Error {
            self.state().status = 1;
        }
    }

    fn progress(&self, progress: Option<Progress<'_>>) {
        let mut state = self.state();
        let Some(progress) = progress.filter(|_| !state.shows_results) else {
            state.bar = None;
            return;
        };
        if progress.done == 0 {
            state.bar = None;
        }
        let bar = state.bar.get_or_insert_with(|| bar(progress));
        bar.set_position(progress.done);
    }

    fn spelling(&self) -> Spelling {
        Spelling::Flag
    }

    fn will_write(&self, outputs: &[Output], is_forced: bool) -> Result<()> {
        let piped = outputs.iter().find(|output| output.is_standard_output());
        if piped.is_some_and(|piped| piped.is_binary()) && io::stdout().is_terminal() && !is_forced
        {
            let problem = "this output is not text; redirect it, or give it a file's name";
            return Err(Error::Request(problem.into()));
        }
        let mut state = self.state();
        (state.is_output_taken, state.has_files) = (piped.is_some(), !outputs.is_empty());
        if state.has_files {
            clean_up_on_signals();
        }
        Ok(())
    }
}

impl Write for &Terminal {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut state = self.state();
        if io::stdout().is_terminal() {
            (state.bar, state.shows_results) = (None, true);
        }
        let send = |stream: &mut dyn Write| stream.write_all(bytes).and_then(|()| stream.flush());
        let sent = if state.is_output_taken {
            send(&mut io::stderr())
        } else {
            send(&mut io::stdout())
        };
        match sent {
            Err(error) if error.kind() != ErrorKind::BrokenPipe || !state.has_files => Err(error),
            _ => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A bar for a task of known length, and else a spinner.
fn bar(progress: Progress) -> ProgressBar {
    let (bar, template) = match progress.total {
        Some(total) => (
            ProgressBar::new(total),
            "{msg} {wide_bar} {pos}/{len}, {eta} left",
        ),
        None => (ProgressBar::new_spinner(), "{spinner} {wide_msg} {elapsed}"),
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    let bar = bar.with_style(style).with_message(progress.task.to_owned());
    if progress.total.is_none() && !bar.is_hidden() {
        bar.enable_steady_tick(SPINNER_STEP);
    }
    bar.with_finish(ProgressFinish::AndClear)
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
