//! An exact formula, with names for its variables and its left side.

use serde_json::{Map, Value, json};

use super::system::Name;
use super::tokens::signed_terms;
use crate::chain::{Formula, Query, State, Symbol};
use crate::poly::{IntPoly, Poly, VARIABLES};

#[derive(Clone, Debug)]
pub(super) struct Polynomial {
    pub poly: Poly,
    /// The state that it belongs to, if there is one.
    pub query: Option<Query>,
    /// `Markov`, `Demoted` or `Miss`.
    pub left: Name,
    /// By variable number, and then the symbols that its family has no variable for.
    pub variables: Vec<Name>,
    /// What a reader must know, in sentences and as data.
    pub remarks: Vec<String>,
    pub facts: Map<String, Value>,
    /// Whether terms were left out.
    pub is_cut: bool,
}

/// Every symbol in the paper's own notation, starting with these.
pub(super) fn names(mut symbols: Vec<Symbol>) -> Vec<Name> {
    let rest = Symbol::ALL.iter().filter(|s| !symbols.contains(s));
    symbols.extend(rest.collect::<Vec<_>>());
    let name = |symbol| Name::of_symbol(symbol, str::to_owned);
    symbols.into_iter().map(name).collect()
}

impl From<Formula> for Polynomial {
    fn from(formula: Formula) -> Self {
        let variables = names(formula.variables());
        let Formula { poly, query } = formula;
        let facts = query.iter().flat_map(|Query { state, unique, .. }| {
            let facts = [
                ("family", json!(state.family.name())),
                ("r", json!(state.r)),
                ("u", json!(state.u)),
                ("dram_room", json!(state.room.dram)),
                ("nvm_room", json!(state.room.nvm)),
                ("unique", json!(unique.name())),
            ];
            facts.map(|(name, value)| (name.to_owned(), value))
        });
        Self {
            poly,
            left: Name::of_chain(query.as_ref().map_or("Miss", |q| q.state.chain_name())),
            variables,
            remarks: Vec::new(),
            facts: facts.collect(),
            query,
            is_cut: false,
        }
    }
}

impl Polynomial {
    pub fn state(&self) -> Option<State> {
        self.query.as_ref().map(|query| query.state)
    }

    /// What it is, whatever its left side is called: `Markov(2,2)`, say.
    pub fn title(&self) -> String {
        self.state()
            .map_or("Miss".into(), |state| state.to_string())
    }

    /// The numbers of the variables that occur.
    pub fn used(&self) -> Vec<usize> {
        let occurs = |variable: &usize| self.poly.degree(*variable) > 0;
        (0..VARIABLES).filter(occurs).collect()
    }

    /// The sum of the coefficients' sizes, which bounds every step of evaluating it on chances.
    pub fn size(&self) -> f64 {
        signed_terms(&self.poly).map(|term| term.1.value()).sum()
    }

    /// Keeps the terms of lowest degree.
    pub fn cut(&mut self, most: usize) {
        let all = self.poly.len();
        if all <= most {
            return;
        }
        let mut terms: Vec<_> = self.poly.primitive().terms().collect();
        terms.sort_by_key(|term| term.0.degree());
        let (low, high) = (terms[most].0.degree(), terms[all - 1].0.degree());
        terms.truncate(most);
        self.poly = Poly::from(IntPoly::from_terms(terms)).scaled(self.poly.factor());
        self.remarks.push(format!(
            "Only {most} of {all} terms are shown: {} more, of degree {low} to {high}, are left \
             out, so this is not the formula's value.",
            all - most
        ));
        self.facts
            .insert("terms_left_out".into(), json!(all - most));
        self.is_cut = true;
    }
}
