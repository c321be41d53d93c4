//! `plain`, which is also Ramulator's memory trace.

use super::prelude::*;

pub struct Plain;

impl Grammar for Plain {
    fn form(&self) -> &str {
        "HEX_ADDRESS [R|W], as in `0x1c40a0c0 R`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        let region = Region::at(line.hex()?);
        if line.is_done() {
            return Ok(Record::Request(Op::Read, region));
        }
        let op = line.mark(&READ_OR_WRITE)?;
        line.end(Record::Request(op, region))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        rows.column(0).shows_decimal().then_some(NOT_HEX)
    }

    fn adapt(&mut self, rows: &Rows<'_>) -> Option<Remark> {
        (!rows.column(0).shows_hex()).then_some(Remark::Note(
            "the addresses are all digits and are read as hex; if they are decimal, pass ``radix`` \
             decimal, and ``address_unit`` if they count pages or sectors",
        ))
    }
}
