//! USIMM. A read's last field is the instruction's address, not the data's.

use super::prelude::*;

pub struct Usimm;

impl Grammar for Usimm {
    fn form(&self) -> &str {
        "INSTRUCTIONS R HEX_ADDRESS HEX_PC, or INSTRUCTIONS W HEX_ADDRESS, as in `0 W 0x0b81e7c0`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        line.whole_number()?;
        let op = line.mark(&READ_OR_WRITE)?;
        let address = line.hex()?;
        if op == Op::Read {
            line.hex()?;
        }
        line.end(Record::Request(op, Region::at(address)))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let has_0x = |at| {
            rows.column(at)
                .all(|field| numbers::after_0x(field).is_some())
        };
        (!has_0x(2) || !has_0x(3)).then_some("its addresses lack `0x`")
    }
}
