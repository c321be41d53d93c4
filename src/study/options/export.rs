//! How to print a formula.

use crate::Result;
use crate::base::option::Opt;
use crate::chain::Symbol;
use crate::export::{Form, Rendered, Style, Target};
use crate::study::declare::options;
use crate::study::run::Study;
use crate::study::value::{FromValue, Value, read_from_text};

read_from_text!(Form, Symbol, Target);

options! {
    /// How to print a formula.
    pub struct ExportOptions {
        /// text (default), latex, sympy, python, c, mathematica, json or prism
        #[option(value = "TARGET", common)]
        to: Option<Target>,
        /// expanded, factored, collected, horner, recurrence or series [default: expanded; horner
        /// for c and python]
        form: Option<Form>,
        /// The symbol to collect by [default: hit]
        #[option(value = "SYMBOL")]
        by: Option<Symbol>,
        /// Keep the N terms of lowest degree, and say what is left out
        #[option(value = "N")]
        terms: Option<u64>,
        /// Rename symbols or left sides, as in hit=h,mig=\mu
        #[option(value = "SYMBOL=NAME")]
        rename: Vec<Renaming>,
        /// With --to latex: a whole document, with a table of the symbols
        standalone: bool,
        /// With --to latex: the width of a line, in points [default: 229]
        #[option(value = "POINTS")]
        width: Option<f64>,
        /// With --to latex: the label of the last equation, as in eq:writes
        label: Option<String>,
    }
}

/// The name of a symbol or a left side, and its replacement.
#[derive(Clone, Debug, PartialEq)]
pub struct Renaming(pub String, pub String);

impl FromValue for Renaming {
    fn read(value: &Value) -> Result<Self> {
        let text = value.text()?;
        match text.split_once('=') {
            Some((old, new)) if !new.trim().is_empty() => {
                Ok(Self(old.trim().into(), new.trim().into()))
            }
            _ => Err(crate::Error::malformed(format!(
                "`{text}`: write SYMBOL=NAME, as in hit=h"
            ))),
        }
    }

    /// A comma divides renamings only outside braces and before a symbol, so a name may hold one.
    fn split(value: &Value) -> Result<Vec<Value>> {
        let Value::Text(_) = value else {
            return value.items();
        };
        let is_open = |text: &str| text.matches('{').count() > text.matches('}').count();
        let mut all: Vec<String> = Vec::new();
        for piece in value.text()?.split(',') {
            let starts_one = piece.contains('=') || piece.parse::<Symbol>().is_ok();
            match all.last_mut() {
                Some(last) if is_open(last) || !starts_one => *last += &format!(",{piece}"),
                _ => all.push(piece.to_owned()),
            }
        }
        Ok(all.into_iter().map(Value::from).collect())
    }
}

impl ExportOptions {
    pub(in crate::study) fn style(&self, study: &Study) -> Result<Style> {
        let (target, default) = (self.to.unwrap_or(Target::Text), Style::default());
        if target != Target::Latex {
            study.ignore("width label", format_args!("without {} latex", Opt("to")));
        }
        let is_collected = self.by.is_some() && !target.is_code();
        let style = Style {
            target,
            form: self.form.or(is_collected.then_some(Form::Collected)),
            by: self.by,
            terms: self.terms.map(|terms| terms as usize),
            renames: (self.rename.iter().cloned().map(|pair| (pair.0, pair.1))).collect(),
            standalone: self.standalone,
            width: self.width.unwrap_or(default.width),
            label: self.label.clone(),
            spelling: study.spelling(),
        };
        style.check().map(|()| style)
    }
}

impl Study<'_> {
    /// The text of a formula, whose notes become diagnostics.
    pub(in crate::study) fn text_of(&self, rendered: Rendered) -> String {
        rendered.notes.iter().for_each(|note| self.note(note));
        rendered.text
    }
}
