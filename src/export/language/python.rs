//! A Python function.

use super::body::Body;
use super::functions::{Function, ROW, functions};
use super::program::{self, is_temporary};
use super::syntax::Syntax;
use super::vocabulary::{Vocabulary, is_among};
use crate::export::escape::{comments, quoted};
use crate::export::polynomial::Polynomial;
use crate::export::style::Style;
use crate::export::system::Function::{Floor, Leaves};
use crate::export::system::{Constants, System};

const SYNTAX: Syntax = Syntax {
    call: |function, arguments| match function {
        "min" | "max" => (Syntax::PLAIN.call)(function, arguments),
        // No name of a formula starts with `_`, so these two are free.
        "floor" | "leaves" => format!("_{function}({})", arguments.join(", ")),
        _ => format!("math.{function}({})", arguments.join(", ")),
    },
    infinity: "math.inf",
    ..program::SYNTAX
};

/// The keywords, and then the names that our code needs.
const RESERVED: &str = "False None True and as assert async await break class continue def del \
    elif else except finally for from global if import in is lambda nonlocal not or pass raise \
    return try while with yield CONSTANTS enumerate float int math max min range row";

pub const VOCABULARY: Vocabulary = Vocabulary {
    is_reserved: |name| is_among(RESERVED, name) || is_temporary(name),
    ..Vocabulary::OPEN
};

/// `math.floor` raises an error at infinity, which a threshold can be.
const FLOOR: &str = "def _floor(x):\n    return x if math.isinf(x) else float(math.floor(x))\n";

/// The series' coefficients, each over its binomial, so that all are chances and nothing cancels.
const LEAVES: &str = r#"def _leaves(r, u, dram_room, nvm_room, a_dram, b_dram, a_nvm, b_nvm):
    """With i unique accesses and j repeats to come, table[j][k] is the chance of k advances."""
    r, u, room = int(r), int(u), int(dram_room + nvm_room)
    if not 0 < u <= r or room > r:
        return 0.0
    table = [[1.0] + [0.0] * room for _ in range(r - u + 1)]
    for i in range(1, u + 1):
        for j, row in enumerate(table):
            fewer = table[j - 1]
            for k in range(room, 0, -1):
                a, b = (a_dram, b_dram) if k > nvm_room else (a_nvm, b_nvm)
                unique = a * row[k - 1] + (1 - a) * row[k]
                repeat = b * fewer[k - 1] + (1 - b) * fewer[k]
                row[k] = (i * unique + j * repeat) / (i + j)
    return table[-1][room]
"#;

fn docstring(text: &str) -> String {
    format!("\"\"{}\"\"\n", quoted(text))
}

fn definition(function: &Function) -> String {
    let Function { name, result, .. } = function;
    let mut text = format!("def {}({}):\n", name.text, function.parameters.join(", "));
    if !name.meaning.is_empty() {
        text += &format!("    {}", docstring(&name.meaning));
    }
    text += &comments(&function.remarks, "    #", "");
    for (name, value) in &function.assignments {
        text += &format!("    {name} = {value}\n");
    }
    text + &format!("    return {result}\n")
}

fn table(system: &System, constants: &Constants) -> String {
    let row = |(key, values): (String, &[f64])| {
        let entries = constants.columns.iter().zip(values).map(|(name, &value)| {
            format!(
                "{}: {}",
                quoted(&name.text),
                SYNTAX.math(system, &value.into())
            )
        });
        let entries: Vec<String> = entries.collect();
        format!("    {}: {{{}}},\n", quoted(&key), entries.join(", "))
    };
    let rows: String = constants.keyed_rows().map(row).collect();
    format!("CONSTANTS = {{\n{rows}}}\n")
}

pub(super) fn system(system: &System) -> String {
    let functions = functions(system, &SYNTAX, |name| format!("{ROW}[{}]", quoted(name)));
    let tables = system.constants.iter().map(|all| table(system, all));
    let mut parts: Vec<String> = tables.chain(functions.iter().map(definition)).collect();
    let helpers = [(Floor, FLOOR), (Leaves, LEAVES)].into_iter();
    let helpers = helpers.filter(|helper| system.calls(helper.0));
    parts.extend(helpers.map(|helper| helper.1.to_owned()));
    let imports = parts.iter().any(|part| part.contains("math."));
    let imports = if imports { "import math\n" } else { "" };
    // The blank line keeps the remarks off the first two, where one could declare an encoding.
    let remarks = comments(&system.remarks, "#", "");
    let head = format!("{}\n{remarks}{imports}", docstring(&system.title));
    format!("{}\n\n\n{}", head.trim_end(), parts.join("\n\n"))
}

pub(super) fn polynomial(polynomial: &Polynomial, body: &Body, style: &Style) -> String {
    definition(&program::function(polynomial, body, style))
}
