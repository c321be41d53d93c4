//! A Python function.

use super::functions::{Function, ROW, functions};
use super::infix::Syntax;
use super::program::{self, Program, cancellation, is_temporary};
use super::spelling::{Vocabulary, is_among};
use super::{Body, comments, quoted};
use crate::export::system::{Constants, System};
use crate::export::{Expression, Style, Transform};

const SYNTAX: Syntax = Syntax {
    call: |function, arguments| match function {
        "floor" | "min" | "max" => (Syntax::PLAIN.call)(function, arguments),
        _ => format!("math.{function}({})", arguments.join(", ")),
    },
    infinity: "math.inf",
    ..program::SYNTAX
};

/// The keywords, and then the names that our code needs.
const RESERVED: &str = "False None True and as assert async await break class continue def del \
    elif else except finally for from global if import in is lambda nonlocal not or pass raise \
    return try while with yield CONSTANTS floor math max min range row";

pub const VOCABULARY: Vocabulary = Vocabulary {
    is_reserved: |name| is_among(RESERVED, name) || is_temporary(name),
    ..Vocabulary::OPEN
};

/// `math.floor` raises an error at infinity, which a threshold can be.
const FLOOR: &str = "def floor(x):\n    return x if math.isinf(x) else float(math.floor(x))\n";

fn docstring(text: &str) -> String {
    format!("\"\"{}\"\"\n", quoted(text))
}

fn definition(function: &Function) -> String {
    let Function { name, result, .. } = function;
    let mut text = format!("def {}({}):\n", name.text, function.parameters.join(", "));
    if !name.meaning.is_empty() {
        text += &format!("    {}", docstring(&name.meaning));
    }
    for (name, value) in &function.assignments {
        text += &format!("    {name} = {value}\n");
    }
    text + &format!("    return {result}\n")
}

fn table(system: &System, constants: &Constants) -> String {
    let row = |(key, (_, values)): (&String, &(_, Vec<f64>))| {
        let entries = constants.columns.iter().zip(values).map(|(name, &value)| {
            format!(
                "{}: {}",
                quoted(&name.text),
                SYNTAX.math(system, &value.into())
            )
        });
        let entries: Vec<String> = entries.collect();
        format!("    {}: {{{}}},\n", quoted(key), entries.join(", "))
    };
    let rows: String = constants
        .keys()
        .iter()
        .zip(&constants.rows)
        .map(row)
        .collect();
    format!("CONSTANTS = {{\n{rows}}}\n")
}

pub(super) fn system(system: &System) -> String {
    let functions = functions(system, &SYNTAX, |name| format!("{ROW}[{}]", quoted(name)));
    let tables = system.constants.iter().map(|all| table(system, all));
    let mut parts: Vec<String> = tables.chain(functions.iter().map(definition)).collect();
    if parts.iter().any(|part| part.contains("floor(")) {
        parts.insert(0, FLOOR.to_owned());
    }
    let imports = parts.iter().any(|part| part.contains("math."));
    // The blank line keeps the remarks off the first two, where one could declare an encoding.
    format!(
        "{}\n{}{}\n\n{}",
        docstring(&system.title),
        comments(&system.remarks, "#", ""),
        if imports { "import math\n" } else { "" },
        parts.join("\n\n")
    )
}

pub(super) fn print(expression: &Expression, body: &Body, style: &Style) -> String {
    let program = Program::new(expression, body, style, &SYNTAX);
    let calls = |transform| matches!(transform, Transform::Log(_) | Transform::SquareRoot);
    let imports = expression
        .variables
        .iter()
        .any(|variable| calls(variable.transform));
    let mut text = String::from(if imports { "import math\n\n\n" } else { "" });
    text += &format!(
        "def {}({}):\n",
        expression.name,
        program.parameters.join(", ")
    );
    text += &format!(
        "    \"\"\"{}\"\"\"\n{}",
        expression.title,
        comments(&expression.remarks, "    #", "")
    );
    text.extend(cancellation(expression).map(|caution| format!("    # {caution}\n")));
    text.extend(
        program
            .assignments
            .iter()
            .map(|(name, value)| format!("    {name} = {value}\n")),
    );
    text + &format!("    return {}\n", program.result)
}
