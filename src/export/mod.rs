//! Formulas in other languages, a file each; tables; and plots.
//!
//! ```
//! use tierform::chain::{Family, Query, State, Unique};
//! use tierform::export::{Expression, Form, Style};
//!
//! let mut query = Query::new(State::parse(Family::Single, "2,2", None, None)?);
//! query.unique = Unique::Symbol;
//! let mut style = Style::default();
//! style.form = Some(Form::Factored);
//! let rendered = Expression::from(tierform::bank::formula(&query, None)?).render(&style)?;
//! assert_eq!(rendered.text, "unique*eviction*(unique - unique*eviction + 1)\n");
//! # Ok::<(), tierform::Error>(())
//! ```

mod derivation;
mod expression;
mod forms;
mod language;
pub(crate) mod plot;
mod polynomial;
mod records;
mod series;
mod system;
mod table;
mod tokens;
mod transitions;

pub use expression::*;
pub use plot::*;
pub(crate) use records::geometric_mean;
pub use records::{Labels, Layout, RecordTable, side_by_side};
pub(crate) use system::{Constants, Equation, Math, Name, System};
pub use table::{Cell, Table, TableFormat, significant};
pub(crate) use table::{PaperColumn, PaperTable, Rounding};
pub use transitions::*;

use crate::base::names::named_enum;
use crate::chain::Symbol;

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
    fn has_comments(self) -> bool {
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
        }
    }
}
