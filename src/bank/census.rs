//! How many formulas a bank serves, and what it stores for them.

/// The size of some formulas.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Census {
    /// States with a Markov formula.
    pub states: u64,
    /// States with a Demoted formula.
    pub demoted_states: u64,
    /// The different polynomials that are stored for both.
    pub distinct_formulas: u64,
    /// The terms of the Markov formulas, expanded.
    pub terms: u64,
    /// The terms of the Demoted formulas, expanded.
    pub demoted_terms: u64,
    /// The terms that are stored, with each piece kept once however many formulas use it.
    pub stored_terms: u64,
    /// Compressed bytes.
    pub bytes: u64,
}

impl Census {
    fn all_terms(&self) -> f64 {
        (self.terms as f64 + self.demoted_terms as f64).max(1.0)
    }

    /// Bytes for each term of the expanded formulas.
    pub fn bytes_per_term(&self) -> f64 {
        self.bytes as f64 / self.all_terms()
    }

    /// The share of those terms that deduplication saved from being stored.
    pub fn saved_share(&self) -> f64 {
        1.0 - self.stored_terms as f64 / self.all_terms()
    }

    /// Adds all but the bytes.
    pub(super) fn add(&mut self, other: Self) {
        self.states += other.states;
        self.demoted_states += other.demoted_states;
        self.distinct_formulas += other.distinct_formulas;
        self.terms = self.terms.saturating_add(other.terms);
        self.demoted_terms = self.demoted_terms.saturating_add(other.demoted_terms);
        self.stored_terms = self.stored_terms.saturating_add(other.stored_terms);
    }
}
