//! `tierform completions` and `tierform man`

use std::io::Write;

use clap::{Args, Command, CommandFactory};
use clap_complete::Shell;
use tierform::Result;

use crate::cli::Arguments;

#[derive(Args)]
#[command(
    after_help = "Example:\n  tierform completions bash > ~/.local/share/bash-completion/completions/tierform"
)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self, out: &mut dyn Write) -> Result<()> {
        // The generator panics on a failed write, so it gets a buffer.
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut Arguments::command(),
            "tierform",
            &mut script,
        );
        Ok(out.write_all(&script)?)
    }
}

#[derive(Args)]
#[command(after_help = "Example:\n  tierform man > ~/.local/share/man/man1/tierform.1")]
pub struct Man {}

impl Man {
    /// One page that holds every command.
    pub fn run(self, out: &mut dyn Write) -> Result<()> {
        let mut root = Arguments::command().disable_help_subcommand(true);
        root.build();
        let page = clap_mangen::Man::new(root.clone());
        page.render_title(out)?;
        page.render_name_section(out)?;
        page.render_synopsis_section(out)?;
        page.render_options_section(out)?;
        writeln!(
            out,
            ".SH EXIT STATUS\n0 for success, 1 for bad data or a failed check, and 2 for a bad call."
        )?;
        root.get_subcommands_mut()
            .try_for_each(|command| describe(command, out))
    }
}

/// A section for the command, with its help as it stands.
fn describe(command: &mut Command, out: &mut dyn Write) -> Result<()> {
    if command.has_subcommands() {
        return command
            .get_subcommands_mut()
            .try_for_each(|inner| describe(inner, out));
    }
    writeln!(
        out,
        ".SH {}\n.nf",
        command.get_bin_name().unwrap_or_default().to_uppercase()
    )?;
    for line in command
        .clone()
        .term_width(72)
        .render_long_help()
        .to_string()
        .lines()
    {
        writeln!(
            out,
            "\\&{}",
            line.replace('\\', "\\e")
                .replace('-', "\\-")
                .replace('\'', "\\(aq")
        )?;
    }
    Ok(writeln!(out, ".fi")?)
}
