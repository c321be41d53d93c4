//! The `tierform` command.

mod cli;

use std::process::ExitCode;

/// By default glibc gives freed blocks straight back to the kernel, and page faults then take a
/// third of a bank build. Freeing one large block raises its thresholds, as mallopt(3) describes.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(4 << 20)));
}

fn main() -> ExitCode {
    keep_freed_memory();
    cli::main(std::env::args_os().collect())
}
