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
    /// expanded, factored, collected, horner, recurrence or series [default: expanded; horner for
    /// c and python]
    #[arg(long)]
    form: Option<Form>,
    /// The symbol to collect by [default: hit]
    #[arg(long, value_name = "SYMBOL")]
    by: Option<Symbol>,
    /// Keep the N terms of lowest degree, and say what is left out
    #[arg(long, value_name = "N")]
    terms: Option<usize>,
    /// Rename symbols or left sides, as in hit=h,mig=\mu
    #[arg(long, value_name = "SYMBOL=NAME")]
    rename: Vec<String>,
    /// With --to latex: a whole document, with a table of the symbols
    #[arg(long)]
    standalone: bool,
    /// With --to latex: the width of a line, in points
    #[arg(long, value_name = "POINTS", default_value_t = Style::default().width)]
    width: f64,
}

/// A comma divides renamings only outside braces and before a `SYMBOL=`, so a name may hold one.
fn renamings(text: &str) -> Result<Vec<(String, String)>> {
    let mut all: Vec<(String, String)> = Vec::new();
    for piece in text.split(',') {
        let is_open = |name: &str| name.matches('{').count() > name.matches('}').count();
        let is_symbol = piece.parse::<Symbol>().is_ok();
        match (all.last_mut(), piece.split_once('=')) {
            (Some((_, name)), None) if is_open(name) || !is_symbol => *name += &format!(",{piece}"),
            (Some((_, name)), Some(_)) if is_open(name) => *name += &format!(",{piece}"),
            (_, Some((old, new))) if !new.trim().is_empty() => all.push((old.into(), new.into())),
            _ => {
                return bad_call(format!(
                    "--rename `{piece}`: write SYMBOL=NAME, as in hit=h"
                ));
            }
        }
    }
    let trimmed = |(old, new): &(String, String)| (old.trim().into(), new.trim().into());
    Ok(all.iter().map(trimmed).collect())
}

impl ExportFlags {
    pub fn style(&self) -> Result<Style> {
        let mut style = Style::default();
        style.target = self.to;
        style.form = self.form.or(self
            .by
            .filter(|_| !self.to.is_code())
            .map(|_| Form::Collected));
        style.by = self.by;
        style.terms = self.terms;
        for text in &self.rename {
            style.renames.extend(renamings(text)?);
        }
        style.standalone = self.standalone;
        style.width = self.width;
        style.check().map(|()| style)
    }

    pub fn print(rendered: &Rendered, out: &mut dyn Write) -> Result<()> {
        rendered.notes.iter().for_each(|note| say("note", note));
        Ok(out.write_all(rendered.text.as_bytes())?)
    }
}
