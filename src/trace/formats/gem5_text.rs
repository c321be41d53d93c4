//! gem5 as text: what its packet decoder prints, and its debug log.

use super::gem5::{COMMANDS, INST_FETCH};
use super::prelude::*;

/// `util/decode_packet_trace.py`.
#[derive(Default)]
pub struct Decoded {
    has_flags: bool,
}

impl Grammar for Decoded {
    fn form(&self) -> &str {
        "[ID,]r|w,ADDRESS,SIZE,[FLAGS,]TICK[,PC], in decimal, as in `w,1835072,64,27500`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        if line.peek()?.is_ascii_digit() {
            line.whole_number()?;
        }
        let mut op = match line.mark(&READ_OR_WRITE) {
            Err(fault) if fault.field == Some(b"u") => Op::Nothing,
            op => op?,
        };
        let region = Region::of(line.decimal()?, line.decimal()?);
        if self.has_flags && line.decimal()? & INST_FETCH != 0 && op == Op::Read {
            op = Op::Fetch;
        }
        line.time()?;
        if op == Op::Nothing {
            return Cause::Unreadable.record(
                "gem5's decoder prints `u` for cache fills and write-backs alike, so reads cannot \
                 be told from writes; give the binary packet trace that it decoded",
            );
        }
        Ok(Record::Request(op, region))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let mark_at = usize::from(rows.column(0).mostly(|field| field[0].is_ascii_digit()));
        let has_own_marks = rows
            .column(mark_at)
            .mostly(|mark| mark == b"r" || mark == b"w");
        let has_ticks = [3, 4]
            .map(|after| rows.column(mark_at + after))
            .iter()
            .any(|ticks| ticks.is_clock() || rows.len() <= 2 && ticks.is_in_order());
        let are_packets = mostly(rows.regions(), |region| {
            (1..=256).contains(&region.size) && region.address % 4096 + region.size <= 4096
        });
        let is_own =
            rows.are_separated_by(Separator::COMMA) && has_own_marks && has_ticks && are_packets;
        (!is_own)
            .then_some("it does not look like packets, with `r` or `w`, a small size and a tick")
    }

    /// Two numbers after the size are flags and a tick, or a tick and a PC.
    fn adapt(&mut self, rows: &Rows<'_>) -> Option<Remark> {
        let has_id = rows.column(0).mostly(|field| field[0].is_ascii_digit());
        let [first, second, third] = [3, 4, 5].map(|at| rows.column(usize::from(has_id) + at));
        // gem5's own probe writes an id and flags on every packet.
        let has_flags = has_id || !third.0.is_empty() || !first.is_clock() || rows.len() <= 2;
        self.has_flags = has_flags && second.0.len() == rows.len() && second.is_in_order();
        None
    }
}

/// `--debug-flags=MemCtrl`, `MemoryAccess` or both, among any other debug lines.
pub struct DebugLog;

const AT_CONTROLLER: u8 = 0;
const AT_MEMORY: u8 = 1;

static COMMAND_NAMES: Marks = {
    let (mut names, mut at) = (Marks::new("is not a known gem5 command"), 0);
    while at < COMMANDS.len() {
        names.set(COMMANDS[at].1.as_bytes(), Some(COMMANDS[at].2));
        at += 1;
    }
    names
};

static LABELS: Marks = Marks::new("")
    .with(Op::Read, &["Read"])
    .with(Op::Write, &["Write"])
    .with(Op::Fetch, &["IFetch"])
    .with(Op::Modify, &["Read/Write"]);

impl Grammar for DebugLog {
    const IS_SIMPLE: bool = false;
    const EVIDENCE: Evidence = Evidence::Log;
    const STAGES: &[&str] = &[
        "at the controller (MemCtrl)",
        "at the memory (MemoryAccess)",
    ];

    fn form(&self) -> &str {
        "TICK: NAME: and then recvTimingReq: request COMMAND addr ADDRESS size BYTES, or \
         recvAtomic: COMMAND 0xADDRESS, or Read|Write|IFetch from REQUESTOR of size BYTES on \
         address 0xADDRESS, as in `500: global: Write from cpu.data of size 8 on address 0x1c0`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        if !matches!(line.word()?, [b'0'..=b'9', .., b':']) {
            return Ok(Record::Foreign);
        }
        // The flag's name, the object's and the function's each end in a colon.
        let (mut function, mut word) = (&b""[..], line.next()?);
        while word.ends_with(b":") {
            (function, word) = (word, line.next()?);
        }
        if function.is_empty() {
            return Ok(Record::Foreign);
        } else if function == b"recvTimingReq:" && word == b"request" {
            let op = line.mark(&COMMAND_NAMES)?;
            let address = line.skip().and(line.prefixed())?;
            let size = line.skip().and(line.decimal())?;
            return Ok(Record::Stage(AT_CONTROLLER, op, Region::of(address, size)));
        } else if function == b"recvAtomic:" && word.first().is_some_and(u8::is_ascii_uppercase) {
            let op = COMMAND_NAMES.read(word)?;
            return Ok(Record::Stage(AT_CONTROLLER, op, Region::at(line.hex()?)));
        }
        let Some(op) = LABELS.get(word) else {
            return Ok(Record::Banner);
        };
        // Older releases name no requestor.
        let (requestor, word) = match line.next()? {
            b"from" => (line.next()?, line.next()?),
            word => (&b""[..], word),
        };
        match (word, line.next()?) {
            (b"queue", b"full") => Ok(Record::Retry(AT_CONTROLLER, None)),
            // The loader's and the debugger's accesses are no part of the run.
            (b"of", b"size") if requestor == b"functional" => Ok(Record::NO_ACCESS),
            (b"of", b"size") => {
                let size = line.decimal()?;
                line.skip().and(line.skip())?;
                Ok(Record::Stage(AT_MEMORY, op, Region::of(line.hex()?, size)))
            }
            _ => Ok(Record::Banner),
        }
    }

    fn separator(&self, _: &[u8]) -> Separator {
        Separator::BLANKS
    }
}
