//! Ramulator 2's load-store trace.

use super::prelude::*;

static MARKS: Marks = Marks::new("is not LD or ST")
    .with(Op::Read, &["ld"])
    .with(Op::Write, &["st"]);

pub struct LoadStore;

impl Grammar for LoadStore {
    const EVIDENCE: Evidence = Evidence::Words;

    fn form(&self) -> &str {
        "LD|ST ADDRESS, hex after 0x and otherwise decimal, as in `LD 0x2f4c0`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        let op = match line.mark(&MARKS) {
            Ok(op) => op,
            Err(fault) => return coordinates(fault.field, line.word().ok()).and(Err(fault)),
        };
        let address = line.prefixed()?;
        line.end(Record::Request(op, Region::at(address)))
    }
}

/// Refuses the first two fields of Ramulator 2's other trace, `R 0,1,3,...`.
pub fn coordinates<'a>(op: Option<&[u8]>, place: Option<&'a [u8]>) -> Parsed<'a, ()> {
    match op.zip(place) {
        Some((op, place)) if READ_OR_WRITE.has(op) && place.contains(&b',') => Cause::Meaning.field(
            place,
            "gives DRAM coordinates (channel, rank, bank, row, column), from which no address or \
             page follows; use Ramulator 2's LD/ST trace",
        ),
        _ => Ok(()),
    }
}
