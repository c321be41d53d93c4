//! One expression for `sympy.sympify`, and nothing else.

use super::infix::Syntax;
use crate::export::{Expression, Style};

/// Python's compiler recurses once for each summand, and gives up after a few thousand.
pub const SYNTAX: Syntax = Syntax {
    power: Some("**"),
    longest_sum: 400,
    ..Syntax::PLAIN
};

pub fn print(expression: &Expression, style: &Style) -> String {
    SYNTAX.expression(expression, style) + "\n"
}
