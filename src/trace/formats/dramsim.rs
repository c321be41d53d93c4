//! DRAMSim2 and DRAMsim3.

use super::Grammar;
use crate::trace::fields::{WRONG_FIELD_COUNT, hex, is_one_of, refuse, refuse_field, time};
use crate::trace::sink::{Found, Request};

/// Both simulators take P_LOCK_WR for a read.
const READS: [&str; 6] = [
    "READ",
    "IFETCH",
    "P_MEM_RD",
    "P_FETCH",
    "P_LOCK_RD",
    "P_LOCK_WR",
];
const WRITES: [&str; 3] = ["WRITE", "P_MEM_WR", "BOFF"];

pub static GRAMMAR: Grammar = Grammar::new(
    "HEX_ADDRESS READ|WRITE|IFETCH|P_MEM_RD|P_MEM_WR|P_FETCH|P_LOCK_RD|P_LOCK_WR|BOFF CYCLE, \
     as in `0x1B220F80 WRITE 97`",
    |fields, _| {
        let &[address, op, cycle] = fields else {
            return refuse(WRONG_FIELD_COUNT);
        };
        let request = Request::at(hex(address)?, is_one_of(op, &WRITES));
        if !request.is_write && !is_one_of(op, &READS) {
            return refuse_field(op, "is not a known command");
        }
        time(cycle)?;
        Ok(Found::One(request))
    },
);
