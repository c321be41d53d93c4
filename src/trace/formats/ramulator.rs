//! Ramulator's CPU trace, filtered or not. Its addresses are decimal.

use super::Grammar;
use crate::trace::fields::{WRONG_FIELD_COUNT, decimal, mark, refuse};
use crate::trace::sink::{Found, Request};

pub static GRAMMAR: Grammar = Grammar::new(
    "INSTRUCTIONS DECIMAL_ADDRESS [WRITE_BACK_ADDRESS|R|W], as in `0 9437248 52428864`",
    |fields, _| {
        let (&[instructions, address], rest) = match fields.split_first_chunk() {
            Some(split) => split,
            None => return refuse(WRONG_FIELD_COUNT),
        };
        decimal(instructions)?;
        let read = Request::at(decimal(address)?, false);
        Ok(match *rest {
            [] => Found::One(read),
            [last] => match mark(last) {
                Ok(is_write) => Found::One(Request { is_write, ..read }),
                Err(_) => Found::Two(read, Request::at(decimal(last)?, true)),
            },
            _ => return refuse(WRONG_FIELD_COUNT),
        })
    },
);
