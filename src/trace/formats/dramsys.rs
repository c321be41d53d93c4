//! DRAMSys's stimulus files, taken at the memory controller.

use super::prelude::*;

pub struct Stl;

impl Grammar for Stl {
    const EVIDENCE: Evidence = Evidence::Words;

    fn form(&self) -> &str {
        "CYCLE: [(BYTES)] read|write HEX_ADDRESS [0xDATA], as in `31: (128) write 0x4a80`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        line.label()?;
        let size = match line.peek()? {
            b'(' => match line.word()? {
                [b'(', bytes @ .., b')'] => numbers::decimal(bytes)?,
                other => return Cause::Damage.field(other, "is not a length in brackets"),
            },
            _ => 1,
        };
        let op = line.mark(&READ_OR_WRITE)?;
        Ok(Record::Request(op, Region::of(line.hex()?, size)))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let is_own = rows.iter().all(|row| {
            let has_length = row.fields[1].starts_with(b"(");
            let (cycle, rest) = (row.fields[0], &row.fields[1 + usize::from(has_length)..]);
            cycle
                .iter()
                .all(|byte| byte.is_ascii_digit() || *byte == b':')
                && rest[0].len() > 1
                && rest[1..]
                    .iter()
                    .all(|field| numbers::after_0x(field).is_some())
        });
        (!is_own).then_some("it lacks decimal cycles, `read` and `write`, or `0x`")
    }
}
