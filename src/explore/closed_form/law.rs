//! The shape of the threshold law: c₀ + Σ cᵢ·Lᵢ/(Lᵢ + K).
//!
//! A page's stay in NVM is a run of hits. If runs are geometric with mean L, and each hit promotes
//! with chance `mig`, a run is promoted with chance L/(L + K), where K = (1 − mig)/mig is the mean
//! number of hits that do not promote. A threshold is such a K too. A workload is a few classes of
//! runs, and all its counts share them.
//!
//! A streamed page's run is not geometric. It is a whole number of passes over the page's F lines,
//! so its chance falls in steps, at each multiple of F. That it falls as 1/passes² is empirical.

/// The terms that a workload's counts share.
#[derive(Clone, Debug, PartialEq)]
pub struct Classes {
    /// Each class's mean run Lᵢ, rising.
    pub runs: Vec<f64>,
    /// The lines F of a page, if there is a term for streamed pages.
    pub streamed: Option<f64>,
}

impl Classes {
    /// How many constants c a count has.
    pub fn terms(&self) -> usize {
        1 + self.runs.len() + usize::from(self.streamed.is_some())
    }

    /// How many fitted numbers a count's formula has.
    pub fn coefficients(&self) -> usize {
        self.terms() + self.runs.len()
    }

    /// What each c is multiplied by: 1, and then the chance that each class is promoted.
    pub fn chances(&self, k: f64) -> impl Iterator<Item = f64> {
        let geometric = self.runs.iter().map(move |run| run / (run + k));
        let passes = self.streamed.map(|lines| 1.0 + (k / lines).floor());
        let streamed = passes.map(|passes| 1.0 / (passes * passes));
        [1.0].into_iter().chain(geometric).chain(streamed)
    }

    /// The law's value with these constants.
    pub fn value(&self, constants: &[f64], k: f64) -> f64 {
        let terms = constants.iter().zip(self.chances(k));
        terms.map(|(c, chance)| c * chance).sum()
    }
}

/// The law with its constants.
#[derive(Clone, Debug, PartialEq)]
pub struct Law {
    pub classes: Classes,
    /// For each quantity, its c in the order of [`Classes::chances`].
    pub constants: Vec<Vec<f64>>,
}

impl Law {
    /// The constants of a weighted sum of the quantities, which has the law's shape too.
    pub fn combined(&self, weights: &[f64]) -> Vec<f64> {
        let constant = |term: usize| {
            let weighted = self.constants.iter().zip(weights);
            weighted.map(|(all, weight)| weight * all[term]).sum()
        };
        (0..self.classes.terms()).map(constant).collect()
    }
}
