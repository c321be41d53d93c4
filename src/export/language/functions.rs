//! A system as a function for each result, which C and Python both print.

use super::syntax::Syntax;
use super::tree::Tree;
use crate::export::system::{Equation, Name, System};

/// The parameter that holds a row of the constants.
pub const ROW: &str = "row";

pub struct Function {
    pub name: Name,
    pub remarks: Vec<String>,
    /// The symbols that it needs, and then [`ROW`] if it needs constants.
    pub parameters: Vec<String>,
    /// Each step that it needs, and its value.
    pub assignments: Vec<(String, String)>,
    pub result: String,
}

fn parameters(system: &System, result: &Equation) -> Vec<String> {
    let used = system.uses(result, |_| true);
    let is_used = |name: &&Name| used.contains(&*name.id);
    let symbols = system.symbols.iter().filter(is_used);
    let row = system
        .columns()
        .iter()
        .find(is_used)
        .map(|_| ROW.to_owned());
    symbols.map(|name| name.text.clone()).chain(row).collect()
}

/// `field` spells one constant of the row. A result that uses another calls it.
pub fn functions(system: &System, syntax: &Syntax, field: fn(&str) -> String) -> Vec<Function> {
    let name = |id: &str| {
        let text = system.spelling(id).text;
        match system.results().find(|result| result.left.id == id) {
            Some(result) => format!("{text}({})", parameters(system, result).join(", ")),
            None if system.columns().iter().any(|column| column.id == id) => field(&text),
            None => text,
        }
    };
    let tree = Tree {
        syntax,
        name: &name,
    };
    let function = |result: &Equation| {
        let used = system.uses(result, |step| !step.is_result);
        let steps = system.equations.iter();
        let steps = steps.filter(|step| !step.is_result && used.contains(&*step.left.id));
        Function {
            name: result.left.clone(),
            remarks: Vec::new(),
            parameters: parameters(system, result),
            assignments: steps
                .map(|step| (step.left.text.clone(), tree.print(&step.right)))
                .collect(),
            result: tree.print(&result.right),
        }
    };
    system.results().map(function).collect()
}
