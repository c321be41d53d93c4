//! A system as a function for each result, which C and Python both print.

use super::syntax::Syntax;
use super::tree::Tree;
use crate::export::system::{ConstantRow, Constants, Equation, Name, System};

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

/// How a language writes a system's code.
pub struct Dialect {
    pub syntax: fn(&Equation) -> &'static Syntax,
    /// One constant of [`ROW`], or with `false` of the only row.
    pub field: fn(&str, bool) -> String,
}

fn parameters(system: &System, result: &Equation) -> Vec<String> {
    let used = system.uses(result, |_| true);
    let is_used = |name: &&Name| used.contains(&*name.id);
    let symbols = system.symbols.iter().filter(is_used);
    let keyed = system.constants.iter().filter(|all| all.has_keys());
    let column = keyed.flat_map(|all| &all.columns).find(is_used);
    let symbols = symbols.map(|name| name.text.clone());
    symbols.chain(column.map(|_| ROW.to_owned())).collect()
}

/// A result that uses another calls it.
pub fn functions(system: &System, dialect: &Dialect) -> Vec<Function> {
    let none = Constants::default();
    let table = system.constants.as_ref().unwrap_or(&none);
    let field = |text: &str| (dialect.field)(text, table.has_keys());
    let name = |id: &str| {
        let text = system.spelling(id).text;
        let column = table.columns.iter().position(|column| column.id == id);
        match system.results().find(|result| result.left.id == id) {
            Some(result) => format!("{text}({})", parameters(system, result).join(", ")),
            None if column.is_some_and(|at| !table.is_interpolated(at)) => field(&text),
            None => text,
        }
    };
    let right = |equation: &Equation| {
        let (syntax, name) = ((dialect.syntax)(equation), &name);
        Tree { syntax, name }.print(&equation.right)
    };
    let function = |result: &Equation| {
        let used = system.uses(result, |step| !step.is_result);
        let interpolated = |(at, column): (usize, &Name)| {
            (used.contains(&*column.id) && table.is_interpolated(at)).then_some(())?;
            let x = system.spelling(table.along.as_ref()?).text;
            let arguments = [x.clone(), field(&x), field(&column.text)];
            let value = ((dialect.syntax)(result).call)("interpolate", &arguments);
            Some((column.text.clone(), value))
        };
        let constants = table.columns.iter().enumerate().filter_map(interpolated);
        let steps = system.equations.iter();
        let steps = steps.filter(|step| !step.is_result && used.contains(&*step.left.id));
        let steps = steps.map(|step| (step.left.text.clone(), right(step)));
        Function {
            name: result.left.clone(),
            remarks: Vec::new(),
            parameters: parameters(system, result),
            assignments: constants.chain(steps).collect(),
            result: right(result),
        }
    };
    system.results().map(function).collect()
}

/// The names of a row's numbers, each with one value or with one at each knot.
pub fn entries<'a>(
    system: &System,
    table: &Constants,
    row: &'a ConstantRow,
) -> Vec<(String, &'a [f64])> {
    let knots = table.along.iter().map(|_| &row.knots);
    let names = table.printed_ids().map(|id| system.spelling(id).text);
    names
        .zip(knots.chain(&row.columns).map(Vec::as_slice))
        .collect()
}
