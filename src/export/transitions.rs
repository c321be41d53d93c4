//! The transition table itself.

use std::io::Write;

use super::forms::Arranger;
use super::language::{latex, text};
use super::{Cell, Table, TableFormat, Variable};
use crate::Result;
use crate::chain::{Family, Outcome, Symbol, TRANSITIONS, Tier};
use crate::poly::{Poly, Ring};

/// Writes the paper's transitions 1 to 17: each event's chance, and the chance that it advances
/// the target page in this family.
pub fn transitions(out: &mut dyn Write, family: Family, format: TableFormat) -> Result<()> {
    let variables: Vec<Variable> = Symbol::ALL.iter().map(|&symbol| symbol.into()).collect();
    let free = |symbol: Symbol| Poly::variable(symbol.index());
    let math = |chance: Poly| {
        let mut arranger = Arranger::new(false);
        arranger.factored(&chance, None);
        Cell::Math(
            text::inline(&arranger.tokens, &variables),
            latex::inline(&arranger.tokens, &variables),
        )
    };
    let rows = TRANSITIONS
        .iter()
        .filter(|row| family != Family::Single || row.target == Tier::Nvm || row.number == 10);
    let rows = rows.map(|row| {
        let (access, weight) = match row.is_unique {
            true => ("unique", free(Symbol::Unique)),
            false => ("repeat", Poly::from_int(1).minus(&free(Symbol::Unique))),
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
                math(weight.times(&row.chance(&free))),
                math(row.advance(family, &free)),
            ),
        };
        let target = match row.target {
            _ if row.number == 10 => "any",
            Tier::Dram => "DRAM",
            Tier::Nvm => "NVM",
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
