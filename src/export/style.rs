//! How a formula is printed: its language, its arrangement and its names.

use crate::base::names::named_enum;
use crate::base::option::{Opt, Spelling};
use crate::chain::Symbol;
use crate::{Error, Result};

named_enum! {
    /// The language of an export.
    pub enum Target as "target" {
        /// Plain text, with `*` and `^`.
        Text = "text",
        /// Display mathematics that needs amsmath alone.
        Latex = "latex",
        /// One expression that `sympy.sympify` reads.
        Sympy = "sympy",
        /// A Python function.
        Python = "python",
        /// A C function.
        C = "c",
        /// A Wolfram Language expression.
        Mathematica = "mathematica",
        /// The terms or the equations as data.
        Json = "json",
        /// The chain itself, as a parametric model for PRISM or Storm.
        Prism = "prism",
    }
}

impl Target {
    /// Whether it computes in floats.
    pub fn is_code(self) -> bool {
        matches!(self, Self::C | Self::Python)
    }

    /// Whether it has a place for remarks.
    pub(super) fn has_comments(self) -> bool {
        self != Self::Sympy
    }
}

named_enum! {
    /// How a polynomial is arranged.
    pub enum Form as "form" {
        /// A sum of terms.
        Expanded = "expanded",
        /// With common factors pulled out.
        Factored = "factored",
        /// Grouped by the powers of one symbol.
        Collected = "collected",
        /// Nested, with one multiplication for each power.
        Horner = "horner",
        /// The derivation, state by state.
        Recurrence = "recurrence",
        /// A coefficient of the chain's generating function.
        Series = "series",
    }
}

/// The widths of a line, in points. A narrower one cannot hold a left side and a term.
const WIDTHS: std::ops::RangeInclusive<f64> = 100.0..=1e6;

/// How to print a formula.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Style {
    /// The language.
    pub target: Target,
    /// The arrangement. If `None`, Horner form for C and Python and expanded for the rest.
    pub form: Option<Form>,
    /// The symbol to collect by, or to nest outermost. If `None`, `hit` or else the first.
    pub by: Option<Symbol>,
    /// Keep only this many terms, those of lowest degree, and say what is left out.
    pub terms: Option<usize>,
    /// The names of symbols or left sides, and their replacements: any mathematics for LaTeX, and
    /// else identifiers.
    pub renames: Vec<(String, String)>,
    /// For LaTeX, a whole document with a table of the symbols.
    pub standalone: bool,
    /// For LaTeX, the width of a line in points at a 10-point size.
    pub width: f64,
    /// For LaTeX, the label of the last equation. A system's other equations add `:` and their
    /// names to it, and a table has `tab:` in place of any `eq:`. If `None`, a system gets one
    /// that is made up, and a polynomial has no number.
    pub label: Option<String>,
    /// How remarks write an option.
    #[doc(hidden)]
    pub spelling: Spelling,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            target: Target::Text,
            form: None,
            by: None,
            terms: None,
            renames: Vec::new(),
            standalone: false,
            // A column of the two-column `article` class.
            width: 229.0,
            label: None,
            spelling: Spelling::default(),
        }
    }
}

impl Style {
    /// Whether printing needs the formula's terms, rather than the chain alone.
    pub fn needs_expansion(&self) -> bool {
        self.target != Target::Prism && !matches!(self.form, Some(Form::Recurrence | Form::Series))
    }

    /// Fails on settings that contradict each other.
    pub fn check(&self) -> Result<()> {
        let [standalone, terms, width, form, to] =
            ["standalone", "terms", "width", "form", "to"].map(Opt);
        Err(Error::Request(match self.form {
            _ if self.standalone && self.target != Target::Latex => {
                format!("{standalone} needs {to} latex")
            }
            _ if !self.label.as_deref().is_none_or(is_label) => format!(
                "{} takes letters, digits and any of `:-_.`, as in eq:writes",
                Opt("label")
            ),
            _ if self.terms == Some(0) => format!("{terms} is 0; keep at least 1"),
            _ if !WIDTHS.contains(&self.width) => {
                format!("{width} must be at least {} points", WIDTHS.start())
            }
            _ if self.terms.is_some() && !self.needs_expansion() => format!(
                "{terms} cuts an expansion, and a recurrence, a series or a prism model has none"
            ),
            Some(Form::Recurrence) if self.target == Target::Sympy => format!(
                "a recurrence is many equations and {to} sympy is one expression; use {to} python"
            ),
            Some(Form::Expanded | Form::Factored | Form::Collected) if self.target.is_code() => {
                format!(
                    "C and Python come in {form} horner, recurrence or series, so that they \
                     compile at any length"
                )
            }
            _ => return Ok(()),
        }))
    }
}

fn is_label(text: &str) -> bool {
    let is_safe = |c: char| c.is_ascii_alphanumeric() || ":-_.".contains(c);
    !text.is_empty() && text.chars().all(is_safe)
}
