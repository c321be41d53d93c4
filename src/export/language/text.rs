//! Plain text.

use super::body::Body;
use super::derived;
use super::syntax::Syntax;
use crate::base::escape::one_line;
use crate::export::polynomial::Polynomial;
use crate::export::style::Style;
use crate::export::system::{Constants, Equation, Math, Name, System};
use crate::export::table::{Cell, Table, TableFormat};
use crate::export::tokens::Token;

pub fn inline(tokens: &[Token], variables: &[Name], left: &Name) -> String {
    Syntax::PLAIN.tokens(tokens, variables, left)
}

impl System {
    /// An expression of this system in plain text.
    pub(crate) fn text(&self, math: &Math) -> String {
        Syntax::PLAIN.math(self, math)
    }
}

fn table(system: &System, constants: &Constants) -> String {
    let names = constants.printed_ids().map(|id| system.spelling(id).text);
    // As text, since a table would round the numbers that it knows for such.
    let row = |(texts, values): (&[String], Vec<f64>)| {
        let numbers = values.iter().map(|&x| system.text(&x.into()));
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
        constants.headings.iter().cloned().chain(names),
    );
    // Writing to memory cannot fail.
    let _ = table.write_all(constants.lines().into_iter().map(row));
    format!("\n{}\n", String::from_utf8_lossy(&bytes))
}

pub(super) fn system(system: &System) -> String {
    let system = &derived::spelled_out(system, &|_| String::new());
    let line = |Equation { left, right, .. }: &Equation| {
        let (is_cases, right) = (matches!(right, Math::Cases(..)), system.text(right));
        // Many cases are easier to read one under another.
        let gap = if is_cases && right.len() > 100 {
            "\n    else "
        } else {
            " else "
        };
        format!("{} = {}\n", left.text, right.replace(" else ", gap))
    };
    let equations = system.equations.iter().map(line);
    let tables = system.constants.iter().map(|all| table(system, all));
    let remarks = system.remarks.iter().map(|remark| one_line(remark) + "\n");
    let legend = system.sums.iter().map(derived::text_legend);
    equations
        .chain(tables)
        .chain(legend)
        .chain(remarks)
        .collect()
}

pub(super) fn polynomial(polynomial: &Polynomial, body: &Body, style: &Style) -> String {
    let mut lines = Syntax::PLAIN.equations(polynomial, body, style);
    if let Some(last) = lines.last_mut().filter(|_| polynomial.is_cut) {
        *last += " + ...";
    }
    lines.extend(polynomial.remarks.clone());
    lines.iter_mut().for_each(|line| line.push('\n'));
    lines.concat()
}
