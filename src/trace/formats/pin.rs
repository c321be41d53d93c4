//! Pin's two `pinatrace` examples. The first field is the instruction's address.

use super::prelude::*;

pub struct Pinatrace;

impl Grammar for Pinatrace {
    const EVIDENCE: Evidence = Evidence::Words;

    fn form(&self) -> &str {
        "HEX_PC: R|W HEX_ADDRESS [SIZE [VALUE]], as in `0x55d0c2a01b37: R 0x7ffd5a3c1e08`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        line.label()?;
        let op = line.mark(&READ_OR_WRITE)?;
        let address = match line.peek()? {
            b'(' => match line.word()? {
                // C's printf writes the null pointer so.
                b"(nil)" => 0,
                other => numbers::hex(other)?,
            },
            _ => line.hex()?,
        };
        let size = if line.is_done() { 1 } else { line.decimal()? };
        Ok(Record::Request(op, Region::of(address, size)))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let sizes = rows.column(3);
        let are_sizes = mostly(sizes.numbers(), |size| (1..=1 << 16).contains(&size));
        let not_hex = rows.column(2).shows_decimal().then_some(NOT_HEX);
        not_hex.or((!are_sizes).then_some("its fourth column does not look like sizes"))
    }
}
