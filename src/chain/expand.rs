//! Expanding one state on demand.

use num_rational::BigRational;

use super::course::{cleared, common_denominator, whole};
use super::{Course, Recursion, State, Weights, Work, series};
use crate::poly::{IntPoly, Poly, Ring, binomial};
use crate::{Cancel, Result};

/// Runs the recursion over the states that this one can reach.
pub(super) fn by_recursion<T: Ring>(
    State { r, u, .. }: State,
    course: Course<T>,
    weights: impl Fn(u32, u32) -> Weights<T> + Sync,
    cancel: &Cancel,
) -> Result<T> {
    let left = course.room().total();
    let mut recursion = Recursion::new(course);
    for to_come in (0..r).rev() {
        cancel.check()?;
        recursion.step(u.saturating_sub(to_come)..=u, &weights);
    }
    Ok(recursion.value(u, left).clone())
}

impl Work<'_> {
    /// The series serves where it can, and where a value has made the polynomials short enough.
    fn suits_series(&self) -> bool {
        self.unique.is_none()
            && !self.course.has_way_out()
            && self.by_series() < self.by_recursion()
    }

    /// The estimated cost of [`Self::expand`].
    pub fn on_demand(&self) -> f64 {
        match self.suits_series() {
            true => self.by_series(),
            false => self.by_recursion(),
        }
    }

    /// The formula of a state that is not 0, by the cheapest way and in the cheapest number type
    /// that can hold it.
    pub fn expand(&self, cancel: &Cancel) -> Result<Poly> {
        let Self { state, course, .. } = *self;
        let is_number = |chance: &Poly| chance.as_constant().is_some();
        match self.unique {
            None if self.suits_series() => series::value(state, course, cancel),
            None => self.in_whole_numbers(cancel),
            Some(unique) if course.chances().chain([unique]).all(is_number) => {
                let number = |constant: &Poly| -> BigRational { constant.factor().clone() };
                let weights = |_, _| Weights::Chance(number(unique));
                by_recursion(state, course.map(number), weights, cancel).map(Poly::constant)
            }
            Some(unique) => {
                let weights = |_, _| Weights::Chance(unique.clone());
                by_recursion(state, course.clone(), weights, cancel)
            }
        }
    }

    /// The recursion with `unique` = u/r, on scale^r·C(r, u)·Markov.
    pub(super) fn in_whole_numbers(&self, cancel: &Cancel) -> Result<Poly> {
        let (state, scale) = (self.state, common_denominator(self.course.chances()));
        let excess = Some(whole(&(&scale - 1))).filter(|excess| !excess.is_zero());
        let weights = |r: u32, u: u32| Weights::Scaled {
            misses: [u - 1, u].map(|u| whole(&(binomial(r - 1, u) * scale.pow(r - 1)))),
            excess: excess.clone(),
        };
        let course = self.course.map(|chance| cleared(chance, &scale));
        let scaled: IntPoly = by_recursion(state, course, weights, cancel)?;
        let denominator = binomial(state.r, state.u) * scale.pow(state.r);
        Ok(Poly::quotient(scaled, denominator))
    }
}
