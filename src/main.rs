//! The `tierform` command.

fn main() -> std::process::ExitCode {
    tierform::cli::main(std::env::args_os().collect()).into()
}
