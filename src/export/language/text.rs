//! Plain text.

use super::infix::Syntax;
use super::{Body, one_line};
use crate::export::system::{Constants, Equation, System};
use crate::export::tokens::Token;
use crate::export::{Cell, Expression, Style, Table, TableFormat, Variable};

pub fn inline(tokens: &[Token], variables: &[Variable]) -> String {
    Syntax::PLAIN.tokens(tokens, variables)
}

fn table(system: &System, constants: &Constants) -> String {
    let names = constants.columns.iter().map(|name| &name.text);
    // As text, since a table would round the numbers that it knows for such.
    let row = |(texts, values): &(Vec<String>, Vec<f64>)| {
        let numbers = values
            .iter()
            .map(|&x| Syntax::PLAIN.math(system, &x.into()));
        texts
            .iter()
            .cloned()
            .chain(numbers)
            .map(Cell::Text)
            .collect()
    };
    let mut bytes = Vec::new();
    let table = Table::new(
        &mut bytes,
        TableFormat::Text,
        constants.headings.iter().chain(names),
    );
    // Writing to memory cannot fail.
    let _ = table.write_all(constants.rows.iter().map(row));
    format!("\n{}\n", String::from_utf8_lossy(&bytes))
}

pub(super) fn system(system: &System) -> String {
    let line = |Equation { left, right, .. }: &Equation| {
        format!("{} = {}\n", left.text, Syntax::PLAIN.math(system, right))
    };
    let equations = system.equations.iter().map(line);
    let tables = system.constants.iter().map(|all| table(system, all));
    let remarks = system.remarks.iter().map(|remark| one_line(remark) + "\n");
    equations.chain(tables).chain(remarks).collect()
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
