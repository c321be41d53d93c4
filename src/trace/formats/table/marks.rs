//! What the marks in a table's column mean.

use super::doubt::{Doubt, Judged, quoted};
use super::names::{MARK, NONE, Name};
use crate::trace::formats::blkparse::rwbs;
use crate::trace::record::Op;
use crate::trace::text::sample::{Column, is_one_of};
use crate::trace::text::{ANY_MARK, Marks};

/// SCSI's READ and WRITE commands of 6, 10, 12 and 16 bytes.
const SCSI_READS: &[&str] = &["08", "28", "a8", "88", "0x08", "0x28", "0xa8", "0x88"];
const SCSI_WRITES: &[&str] = &["0a", "2a", "aa", "8a", "0x0a", "0x2a", "0xaa", "0x8a"];
/// Its flushes and its discard, and a trim.
const DISK_OTHERS: &[&str] = &["35", "91", "42", "0x35", "0x91", "0x42", "T"];
const NO_ACCESS: &[&str] = &[
    "discard",
    "trim",
    "unmap",
    "deallocate",
    "erase",
    "flush",
    "sync",
    "fsync",
];
const FETCHES: &[&str] = &["ifetch", "fetch"];
const YES: &[&str] = &["1", "1.0", "true", "yes", "t", "y"];
const NO: &[&str] = &["0", "0.0", "false", "no", "f", "n"];

/// Whether a word reads or writes in any table.
pub fn is_access(word: &[u8]) -> bool {
    ANY_MARK.has(word) || rwbs(word).is_some_and(|op| op != Op::Nothing)
}

/// Whether a column has only Lackey's marks: a fetch, a load, a store, and a load with a store.
pub fn are_lackeys(column: &Column<'_>) -> bool {
    column.mostly(|cell| is_one_of(cell, &["i", "l", "s", "m"]))
        && !column.any(|cell| is_one_of(cell, FETCHES))
}

/// The marks that a column of this name is known to use. Only on a disk are `D` and `F` a discard
/// and a flush.
pub fn usual(name: &Name, is_disk: bool) -> Marks {
    let marks = (ANY_MARK.clone().with(Op::Read, SCSI_READS))
        .with(Op::Write, SCSI_WRITES)
        .with(Op::Read, &["ReadReq", "P_MEM_RD"])
        .with(Op::Write, &["WriteReq", "P_MEM_WR"])
        .with(Op::Fetch, FETCHES)
        .with(Op::Nothing, NO_ACCESS);
    match name.rank(MARK).and(name.yes_writes()) {
        Some(writes) => (marks.with(Op::write_if(writes), YES)).with(Op::write_if(!writes), NO),
        None if is_disk => marks.with(Op::Nothing, DISK_OTHERS).otherwise(rwbs),
        None => marks.otherwise(|word| rwbs(word).filter(|&op| op != Op::Nothing)),
    }
}

/// The given marks write. Any other reads, unless it is known to be no access, or the column shows
/// that one was mistyped. With them comes a warning, if marks of several kinds read.
pub fn given(
    writes: &[String],
    column: &Column<'_>,
    is_disk: bool,
) -> Judged<(Marks, Option<String>)> {
    let writes = writes.iter().map(|mark| mark.trim());
    let writes: Vec<&str> = writes.filter(|mark| !mark.is_empty()).collect();
    let (seen, known) = (column.distinct(), usual(&NONE, is_disk));
    let list =
        |cells: &[&[u8]]| Vec::from_iter(cells.iter().take(8).map(|cell| quoted(cell))).join(", ");
    let occurs = |mark: &&str| seen.iter().any(|cell| is_one_of(cell, &[mark]));
    let mut marks = Marks::new("looks like a write, but ``write_marks`` does not name it")
        .with(Op::Fetch, FETCHES)
        .with(Op::Nothing, NO_ACCESS)
        .otherwise(|_| Some(Op::Read));
    if is_disk
        && writes
            .iter()
            .any(|mark| known.get(mark.as_bytes()) == Some(Op::Write))
    {
        let unnamed =
            |word: &[u8]| Some(rwbs(word).unwrap_or(Op::Read)).filter(|&op| op != Op::Write);
        marks = marks.with(Op::Nothing, DISK_OTHERS).otherwise(unnamed);
    }
    let mut reads = seen.clone();
    reads.retain(|cell| {
        !is_one_of(cell, &writes) && marks.get(cell).is_none_or(|op| op == Op::Read)
    });
    let is_unknown = |cell: &&[u8]| known.get(cell) != Some(Op::Read) && !is_one_of(cell, &["i"]);
    if let Some(absent) = writes.iter().find(|mark| !occurs(mark)) {
        if reads
            .iter()
            .any(|cell| ANY_MARK.get(cell) == Some(Op::Write))
            || !writes.iter().any(occurs) && seen.len() > 1 && reads.iter().any(is_unknown)
        {
            return Err(Doubt::new(format!(
                "``write_marks`` names {}, but the marks in the table are {}; name those that write",
                quoted(absent.as_bytes()),
                list(&seen)
            )));
        }
        // The first write may lie past the sample.
        for word in ["w", "write", "wr", "store"] {
            marks.set(word.as_bytes(), None);
        }
    }
    // Listed words are found sooner than others.
    for cell in reads
        .iter()
        .filter(|cell| cell.iter().all(u8::is_ascii_alphanumeric))
        .take(16)
    {
        marks.set(cell, marks.get(cell));
    }
    let warning = (reads.len() > 1 && reads.iter().any(is_unknown)).then(|| {
        format!(
            "the marks {} all count as reads; remove the rows of any that is no access",
            list(&reads)
        )
    });
    Ok((marks.with(Op::Write, &writes), warning))
}
