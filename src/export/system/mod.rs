//! Named equations that are exported together: the chain's series, or a workload's law.

mod as_text;
mod constants;
mod math;
mod name;
mod sums;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::Value;

pub(crate) use constants::{ConstantRow, Constants};
pub(crate) use math::Math;
pub(super) use math::{Condition, Function, Relation};
pub(crate) use name::Name;
pub(crate) use sums::{Census, Knot, Rule, Summed, Sums};

use super::style::Target;
use crate::base::option::Opt;
use crate::{Error, Result};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct System {
    /// An identifier, from which LaTeX's labels are made.
    pub name: String,
    pub title: String,
    /// The free symbols, in the order of a function's parameters. Those not used are not shown.
    pub symbols: Vec<Name>,
    /// Each after those that it uses.
    pub equations: Vec<Equation>,
    pub constants: Option<Constants>,
    /// What the derived formula's sums run over.
    pub sums: Option<Sums>,
    /// Where a workload's law holds, and how well. The chain's series has none.
    pub validity: Option<Validity>,
    /// What a reader must know, in sentences and as data.
    pub remarks: Vec<String>,
    #[serde(with = "as_text")]
    pub facts: Value,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Validity {
    pub variables: Vec<Variable>,
    /// The error over their ranges, as a clause.
    pub claim: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Variable {
    pub id: String,
    pub is_whole: bool,
    /// `None` if it differs between the rows of constants.
    pub range: Option<[f64; 2]>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Equation {
    pub left: Name,
    pub right: Math,
    /// Symbols that it is a function of, even if its right side happens not to use them.
    arguments: Vec<String>,
    pub is_result: bool,
    /// Whether a part of it may be infinite, as in `max(ln(0), 1)`, where some languages stop.
    pub may_be_infinite: bool,
    pub(super) is_approximate: bool,
    /// Mathematics that LaTeX sets after it, such as the values of an index.
    pub(super) aside: Option<String>,
}

impl Equation {
    /// What the system is for. In code it is a function.
    pub fn result(left: Name, right: Math) -> Self {
        Self {
            is_result: true,
            ..Self::step(left, right)
        }
    }

    /// A name for a part of later equations.
    pub fn step(left: Name, right: Math) -> Self {
        Self {
            left,
            right,
            arguments: Vec::new(),
            may_be_infinite: false,
            is_result: false,
            is_approximate: false,
            aside: None,
        }
    }

    pub fn of(mut self, symbol: &str) -> Self {
        self.arguments.push(symbol.to_owned());
        self
    }

    pub fn approximate(mut self) -> Self {
        self.is_approximate = true;
        self
    }
}

impl System {
    /// A name's value with this row of constants, just as the exported code computes it.
    pub fn value(&self, id: &str, row: usize, symbols: &[(&str, f64)]) -> f64 {
        let lookup = |known: &[(&str, f64)], id: &str| {
            let found = known.iter().find(|known| known.0 == id);
            found.map_or(f64::NAN, |found| found.1)
        };
        let mut known = symbols.to_vec();
        if let Some(table) = &self.constants {
            let x = table.along.as_ref().map_or(0.0, |id| lookup(symbols, id));
            let ids = table.columns.iter().map(Name::id);
            known.extend(ids.zip(table.rows[row].values_at(x)));
        }
        for Equation { left, right, .. } in &self.equations {
            let value = |math: &Math| math.value(&|id| lookup(&known, id));
            let value = match (right.as_summed(), &self.sums) {
                (Some((sum, arguments)), Some(sums)) => {
                    sums.value(sum, arguments.each_ref().map(value))
                }
                _ => value(right),
            };
            known.push((left.id(), value));
        }
        lookup(&known, id)
    }

    pub fn equation(&self, id: &str) -> Option<&Equation> {
        self.equations.iter().find(|found| found.left.id == id)
    }

    /// Drops the steps and the constants that neither a result nor one of these names needs.
    pub fn keep_needed(&mut self, ids: &[&str]) {
        let is_wanted = |found: &&Equation| found.is_result || ids.contains(&found.left.id());
        let mut needed = BTreeSet::new();
        for wanted in self.equations.iter().filter(is_wanted) {
            let used = self.uses(wanted, |_| true).into_iter();
            needed.extend(used.chain([wanted.left.id()]).map(str::to_owned));
        }
        self.equations
            .retain(|found| needed.contains(found.left.id()));
        if let Some(table) = &mut self.constants {
            table.keep_columns(|id| needed.contains(id));
        }
    }

    pub(super) fn results(&self) -> impl Iterator<Item = &Equation> {
        self.equations.iter().filter(|found| found.is_result)
    }

    pub(super) fn columns(&self) -> &[Name] {
        self.constants.as_ref().map_or(&[], |table| &table.columns)
    }

    pub(super) fn names_mut(&mut self) -> Vec<&mut Name> {
        let columns = self.constants.iter_mut().flat_map(|all| &mut all.columns);
        let lefts = self.equations.iter_mut().map(|found| &mut found.left);
        let symbols = self.symbols.iter_mut();
        symbols.chain(columns).chain(lefts).collect()
    }

    /// How the output spells a name.
    pub(super) fn spelling(&self, id: &str) -> Name {
        let lefts = self.equations.iter().map(|found| &found.left);
        let mut all = self.symbols.iter().chain(self.columns()).chain(lefts);
        let declared = all.find(|name| name.id == id);
        declared.cloned().unwrap_or_else(|| Name::new(id))
    }

    /// The names that an equation uses, and those used by each of them that is to be followed.
    pub(super) fn uses<'a>(
        &'a self,
        equation: &'a Equation,
        is_followed: fn(&Equation) -> bool,
    ) -> BTreeSet<&'a str> {
        let (mut used, mut pending) = (BTreeSet::new(), vec![equation]);
        while let Some(equation) = pending.pop() {
            used.extend(equation.arguments.iter().map(String::as_str));
            for node in equation.right.nodes() {
                if let Math::Name(id) = node
                    && used.insert(id.as_str())
                {
                    pending.extend(self.equation(id).filter(|next| is_followed(next)));
                }
            }
        }
        used
    }

    /// The symbols that some equation uses.
    pub(super) fn used_symbols(&self) -> Vec<&Name> {
        let uses = |equation| self.uses(equation, |_| false);
        let used: BTreeSet<&str> = self.equations.iter().flat_map(uses).collect();
        let symbols = self.symbols.iter();
        symbols.filter(|name| used.contains(&*name.id)).collect()
    }

    pub(super) fn calls(&self, function: Function) -> bool {
        let mut nodes = self.equations.iter().flat_map(|found| found.right.nodes());
        nodes.any(|node| matches!(node, Math::Call(called, _) if *called == function))
    }

    /// An expression in the symbols and the constants alone.
    pub(super) fn inlined(&self, math: &Math) -> Math {
        math.replaced(&|id| Some(self.inlined(&self.equation(id)?.right)))
    }

    /// What a reader of this language must know of the derived formula's sums, which only code and
    /// JSON have the weights of. It fails if the language can do nothing with them.
    pub(super) fn note_on_sums(&self, target: Target) -> Result<Option<String>> {
        let others = format!("{} python, c and json have its weights", Opt("to"));
        match (&self.sums, target) {
            (Some(_), Target::Mathematica) => Err(Error::unsupported(format!(
                "the derived formula has no export to mathematica; {others}"
            ))),
            (Some(_), Target::Sympy) => Ok(Some(format!(
                "the derived formula needs a root in each phase, so its sums are functions that \
                 SymPy knows only by name; {others}"
            ))),
            _ => Ok(None),
        }
    }

    /// Fails on what no language could print.
    pub(super) fn check(&self) -> Result<()> {
        let nodes = self.equations.iter().flat_map(|found| found.right.nodes());
        let rows = self.constants.iter().flat_map(|table| &table.rows);
        let floats = nodes.filter_map(|node| match node {
            Math::Float(value) => Some(value),
            _ => None,
        });
        match floats
            .chain(rows.flat_map(|row| row.columns.iter().flatten()))
            .any(|x| x.is_nan())
        {
            true => Err(Error::data(&self.title, "a constant has no value")),
            false => Ok(()),
        }
    }
}
