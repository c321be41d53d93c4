//! A state's formula, and the request for one.

use super::{DEFAULT_TERM_LIMIT, State, Symbol, Unique, Values};
use crate::poly::{Poly, to_float};

/// Which formula is wanted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Query {
    /// The state.
    pub state: State,
    /// u/r by default.
    pub unique: Unique,
    /// Symbols to substitute. The rest stay free.
    pub values: Values,
    /// Refuse an expansion that is estimated to compute more terms than this.
    pub term_limit: u64,
}

impl Query {
    /// The state's formula with `unique` = u/r and every symbol free.
    pub fn new(state: State) -> Self {
        Self {
            state,
            unique: Unique::Exact,
            values: Values::default(),
            term_limit: DEFAULT_TERM_LIMIT,
        }
    }
}

/// An exact polynomial in the chain's symbols. [`crate::export`] prints it.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    pub(crate) poly: Poly,
    /// `None` for a workload's miss formula.
    pub(crate) query: Option<Query>,
}

impl Formula {
    /// The number of terms when expanded.
    pub fn terms(&self) -> usize {
        self.poly.len()
    }

    /// The symbols that are still free.
    pub fn symbols(&self) -> Vec<Symbol> {
        let occurs = |symbol: &Symbol| self.poly.degree(symbol.index()) > 0;
        Symbol::ALL.iter().copied().filter(occurs).collect()
    }

    /// The float nearest to the exact value, or `None` if a symbol is left free.
    pub fn value(&self, values: &Values) -> Option<f64> {
        self.poly.substitute(&values.0).as_constant().map(to_float)
    }
}
