//! What the marks in a table's column mean.

use super::names::{YES_READS, YES_WRITES, simplified};
use crate::base::option::Opt;
use crate::base::text::excerpt;
use crate::trace::record::Op;
use crate::trace::text::sample::{Column, is_one_of};
use crate::trace::text::{ANY_MARK, Marks};

/// SCSI's READ and WRITE commands of 6, 10, 12 and 16 bytes.
const SCSI_READS: &[&str] = &["08", "28", "a8", "88", "0x08", "0x28", "0xa8", "0x88"];
const SCSI_WRITES: &[&str] = &["0a", "2a", "aa", "8a", "0x0a", "0x2a", "0xaa", "0x8a"];
/// Those of blktrace, gem5 and DRAMSim.
const TOOL_READS: &[&str] = &["RA", "RS", "RM", "ReadReq", "P_MEM_RD"];
const TOOL_WRITES: &[&str] = &["WS", "WM", "WSM", "WFS", "WriteReq", "P_MEM_WR"];
const YES: &[&str] = &["1", "1.0", "true", "yes", "t", "y"];
const NO: &[&str] = &["0", "0.0", "false", "no", "f", "n"];

/// The marks that a column of this name is known to use.
pub fn usual(name: &[u8]) -> Marks {
    let marks = ANY_MARK
        .clone()
        .with(Op::Read, SCSI_READS)
        .with(Op::Write, SCSI_WRITES)
        .with(Op::Read, TOOL_READS)
        .with(Op::Write, TOOL_WRITES);
    match simplified(name).as_str() {
        name if YES_WRITES.contains(&name) => marks.with(Op::Write, YES).with(Op::Read, NO),
        name if YES_READS.contains(&name) => marks.with(Op::Read, YES).with(Op::Write, NO),
        _ => marks,
    }
}

/// The given marks write and any other reads, unless the column shows that one was mistyped.
pub fn given(writes: &[String], column: &Column<'_>) -> Result<Marks, String> {
    let writes: Vec<&str> = writes
        .iter()
        .map(|mark| mark.trim())
        .filter(|mark| !mark.is_empty())
        .collect();
    let seen = column.distinct();
    let occurs = |mark: &&str| seen.iter().any(|cell| is_one_of(cell, &[mark]));
    let mut marks =
        Marks::new("looks like a write, but {write_marks} does not name it").otherwise(Op::Read);
    if let Some(absent) = writes.iter().find(|mark| !occurs(mark)) {
        let unnamed = seen.iter().filter(|cell| !is_one_of(cell, &writes));
        let has_lost_writes = unnamed
            .clone()
            .any(|cell| ANY_MARK.get(cell) == Some(Op::Write))
            || !writes.iter().any(occurs)
                && seen.len() > 1
                && unnamed
                    .clone()
                    .any(|cell| !ANY_MARK.has(cell) && !is_one_of(cell, &["i", "ifetch", "fetch"]));
        if has_lost_writes {
            let seen: Vec<String> = seen
                .iter()
                .take(8)
                .map(|cell| format!("`{}`", excerpt(cell)))
                .collect();
            return Err(format!(
                "{} names `{absent}`, but the marks in the table are {}; name those that write",
                Opt("write_marks"),
                seen.join(", ")
            ));
        }
        // The first write may lie past the sample.
        for word in ["w", "write", "wr", "store"] {
            marks.set(word.as_bytes(), None);
        }
    }
    // Listed words are found sooner than others.
    for cell in seen
        .iter()
        .filter(|cell| cell.iter().all(u8::is_ascii_alphanumeric))
        .take(16)
    {
        marks.set(cell, marks.get(cell));
    }
    Ok(marks.with(Op::Write, &writes))
}
