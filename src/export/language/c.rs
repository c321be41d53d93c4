//! A C function.

use std::collections::BTreeSet;

use super::program::{Program, SYNTAX, cancellation};
use super::{Body, comments};
use crate::export::{Expression, Style, Transform};

pub(super) fn print(expression: &Expression, body: &Body, style: &Style) -> String {
    let program = Program::new(expression, body, style, &SYNTAX);
    let calls = expression
        .variables
        .iter()
        .any(|v| v.transform != Transform::Identity);
    let mut text = String::from(if calls { "#include <math.h>\n\n" } else { "" });
    text += &format!(
        "/* {} */\n{}",
        expression.title,
        comments(expression, "/*", " */")
    );
    text.extend(cancellation(expression).map(|caution| format!("/* {caution} */\n")));
    let parameters: Vec<String> = program
        .parameters
        .iter()
        .map(|name| format!("double {name}"))
        .collect();
    let parameters = if parameters.is_empty() {
        "void".to_owned()
    } else {
        parameters.join(", ")
    };
    text += &format!("double {}({parameters})\n{{\n", expression.name);
    let mut declared = BTreeSet::new();
    for (name, value) in &program.assignments {
        let declaration = if declared.insert(name) { "double " } else { "" };
        text += &format!("    {declaration}{name} = {value};\n");
    }
    text + &format!("    return {};\n}}\n", program.result)
}
