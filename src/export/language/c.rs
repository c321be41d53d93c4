//! A C function.

use std::collections::BTreeSet;

use super::body::Body;
use super::derived;
use super::functions::{Dialect, Function, ROW, entries, functions};
use super::program::{self, is_temporary};
use super::syntax::Syntax;
use super::vocabulary::{Vocabulary, is_among};
use crate::base::escape::{comments, quoted};
use crate::export::polynomial::Polynomial;
use crate::export::style::Style;
use crate::export::system::{Constants, Function::Crosses, Function::Leaves, System};

const SYNTAX: Syntax = Syntax {
    call: |function, arguments| match function {
        "abs" | "min" | "max" => format!("f{function}({})", arguments.join(", ")),
        _ => (Syntax::PLAIN.call)(function, arguments),
    },
    cases: |cases, otherwise| {
        let case = |(test, value): &(String, String)| format!("{test} ? {value} : ");
        cases.iter().map(case).collect::<String>() + otherwise
    },
    both: |first, second| format!("{first} && {second}"),
    infinity: "INFINITY",
    ..program::SYNTAX
};

/// Those of C23 and of C++, which may include the code, and the macros that compilers predefine.
const KEYWORDS: &str = "alignas alignof and and_eq asm auto bitand bitor bool break case catch char \
    class compl concept const consteval constexpr constinit continue decltype default delete do \
    double else enum explicit export extern false float for friend goto i386 if inline int linux \
    long main mutable namespace new noexcept not not_eq nullptr operator or or_eq private \
    protected public register requires restrict return short signed sizeof static static_assert \
    struct switch template this thread_local throw true try typedef typeid typename typeof \
    typeof_unqual union unix unsigned using virtual void volatile while xor xor_eq";

/// The functions of `math.h`, each of which also comes with `f` or `l` after it.
const MATH: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh drem erf \
    erfc exp exp10 exp2 expm1 fabs fdim finite floor fma fmax fmin fmod fpclassify frexp gamma \
    hypot ilogb isfinite isgreater isinf isless isnan isnormal j0 j1 jn ldexp lgamma llrint \
    llround log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter nexttoward pow \
    remainder remquo rint round scalb scalbln scalbn signbit signgam significand sin sinh sqrt tan \
    tanh tgamma trunc y0 y1 yn";

/// What else the headers that we include declare, and our own names.
const OTHERS: &str = "abort abs atof atoi atol bsearch calloc div exit free getenv index labs \
    malloc math_errhandling qsort rand random realloc srand system CONSTANTS INFINITY MAXFLOAT NAN \
    NULL constants crosses interpolate label leaves row va_arg va_copy va_end va_list va_start";

pub const VOCABULARY: Vocabulary = Vocabulary {
    is_reserved: |name| {
        let is_macro = name.split_once('_').is_some_and(|(group, rest)| {
            is_among("EXIT FP HUGE M MATH RAND", group)
                && rest.contains(char::is_uppercase)
                && !rest.ends_with('_')
        });
        [KEYWORDS, MATH, OTHERS]
            .iter()
            .any(|words| is_among(words, name))
            || name
                .strip_suffix(['f', 'l'])
                .is_some_and(|stem| is_among(MATH, stem))
            || is_macro
            || (name.starts_with("derived_") && !name.ends_with('_'))
            || is_temporary(name)
    },
    ..Vocabulary::OPEN
};

