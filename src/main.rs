//! The `tierform` command.

mod cli;

use std::io::{BufWriter, ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;
use tierform::Error;

/// By default glibc gives freed blocks straight back to the kernel, and page faults then take a
/// third of a bank build. Freeing one large block raises its thresholds, as mallopt(3) describes.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(4 << 20)));
}

fn main() -> ExitCode {
    keep_freed_memory();
    let arguments = cli::Arguments::parse();
    let mut out = BufWriter::with_capacity(1 << 16, cli::Results);
    let outcome = arguments.run(&mut out);
    let flushed = out.flush();
    match outcome.and_then(|status| Ok(flushed.map(|()| status)?)) {
        Ok(status) => status,
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(error) => {
            cli::say("error", &error);
            ExitCode::from(if error.is_bad_call() { 2 } else { 1 })
        }
    }
}
