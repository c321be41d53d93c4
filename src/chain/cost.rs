//! Estimating beforehand what a state's formula takes, by each of the ways to get it.
//!
//! The unit is one term of a polynomial, computed. The weights are measured, so that a term takes
//! about a tenth of a microsecond in each way.

use foldhash::HashSet;

use super::course::common_denominator;
use super::{Course, Stage, State};
use crate::base::option::Opt;
use crate::poly::{MAX_EXPONENT, Monomial, Poly, Ring};
use crate::{Error, Result};

/// Products of chances are counted up to so many factors, or so many monomials, and then
/// extrapolated.
const COUNTED_FACTORS: u32 = 8;
const COUNTED_MONOMIALS: usize = 200_000;
/// What a step costs besides its terms, mostly in allocation.
const OVERHEAD: f64 = 8.0;

/// Refuses work that is estimated at more than `limit` terms.
pub(crate) fn check_term_limit(what: &str, estimate: f64, limit: u64) -> Result<()> {
    if estimate > limit as f64 {
        return Err(Error::too_large(format!(
            "{what} is too large: it would compute an estimated {estimate:.1e} terms, over the \
             limit of {:.1e}; ask for a smaller r, or raise {}",
            limit as f64,
            Opt("term_limit")
        )));
    }
    Ok(())
}

/// How many monomials a product of `factors` of these chances can have.
fn monomials<'a>(chances: impl Iterator<Item = &'a Poly>, factors: f64) -> f64 {
    let own = chances.flat_map(|chance| chance.primitive().monomials().iter().copied());
    let own: HashSet<Monomial> = own.chain([Monomial::ONE]).collect();
    let (mut products, mut counted, mut growth) = (own.clone(), 1, own.len() as f64);
    let most = f64::from(COUNTED_FACTORS).min(factors);
    while f64::from(counted) < most && products.len() * own.len() <= COUNTED_MONOMIALS {
        let longer = products
            .iter()
            .flat_map(|a| own.iter().map(|b| a.times(*b)));
        let longer: HashSet<Monomial> = longer.collect();
        growth = longer.len() as f64 / products.len() as f64;
        (products, counted) = (longer, counted + 1);
    }
    // n factors in d independent monomials give C(n + d, d) of them, which grows by 1 + d/n.
    let (n, d) = (f64::from(counted), f64::from(counted) * (growth - 1.0));
    let log_count = |n: f64| libm::lgamma(n + d + 1.0) - libm::lgamma(n + 1.0);
    products.len() as f64 * libm::exp(log_count(factors.max(n)) - log_count(n))
}

/// One state of a course.
pub(crate) struct Work<'a> {
    pub state: State,
    pub course: &'a Course<Poly>,
    /// What stands for `unique`, unless that is u/r.
    pub unique: Option<&'a Poly>,
}

