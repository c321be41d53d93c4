//! DRAMSim2 and DRAMsim3. DRAMSim2's `misc` type has data, or nothing, in place of the cycle.

use super::prelude::*;

/// Both simulators take P_LOCK_WR for a read.
static COMMANDS: Marks = Marks::new("is not a known command")
    .with(Op::Read, &["READ", "P_MEM_RD", "P_LOCK_RD", "P_LOCK_WR"])
    .with(Op::Fetch, &["IFETCH", "P_FETCH"])
    .with(Op::Write, &["WRITE", "P_MEM_WR", "BOFF"]);

pub struct Dramsim;

impl Grammar for Dramsim {
    const EVIDENCE: Evidence = Evidence::Words;

    fn form(&self) -> &str {
        "HEX_ADDRESS READ|WRITE|IFETCH|P_MEM_RD|P_MEM_WR|P_FETCH|P_LOCK_RD|P_LOCK_WR|BOFF \
         [CYCLE|HEX_DATA], as in `0x1B220F80 WRITE 97`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        let region = Region::at(line.hex()?);
        let op = line.mark(&COMMANDS)?;
        if !line.is_done() {
            let last = line.word()?;
            if !last.iter().all(u8::is_ascii_hexdigit) {
                numbers::time(last)?;
            }
        }
        line.end(Record::Request(op, region))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let (addresses, lasts) = (rows.column(0), rows.column(2));
        let reads_have_data = rows.iter().any(|row| {
            let is_read = matches!(row.record, Record::Request(Op::Read, _));
            is_read
                && row
                    .fields
                    .get(2)
                    .is_some_and(|last| numbers::time(last).is_err())
        });
        if addresses.shows_decimal() {
            Some(NOT_HEX)
        } else if reads_have_data || lasts.could_be_addresses() {
            Some("its third column may be the address")
        } else {
            rows.may_have_sizes_in(2)
                .then_some("its third column may be a size")
        }
    }
}
