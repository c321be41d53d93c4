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
        // The largest are a processor's saved state.
        if size > 1 << 16 || size > 128 && size % 8 != 0 {
            return Cause::Meaning.record(
                "its fourth field is no size of an access; to ignore that, pass \
                 ``address_column`` 3 ``op_column`` 2",
            );
        }
        Ok(Record::Request(op, Region::of(address, size)))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let sizes = rows.column(3);
        // A thread's number passes for a size, but for 0 and 3, or far above.
        let are_sizes = mostly(sizes.numbers(), |size| size.is_power_of_two() || size == 10)
            && sizes.numbers().filter(|&size| size == 0).count() * 100 <= rows.len();
        let not_hex = rows.column(2).shows_decimal().then_some(NOT_HEX);
        not_hex.or((!are_sizes).then_some("its fourth column does not look like sizes"))
    }
}
