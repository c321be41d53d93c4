//! NVMain. Only the first three fields matter.

use super::Grammar;
use crate::trace::fields::{
    WRONG_FIELD_COUNT, after_0x, decimal, hex, is_one_of, mark, refuse, time,
};
use crate::trace::sink::{Found, Request};

pub static GRAMMAR: Grammar = Grammar {
    // A table of `time,op,address,size` parses too, and would lose its radix and its sizes.
    is_typical: |fields| match *fields {
        [_, _, _, data] if data.len() < 16 && decimal(data).is_ok() => false,
        [_, _, address, data, _, ..] => decimal(address).is_err() || data.len() >= 16,
        [_, _, address, ..] => after_0x(address).is_some(),
        _ => true,
    },
    ..Grammar::new(
        "CYCLE R|W HEX_ADDRESS [DATA THREAD], as in `40 R 0x7c1140 00ff 0`",
        |fields, _| match *fields {
            [version] if is_one_of(version, &["NVMV0", "NVMV1"]) => Ok(Found::Banner),
            [cycle, op, address, ..] => {
                time(cycle)?;
                Ok(Found::One(Request::at(hex(address)?, mark(op)?)))
            }
            _ => refuse(WRONG_FIELD_COUNT),
        },
    )
};
