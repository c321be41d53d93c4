//! Pin's two `pinatrace` examples. The first field is the instruction's address.

use super::Grammar;
use crate::trace::fields::{WRONG_FIELD_COUNT, decimal, hex, mark, refuse, refuse_field};
use crate::trace::sink::{Found, Request};

pub static GRAMMAR: Grammar = Grammar::new(
    "HEX_PC: R|W HEX_ADDRESS [SIZE [VALUE]], as in `0x55d0c2a01b37: R 0x7ffd5a3c1e08`",
    |fields, _| {
        let &[instruction, op, address, ref rest @ ..] = fields else {
            return refuse(WRONG_FIELD_COUNT);
        };
        let Some(instruction) = instruction.strip_suffix(b":") else {
            return refuse_field(instruction, "does not end in a colon");
        };
        hex(instruction)?;
        // C's printf writes the null pointer so.
        let address = if address == b"(nil)" {
            0
        } else {
            hex(address)?
        };
        Ok(Found::One(Request {
            size: rest.first().map_or(Ok(1), |size| decimal(size))?,
            ..Request::at(address, mark(op)?)
        }))
    },
);
