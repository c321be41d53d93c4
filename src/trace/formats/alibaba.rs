//! Alibaba's block traces. Each virtual disk has its own pages.

use super::prelude::*;

pub struct Alibaba;

impl Grammar for Alibaba {
    const IS_SIMPLE: bool = false;

    fn form(&self) -> &str {
        "DEVICE,R|W,OFFSET,BYTES,MICROSECONDS, as in `12,W,8392704,16384,1577808000000626`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        let device = Device::default().and(line.decimal()?);
        let op = line.mark(&READ_OR_WRITE)?;
        let region = Region::of(line.decimal()?, line.decimal()?);
        line.time()?;
        line.end(Record::Request(op, region.on(device)))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let (devices, times) = (rows.column(0), rows.column(4));
        let since_1970 = times.all(|time| time.len() >= 13);
        let counts_lines = devices.is_clock() && devices.distinct().len() == rows.len();
        let has_times = since_1970 || times.is_clock() && !counts_lines;
        if !rows.are_separated_by(Separator::COMMA)
            || !has_times
            || devices.numbers().any(|device| device >= 1 << 16)
        {
            Some("its lines do not run from a device to a time, with commas")
        } else {
            (!rows.are_whole_sectors()).then_some(NOT_BLOCK_REQUESTS)
        }
    }
}
