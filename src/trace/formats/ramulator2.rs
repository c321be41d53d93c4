//! Ramulator 2's load-store trace.

use super::Grammar;
use crate::trace::fields::{Parsed, WRONG_FIELD_COUNT, is_one_of, prefixed, refuse, refuse_field};
use crate::trace::sink::{Found, Request};

pub static GRAMMAR: Grammar = Grammar::new(
    "LD|ST ADDRESS, hex after 0x and otherwise decimal, as in `LD 0x2f4c0`",
    |fields, _| {
        coordinates(fields)?;
        let &[op, address] = fields else {
            return refuse(WRONG_FIELD_COUNT);
        };
        if !is_one_of(op, &["ld", "st"]) {
            return refuse_field(op, "is not LD or ST");
        }
        Ok(Found::One(Request::at(
            prefixed(address)?,
            is_one_of(op, &["st"]),
        )))
    },
);

/// Refuses a line of Ramulator 2's other trace, `R 0,1,3,...`.
pub fn coordinates<'a>(fields: &[&'a [u8]]) -> Parsed<'a, ()> {
    match *fields {
        [op, place] if is_one_of(op, &["r", "w"]) && place.contains(&b',') => refuse_field(
            place,
            "gives DRAM coordinates (channel, rank, bank, row, column), from which no address \
             or page follows; use Ramulator 2's LD/ST trace",
        ),
        _ => Ok(()),
    }
}
