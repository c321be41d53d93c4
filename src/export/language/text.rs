//! Plain text.

use super::Body;
use super::infix::Syntax;
use crate::export::tokens::Token;
use crate::export::{Expression, Style, Variable};

pub fn inline(tokens: &[Token], variables: &[Variable]) -> String {
    Syntax::PLAIN.tokens(tokens, variables)
}

pub(super) fn print(expression: &Expression, body: &Body, style: &Style) -> String {
    let mut text = match body {
        Body::Derivation(equations) => {
            let line = |(state, sum): &(_, Vec<_>)| {
                format!("{state} = {}\n", inline(sum, &expression.variables))
            };
            return equations.iter().map(line).collect();
        }
        Body::Polynomial => Syntax::PLAIN.expression(expression, style),
    };
    if expression.is_fitted {
        text = format!("{} = {text}", expression.title);
    }
    text += if expression.is_cut { " + ...\n" } else { "\n" };
    text.extend(
        expression
            .remarks
            .iter()
            .map(|remark| format!("{remark}\n")),
    );
    text
}
