//! Plain text.

use super::body::Body;
use super::syntax::Syntax;
use crate::export::escape::one_line;
use crate::export::polynomial::Polynomial;
use crate::export::style::Style;
use crate::export::system::{Constants, Equation, Name, System};
use crate::export::table::{Cell, Table, TableFormat};
use crate::export::tokens::Token;

pub fn inline(tokens: &[Token], variables: &[Name], left: &Name) -> String {
    Syntax::PLAIN.tokens(tokens, variables, left)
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
        let right = Syntax::PLAIN.math(system, right);
        // Many cases are easier to read one under another.
        let gap = if right.len() > 100 {
            "\n    else "
        } else {
            " else "
        };
        format!("{} = {}\n", left.text, right.replace(" else ", gap))
    };
    let equations = system.equations.iter().map(line);
    let tables = system.constants.iter().map(|all| table(system, all));
    let remarks = system.remarks.iter().map(|remark| one_line(remark) + "\n");
    equations.chain(tables).chain(remarks).collect()
}

pub(super) fn polynomial(polynomial: &Polynomial, body: &Body, style: &Style) -> String {
    let mut lines = Syntax::PLAIN.equations(polynomial, body, style);
    if polynomial.is_cut {
        lines[0] += " + ...";
    }
    lines.extend(polynomial.remarks.clone());
    lines.iter_mut().for_each(|line| line.push('\n'));
    lines.concat()
}
