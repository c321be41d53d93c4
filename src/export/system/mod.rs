//! Named equations that are exported together: the chain's series, or a workload's law.

mod math;
mod name;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use serde_json::{Map, Value};

pub(crate) use math::Math;
pub(super) use math::{Condition, Function, Relation};
pub(crate) use name::Name;

use super::escape::one_line;
use crate::{Error, Result};

#[derive(Clone, Debug, Default)]
pub(crate) struct System {
    /// An identifier, from which LaTeX's labels are made.
    pub name: String,
    pub title: String,
    /// The free symbols, in the order of a function's parameters. Those not used are not shown.
    pub symbols: Vec<Name>,
    /// Each after those that it uses.
    pub equations: Vec<Equation>,
    pub constants: Option<Constants>,
    /// What a reader must know, in sentences and as data.
    pub remarks: Vec<String>,
    pub facts: Map<String, Value>,
}

#[derive(Clone, Debug)]
pub(crate) struct Equation {
    pub left: Name,
    pub right: Math,
    /// A symbol that it is a function of, even if its right side happens to be constant.
    argument: Option<String>,
    pub(super) is_result: bool,
    pub(super) is_approximate: bool,
    /// Mathematics that LaTeX sets after it, such as the values of an index.
    pub(super) aside: Option<&'static str>,
}

/// Constants that the equations use by name, with a row of values for each workload.
#[derive(Clone, Debug, Default)]
pub(crate) struct Constants {
    /// What the rows have in common, as the rest of a caption that names the equations.
    pub scope: String,
    /// The headings of the text that tells the rows apart.
    pub headings: Vec<String>,
    pub columns: Vec<Name>,
    pub rows: Vec<(Vec<String>, Vec<f64>)>,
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
            argument: None,
            is_result: false,
            is_approximate: false,
            aside: None,
        }
    }

    pub fn of(mut self, symbol: &str) -> Self {
        self.argument = Some(symbol.to_owned());
        self
    }

    pub fn approximate(mut self) -> Self {
        self.is_approximate = true;
        self
    }
}

impl Constants {
    /// Each row's values under a key, no two alike.
    pub(super) fn keyed_rows(&self) -> impl Iterator<Item = (String, &[f64])> {
        let mut taken = BTreeSet::new();
        self.rows.iter().map(move |(texts, values)| {
            let plain = one_line(&texts.join(", "));
            let numbered = (2..).map(|copy| format!("{plain} ({copy})"));
            let mut choices = [plain.clone()].into_iter().chain(numbered);
            let key = choices.find(|key| taken.insert(key.clone()));
            (key.unwrap_or_default(), &values[..])
        })
    }

    pub(super) fn value(&self, id: &str, row: usize) -> Option<f64> {
        let column = self.columns.iter().position(|name| name.id == id)?;
        self.rows.get(row)?.1.get(column).copied()
    }
}

impl System {
    /// A name's value with this row of constants, just as the exported code computes it.
    pub fn value(&self, id: &str, row: usize, symbols: &[(&str, f64)]) -> f64 {
        let given = symbols.iter().find(|symbol| symbol.0 == id);
        let of_name = |id: &str| self.value(id, row, symbols);
        (given.map(|symbol| symbol.1))
            .or_else(|| self.constants.as_ref()?.value(id, row))
            .or_else(|| Some(self.equation(id)?.right.value(&of_name)))
            .unwrap_or(f64::NAN)
    }

    pub(super) fn equation(&self, id: &str) -> Option<&Equation> {
        self.equations.iter().find(|found| found.left.id == id)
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
            used.extend(equation.argument.as_deref());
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

    /// Fails on what no language could print.
    pub(super) fn check(&self) -> Result<()> {
        let nodes = self.equations.iter().flat_map(|found| found.right.nodes());
        let rows = self.constants.iter().flat_map(|table| &table.rows);
        let floats = nodes.filter_map(|node| match node {
            Math::Float(value) => Some(value),
            _ => None,
        });
        match floats
            .chain(rows.flat_map(|row| &row.1))
            .any(|x| x.is_nan())
        {
            true => Err(Error::data(&self.title, "a constant has no value")),
            false => Ok(()),
        }
    }
}