/// The series' coefficients, each over its binomial, so that all are chances and nothing cancels.
const LEAVES: &str = r"/* With i unique accesses and j repeats to come, table[j][k] is the chance of k advances. */
static double leaves(double r, double u, double dram_room, double nvm_room,
                     double a_dram, double b_dram, double a_nvm, double b_nvm)
{
    if (!(0 < u && u <= r) || dram_room + nvm_room > r)
        return 0.0;
    size_t repeats = (size_t)(r - u), room = (size_t)(dram_room + nvm_room);
    double *table = (double *)calloc(repeats + 1, (room + 1) * sizeof(double));
    if (table == NULL)
        return NAN;
    for (double i = 1; i <= u; i++) {
        for (size_t j = 0; j <= repeats; j++) {
            double *row = table + j * (room + 1), *fewer = j > 0 ? row - (room + 1) : row;
            row[0] = 1.0;
            for (size_t k = room; k > 0; k--) {
                double a = k > nvm_room ? a_dram : a_nvm, b = k > nvm_room ? b_dram : b_nvm;
                double unique = a * row[k - 1] + (1 - a) * row[k];
                double repeat = b * fewer[k - 1] + (1 - b) * fewer[k];
                row[k] = (i * unique + j * repeat) / (i + j);
            }
        }
    }
    double value = table[repeats * (room + 1) + room];
    free(table);
    return value;
}
";

/// The same for any list of stages.
const CROSSES: &str = r"/* A stage is five doubles: its room, a and b for moving on, and c and d for leaving at once.
   With i unique accesses and j repeats to come, table[j][k] is the chance of leaving from k
   positions before the end. */
static double crosses(double r, double u, double dram_stages, double stages, ...)
{
    if (!(0 < u && u <= r))
        return 0.0;
    double all[128][5];
    size_t repeats = (size_t)(r - u), room = 0, nvm_room = 0;
    va_list numbers;
    va_start(numbers, stages);
    for (int s = 0; s < stages; s++) {
        for (int n = 0; n < 5; n++)
            all[s][n] = va_arg(numbers, double);
        all[s][0] = fmax(0, fmin(all[s][0], r + 1));
        room += (size_t)all[s][0];
        nvm_room += s < dram_stages ? 0 : (size_t)all[s][0];
    }
    va_end(numbers);
    double *table = (double *)calloc(repeats + 1, (room + 1) * sizeof(double));
    if (table == NULL)
        return NAN;
    for (double i = 1; i <= u; i++) {
        for (size_t j = 0; j <= repeats; j++) {
            double *row = table + j * (room + 1), *fewer = j > 0 ? row - (room + 1) : row;
            size_t k = room;
            row[0] = 1.0;
            for (int s = 0; s < stages; s++) {
                double a = all[s][1], b = all[s][2], c = all[s][3], d = all[s][4];
                size_t out = s < dram_stages ? nvm_room : 0;
                for (size_t end = k - (size_t)all[s][0]; k > end; k--) {
                    double unique = a * row[k - 1] + c * row[out] + (1 - a - c) * row[k];
                    double repeat = b * fewer[k - 1] + d * fewer[out] + (1 - b - d) * fewer[k];
                    row[k] = (i * unique + j * repeat) / (i + j);
                }
            }
        }
    }
    double value = table[repeats * (room + 1) + room];
    free(table);
    return value;
}
";

const INTERPOLATE: &str = r"
/* Linear in log(x) between two knots, and constant beyond them. */
static double interpolate(double x, const double *knots, const double *values)
{
    if (x <= knots[0])
        return values[0];
    for (int i = 1; i < KNOTS; i++) {
        if (x <= knots[i]) {
            double share = log(x / knots[i - 1]) / log(knots[i] / knots[i - 1]);
            return (1 - share) * values[i - 1] + share * values[i];
        }
    }
    return values[KNOTS - 1];
}
";

const DIALECT: Dialect = Dialect {
    syntax: |_| &SYNTAX,
    field: |name, is_keyed| format!("{}->{name}", if is_keyed { ROW } else { "CONSTANTS" }),
};

fn signature(name: &str, parameters: &[String]) -> String {
    let declare = |name: &String| match name.as_str() {
        ROW => format!("const struct constants *{ROW}"),
        _ => format!("double {name}"),
    };
    let declared: Vec<String> = parameters.iter().map(declare).collect();
    if declared.is_empty() {
        format!("double {name}(void)")
    } else {
        format!("double {name}({})", declared.join(", "))
    }
}

