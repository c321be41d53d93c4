//! Files that are recognised and not read, each named for what it is.

use crate::base::container::{BANK, PROFILE};

const UNPACK: &str = "unpack it, or pipe the trace in";
const EXPORT: &str = "export the table as CSV";
const NO_TRACE: &str = "give the trace itself";

/// A file's first bytes, what it is, and what to do.
#[rustfmt::skip]
const SIGNATURES: &[(&[u8], &str, &str)] = &[
    (b"version https://git-lfs", "a Git LFS pointer, not the trace that it points to", "run `git lfs pull`"),
    (b"PERFILE2", "perf's own data file", "print its samples with `perf mem report -D -x,`"),
    (b"\x07\x74\x61\x65", "blktrace's binary output", "print it with `blkparse`"),
    (b"\x65\x61\x74\x07", "blktrace's binary output", "print it with `blkparse`"),
    (b"\xf0\xde\xbc\x9a\x78\x56\x34\x12", "a trace of objects in libCacheSim's lcs format", "give the trace that it was made from"),
    (b"\x17\x08\x44tracing", "trace-cmd's data file", "print the accesses as a table"),
    (b"SIFT", "one of Sniper's SIFT traces", "print the accesses as a table"),
    (b"\x04\x22\x4d\x18", "compressed with LZ4", "pipe it in through `lz4 -dc`"),
    (b"\xff\x06\x00\x00sNaPpY", "compressed with Snappy", UNPACK),
    (b"\x1f\x9d", "compressed with `compress`", "pipe it in through `zcat`"),
    (b"LZIP\x01", "compressed with lzip", "pipe it in through `lzip -dc`"),
    (b"PK\x03\x04", "a zip archive inside another compressed file", UNPACK),
    (b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", UNPACK),
    (b"Rar!\x1a\x07", "a RAR archive", UNPACK),
    (b"PAR1\x15", "a Parquet file", EXPORT),
    (b"ARROW1\0", "an Arrow file", EXPORT),
    (b"\x89HDF\r\n", "an HDF5 file", EXPORT),
    (b"\x93NUMPY", "a NumPy array", EXPORT),
    (b"SQLite format 3\0", "an SQLite database", EXPORT),
    (b"\xd0\xcf\x11\xe0\xa1\xb1", "a workbook", "save the sheet as CSV"),
    (b"\x7fELF\x02\x01", "a program", "trace it first, with Valgrind's Lackey for one"),
    (b"%PDF-", "a PDF file", NO_TRACE),
    (b"\x89PNG\r\n", "a PNG image", NO_TRACE),
    (b"<!DOCTYPE html", "a web page", "download the raw file"),
    (b"<!doctype html", "a web page", "download the raw file"),
];

/// What a file is and what to do, if its first bytes show that it is no trace that can be read.
pub(super) fn by_signature(head: &[u8]) -> Option<String> {
    let (what, fix) = if head.get(257..262) == Some(b"ustar") {
        (
            "a tar archive",
            "unpack it, or pipe one member in with `tar -xOf ARCHIVE MEMBER`",
        )
    } else if PROFILE.claims(head) {
        return Some("this is a saved profile, and the trace itself is needed here".into());
    } else if BANK.claims(head) {
        return Some("this is a formula bank, not a trace; pass it with ``bank``".into());
    } else {
        let known = SIGNATURES
            .iter()
            .find(|(signature, ..)| head.trim_ascii_start().starts_with(signature))?;
        (known.1, known.2)
    };
    Some(format!("this is {what}; {fix}"))
}

/// The same for binary data that has no signature.
pub(super) fn by_content(sample: &[u8]) -> Option<&'static str> {
    if is_oracle_general(sample) {
        return Some(
            "this looks like libCacheSim's oracleGeneral format, whose 24-byte records name objects \
             and do not tell reads from writes; give the trace that it was made from",
        );
    }
    if let [b' '..=b'~', 0, 9..=b'~', 0, 9..=b'~', 0, 9..=b'~', 0, ..]
    | [0, b' '..=b'~', 0, 9..=b'~', 0, 9..=b'~', 0, 9..=b'~', ..] = sample
    {
        return Some("this looks like UTF-16 text with no byte-order mark; save it as UTF-8");
    }
    // A header, with a version, and then a thread's number.
    matches!(sample, [25, 0, 0, 0, _, 0, 0, 0, 1..=50, 0, ..])
        .then_some("this looks like a drmemtrace file of a 32-bit program; print it with DynamoRIO's `view` tool")
}

/// A time, an object, its size, and the place in the trace of its next request if it has one.
fn is_oracle_general(sample: &[u8]) -> bool {
    let (records, _) = sample.as_chunks::<24>();
    let field = |record: &[u8; 24], range: std::ops::Range<usize>| {
        record[range]
            .iter()
            .rev()
            .fold(0, |value, &byte| value << 8 | u64::from(byte))
    };
    let looks_ahead = |(record, place)| match field(record, 16..24) {
        next if next == u64::MAX || next == i64::MAX as u64 => true,
        next => (place..1 << 40).contains(&next),
    };
    let goes_back = records
        .windows(2)
        .filter(|pair| field(&pair[0], 0..4) > field(&pair[1], 0..4));
    records.len() >= 2
        && records.iter().zip(1..).all(looks_ahead)
        && goes_back.count() * 10 < records.len()
}
