//! Why a table cannot be read as it stands, or may be misread.

use crate::base::option::Opt;
use crate::base::text::excerpt;

/// What is wrong, and the likeliest way out.
#[derive(Clone, Debug, Default)]
pub struct Doubt {
    pub problem: String,
    /// Options and their values. They are tried before they are advised.
    pub fix: Vec<(&'static str, String)>,
    /// What the fix takes for granted, and what to do if that is not so.
    pub premise: String,
    pub otherwise: &'static str,
    /// If not, the table is read with a warning.
    pub refuses: bool,
}

pub type Judged<T> = Result<T, Doubt>;

impl Doubt {
    pub fn new(problem: impl Into<String>) -> Self {
        Self {
            refuses: true,
            ..Self::warning(problem)
        }
    }

    pub fn warning(problem: impl Into<String>) -> Self {
        Self {
            problem: problem.into(),
            ..Self::default()
        }
    }

    /// If the premise holds, these options settle it.
    pub fn fixed(
        self,
        premise: impl Into<String>,
        fix: &[(&'static str, &dyn ToString)],
        otherwise: &'static str,
    ) -> Self {
        let fix = fix
            .iter()
            .map(|(option, value)| (*option, value.to_string()))
            .collect();
        Self {
            premise: premise.into(),
            fix,
            otherwise,
            ..self
        }
    }

    /// The fix as a caller would give it, after a blank.
    pub fn options(&self) -> String {
        let given = |(option, value): &(&str, String)| format!(" {} {value}", Opt(option));
        self.fix.iter().map(given).collect()
    }

    /// All of it on one line.
    pub fn worded(&self) -> String {
        let Self {
            problem,
            premise,
            otherwise,
            ..
        } = self;
        match self.options() {
            options if options.is_empty() => problem.clone(),
            options => format!("{problem}; if {premise}, pass{options}; {otherwise}"),
        }
    }
}

/// Text from a file, for a message.
pub fn quoted(cell: &[u8]) -> String {
    format!("`{}`", excerpt(cell))
}
