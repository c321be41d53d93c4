//! A Python function.

use super::body::Body;
use super::derived;
use super::functions::{Dialect, Function, ROW, entries, functions};
use super::program::{self, is_temporary};
use super::syntax::Syntax;
use super::vocabulary::{Vocabulary, is_among};
use crate::base::escape::{comments, quoted};
use crate::export::polynomial::Polynomial;
use crate::export::style::Style;
use crate::export::system::{Constants, System};

const SYNTAX: Syntax = Syntax {
    call: |function, arguments| match function {
        "abs" | "min" | "max" => (Syntax::PLAIN.call)(function, arguments),
        // No name of a formula starts with `_`, so these are free.
        "floor" | "interpolate" | "leaves" | "crosses" => {
            format!("_{function}({})", arguments.join(", "))
        }
        _ if function.starts_with("derived_") => format!("_{function}({})", arguments.join(", ")),
        _ => format!("math.{function}({})", arguments.join(", ")),
    },
    infinity: "math.inf",
    ..program::SYNTAX
};

/// Python raises an error where C gives infinity, so each function that can is one of ours.
const UNBOUNDED: Syntax = Syntax {
    call: |function, arguments| match function {
        "abs" => (Syntax::PLAIN.call)(function, arguments),
        _ => format!("_{function}({})", arguments.join(", ")),
    },
    divide: Some("divide"),
    ..SYNTAX
};

const DIALECT: Dialect = Dialect {
    syntax: |equation| {
        if equation.may_be_infinite {
            &UNBOUNDED
        } else {
            &SYNTAX
        }
    },
    field: |name, is_keyed| {
        format!(
            "{}[{}]",
            if is_keyed { ROW } else { "CONSTANTS" },
            quoted(name)
        )
    },
};

/// The keywords, and then the names that our code needs.
const RESERVED: &str = "False None True and as assert async await break class continue def del \
    elif else except finally for from global if import in is lambda nonlocal not or pass raise \
    return try while with yield CONSTANTS abs any bisect dict enumerate float functools hasattr \
    int isinstance len list map math max min range row zip";

pub const VOCABULARY: Vocabulary = Vocabulary {
    is_reserved: |name| is_among(RESERVED, name) || is_temporary(name),
    ..Vocabulary::OPEN
};

/// The functions that the code may call. `math.floor` raises an error at infinity, which a
/// threshold can be.
const HELPERS: [&str; 11] = [
    "def _floor(x):\n    return x if math.isinf(x) else float(math.floor(x))\n",
    "def _divide(x, y):\n    return x/y if y else x*math.inf\n",
    "def _log(x):\n    return math.log(x) if x > 0 else -math.inf if x == 0 else math.nan\n",
    "def _sqrt(x):\n    return math.sqrt(x) if x >= 0 else math.nan\n",
    "def _exp(x):\n    return math.inf if x > 709.78 else math.exp(x)\n",
    "def _min(x, y):\n    return y if math.isnan(x) else min(x, y)\n",
    "def _max(x, y):\n    return y if math.isnan(x) else max(x, y)\n",
    POW,
    INTERPOLATE,
    LEAVES,
    CROSSES,
];

/// NumPy is imported only for an argument that needs it. A row of constants is no array.
const ELEMENTWISE: &str = r#"def _elementwise(function):
    """Lets a function of numbers take NumPy arrays too."""
    @functools.wraps(function)
    def either(*arguments, **named):
        given = [*arguments, *named.values()]
        if any(hasattr(x, "__len__") and not isinstance(x, dict) for x in given):
            import numpy
            return numpy.vectorize(function, otypes=[float])(*arguments, **named)
        return function(*arguments, **named)
    return either
"#;

const POW: &str = "def _pow(x, y):
    try:
        return math.pow(x, y)
    except OverflowError:
        return math.pow(math.copysign(1, x), y)*math.inf
    except ValueError:
        return math.inf if x == 0 else math.nan
";

const INTERPOLATE: &str = r#"def _interpolate(x, knots, values):
    """Linear in log(x) between two knots, and constant beyond them."""
    if x <= knots[0]:
        return values[0]
    for i in range(1, len(knots)):
        if x <= knots[i]:
            share = math.log(x/knots[i - 1])/math.log(knots[i]/knots[i - 1])
            return (1 - share)*values[i - 1] + share*values[i]
    return values[-1]
