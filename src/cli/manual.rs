//! `tierform completions` and `tierform man`, which describe the other commands.

use std::io::Write;

use clap::{Arg, ArgMatches, Command, value_parser};
use clap_complete::Shell;
use tierform::Result;

/// What fits in 80 columns, after the indent that `man` adds.
const PAGE_COLUMNS: usize = 72;

pub fn grammars() -> [Command; 2] {
    let shell = Arg::new("SHELL").help("The shell").required(true);
    [
        Command::new("completions")
            .about("Print a shell's completion script")
            .arg(shell.value_parser(value_parser!(Shell)))
            .after_help("Example:\n  tierform completions bash > ~/.local/share/bash-completion/completions/tierform"),
        Command::new("man")
            .about("Print the manual page")
            .after_help("Example:\n  tierform man > ~/.local/share/man/man1/tierform.1"),
    ]
}

/// Runs the one of the two commands that is named.
pub fn write(
    mut root: Command,
    name: &str,
    matches: &ArgMatches,
    out: &mut dyn Write,
) -> Result<()> {
    if name == "man" {
        return page(root, out);
    }
    let shell: &Shell = matches.get_one("SHELL").expect("it is required");
    // The generator panics on a failed write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(*shell, &mut root, "tierform", &mut script);
    Ok(out.write_all(&script)?)
}

/// One page that holds every command.
fn page(root: Command, out: &mut dyn Write) -> Result<()> {
    let mut root = root.disable_help_subcommand(true);
    root.build();
    let page = clap_mangen::Man::new(root.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    let statuses = "0 for success, 1 for bad data or a failed check, and 2 for a bad call.";
    writeln!(out, ".SH EXIT STATUS\n{statuses}")?;
    root.get_subcommands().try_for_each(|own| section(own, out))
}

/// A section for the command, with its help as it stands.
fn section(command: &Command, out: &mut dyn Write) -> Result<()> {
    if command.has_subcommands() {
        return command
            .get_subcommands()
            .try_for_each(|own| section(own, out));
    }
    let title = command.get_bin_name().unwrap_or_default().to_uppercase();
    writeln!(out, ".SH {title}\n.nf")?;
    let help = command
        .clone()
        .term_width(PAGE_COLUMNS)
        .render_help()
        .to_string();
    for line in help.lines() {
        let line = line.replace('\\', "\\e").replace('-', "\\-");
        writeln!(out, "\\&{}", line.replace('\'', "\\(aq"))?;
    }
    Ok(writeln!(out, ".fi")?)
}
