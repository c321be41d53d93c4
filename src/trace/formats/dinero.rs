//! Dinero's traditional `din` format. Any text may follow the address.

use super::Grammar;
use crate::trace::fields::{WRONG_FIELD_COUNT, hex, refuse, refuse_field};
use crate::trace::sink::{Found, Request};

pub static GRAMMAR: Grammar = Grammar::new(
    "LABEL HEX_ADDRESS, with 0 a read, 1 a write and 2 a fetch, as in `1 7ffe0b10`",
    |fields, _| {
        let &[label, address, ..] = fields else {
            return refuse(WRONG_FIELD_COUNT);
        };
        let request = Request::at(hex(address)?, label == b"1");
        match label {
            b"0" | b"1" | b"3" => Ok(Found::One(request)),
            b"2" => Ok(Found::Fetch(request)),
            b"4" | b"5" => Ok(Found::Command),
            _ => refuse_field(label, "is not a label from 0 to 5"),
        }
    },
);
