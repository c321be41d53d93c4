//! Linux perf's samples of loads and stores, in two of the ways that it prints them.

use super::prelude::*;
use crate::trace::text::{Careful, content};
use numbers::{after_0x, decimal, hex};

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
        let is_own = |row: &ParsedLine<'_>| {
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

/// `perf script`, with any fields that include `event` and `addr`. They come in a set order.
pub struct Script;

/// A time ends in a colon too, and so may a command that was cut short.
fn is_event(word: &[u8]) -> bool {
    let name = word.strip_suffix(b":").unwrap_or_default();
    name.iter().any(|byte| b"/-_.".contains(byte))
        && numbers::time(name).is_err()
        && !name.starts_with(b"kworker")
}

/// The bits of a data source that an event's name stands for.
fn named_source(event: &[u8]) -> u64 {
    let says = |word: &[u8]| {
        event
            .windows(word.len())
            .any(|part| part.eq_ignore_ascii_case(word))
    };
    match (says(b"load"), says(b"store")) {
        (true, false) => LOAD,
        (false, true) => STORE,
        _ => 0,
    }
}

impl Grammar for Script {
    const IS_SIMPLE: bool = false;
    const EVIDENCE: Evidence = Evidence::Log;

    fn form(&self) -> &str {
        "[COMMAND PID/TID CPU TIME: PERIOD] EVENT: HEX_ADDRESS [DATA_SOURCE ...], as in \
         `cpu/mem-stores/P: 7ffc51e0`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        let (mut process, mut event) = (None, line.word()?);
        while !is_event(event) {
            if line.is_done() {
                return Ok(Record::Foreign);
            } else if let Some(slash) = memchr::memchr(b'/', event) {
                let ids = decimal(&event[slash + 1..]).and(decimal(&event[..slash]));
                process = ids.map(|id| Device::default().and(id)).ok().or(process);
            }
            event = line.word()?;
        }
        let (address, second, third) = (line.next()?, line.next()?, line.next()?);
        let mut source = named_source(event);
        if source == 0 && third.starts_with(b"|") {
            source = hex(second)?;
        } else if source == 0 {
            return Ok(Record::Foreign);
        }
        // After an address come only numbers, and after an instruction's comes its symbol.
        if address.is_empty() || !second.is_empty() && hex(second).is_err() {
            return Cause::Unreadable.record(
                "perf printed no data address after the event; record with `perf mem record` or \
                 `perf record -d`, and print with `perf script -F +addr`",
            );
        }
        let region = Region::at(hex(address)?);
        Ok(sample(source, process.map_or(region, |own| region.on(own))))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        // perf gives an address 17 columns, and an instruction's 18.
        let is_instruction = |row: &ParsedLine<'_>| {
            row.line.len().checked_sub(19).is_some_and(|at| {
                row.line[at..].starts_with(b":  ") && hex(row.line[at + 1..].trim_ascii()).is_ok()
            })
        };
        if rows.misfits > 20 * rows.len() {
            return Some("few of its lines are samples of loads or stores");
        }
        mostly(rows.iter(), is_instruction).then_some("it seems to have `ip` in place of `addr`")
    }

    fn adapt(&mut self, rows: &Rows<'_>) -> Option<Remark> {
        rows.regions().any(|region| region.device.is_none()).then_some(Remark::Note(
            "all samples are taken for one process's; to part several, print them with `-F +pid`",
        ))
    }

    fn separator(&self, _: &[u8]) -> Separator {
        Separator::BLANKS
    }

    fn read<'a>(&self, raw: &'a [u8], fields: &mut Vec<&'a [u8]>) -> Option<Parsed<'a, Record>> {
        // A thread's name may have a `#` in it, and a call chain's frames are behind tabs.
        if content(raw).is_empty() || raw.starts_with(b"\t") && raw.trim_ascii_end().ends_with(b")")
        {
            return None;
        }
        Separator::BLANKS.split(raw.trim_ascii(), fields);
        Some(self.parse(&mut Careful(fields)))
    }
}