impl Work<'_> {
    /// Fails if the formula's exponents cannot be held.
    pub fn check_degree(&self) -> Result<()> {
        let monomials = (self.course.chances()).flat_map(|chance| chance.primitive().monomials());
        let exponents = monomials.flat_map(|monomial| monomial.powers().map(|power| power.1));
        let most = MAX_EXPONENT / exponents.max().unwrap_or(1);
        if self.state.r > most {
            let problem = format!("{} is too large: r can be {most} at most", self.state);
            return Err(Error::too_large(problem));
        }
        Ok(())
    }

    fn counts(&self) -> [f64; 3] {
        let State { r, u, .. } = self.state;
        [r, u, r - u].map(f64::from)
    }

    /// About how many terms a typical state below this one has, in the chances of these stages.
    fn terms(&self, stages: &[Stage<Poly>]) -> f64 {
        let [r, u, _] = self.counts();
        let mut ways = stages
            .iter()
            .flat_map(|stage| [&stage.on].into_iter().chain(&stage.out));
        let repeats_matter = ways.any(|way| way.repeat.as_constant().is_none());
        let factors = if repeats_matter || self.unique.is_some() {
            r
        } else {
            u
        };
        let is_unique_free = self.unique.is_some_and(|own| own.as_constant().is_none());
        let powers_of_unique = if is_unique_free { r / 3.0 + 1.0 } else { 1.0 };
        monomials(stages.iter().flat_map(Stage::chances), factors / 2.0) * powers_of_unique
    }

    /// The bits that each access adds to a coefficient.
    fn bits(&self) -> f64 {
        common_denominator(self.course.chances().chain(self.unique)).bits() as f64
    }

    /// The machine words of a typical coefficient.
    fn words(&self) -> f64 {
        0.7 * self.counts()[0] * self.bits() / 64.0
    }

    /// How many times longer the chances are than the paper's, which have up to three terms.
    fn length(&self) -> f64 {
        let longest = self.course.chances().map(Poly::len).max().unwrap_or(0);
        (longest as f64 / 3.0).max(1.0)
    }

    pub fn by_recursion(&self) -> f64 {
        let ([_, u, repeats], words) = (self.counts(), self.words());
        let states = u * (repeats + 1.0) * self.course.room().total() as f64;
        // Only u/r lets the recursion keep to whole numbers. Fractions pay for a few gcds.
        let has_fractions = self.unique.is_some() && self.bits() > 1.0;
        let gcds = if has_fractions {
            10.0 * words * words
        } else {
            0.0
        };
        let terms = self.terms(&self.course.0) * self.length();
        states * (OVERHEAD + terms * (1.0 + words) + gcds)
    }

    pub fn by_series(&self) -> f64 {
        let ([r, u, repeats], bits) = (self.counts(), self.bits() + 1.0);
        let words = r * bits / 128.0;
        let length = words * (bits / 32.0).ceil() / 30.0;
        let terms = self.terms(&self.course.0);
        // Where each chance of not advancing is one term, most of the series' layers are as short.
        let is_short = |chance: &Poly| Poly::from_int(1).minus(chance).len() <= 1;
        let products = if self.course.chances().all(is_short) {
            6.0
        } else {
            30.0
        };
        // A layer follows from as many as there are stages, by products of that many chances.
        let stages = (self.course.0.len() as f64 / 2.0).max(1.0);
        let factors =
            monomials(self.course.chances(), 2.0 * stages) / monomials(self.course.chances(), 2.0);
        let step = OVERHEAD + 4.0 * length + terms * (2.0 + products * length);
        // The last part is for bringing each coefficient of the result to lowest terms.
        (u + 1.0) * (repeats + 1.0) * step * stages * stages * factors * self.length()
            + 4.0 * terms * words * words
    }

    pub fn by_pieces(&self) -> f64 {
        let ([r, u, repeats], stages) = (self.counts(), &self.course.0[..]);
        let idle = r - self.course.room().total() as f64 + 1.0;
        let cells = (u + 1.0).min(idle) * (repeats + 1.0).min(idle);
        let size = |stages| self.terms(stages) * (1.0 + self.words()) * self.length();
        let crossing = |(at, stage): (usize, &Stage<Poly>)| {
            // A later stage is crossed from each cell, with a quarter of them left on average.
            let starts = if at == 0 { 1.0 } else { cells / 4.0 };
            let terms = cells * (stage.room as f64 + 1.0);
            let is_blind = stage.on.unique == stage.on.repeat && self.unique.is_none();
            let multiplications = if is_blind { r } else { terms / 4.0 };
            let onward = size(&stages[at + 1..]) / 2.0;
            starts * (terms * (OVERHEAD + onward) + multiplications * size(&stages[at..]))
        };
        // Each stage unpacks the bank as far as r, which has r⁴/48 numbers.
        let reading = stages.len() as f64 * libm::pow(r, 4.0) / 200.0;
        reading + stages.iter().enumerate().map(crossing).sum::<f64>()
    }
}
