//! USIMM. A read's last field is the instruction's address, not the data's.

use super::Grammar;
use crate::trace::fields::{WRONG_FIELD_COUNT, after_0x, decimal, hex, mark, refuse};
use crate::trace::sink::{Found, Request};

pub static GRAMMAR: Grammar = Grammar {
    is_typical: |fields| fields[2..].iter().all(|field| after_0x(field).is_some()),
    ..Grammar::new(
        "INSTRUCTIONS R HEX_ADDRESS HEX_PC, or INSTRUCTIONS W HEX_ADDRESS, as in `0 W 0x0b81e7c0`",
        |fields, _| {
            let &[instructions, op, address, ref rest @ ..] = fields else {
                return refuse(WRONG_FIELD_COUNT);
            };
            decimal(instructions)?;
            let request = Request::at(hex(address)?, mark(op)?);
            match (request.is_write, rest) {
                (true, []) => Ok(Found::One(request)),
                (false, [instruction]) => hex(instruction).map(|_| Found::One(request)),
                _ => refuse(WRONG_FIELD_COUNT),
            }
        },
    )
};
