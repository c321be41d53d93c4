//! How to print a formula.

use std::io::Write;

use clap::Args;
use tierform::Result;
use tierform::chain::Symbol;
use tierform::export::{Form, Rendered, Style, Target};

use super::bad_call;
use crate::cli::terminal::say;

#[derive(Args)]
#[command(next_help_heading = "Export")]
pub struct ExportFlags {
    /// text, latex, sympy, python, c, mathematica, json or prism
    #[arg(long, value_name = "TARGET", default_value = "text")]
    to: Target,
    /// expanded, factored, collected, horner or recurrence [default: expanded; horner for c and
    /// python]
    #[arg(long)]
    form: Option<Form>,
    /// The symbol to collect by [default: hit]
    #[arg(long, value_name = "SYMBOL")]
    by: Option<Symbol>,
    /// Keep the N terms of lowest degree, and say what is left out
    #[arg(long, value_name = "N")]
    terms: Option<usize>,
    /// Rename symbols, as in hit=h,mig=\mu
    #[arg(long, value_name = "SYMBOL=NAME", value_delimiter = ',', value_parser = renaming)]
    rename: Vec<(String, String)>,
    /// With --to latex: a whole document, with a table of the symbols
    #[arg(long)]
    standalone: bool,
    /// With --to latex: the width of a line, in points
    #[arg(long, value_name = "POINTS", default_value_t = Style::default().width)]
    width: f64,
}

fn renaming(text: &str) -> Result<(String, String)> {
    match text.split_once('=') {
        Some((old, new)) if !new.trim().is_empty() => {
            Ok((old.trim().to_owned(), new.trim().to_owned()))
        }
        _ => bad_call("write SYMBOL=NAME, as in hit=h"),
    }
}

impl ExportFlags {
    pub fn style(&self) -> Result<Style> {
        let mut style = Style::default();
        style.target = self.to;
        let is_code = matches!(self.to, Target::C | Target::Python);
        style.form = self
            .form
            .or(self.by.filter(|_| !is_code).map(|_| Form::Collected));
        style.by = self.by;
        style.terms = self.terms;
        style.renames.clone_from(&self.rename);
        style.standalone = self.standalone;
        style.width = self.width;
        style.check().map(|()| style)
    }

    pub fn print(rendered: &Rendered, out: &mut dyn Write) -> Result<()> {
        rendered.notes.iter().for_each(|note| say("note", note));
        Ok(out.write_all(rendered.text.as_bytes())?)
    }
}
