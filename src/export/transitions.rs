//! The transition table itself.

use std::io::Write;

use super::forms::Arranger;
use super::language::{latex, text};
use super::polynomial::names;
use super::system::Name;
use super::table::{Cell, Table, TableFormat};
use crate::Result;
use crate::chain::{Chain, Family, Outcome, Symbol, TRANSITIONS, Tier};
use crate::poly::{Poly, Ring};

/// Writes the paper's transitions 1 to 17: each event's chance, and the chance that it advances
/// the target page. The chain's values are substituted.
pub fn transitions_of(out: &mut dyn Write, chain: &Chain, format: TableFormat) -> Result<()> {
    let family = chain.family;
    let (variables, left) = (names(family.variables()), Name::of_chain("Markov"));
    let value = |symbol: Symbol| chain.value(symbol);
    let math = |chance: Poly| {
        let tokens = Arranger::product(&chance);
        Cell::Math(
            text::inline(&tokens, &variables, &left),
            latex::inline(&tokens, &variables, &left),
        )
    };
    let rows = TRANSITIONS
        .iter()
        .filter(|row| chain.has_fills || !row.is_fill())
        .filter(|row| family != Family::Single || row.target == Tier::Nvm || row.number == 10);
    let rows = rows.map(|row| {
        let (access, weight) = if row.is_unique {
            ("unique", value(Symbol::Unique))
        } else {
            ("repeat", Poly::from_int(1).minus(&value(Symbol::Unique)))
        };
        let (access, chance, advance) = match row.outcome {
            Outcome::Rule(result) => (
                Cell::Null,
                Cell::Null,
                Cell::Text(format!("gives {result}")),
            ),
            Outcome::Folded(into) => (
                access.into(),
                math(Poly::default()),
                Cell::Text(format!("folded into {into}")),
            ),
            _ => (
                access.into(),
                math(weight.times(&row.chance(&value))),
                math(row.advance(family, &value)),
            ),
        };
        let target = if row.number == 10 {
            "any"
        } else {
            row.target.name()
        };
        vec![
            u64::from(row.number).into(),
            target.into(),
            access,
            row.event.into(),
            chance,
            advance,
        ]
    });
    Table::new(
        out,
        format,
        [
            "transition",
            "target",
            "access",
            "event",
            "chance",
            "advance",
        ],
    )
    .write_all(rows)
}
