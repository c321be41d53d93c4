//! The Wolfram Language, where `_` starts a pattern and so cannot be part of a name.

use super::infix::Syntax;
use super::{Body, comments};
use crate::export::{Expression, Style};

fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters
        .next()
        .map(|first| first.to_ascii_uppercase())
        .into_iter()
        .chain(letters)
        .collect()
}

const SYNTAX: Syntax = Syntax {
    number: |number, out| out.push_str(&number.to_string().replace('e', "*^")),
    name: |name| {
        let mut words = name.split('_');
        words
            .next()
            .map(str::to_owned)
            .into_iter()
            .chain(words.map(capitalised))
            .collect()
    },
    call: |function, argument| format!("{}[{argument}]", capitalised(function)),
    state: |state| {
        format!(
            "{}[{}]",
            state.chain_name().to_lowercase(),
            state.arguments().join(", ")
        )
    },
    ..Syntax::PLAIN
};

pub(super) fn print(expression: &Expression, body: &Body, style: &Style) -> String {
    let lines: Vec<String> = match body {
        Body::Polynomial => vec![SYNTAX.expression(expression, style)],
        Body::Derivation(equations) => {
            let sides = equations.iter().map(|(state, sum)| {
                [
                    (SYNTAX.state)(state),
                    SYNTAX.tokens(sum, &expression.variables),
                ]
            });
            sides.map(|sides| sides.join(" = ")).collect()
        }
    };
    comments(expression, "(*", " *)") + &lines.join(";\n") + "\n"
}
