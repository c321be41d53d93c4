//! A state's formula, and the request for one.

use super::{Chain, Family, State, Symbol, Unique, Values};
use crate::Cancel;
use crate::poly::{Poly, to_float};

/// The most terms that a bank or an expansion may compute, unless the limit is raised.
pub const DEFAULT_TERM_LIMIT: u64 = 100_000_000;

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
    /// Whether faults can land in NVM, so that the formula has `to_nvm`. False by default.
    pub has_fills: bool,
    pub(crate) cancel: Cancel,
}

impl Chain {
    /// The request for one state's formula. The state must be of the chain's family.
    pub fn query(&self, state: State) -> Query {
        Query {
            has_fills: self.has_fills,
            values: self.values.clone(),
            ..Query::new(state)
        }
    }
}

impl Query {
    /// The state's formula with `unique` = u/r and every symbol free.
    pub fn new(state: State) -> Self {
        Self {
            state,
            unique: Unique::Exact,
            values: Values::default(),
            term_limit: DEFAULT_TERM_LIMIT,
            has_fills: false,
            cancel: Cancel::default(),
        }
    }

    /// The chain that the state belongs to.
    pub(crate) fn chain(&self) -> Chain {
        Chain {
            family: self.state.family,
            has_fills: self.has_fills,
            values: self.values.clone(),
        }
    }

    /// The formula's symbols, set or not.
    pub(crate) fn symbols(&self) -> Vec<Symbol> {
        let unique = (self.unique == Unique::Symbol).then_some(Symbol::Unique);
        self.chain().symbols().chain(unique).collect()
    }

    /// Whether the formula is a number.
    pub fn is_all_set(&self) -> bool {
        self.symbols().into_iter().all(|s| self.values.has(s))
    }

    /// The formula, from the one that a bank stores for the state.
    pub(crate) fn specialised(&self, stored: Poly) -> Poly {
        self.chain().specialised(stored)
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

    /// The symbol that each variable stands for.
    pub(crate) fn variables(&self) -> Vec<Symbol> {
        let family = self.query.as_ref().map(|query| query.state.family);
        family.unwrap_or(Family::Ordered).variables()
    }

    /// The symbols that are still free.
    pub fn symbols(&self) -> Vec<Symbol> {
        let occurs = |symbol: &Symbol| self.poly.degree(symbol.index()) > 0;
        self.variables().into_iter().filter(occurs).collect()
    }

    /// The float nearest to the exact value, or `None` if a symbol is left free.
    pub fn value(&self, values: &Values) -> Option<f64> {
        let point = values.point(self.variables());
        self.poly.substitute(&point).as_constant().map(to_float)
    }
}
