//! `plain`, which is also Ramulator's memory trace.

use super::prelude::*;
use crate::trace::Access;
use crate::trace::sink::Sink;
use crate::trace::text::Strip;
use crate::trace::text::lanes::{LANES, Lanes, Native};

pub struct Plain;

/// The address of a line such as `0x1c40a0c0 R`, and whether it writes. The longest traces are
/// written so, and nothing here branches on the width or on the mark.
#[inline(always)]
fn usual(lanes: Native, text: &[u8], start: usize, end: usize) -> Option<(u64, bool)> {
    let line: &[u8; 20] = text.get(start..start + 20)?.first_chunk()?;
    let pair = |at: usize| u16::from_le_bytes([line[at], line[at + 1]]);
    let more_digits = end.wrapping_sub(start).wrapping_sub(5);
    if more_digits >= LANES || pair(0) != u16::from_le_bytes(*b"0x") {
        return None;
    }
    let address = lanes.hex(line[2..].first_chunk()?, 1 + more_digits)?;
    // This is 0 for ` R` and 0x500 for ` W`. A product tests for both with one branch.
    let mark = u32::from(pair(3 + more_digits) ^ u16::from_le_bytes(*b" R"));
    (mark * (mark ^ 0x500) == 0).then_some((address, mark != 0))
}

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

    fn take_usual(lanes: Native, lines: Strip<'_>, sink: &mut Sink) -> usize {
        let (text, mut start) = (lines.text, lines.start);
        if (lines.ends.first()).is_none_or(|&end| usual(lanes, text, start, end as usize).is_none())
        {
            return 0;
        }
        let before = sink.accesses.len();
        let end = sink.room.min(before + lines.ends.len());
        sink.accesses.resize(
            end,
            Access {
                address: 0,
                device: 0,
                is_write: false,
            },
        );
        let slots = &mut sink.accesses[before..];
        let taken = lanes.run(
            #[inline(always)]
            move || {
                for (at, (slot, &end)) in slots.iter_mut().zip(lines.ends).enumerate() {
                    let Some(access) = usual(lanes, text, start, end as usize) else {
                        return at;
                    };
                    ((slot.address, slot.is_write), start) = (access, end as usize + 1);
                }
                slots.len()
            },
        );
        sink.accesses.truncate(before + taken);
        sink.counts.records += taken as u64;
        taken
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
