//! What columns are usually called. Names are as [`simplified`] leaves them, the likeliest first.

use crate::trace::text::sample::is_one_of;

#[rustfmt::skip]
pub const ADDRESS: &[&str] = &[
    "address", "addr", "memoryaddress", "memaddr", "physicaladdress", "paddr", "virtualaddress",
    "vaddr", "offset", "byteoffset", "sector", "lba", "page", "pagenumber", "pageid", "vpn", "pfn",
    "memaddress", "dataaddress", "dataaddr", "byteaddress", "byteaddr", "hexaddress", "hexaddr",
    "addresshex", "addrhex", "physaddr", "virtaddr", "effectiveaddress", "iooffset", "offsetbytes",
    "lbn", "startsector", "startlba", "sectornumber", "sectorno", "pagenum", "pageno", "ppn", "lpn",
];

#[rustfmt::skip]
pub const MARK: &[&str] = &[
    "op", "operation", "opcode", "rw", "readwrite", "accesstype", "iotype", "optype", "type",
    "mark", "access", "cmd", "command", "iswrite", "write", "isread", "read", "isstore", "store",
    "iswr", "wr", "we", "isload", "load", "rd", "rwbs", "rwflag", "reqtype", "requesttype",
    "memop", "direction",
];
/// Of those, the columns that hold a yes for a write, and a yes for a read.
pub const YES_WRITES: &[&str] = &["iswrite", "write", "isstore", "store", "iswr", "wr", "we"];
pub const YES_READS: &[&str] = &["isread", "read", "isload", "load", "rd"];

#[rustfmt::skip]
pub const SIZE: &[&str] = &[
    "size", "bytes", "length", "len", "iosize", "accesssize", "sectors", "pages", "nbytes",
    "numbytes", "bytecount", "sizebytes", "sizeinbytes", "sizekb", "sizekib", "reqsize",
    "requestsize", "transfersize", "nsectors", "numsectors", "nrsectors", "sectorcount", "npages",
    "numpages",
];
/// These count whatever the address counts, if that is sectors.
pub const BLOCK_COUNT: &[&str] = &["blocks", "nblocks", "numblocks", "blockcount", "count"];

#[rustfmt::skip]
pub const DEVICE: &[&str] = &[
    "device", "deviceid", "dev", "disk", "disknumber", "volume", "devid", "devno", "devicenumber",
    "deviceno", "diskid", "diskno", "disknum", "volumeid", "volid", "lun", "asu", "host", "hostname",
    "nsid", "major", "minor",
];
/// These part address spaces only if addresses are virtual.
pub const PROCESS: &[&str] = &["pid", "process", "processid", "tgid", "asid"];
/// These do only if addresses are offsets.
pub const FILE: &[&str] = &["file", "fileid", "filename", "path", "inode", "ino"];

/// A header cell in lower case, without punctuation or a bracketed remark.
pub fn simplified(cell: &[u8]) -> String {
    let name = cell.iter().take_while(|byte| !b"([".contains(byte));
    let letters = name.filter(|byte| byte.is_ascii_alphanumeric());
    letters
        .map(|byte| char::from(byte.to_ascii_lowercase()))
        .collect()
}

/// Whether a header cell has any of these in it, remark included.
pub fn says(cell: &[u8], parts: &[&str]) -> bool {
    let cell = String::from_utf8_lossy(cell).to_lowercase();
    parts.iter().any(|part| cell.contains(part))
}

/// Whether a column of addresses with this name may be virtual.
pub fn may_be_virtual(cell: &[u8]) -> bool {
    !says(
        cell,
        &[
            "phys", "paddr", "pfn", "ppn", "lpn", "offset", "sector", "lba", "lbn",
        ],
    )
}

pub fn is_time_or_instruction(cell: &[u8]) -> bool {
    says(cell, &["time", "tick", "cycle", "clock", "instr"])
        || is_one_of(simplified(cell).as_bytes(), &["t", "ts", "pc", "ip", "rip"])
}

/// Whether its cells are labels, which may well start with `#`.
pub fn is_label(cell: &[u8]) -> bool {
    simplified(cell).ends_with("id")
        || says(cell, &["name", "tag", "label", "note", "comment", "ref"])
}

/// Whether the name shows that a column holds neither marks nor sizes, whatever its numbers are.
pub fn is_beside_the_point(cell: &[u8]) -> bool {
    #[rustfmt::skip]
    const PARTS: &[&str] = &[
        "thread", "cpu", "core", "node", "socket", "index", "seq", "lat", "duration", "delay", "gap",
        "weight", "hit", "miss", "level", "page", "line", "version", "value", "data", "channel",
        "rank", "bank", "row", "col", "offset", "addr", "unnamed",
    ];
    simplified(cell).is_empty()
        || is_time_or_instruction(cell)
        || is_label(cell)
        || says(cell, PARTS)
}
