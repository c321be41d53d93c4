//! The standard streams: results on one, and notes, warnings and progress on the other, with
//! colour and motion only on a terminal.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Where a command prints its results: standard output, unless a file is being written there.
pub struct Results;

static IS_MOVED: AtomicBool = AtomicBool::new(false);
static OUTLIVES_READER: AtomicBool = AtomicBool::new(false);

impl Results {
    pub fn move_to_standard_error() {
        IS_MOVED.store(true, Relaxed);
    }

    /// A closed pipe usually ends a command. From now on it does not, so its files get written.
    pub fn outlive_their_reader() {
        OUTLIVES_READER.store(true, Relaxed);
    }
}

impl Write for Results {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let send = |stream: &mut dyn Write| stream.write_all(bytes).and_then(|()| stream.flush());
        let sent = match IS_MOVED.load(Relaxed) {
            true => send(&mut io::stderr()),
            false => send(&mut io::stdout()),
        };
        match sent {
            Err(e) if e.kind() != ErrorKind::BrokenPipe || !OUTLIVES_READER.load(Relaxed) => Err(e),
            _ => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Prints `label: message`. A closed standard error is no reason to stop.
pub fn say(label: &str, message: &dyn Display) {
    let mut err = io::stderr().lock();
    let is_plain =
        !err.is_terminal() || std::env::var_os("NO_COLOR").is_some_and(|set| !set.is_empty());
    let _ = match label {
        _ if is_plain => writeln!(err, "{label}: {message}"),
        "error" => writeln!(err, "\x1b[1;31m{label}:\x1b[0m {message}"),
        "warning" => writeln!(err, "\x1b[1;33m{label}:\x1b[0m {message}"),
        _ => writeln!(err, "\x1b[1m{label}:\x1b[0m {message}"),
    };
}

fn styled(bar: ProgressBar, template: &str, message: String) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style)
        .with_message(message)
        .with_finish(ProgressFinish::AndClear)
}

/// A bar for work of known length. It clears itself when dropped.
pub fn progress(what: &str, steps: u64) -> ProgressBar {
    styled(
        ProgressBar::new(steps),
        "{msg} {wide_bar} {pos}/{len}, {eta} left",
        what.to_owned(),
    )
}

/// Shows a spinner while some work runs.
pub fn while_busy<T>(what: String, work: impl FnOnce() -> T) -> T {
    let spinner = styled(
        ProgressBar::new_spinner(),
        "{spinner} {wide_msg} {elapsed}",
        what,
    );
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(Duration::from_millis(120));
    }
    work()
}