fn definition(function: &Function) -> String {
    let Function { name, result, .. } = function;
    let meaning = Some(name.meaning.clone()).filter(|meaning| !meaning.is_empty());
    let remarks: Vec<String> = meaning
        .into_iter()
        .chain(function.remarks.clone())
        .collect();
    let mut text = comments(&remarks, "/*", " */");
    text += &(signature(&name.text, &function.parameters) + "\n{\n");
    // A count that does not vary takes the variables like any other, and must not be warned of.
    let is_break = |c: char| !c.is_ascii_alphanumeric() && c != '_';
    let code = function.assignments.iter().map(|step| &step.1);
    let code = code.chain([result]);
    let words: BTreeSet<&str> = code.flat_map(|line| line.split(is_break)).collect();
    for name in &function.parameters {
        if !words.contains(name.as_str()) {
            text += &format!("    (void){name};\n");
        }
    }
    let mut declared = BTreeSet::new();
    for (name, value) in &function.assignments {
        let declaration = if declared.insert(name) { "double " } else { "" };
        text += &format!("    {declaration}{name} = {value};\n");
    }
    text + &format!("    return {result};\n}}\n")
}

/// A row with fewer knots than another repeats its last.
fn table(system: &System, constants: &Constants) -> String {
    let knots = constants.rows.iter().map(|row| row.knots.len()).max();
    let knots = knots.unwrap_or(0);
    let (mut fields, mut rows) = (Vec::new(), String::new());
    for (key, row) in constants.keyed_rows() {
        // Two question marks would start a trigraph.
        let label = constants
            .has_keys()
            .then(|| quoted(&key).replace('?', "\\?"));
        let mut cells = Vec::from_iter(label);
        fields.clear();
        for (name, values) in entries(system, constants, row) {
            let number = |at: usize| SYNTAX.math(system, &values[at.min(values.len() - 1)].into());
            if values.len() == 1 {
                fields.push(name);
                cells.push(number(0));
            } else {
                fields.push(format!("{name}[{knots}]"));
                cells.push(format!(
                    "{{{}}}",
                    Vec::from_iter((0..knots).map(number)).join(", ")
                ));
            }
        }
        let gap = if knots > 0 { ",\n     " } else { ", " };
        rows += &format!("    {{{}}},\n", cells.join(gap));
    }
    let (label, storage) = if constants.has_keys() {
        ("    const char *label;\n", "")
    } else {
        ("", "static ")
    };
    let mut text = format!(
        "struct constants {{\n{label}    double {};\n}};\n\n\
         {storage}const struct constants CONSTANTS[] = {{\n{rows}}};\n",
        fields.join(", ")
    );
    if (0..constants.columns.len()).any(|column| constants.is_interpolated(column)) {
        text += &INTERPOLATE.replace("KNOTS", &knots.to_string());
    }
    text
}

pub(super) fn system(system: &System) -> String {
    let heading = [std::slice::from_ref(&system.title), &system.remarks].concat();
    let mut parts = vec![
        comments(&heading, "/*", " */"),
        "#include <math.h>\n".to_owned(),
    ];
    if system.calls(Leaves) {
        parts[1] += "#include <stdlib.h>\n";
        parts.push(LEAVES.to_owned());
    } else if system.calls(Crosses) {
        parts[1] += "#include <stdarg.h>\n#include <stdlib.h>\n";
        parts.push(CROSSES.to_owned());
    }
    parts.extend(system.constants.iter().map(|all| table(system, all)));
    parts.extend(system.sums.iter().flat_map(|sums| derived::c(system, sums)));
    let functions = functions(system, &DIALECT);
    parts.extend(functions.iter().map(definition));
    parts.join("\n")
}

pub(super) fn polynomial(polynomial: &Polynomial, body: &Body, style: &Style) -> String {
    let has_definitions = !body.definitions(polynomial).equations.is_empty();
    let head = if has_definitions {
        "#include <math.h>\n\n"
    } else {
        ""
    };
    head.to_owned() + &definition(&program::function(polynomial, body, style, &DIALECT))
}
