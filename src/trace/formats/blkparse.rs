//! The default output of `blkparse`. A request appears under several actions, and one is counted.

use super::prelude::*;

pub struct Blkparse {
    counted: u8,
    /// The actions that come before it in a request's life, and would be counted if the trace had them.
    earlier: &'static [u8],
    note: &'static str,
}

impl Blkparse {
    pub const QUEUED: Self = Self {
        counted: b'Q',
        earlier: b"",
        note: "each request is counted once, when it is queued (Q)",
    };
    pub const ISSUED: Self = Self {
        counted: b'D',
        earlier: b"Q",
        note: "each request is counted once, when it is issued (D)",
    };
    pub const COMPLETED: Self = Self {
        counted: b'C',
        earlier: b"QD",
        note: "each request is counted once, when it completes (C)",
    };
}

impl Grammar for Blkparse {
    const EVIDENCE: Evidence = Evidence::Log;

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
        match line.word()? {
            action @ [letter] if self.earlier.contains(letter) => {
                return Cause::Meaning.field(
                    action,
                    "is an action that the start of the trace lacks; keep one action with `blkparse -a`",
                );
            }
            action if action != [self.counted] => return Ok(Record::NO_ACCESS),
            _ => {}
        }
        let op = match line.word()? {
            kind if kind.contains(&b'D') || kind.contains(&b'E') => return Ok(Record::NO_ACCESS),
            kind if kind.contains(&b'W') => Op::Write,
            kind if kind.contains(&b'R') => Op::Read,
            _ => return Ok(Record::NO_ACCESS),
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
        let extent = Extent::of(in_bytes(sector, SECTOR_BYTES)?, size);
        Ok(Record::Request(
            op,
            extent.on(Device::default().and_named(disk)),
        ))
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        let has_action = rows.column(5).any(|action| action == [self.counted]);
        (!has_action).then_some("it has no Q, D or C action")
    }

    fn remark(&self, _: &Rows<'_>) -> Option<Remark> {
        Some(Remark::Note(self.note))
    }

    fn separator(&self, _: &[u8]) -> Separator {
        Separator::BLANKS
    }
}
