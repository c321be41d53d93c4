//! The MSR Cambridge block traces. Host and disk are part of a page's identity.

use super::prelude::*;

pub struct Msr;

impl Grammar for Msr {
    const IS_SIMPLE: bool = false;
    const EVIDENCE: Evidence = Evidence::Words;

    fn form(&self) -> &str {
        "TIME,HOST,DISK,Read|Write,OFFSET,SIZE,LATENCY, as in `1281700,web,0,Read,1052672,8192,410`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        line.time()?;
        let device = Device::default()
            .and_named(line.word()?)
            .and(line.decimal()?);
        let op = line.mark(&READ_OR_WRITE)?;
        let region = Region::of(line.decimal()?, line.decimal()?);
        line.time()?;
        line.end(Record::Request(op, region.on(device)))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let has_own_words = rows.column(3).all(|mark| mark.len() > 1)
            && rows.column(1).all(|host| numbers::time(host).is_err());
        let are_swapped = rows.len() > 2
            && rows.column(4).could_be_sizes()
            && rows.regions().all(|region| region.size > 1 << 24);
        (are_swapped || !has_own_words && !rows.are_whole_sectors()).then_some(NOT_BLOCK_REQUESTS)
    }
}
