//! DiskSim and MQSim. Here 1 is a read, and the device is part of a page's identity.

use super::Grammar;
use crate::trace::fields::{Parsed, WRONG_FIELD_COUNT, decimal, refuse, refuse_field, time};
use crate::trace::sink::{Found, Request};

pub static GRAMMAR: Grammar = Grammar::new(
    "TIME DEVICE SECTOR SECTORS 1|0, with 1 a read, as in `1000 0 81920 16 1`",
    |fields, devices| {
        let &[timestamp, device, sector, count, op] = fields else {
            return refuse(WRONG_FIELD_COUNT);
        };
        time(timestamp)?;
        if op != b"0" && op != b"1" {
            return refuse_field(op, "is not 1 (a read) or 0 (a write)");
        }
        Ok(Found::One(Request {
            address: in_bytes(sector)?,
            size: decimal(count)?.saturating_mul(SECTOR_BYTES),
            device: devices.id(&[decimal(device)?.to_string().as_bytes()])?,
            is_write: op == b"0",
        }))
    },
);

pub const SECTOR_BYTES: u64 = 512;

fn in_bytes(sector: &[u8]) -> Parsed<'_, u64> {
    match decimal(sector)?.checked_mul(SECTOR_BYTES) {
        Some(address) => Ok(address),
        None => refuse_field(sector, "lies past the end of the 64-bit address space"),
    }
}
