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
fn usual(lanes: Native, line: Option<(&[u8], usize)>) -> Option<(u64, bool)> {
    let (text, length) = line?;
    let (digits, [b'0', b'x', rest @ ..]) = (length.wrapping_sub(4), text.first_chunk::<32>()?)
    else {
        return None;
    };
    let mark = rest
        .get(digits..)
        .filter(|_| (1..=LANES).contains(&digits))?
        .first_chunk()?;
    // `R` and `W` differ by 5, and only `W` is odd.
    let mark = u16::from_le_bytes(*mark);
    let is_write = mark >> 8 & 1;
    let address = lanes.hex(rest.first_chunk()?, digits)?;
    (mark == u16::from_le_bytes(*b" R") + is_write * 0x500).then_some((address, is_write == 1))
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

    fn take_usual(lanes: Native, mut lines: Strip<'_>, sink: &mut Sink) -> usize {
        if usual(lanes, { lines }.next()).is_none() {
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
                for (at, slot) in slots.iter_mut().enumerate() {
                    let Some(access) = usual(lanes, lines.next()) else {
                        return at;
                    };
                    (slot.address, slot.is_write) = access;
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
            "the addresses are all digits and are read as hex; if they are decimal, pass {radix} \
             decimal, and {address_unit} if they count pages or sectors",
        ))
    }
}
