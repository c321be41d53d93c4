//! Expanding one state on demand, and estimating beforehand what that takes.

use num_rational::BigRational;

use super::{Chances, Family, Query, Recursion, Room, State, Symbol, Unique, Weights};
use crate::poly::{IntPoly, MAX_EXPONENT, Poly, Ring, binomial, ratio};
use crate::{Error, Result};

/// The most terms that a bank or an expansion may compute, unless the limit is raised.
pub const DEFAULT_TERM_LIMIT: u64 = 100_000_000;

/// About how many terms a state of layer r has, on average. Leading coefficients are counts of
/// the exponents that can occur, and the offsets bring the totals near those of real banks.
pub(crate) fn terms_per_state(family: Family, unique: Unique, r: f64) -> f64 {
    let terms = match family {
        Family::Single => r / 2.0 + 1.0,
        Family::Ordered => (r + 3.0).powi(4) / 110.0,
        Family::Uniform => (r + 1.0).powi(4) / 36.0 + r * r / 3.0,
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
        return Err(Error::request(format!(
            "{what} is too large: it would compute an estimated {estimate:.1e} terms, over the \
             limit of {:.1e}; ask for a smaller r, or raise --term-limit",
            limit as f64
        )));
    }
    if r > MAX_EXPONENT {
        return Err(Error::request(format!(
            "{what} is too large: r can be {MAX_EXPONENT} at most"
        )));
    }
    Ok(())
}

/// The terms that all the states below the query's add up to.
fn estimate(query: &Query) -> f64 {
    let State { family, r, u, room } = query.state;
    let (r, u) = (f64::from(r), f64::from(u));
    let states = u * (r - u + 1.0) * room.total() as f64;
    let used = family
        .symbols()
        .iter()
        .chain((query.unique == Unique::Symbol).then_some(&Symbol::Unique));
    let (set, free): (Vec<Symbol>, _) =
        used.partition(|&&symbol| query.values.get(symbol).is_some());
    // Only unique accesses advance a page in `single`, so its degrees follow u.
    let degree = if (family, query.unique) == (Family::Single, Unique::Exact) {
        u
    } else {
        r
    };
    let typical = 0.7 * degree;
    let terms =
        terms_per_state(family, query.unique, typical).min((typical + 1.0).powi(free.len() as i32));
    // Values make coefficients long, and each state then pays for a few gcds of that length.
    let bits = set
        .iter()
        .filter_map(|&symbol| query.values.get(symbol))
        .map(|v| v.denom().bits());
    let words = typical * (bits.sum::<u64>() + 1) as f64 / 64.0;
    states
        * (terms * (1.0 + words)
            + if set.is_empty() {
                0.0
            } else {
                10.0 * words * words
            })
}

/// Runs the recursion over the states that `state` can reach.
fn value<T: Ring>(
    state: State,
    symbol: impl Fn(Symbol) -> T,
    weights: impl Fn(u32, u32) -> Weights<T> + Sync,
) -> T {
    let mut recursion = Recursion::along(Chances::new(state.family, symbol), state.room);
    for to_come in (0..state.r).rev() {
        recursion.step(state.u.saturating_sub(to_come)..=state.u, &weights);
    }
    recursion
        .value(state.u, Room::total(state.room) as usize - 1)
        .clone()
}

/// The query's formula, in the cheapest number type that can hold it.
pub(crate) fn expand(query: &Query) -> Result<Poly> {
    let Query { state, values, .. } = query;
    if state.is_zero() {
        return Ok(Poly::default());
    }
    check_term_limit(
        &state.to_string(),
        state.r,
        estimate(query),
        query.term_limit,
    )?;
    let is_exact = query.unique == Unique::Exact;
    let is_set = |symbol: &Symbol| values.get(*symbol).is_some();
    let symbols = state.family.symbols();
    if symbols.iter().all(is_set) && (is_exact || is_set(&Symbol::Unique)) {
        let number = |symbol| values.get(symbol).cloned().unwrap_or_default();
        let unique = |r, u| {
            if is_exact {
                ratio(u, r)
            } else {
                number(Symbol::Unique)
            }
        };
        let exact: BigRational = value(*state, number, |r, u| Weights::Chance(unique(r, u)));
        Ok(Poly::constant(exact))
    } else if is_exact && !symbols.iter().any(is_set) {
        let variable = |symbol: Symbol| IntPoly::variable(symbol.index());
        Ok(Poly::quotient(
            value(*state, variable, Weights::scaled),
            binomial(state.r, state.u),
        ))
    } else {
        let poly = |symbol| values.poly(symbol);
        let unique = |r, u| {
            if is_exact {
                Poly::constant(ratio(u, r))
            } else {
                poly(Symbol::Unique)
            }
        };
        Ok(value(*state, poly, |r, u| Weights::Chance(unique(r, u))))
    }
}
