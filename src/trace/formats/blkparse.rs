//! The default output of `blkparse`. A request appears under several actions, and one is counted.

use super::prelude::*;

pub struct Blkparse;

/// The stage that a requeued request is at again.
const ISSUED: u8 = 1;

/// What a request does, by the kernel's RWBS letters: a flush before it, its kind, and its flags.
pub fn rwbs(word: &[u8]) -> Option<Op> {
    let (kind, flags) = match word {
        [b'F' | b'f', kind, flags @ ..] if b"RWDFN".contains(&kind.to_ascii_uppercase()) => {
            (kind, flags)
        }
        _ => word.split_first()?,
    };
    let is_flag = |flag: &u8| b"EFASMBUP".contains(&flag.to_ascii_uppercase());
    let op = match kind.to_ascii_uppercase() {
        b'R' => Op::Read,
        b'W' => Op::Write,
        b'D' | b'E' | b'F' | b'N' => Op::Nothing,
        _ => return None,
    };
    flags.iter().all(is_flag).then_some(op)
}

impl Grammar for Blkparse {
    const IS_SIMPLE: bool = false;
    const EVIDENCE: Evidence = Evidence::Log;
    const STAGES: &[&str] = &["when queued (Q)", "when issued (D)", "when completed (C)"];

    fn form(&self) -> &str {
        "MAJOR,MINOR CPU SEQUENCE SECONDS PID ACTION RWBS SECTOR + SECTORS, as in \
         `8,16 3 27 0.004417 912 Q WS 223490 + 8 [cp]`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        let disk = line.word()?;
        let is_disk = disk.contains(&b',')
            && disk
                .iter()
                .all(|&byte| byte.is_ascii_digit() || byte == b',');
        if !is_disk {
            // The summary at the end.
            return Ok(Record::Banner);
        }
        line.whole_number()
            .and(line.whole_number())
            .and(line.time())
            .and(line.whole_number())?;
        let stage = match line.word()? {
            b"Q" | b"q" => Some(0),
            b"D" | b"d" => Some(ISSUED),
            b"C" | b"c" => Some(2),
            b"R" | b"r" => None,
            _ => return Ok(Record::NO_ACCESS),
        };
        let kind = line.word()?;
        let op = match rwbs(kind) {
            Some(Op::Nothing) => return Ok(Record::NO_ACCESS),
            Some(op) => op,
            None => return Cause::Meaning.field(kind, "is no kind of request, such as R or WS"),
        };
        // A flush, or a command that is passed through, has no range.
        if line.is_done() || !line.peek()?.is_ascii_digit() {
            return Ok(Record::NO_ACCESS);
        }
        let sector = line.decimal()?;
        if line.is_done() || line.peek()? != b'+' {
            return Ok(Record::NO_ACCESS);
        }
        line.skip()?;
        let size = line.decimal()?.saturating_mul(SECTOR_BYTES);
        let region = Region::of(in_bytes(sector, SECTOR_BYTES)?, size);
        let region = region.on(Device::default().and_named(disk));
        Ok(match stage {
            Some(stage) => Record::Stage(stage, op, region),
            None => Record::Retry(ISSUED, Some((op, region))),
        })
    }

    fn separator(&self, _: &[u8]) -> Separator {
        Separator::BLANKS
    }
}
