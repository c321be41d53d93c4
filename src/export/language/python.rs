//! A Python function.

use super::infix::Syntax;
use super::program::{self, Program, cancellation};
use super::{Body, comments};
use crate::export::{Expression, Style, Transform};

const SYNTAX: Syntax = Syntax {
    call: |function, argument| format!("math.{function}({argument})"),
    ..program::SYNTAX
};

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
        comments(expression, "    #", "")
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
