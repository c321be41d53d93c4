//! gem5 as text: what its packet decoder prints, and two kinds of debug line.

use super::gem5::COMMANDS;
use super::prelude::*;

/// `util/decode_packet_trace.py`.
pub struct Decoded;

impl Grammar for Decoded {
    fn form(&self) -> &str {
        "[ID,]r|w,ADDRESS,SIZE,[FLAGS,]TICK[,PC], in decimal, as in `w,1835072,64,27500`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        if line.peek()?.is_ascii_digit() {
            line.whole_number()?;
        }
        let op = match line.mark(&READ_OR_WRITE) {
            Err(fault) if fault.field == Some(b"u") => Op::Nothing,
            op => op?,
        };
        let extent = Extent::of(line.decimal()?, line.decimal()?);
        line.time()?;
        if op == Op::Nothing {
            return Cause::Unreadable.record(
                "gem5's decoder prints `u` for cache fills and write-backs alike, so reads cannot \
                 be told from writes; give the binary packet trace that it decoded",
            );
        }
        Ok(Record::Request(op, extent))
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
        let are_packets = mostly(rows.extents(), |extent| {
            (1..=256).contains(&extent.size) && extent.address % 4096 + extent.size <= 4096
        });
        let is_own =
            rows.are_separated_by(Separator::COMMA) && has_own_marks && has_ticks && are_packets;
        (!is_own)
            .then_some("it does not look like packets, with `r` or `w`, a small size and a tick")
    }
}

/// Passes over a debug line's tick and its object's name, and says whether it had a tick.
#[inline(always)]
fn debug_prefix<'a>(line: &mut impl Fields<'a>) -> Parsed<'a, bool> {
    let has_tick = matches!(line.word()?, [b'0'..=b'9', .., b':']);
    Ok(has_tick && !line.is_done() && line.word()?.ends_with(b":") && !line.is_done())
}

const CONTROLLER_WORD: &[u8] = b"recvTimingReq:";

/// `--debug-flags=MemCtrl`.
pub struct MemCtrl;

static COMMAND_NAMES: Marks = {
    let (mut names, mut at) = (Marks::new("is not a known gem5 command"), 0);
    while at < COMMANDS.len() {
        names.set(COMMANDS[at].1.as_bytes(), Some(COMMANDS[at].2));
        at += 1;
    }
    names
};

impl Grammar for MemCtrl {
    const EVIDENCE: Evidence = Evidence::Log;

    fn form(&self) -> &str {
        "TICK: NAME: recvTimingReq: request COMMAND addr ADDRESS size BYTES, as in \
         `500: system.mem_ctrl: recvTimingReq: request ReadExReq addr 0x1c0 size 64`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        if !debug_prefix(line)? {
            return Ok(Record::Foreign);
        } else if line.word()? != CONTROLLER_WORD || line.is_done() || line.word()? != b"request" {
            return Ok(Record::Banner);
        }
        let op = line.mark(&COMMAND_NAMES)?;
        line.skip()?;
        let address = line.prefixed()?;
        line.skip()?;
        Ok(Record::Request(op, Extent::of(address, line.decimal()?)))
    }

    fn remark(&self, rows: &Rows<'_>) -> Option<Remark> {
        rows.sample_has(b"queue full, not accepting").then_some(Remark::Caution(
            "the controller turned requests away, and each is counted again when it is retried; a \
             packet trace from a CommMonitor has each request once",
        ))
    }

    fn separator(&self, _: &[u8]) -> Separator {
        Separator::BLANKS
    }
}

/// `--debug-flags=MemoryAccess`, which has hex dumps between its records.
pub struct MemoryAccess;

static LABELS: Marks = Marks::new("")
    .with(Op::Read, &["Read"])
    .with(Op::Write, &["Write"])
    .with(Op::Fetch, &["IFetch"])
    .with(Op::Modify, &["Read/Write"]);

impl Grammar for MemoryAccess {
    const EVIDENCE: Evidence = Evidence::Log;

    fn form(&self) -> &str {
        "TICK: NAME: Read|Write|IFetch from REQUESTOR of size BYTES on address 0xADDRESS, as in \
         `500: global: Write from cpu.data of size 8 on address 0x1c0`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        if !debug_prefix(line)? {
            return Ok(Record::Foreign);
        }
        let Some(op) = LABELS.get(line.word()?).filter(|_| !line.is_done()) else {
            return Ok(Record::Banner);
        };
        let mut word = line.word()?;
        if word == b"from" && line.skip().map(|()| !line.is_done())? {
            word = line.word()?;
        }
        if word != b"of" || line.is_done() || line.word()? != b"size" {
            return Ok(Record::Banner);
        }
        let size = line.decimal()?;
        line.skip().and(line.skip())?;
        Ok(Record::Request(op, Extent::of(line.hex()?, size)))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let has_both = rows.sample_has(&[CONTROLLER_WORD, b" request"].concat());
        has_both.then_some("the controller's lines give the same requests")
    }

    fn separator(&self, _: &[u8]) -> Separator {
        Separator::BLANKS
    }
}
