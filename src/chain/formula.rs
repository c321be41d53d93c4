//! A state's formula, and the request for one.

use std::sync::Arc;

use super::paper::unsupported;
use super::{Family, PaperChain, Stages, State, Symbol, Unique, Values};
use crate::memory::Scheme;
use crate::poly::{Poly, to_float};
use crate::{Cancel, Result};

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
    /// What lies ahead of the target, if the fields above do not say.
    stages: Option<Arc<Stages>>,
}

/// One family's chain as a whole, with no state singled out.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Chain {
    /// How its memories pick their victims.
    pub family: Family,
    /// Whether faults can land in NVM, so that its formulas have `to_nvm`.
    pub has_fills: bool,
    /// Symbols to substitute. The rest stay free.
    pub values: Values,
}

impl Chain {
    /// The paper's chain, in which every fault lands in DRAM, with every symbol free.
    pub fn new(family: Family) -> Self {
        Self {
            family,
            has_fills: false,
            values: Values::default(),
        }
    }

    /// The chain that stands for a policy, with every symbol free. It fails if no one family has
    /// both of the policy's victims. [`study::formula`](crate::study::formula) takes a mix too.
    pub fn of(scheme: Scheme) -> Result<Self> {
        let paper = PaperChain::of(scheme)?;
        let mixed = "`victim.dram` and `victim.nvm` differ, and a `Chain` has one family";
        let family = paper.family().ok_or_else(|| unsupported(scheme, mixed))?;
        Ok(Self {
            has_fills: paper.has_fills,
            ..Self::new(family)
        })
    }

    /// The request for one state's formula. The state must be of the chain's family.
    pub fn query(&self, state: State) -> Query {
        Query {
            has_fills: self.has_fills,
            values: self.values.clone(),
            ..Query::new(state)
        }
    }

    pub(crate) fn stages(&self) -> Stages {
        PaperChain::new(self.family, self.has_fills).stages((&self.values).into())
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
            stages: None,
        }
    }

    /// The request for a state of any chain, given what lies [ahead](Stages::ahead) of its target.
    pub(crate) fn along(ahead: Stages, state: State) -> Self {
        let room = ahead.course().room();
        Self {
            stages: Some(ahead.into()),
            ..Self::new(State { room, ..state })
        }
    }

    /// What lies ahead of the target.
    pub(crate) fn stages(&self) -> Arc<Stages> {
        self.stages.clone().unwrap_or_else(|| {
            let whole = PaperChain::new(self.state.family, self.has_fills);
            let whole = whole.stages((&self.values).into());
            whole.ahead(self.state.room, self.state.room).into()
        })
    }

    /// Whether the formula is a number.
    pub fn is_all_set(&self) -> bool {
        let stages = self.stages();
        let has_unique = stages.settings.value(Symbol::Unique.name()).is_some();
        stages.is_all_set() && (self.unique == Unique::Exact || has_unique)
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
    fn variables(&self) -> Vec<Symbol> {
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
