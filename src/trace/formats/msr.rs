//! The MSR Cambridge block traces. Host and disk are part of a page's identity.

use super::Grammar;
use crate::trace::fields::{WRONG_FIELD_COUNT, decimal, mark, refuse, time};
use crate::trace::sink::{Found, Request};

pub static GRAMMAR: Grammar = Grammar::new(
    "TIME,HOST,DISK,Read|Write,OFFSET,SIZE,LATENCY, as in `1281700,web,0,Read,1052672,8192,410`",
    |fields, devices| {
        let &[timestamp, host, disk, op, offset, size, latency] = fields else {
            return refuse(WRONG_FIELD_COUNT);
        };
        time(timestamp).and(time(latency))?;
        Ok(Found::One(Request {
            is_write: mark(op)?,
            address: decimal(offset)?,
            size: decimal(size)?,
            device: devices.id(&[host, decimal(disk)?.to_string().as_bytes()])?,
        }))
    },
);
