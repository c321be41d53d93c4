//! NVMain. Only the first three fields matter.

use super::prelude::*;

pub struct Nvmain;

impl Grammar for Nvmain {
    fn form(&self) -> &str {
        "CYCLE R|W HEX_ADDRESS [DATA THREAD], as in `40 R 0x7c1140 00ff 0`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        if line.peek()?.eq_ignore_ascii_case(&b'N') {
            let version = line.word()?;
            return if is_one_of(version, &["NVMV0", "NVMV1"]) {
                line.end(Record::Banner)
            } else {
                Cause::Damage.field(version, "is not a cycle, NVMV0 or NVMV1")
            };
        }
        line.time()?;
        let op = line.mark(&READ_OR_WRITE)?;
        Ok(Record::Request(op, Region::at(line.hex()?)))
    }

    /// Any table that starts with a time, a mark and a number parses.
    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let (addresses, data) = (rows.column(2), rows.column(3));
        let is_address = |field: &[u8]| {
            numbers::after_0x(field).is_some()
                && numbers::hex(field).is_ok_and(|value| value >= 4096)
        };
        let is_line_of_data = |field: &[u8]| field.len() > 20;
        let is_word_of_data =
            |field: &[u8]| field.len() == 16 && numbers::after_0x(field).is_none();
        let has_version = rows.sample.trim_ascii_start().starts_with(b"NVMV");
        if has_version
            || data.mostly(is_line_of_data)
            || data.mostly(is_word_of_data) && addresses.shows_hex()
        {
            None
        } else if !addresses.shows_hex() {
            Some("its addresses may be decimal")
        } else if data.any(is_address)
            || (3..6)
                .chain([0])
                .any(|at| rows.column(at).could_be_addresses())
        {
            Some("another column may be the address")
        } else {
            let has_sizes = (3..6).chain([0]).any(|at| rows.may_have_sizes_in(at))
                || data.could_be_sizes() && rows.column(4).0.is_empty();
            has_sizes.then_some("another column may be a size")
        }
    }
}
