//! Expanding one state on demand, and estimating beforehand what that takes.

use num_rational::BigRational;

use super::{Chances, Family, Query, Recursion, State, Symbol, Unique, Weights, series};
use crate::base::option::Opt;
use crate::poly::{IntPoly, MAX_EXPONENT, Poly, Ring, binomial};
use crate::{Error, Result};

/// About how many terms a state of layer r has, on average. Leading coefficients are counts of
/// the exponents that can occur, and the offsets bring the totals near those of real banks.
pub(crate) fn terms_per_state(family: Family, unique: Unique, r: f64) -> f64 {
    let terms = match family {
        Family::Single => r / 2.0 + 1.0,
        Family::Ordered => libm::pow(r + 3.0, 4.0) / 110.0,
        Family::Uniform => libm::pow(r + 1.0, 4.0) / 36.0 + r * r / 3.0,
    };
    terms
        * if unique == Unique::Symbol {
            r / 2.0 + 1.0
        } else {
            1.0
        }
}

/// Refuses work that is estimated at more than `limit` terms, or whose exponents cannot be held.
pub(crate) fn check_term_limit(what: &str, r: u32, estimate: f64, limit: u64) -> Result<()> {
    if estimate > limit as f64 {
        return Err(Error::too_large(format!(
            "{what} is too large: it would compute an estimated {estimate:.1e} terms, over the \
             limit of {:.1e}; ask for a smaller r, or raise {}",
            limit as f64,
            Opt("term_limit")
        )));
    }
    if r > MAX_EXPONENT {
        return Err(Error::too_large(format!(
            "{what} is too large: r can be {MAX_EXPONENT} at most"
        )));
    }
    Ok(())
}

/// About how many terms a typical state below the query's has, and the degree of those.
fn typical_size(query: &Query) -> (f64, f64) {
    let State { family, r, u, .. } = query.state;
    let is_free = |symbol: &&Symbol| !query.values.has(**symbol);
    let symbols = query.symbols();
    // Only unique accesses advance a page in `single`, so its degrees follow u.
    let degree = match (family, query.unique) {
        (Family::Single, Unique::Exact) => 0.7 * f64::from(u),
        _ => 0.7 * f64::from(r),
    };
    let mut terms = terms_per_state(family, query.unique, degree);
    if symbols.iter().filter(is_free).any(|s| *s == Symbol::ToNvm) {
        terms *= degree / 3.0 + 1.0;
    }
    let free = symbols.iter().filter(is_free).count();
    (terms.min(libm::pow(degree + 1.0, free as f64)), degree)
}

/// The terms that the recursion computes, with a long coefficient counted as several.
fn recursion_estimate(query: &Query) -> f64 {
    let State { r, u, room, .. } = query.state;
    let states = f64::from(u) * f64::from(r - u + 1) * room.total() as f64;
    let (terms, degree) = typical_size(query);
    let values = query
        .symbols()
        .into_iter()
        .filter_map(|s| query.values.get(s));
    let bits: u64 = values.map(|value| value.denom().bits()).sum();
    let words = degree * (bits + 1) as f64 / 64.0;
    // With values, each state also pays for a few gcds.
    let gcds = if bits > 0 { 10.0 * words * words } else { 0.0 };
    states * (terms * (1.0 + words) + gcds)
}

/// The same for the series. The weights are measured, so that a term takes about as long.
fn series_estimate(query: &Query, chances: &Chances<Poly>) -> f64 {
    let (r, u) = (f64::from(query.state.r), f64::from(query.state.u));
    let bits = series::common_denominator(chances).bits() as f64 + 1.0;
    let words = r * bits / 128.0;
    let length = words * (bits / 32.0).ceil() / 30.0;
    let (terms, _) = typical_size(query);
    // Where each chance of not advancing is one term, most of the series' layers are as short.
    let is_short = |chance: &&Poly| Poly::from_int(1).minus(chance).len() <= 1;
    let products = if chances.each().iter().all(is_short) {
        6.0
    } else {
        30.0
    };
    let step = 8.0 + 4.0 * length + terms * (2.0 + products * length);
    // The last part is for bringing each coefficient of the result to lowest terms.
    (u + 1.0) * (r - u + 1.0) * step + 4.0 * terms * words * words
}

/// Runs the recursion over the states that the query's can reach.
pub(super) fn by_recursion<T: Ring>(
    query: &Query,
    chances: Chances<T>,
    weights: impl Fn(u32, u32) -> Weights<T> + Sync,
) -> Result<T> {
    let State { r, u, room, .. } = query.state;
    let mut recursion = Recursion::along(chances, room);
    for to_come in (0..r).rev() {
        query.cancel.check()?;
        recursion.step(u.saturating_sub(to_come)..=u, &weights);
    }
    Ok(recursion.value(u, room.total() as usize - 1).clone())
}

/// The query's formula, by the cheapest way and in the cheapest number type that can hold it.
pub(crate) fn expand(query: &Query) -> Result<Poly> {
    let (state, chain) = (query.state, query.chain());
    if state.is_zero() {
        return Ok(Poly::default());
    }
    let chances = chain.chances();
    let by_series = query.unique == Unique::Exact && chain.symbols().any(|s| query.values.has(s));
    let estimate = if by_series {
        series_estimate(query, &chances)
    } else {
        recursion_estimate(query)
    };
    check_term_limit(&state.to_string(), state.r, estimate, query.term_limit)?;

    let unique = chain.value(Symbol::Unique);
    Ok(match query.unique {
        Unique::Exact if by_series => series::value(state, &chances, &query.cancel)?,
        Unique::Exact => {
            let whole = |chance: &Poly| chance.primitive().scaled(chance.factor().numer());
            let scaled: IntPoly = by_recursion(query, chances.map(whole), Weights::scaled)?;
            Poly::quotient(scaled, binomial(state.r, state.u))
        }
        Unique::Symbol if query.is_all_set() => {
            let number = |constant: &Poly| -> BigRational { constant.factor().clone() };
            let weights = |_, _| Weights::Chance(number(&unique));
            Poly::constant(by_recursion(query, chances.map(number), weights)?)
        }
        Unique::Symbol => by_recursion(query, chances, |_, _| Weights::Chance(unique.clone()))?,
    })
}
