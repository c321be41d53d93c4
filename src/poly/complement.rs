//! Sparse polynomials in x, written in powers of 1 − x.
//!
//! Expanded, (1 − x)^k cancels hopelessly for k in the thousands. In this basis every term has
//! one sign on [0, 1], and the cost follows the terms and not the degree.

#[derive(Clone, Debug, Default)]
pub(crate) struct ComplementPoly {
    /// Each term is a coefficient and a power of 1 − x.
    terms: Vec<(f64, u64)>,
}

impl ComplementPoly {
    /// Adds weight·(1 − x)^power. A fractional power is shared between the whole ones beside it.
    pub fn add(&mut self, weight: f64, power: f64) {
        let upper = weight * power.fract();
        let terms = [
            (weight - upper, power as u64),
            (upper, (power as u64).saturating_add(1)),
        ];
        self.terms
            .extend(terms.into_iter().filter(|term| term.0 != 0.0));
    }

    /// (p(0) − p(x)) / x, itself a polynomial: each (1 − x)^k becomes Σ_{j<k} (1 − x)^j.
    pub fn slope_from_zero(&self, x: f64) -> f64 {
        let log = libm::log1p(-x);
        let geometric_sum = |k: u64| match k {
            _ if k <= 1 || x == 0.0 => k as f64,
            _ => -libm::expm1(k as f64 * log) / x,
        };
        self.terms.iter().map(|&(c, k)| c * geometric_sum(k)).sum()
    }
}
