//! DiskSim and MQSim. Here 1 is a read, and the device is part of a page's identity.

use super::prelude::*;

pub struct Disksim;

impl Grammar for Disksim {
    const IS_SIMPLE: bool = false;

    fn form(&self) -> &str {
        "TIME DEVICE SECTOR SECTORS HEX_FLAGS, with bit 0 set for a read, as in `1000 0 81920 16 1`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        line.time()?;
        let device = Device::default().and(line.decimal()?);
        let address = in_bytes(line.decimal()?, SECTOR_BYTES)?;
        let region = Region::of(address, line.decimal()?.saturating_mul(SECTOR_BYTES));
        let op = Op::write_if(line.hex()? & 1 == 0);
        line.end(Record::Request(op, region.on(device)))
    }

    /// Any five numbers parse.
    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let [times, devices, sectors, counts, flags] = [0, 1, 2, 3, 4].map(|at| rows.column(at));
        // What a spreadsheet has saved again is known by its fractional times.
        let is_saved_again = times.any(|time| numbers::decimal(time).is_err());
        let are_bytes = |unit| {
            rows.len() > 2
                && sectors
                    .numbers()
                    .chain(counts.numbers())
                    .all(|number| number % unit == 0)
        };
        let are_requests = mostly(counts.numbers(), |count| (1..=1 << 16).contains(&count))
            && sectors.numbers().all(|sector| sector < 1 << 40)
            && devices.numbers().all(|device| device < 1 << 12);
        let are_flags =
            flags.any(|flags| flags == b"0" || flags == b"1") && flags.distinct().len() <= 8;
        if !rows.are_separated_by(Separator::BLANKS) && !is_saved_again {
            Some("DiskSim separates fields by blanks")
        } else if !are_requests || !are_flags {
            Some("its columns do not look like a device, a sector, a count and flags")
        } else {
            let are_lines = are_bytes(64) && counts.all(|count| count == b"64");
            (are_bytes(512) || are_lines).then_some("its addresses and sizes look like bytes")
        }
    }
}
