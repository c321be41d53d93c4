//! Linux perf's samples of loads and stores, in two of the ways that it prints them.

use super::prelude::*;
use numbers::{after_0x, hex};

/// The bits of a data source that say what the instruction did.
const LOAD: u64 = 2;
const STORE: u64 = 4;

/// An address of 0 means that the processor recorded none.
#[inline(always)]
fn sample(source: u64, region: Region) -> Record {
    match (source & LOAD != 0, source & STORE != 0) {
        _ if region.address == 0 => Record::NO_ACCESS,
        (false, false) => Record::NO_ACCESS,
        (true, true) => Record::Request(Op::Modify, region),
        (_, is_store) => Record::Request(Op::write_if(is_store), region),
    }
}

/// `perf mem report -D`. The addresses are virtual, so each process has its own pages.
pub struct Report;

impl Grammar for Report {
    const IS_SIMPLE: bool = false;
    const EVIDENCE: Evidence = Evidence::Words;

    fn form(&self) -> &str {
        "PID TID 0xIP 0xADDRESS WEIGHT 0xDATA_SOURCE SYMBOL, as in \
         `812,812,0x4011f6,0x7ffc51e0,41,0x68100142,/bin/ls:main`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        // A sample that belongs to no process has -1.
        let process = match line.peek()? {
            b'-' => line.skip().map(|()| u64::MAX)?,
            _ => line.decimal()?,
        };
        line.skip()?;
        line.hex()?;
        let address = match line.word()? {
            // A misplaced `%` in perf's format for its first line prints `016`.
            [b'0', b'x', b'0', b'1', b'6', digits @ ..] if !digits.is_empty() => hex(digits)?,
            address => hex(address)?,
        };
        // A physical address and a page size may come before the weight.
        while !line.is_done() && !line.word()?.iter().all(u8::is_ascii_digit) {}
        Ok(sample(
            line.hex()?,
            Region::at(address).on(Device::default().and(process)),
        ))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let is_own = |row: &Row<'_>| {
            let hex_fields = row.fields.iter().filter(|field| after_0x(field).is_some());
            let has_symbol = row.fields[5..].iter().any(|field| field.contains(&b':'));
            row.fields[2..4]
                .iter()
                .all(|field| after_0x(field).is_some())
                && hex_fields.count() >= 3
                && has_symbol
        };
        (!mostly(rows.iter(), is_own)).then_some("it lacks perf's `0x` and its `OBJECT:SYMBOL`")
    }
}

/// `perf script -F event,addr`.
pub struct Script;

impl Grammar for Script {
    const IS_SIMPLE: bool = false;
    const EVIDENCE: Evidence = Evidence::Words;

    fn form(&self) -> &str {
        "EVENT: HEX_ADDRESS, as in `cpu/mem-stores/P: 7ffc51e0`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        let event = line.word()?;
        let says = |word: &[u8]| {
            event
                .windows(word.len())
                .any(|part| part.eq_ignore_ascii_case(word))
        };
        let source = match (event.ends_with(b":"), says(b"load"), says(b"store")) {
            (true, true, false) => LOAD,
            (true, false, true) => STORE,
            _ => return Cause::Meaning.field(event, "is not an event of loads or of stores"),
        };
        let region = Region::at(line.hex()?);
        line.end(sample(source, region))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let is_event = |event: &[u8]| event.iter().any(|byte| b"/-_.".contains(byte));
        (!rows.column(0).mostly(is_event)).then_some("its first column names no perf event")
    }

    fn separator(&self, _: &[u8]) -> Separator {
        Separator::BLANKS
    }
}