"#;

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

/// The same for any list of stages.
const CROSSES: &str = r#"def _crosses(r, u, dram_stages, stages, *numbers):
    """A stage is five numbers: its room, a and b for moving on, and c and d for leaving at once.

    With i unique accesses and j repeats to come, table[j][k] is the chance of leaving from k
    positions before the end.
    """
    r, u = int(r), int(u)
    if not 0 < u <= r:
        return 0.0
    positions, out = [None], 0
    for stage in range(int(stages), 0, -1):
        if stage == dram_stages:
            out = len(positions) - 1
        room, *chances = numbers[5 * stage - 5 : 5 * stage]
        positions += [(out, *chances)] * int(min(room, r + 1))
    table = [[1.0] + [0.0] * (len(positions) - 1) for _ in range(r - u + 1)]
    for i in range(1, u + 1):
        for j, row in enumerate(table):
            fewer = table[j - 1]
            for k in range(len(row) - 1, 0, -1):
                out, a, b, c, d = positions[k]
                unique = a * row[k - 1] + c * row[out] + (1 - a - c) * row[k]
                repeat = b * fewer[k - 1] + d * fewer[out] + (1 - b - d) * fewer[k]
                row[k] = (i * unique + j * repeat) / (i + j)
    return table[-1][-1]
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
    let entry = |(name, values): (String, &[f64])| {
        let numbers = values.iter().map(|&x| SYNTAX.math(system, &x.into()));
        match &Vec::from_iter(numbers)[..] {
            [number] => format!("{}: {number}", quoted(&name)),
            numbers => format!("{}: ({})", quoted(&name), numbers.join(", ")),
        }
    };
    let of_row = |row| Vec::from_iter(entries(system, constants, row).into_iter().map(entry));
    let keyed =
        |(key, row): (String, _)| format!("{}: {{{}}}", quoted(&key), of_row(row).join(", "));
    let lines = if constants.has_keys() {
        constants.keyed_rows().map(keyed).collect()
    } else {
        of_row(&constants.rows[0])
    };
    format!("CONSTANTS = {{\n    {},\n}}\n", lines.join(",\n    "))
}

/// The helpers that some code calls.
fn helpers(code: &str) -> Vec<String> {
    let is_called = |helper: &&str| {
        let call = helper
            .trim_start_matches("def ")
            .split_inclusive('(')
            .next();
        call.is_some_and(|call| code.contains(call))
    };
    Vec::from_iter(HELPERS.into_iter().filter(is_called).map(str::to_owned))
}

pub(super) fn system(system: &System) -> String {
    let functions = functions(system, &DIALECT);
    let tables = system.constants.iter().map(|all| table(system, all));
    let is_law = system.validity.is_some();
    let decorator = if is_law { "@_elementwise\n" } else { "" };
    let definitions =
        (functions.iter()).map(|function| decorator.to_owned() + &definition(function));
    let mut parts = Vec::from_iter(is_law.then(|| ELEMENTWISE.to_owned()));
    parts.extend(tables.chain(definitions));
    parts.extend(helpers(&parts.concat()));
    parts.extend(
        system
            .sums
            .iter()
            .flat_map(|sums| derived::python(system, sums)),
    );
    let import = |module: &str| {
        let is_used = parts
            .iter()
            .any(|part| part.contains(&format!("{module}.")));
        is_used.then(|| format!("import {module}\n"))
    };
    let imports: String = ["bisect", "functools", "math"]
        .into_iter()
        .filter_map(import)
        .collect();
    // The blank line keeps the remarks off the first two, where one could declare an encoding.
    let remarks = comments(&system.remarks, "#", "");
    let head = format!("{}\n{remarks}{imports}", docstring(&system.title));
    format!("{}\n\n\n{}", head.trim_end(), parts.join("\n\n"))
}

pub(super) fn polynomial(polynomial: &Polynomial, body: &Body, style: &Style) -> String {
    let function = definition(&program::function(polynomial, body, style, &DIALECT));
    let code = [helpers(&function), vec![function]].concat().join("\n\n");
    let head = if code.contains("math.") {
        "import math\n\n\n"
    } else {
        ""
    };
    head.to_owned() + &code
}
