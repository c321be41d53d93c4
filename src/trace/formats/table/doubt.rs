//! Why a table cannot be read as it stands.

/// What is wrong, and the likeliest way out.
#[derive(Clone, Debug, Default)]
pub struct Doubt {
    pub problem: String,
    /// Options and their values. They are tried before they are advised.
    pub fix: Vec<(&'static str, String)>,
    /// What the fix takes for granted, and what to do if that is not so.
    pub premise: String,
    pub otherwise: &'static str,
    /// Whether only the cells raise it. Who names the columns is then warned, and not refused.
    pub is_faint: bool,
}

pub type Judged<T> = Result<T, Doubt>;

impl Doubt {
    pub fn new(problem: impl Into<String>) -> Self {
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

    pub fn faint_if(self, is_faint: bool) -> Self {
        Self { is_faint, ..self }
    }
}

/// Text from a file, for a message.
pub fn quoted(cell: &[u8]) -> String {
    format!("`{}`", crate::base::text::excerpt(cell))
}
