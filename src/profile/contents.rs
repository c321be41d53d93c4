//! What a profile is to hold.

/// The optional parts of a profile. One that is only asked about some models and policies can do
/// without what the others need.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Contents {
    pub pairs: bool,
    pub runs: bool,
    pub writes: bool,
    /// The miniature's budget, in records.
    pub miniature: Option<u64>,
}

impl Contents {
    /// Every table, and no miniature.
    pub const TABLES: Self = Self {
        pairs: true,
        runs: true,
        writes: true,
        miniature: None,
    };

    /// Every table, and a miniature.
    pub const fn all(budget: u64) -> Self {
        Self {
            miniature: Some(budget),
            ..Self::TABLES
        }
    }
}
