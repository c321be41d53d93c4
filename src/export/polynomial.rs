//! An exact formula, with names for its variables and its left side.

use serde_json::{Map, Value, json};

use super::system::{Equation, Function, Math, Name, System};
use super::tokens::signed_terms;
use crate::chain::{Chain, Family, Formula, Query, Stages, State, Symbol, Written};
use crate::poly::{IntPoly, Poly, VARIABLES};

#[derive(Clone, Debug)]
pub(super) struct Polynomial {
    pub poly: Poly,
    /// The state that it belongs to, if there is one.
    pub query: Option<Query>,
    /// `Markov`, `Demoted` or `Miss`.
    pub left: Name,
    /// By variable number, and then the symbols that have no variable.
    pub variables: Vec<Name>,
    /// The variables that stand for expressions in other symbols.
    defined: Vec<(usize, Math)>,
    /// What a reader must know, in sentences and as data.
    pub remarks: Vec<String>,
    pub facts: Map<String, Value>,
    /// Whether terms were left out.
    pub is_cut: bool,
}

/// The names of a chain's variables, and then of every other symbol that a renaming may mention.
/// The paper's symbols are in its own notation, which sets their words in italics.
pub(super) fn names(stages: &Stages) -> Vec<Name> {
    let name = |id: &str| match Symbol::ALL.iter().find(|symbol| symbol.name() == id) {
        Some(&symbol) => Name::of_symbol(symbol, str::to_owned),
        None if stages.symbols.iter().any(|own| own == id) => {
            Name::new(id).meaning(format!("a symbol of {}", stages.title()))
        }
        None => Name::new(id).meaning("a symbol of a definition"),
    };
    let own = stages.variables.iter().chain(&stages.symbols);
    let papers = Symbol::ALL.iter().map(|symbol| symbol.name());
    let all = (own.map(String::as_str).chain(papers)).chain(stages.settings.names());
    let mut seen = std::collections::BTreeSet::new();
    all.filter(|id| seen.insert(*id)).map(name).collect()
}

/// An expression with the chain's values put in. `id` gives the name of each other symbol.
pub(super) fn as_math(written: &Written, stages: &Stages, id: fn(&str) -> String) -> Math {
    let part = |part: &Written| as_math(part, stages, id);
    match written {
        Written::Number(value) => value.clone().into(),
        Written::Symbol(name) => match stages.settings.value(name) {
            Some(value) => value.clone().into(),
            None => Math::name(id(name)),
        },
        Written::Unary(operation, x) => Math::unary(*operation, part(x)),
        Written::Binary(operation, x, y) => Math::binary(*operation, part(x), part(y)),
    }
}

/// A defining equation. As in a policy file, a part of it may be infinite: min(1, 1/k) is 1 at k = 0.
pub(super) fn definition(left: Name, right: Math) -> Equation {
    let is_bound = |node: &&Math| matches!(node, Math::Call(Function::Min | Function::Max, _));
    let may_be_infinite = right.nodes().iter().any(is_bound);
    let mut step = Equation::step(left, right);
    step.may_be_infinite = may_be_infinite;
    step
}

impl From<Formula> for Polynomial {
    fn from(Formula { poly, query }: Formula) -> Self {
        // A workload's miss formula has the variables of `ordered`.
        let of_workload = || Chain::new(Family::Ordered).stages().into();
        let stages = query.as_ref().map_or_else(of_workload, Query::stages);
        let defined = stages
            .variables
            .iter()
            .enumerate()
            .filter_map(|(at, name)| {
                let right = stages.settings.definition(name)?;
                Some((at, as_math(right, &stages, str::to_owned)))
            });
        let (origin, name) = stages.fact();
        let facts = query.iter().flat_map(|Query { state, unique, .. }| {
            let facts = [
                (origin, json!(name)),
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
            variables: names(&stages),
            defined: defined.collect(),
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

    /// The equations of those among these variables that are defined by expressions.
    pub fn definitions(&self, used: &[usize]) -> System {
        let defined = self.defined.iter().filter(|(at, _)| used.contains(at));
        let step =
            |(at, right): &(usize, Math)| definition(self.variables[*at].clone(), right.clone());
        System {
            symbols: self.variables.clone(),
            equations: defined.map(step).collect(),
            ..System::default()
        }
    }

    /// What a formula in these variables is a function of, with definitions followed.
    pub fn parameters(&self, used: &[usize]) -> Vec<&Name> {
        let definitions = self.definitions(used);
        let inner = definitions.used_symbols();
        let is_free = |&(at, name): &(usize, &Name)| {
            (used.contains(&at) || inner.contains(&name))
                && definitions.equation(&name.id).is_none()
        };
        let free = self.variables.iter().enumerate().filter(is_free);
        free.map(|(_, name)| name).collect()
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
