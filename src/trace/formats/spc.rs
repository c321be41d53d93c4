//! The Storage Performance Council's traces. Each application storage unit has its own pages.

use super::prelude::*;

pub struct Spc;

impl Grammar for Spc {
    const IS_SIMPLE: bool = false;

    fn form(&self) -> &str {
        "ASU,SECTOR,BYTES,r|w,SECONDS, as in `2,303567,3584,w,0.026214`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        let unit = Device::default().and(line.decimal()?);
        let region = Region::of(in_bytes(line.decimal()?, SECTOR_BYTES)?, line.decimal()?);
        let op = line.mark(&READ_OR_WRITE)?;
        line.time()?;
        Ok(Record::Request(op, region.on(unit)))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let [units, sectors, seconds] = [0, 1, 4].map(|at| rows.column(at));
        let has_seconds = seconds.is_in_order() && seconds.any(|time| time.contains(&b'.'));
        if !rows.are_separated_by(Separator::COMMA)
            || !has_seconds
            || units.numbers().any(|unit| unit >= 1 << 12)
        {
            Some("its lines do not run from a unit to a time in seconds, with commas")
        } else if rows.len() > 2 && sectors.numbers().all(|sector| sector % SECTOR_BYTES == 0) {
            Some("its addresses look like bytes")
        } else {
            (!rows.are_whole_sectors()).then_some(NOT_BLOCK_REQUESTS)
        }
    }
}
