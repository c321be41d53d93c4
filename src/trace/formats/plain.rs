//! `plain`, which is also Ramulator's memory trace.

use super::prelude::*;
use crate::trace::text::lanes::{LANES, Lanes, Native};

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

    /// `0x1c40a0c0 R`, at any width. The longest traces are written so, and nothing here branches
    /// on the width or the mark.
    #[inline(always)]
    fn usual(lanes: Native, text: &[u8], length: usize) -> Option<Record> {
        let line: &[u8; 2 * LANES] = text.first_chunk()?;
        let prefix = if line.starts_with(b"0x") { 2 } else { 0 };
        let digits = length.wrapping_sub(prefix + 2);
        if !(1..=LANES).contains(&digits) || line[prefix + digits] != b' ' {
            return None;
        }
        let op = READ_OR_WRITE.of_letter(line[prefix + digits + 1])?;
        let address = lanes.hex(line[prefix..].first_chunk()?, digits)?;
        Some(Record::Request(op, Region::at(address)))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        rows.column(0).shows_decimal().then_some(NOT_HEX)
    }

    fn adapt(&mut self, rows: &Rows<'_>) -> Option<Remark> {
        (!rows.column(0).shows_hex()).then_some(Remark::Note(
            "the addresses are all digits and are read as hex; if they are decimal, pass {radix} \
             decimal, and {address_unit} if they count pages or sectors",
        ))
    }
}
