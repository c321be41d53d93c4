//! Standard error: notes, warnings and progress, with colour and motion only on a terminal.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Prints `label: message`. A closed standard error is no reason to stop.
pub fn say(label: &str, message: &dyn Display) {
    let mut err = std::io::stderr().lock();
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
