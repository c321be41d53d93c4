//! A stream of requests as each tool would write it.

use std::io::Write;

use tierform::trace::Format;

#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub address: u64,
    pub size: u64,
    pub is_write: bool,
}

impl Request {
    /// The first byte that it touches in each 4 KiB page.
    pub fn pieces(self) -> impl Iterator<Item = Self> {
        let pages = self.address >> 12..=(self.address + self.size - 1) >> 12;
        pages.map(move |page| Self {
            address: self.address.max(page << 12),
            size: 1,
            ..self
        })
    }

    pub fn pick<T>(self, read: T, write: T) -> T {
        if self.is_write { write } else { read }
    }
}

/// What a spelling can say of a request's size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sizes {
    None,
    /// It stays within a cache line.
    Packets,
    Bytes,
    Sectors,
}

#[derive(Clone, Copy)]
pub struct Spelling {
    pub format: Format,
    pub sizes: Sizes,
    header: &'static [u8],
    /// From a request's time and the request.
    record: Record,
}

impl std::fmt::Debug for Spelling {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.format.fmt(f)
    }
}

#[derive(Clone, Copy)]
enum Record {
    Line(fn(u64, Request) -> String),
    Binary(fn(u64, Request) -> Vec<u8>),
}

const fn text(
    format: Format,
    sizes: Sizes,
    header: &'static str,
    line: fn(u64, Request) -> String,
) -> Spelling {
    Spelling {
        format,
        sizes,
        header: header.as_bytes(),
        record: Record::Line(line),
    }
}

const fn binary(
    format: Format,
    sizes: Sizes,
    header: &'static [u8],
    record: fn(u64, Request) -> Vec<u8>,
) -> Spelling {
    Spelling {
        format,
        sizes,
        header,
        record: Record::Binary(record),
    }
}

/// A ChampSim record of so many words, with one address slot filled.
fn instruction(words: usize, slot: usize, address: u64) -> Vec<u8> {
    let mut record = vec![0; words];
    (record[0], record[slot]) = (0x40_1000, address);
    record.into_iter().flat_map(u64::to_le_bytes).collect()
}

pub fn entry(kind: u16, size: u64, address: u64) -> Vec<u8> {
    [
        &kind.to_le_bytes()[..],
        &size.to_le_bytes()[..2],
        &address.to_le_bytes(),
    ]
    .concat()
}

pub const GEM5_HEADER: &[u8] = b"gem5\x07\x0a\x03bus\x18\x64";

/// A protobuf message of these numbers as its fields 1, 2, ..., behind its length.
pub fn packet(fields: &[u64]) -> Vec<u8> {
    let mut message = vec![0];
    for (number, mut value) in (1..).zip(fields.iter().copied()) {
        message.push(number << 3);
        while value >= 0x80 {
            message.push(value as u8 | 0x80);
            value >>= 7;
        }
        message.push(value as u8);
    }
    message[0] = message.len() as u8 - 1;
    message
}

/// The first of each format is its usual spelling.
#[rustfmt::skip]
pub const SPELLINGS: &[Spelling] = &[
    text(Format::Plain, Sizes::None, "", |_, r| format!("{:#x} {}", r.address, r.pick("R", "W"))),
    text(Format::Ramulator, Sizes::None, "", |t, r| format!("{t} {} {}", r.address, r.pick("R", "W"))),
    text(Format::Ramulator, Sizes::None, "", |t, r| format!("{} {:#x} {}", t % 3, r.address, r.pick("R", "W"))),
    text(Format::Ramulator2, Sizes::None, "", |_, r| format!("{} {}", r.pick("LD", "ST"), r.address)),
    text(Format::Dramsim, Sizes::None, "", |t, r| format!("{:#X} {} {t}", r.address, r.pick("P_LOCK_WR", "P_MEM_WR"))),
    text(Format::Dramsim, Sizes::None, "", |_, r| format!("{:#x} {}", r.address, r.pick("read", "write 00ff17a2"))),
    text(Format::Nvmain, Sizes::None, "NVMV1\n", |t, r| format!("{t} {} {:#x} 00ff00ff 0", r.pick("R", "W"), r.address)),
    text(Format::Usimm, Sizes::None, "", |t, r| format!("{t} {} {:#x}{}", r.pick("R", "W"), r.address, r.pick(" 0x40112c", ""))),
    text(Format::Lackey, Sizes::Bytes, "==7== Lackey, an example Valgrind tool\nI  00108f20,4\nhello, world\n", |t, r| {
        format!("{} {} {:08x},{}", if t == 12 { "50% # done" } else { "" }, r.pick("L", "S"), r.address, r.size)
    }),
    text(Format::Pin, Sizes::Bytes, "#\n# Memory Access Trace\n#\n", |_, r| {
        format!("0x55d0c2a01b37: {} {:#x} {} 0x1", r.pick("R", "W"), r.address, r.size)
    }),
    text(Format::Dinero, Sizes::None, "", |_, r| format!("{} {:x} text\n4 0", r.pick(0, 1), r.address)),
    text(Format::Dinero, Sizes::Packets, "", |_, r| format!("{} {:x} {:x}\nv 0 0", r.pick("r", "w"), r.address, r.size)),
    binary(Format::Champsim, Sizes::None, b"", |_, r| instruction(8, r.pick(5, 3), r.address)),
    binary(Format::Cloudsuite, Sizes::None, b"", |_, r| instruction(12, r.pick(7, 6), r.address)),
    text(Format::Msr, Sizes::Sectors, "", |t, r| format!("{t},web,0,{},{},{},410", r.pick("Read", "Write"), r.address, r.size)),
    text(Format::Disksim, Sizes::Sectors, "", |t, r| format!("{t}.5 3 {} {} {}", r.address / 512, r.size / 512, r.pick(1, 0))),
    text(Format::Csv, Sizes::Bytes, "time,op,address,size\n", |t, r| format!("{t},{},{},{}", r.pick("load", "store"), r.address, r.size)),
    binary(Format::Gem5, Sizes::Bytes, GEM5_HEADER, |t, r| {
        [packet(&[t, r.pick(25, 7), r.address, r.size, 0, 3]), packet(&[t, 10, 64, 64])].concat()
    }),
    text(Format::Gem5, Sizes::Packets, "", |t, r| format!("3,{},{},{},0,{t}00", r.pick("r", "w"), r.address, r.size)),
    text(Format::Gem5, Sizes::Bytes, "gem5 Simulator System.\n", |t, r| {
        let command = r.pick("ReadSharedReq", "WritebackDirty");
        format!("{t:7}: system.ctrl: recvTimingReq: request {command} addr {} size {}\n{t:7}: system.ctrl: Adding to queue", r.address, r.size)
    }),
    text(Format::Gem5, Sizes::Bytes, "", |t, r| {
        format!("{t:7}: global: {} from cpu.data of size {} on address {:#x} C\n{t:7}: global: 00000000  2a 00   *", r.pick("Read", "Write"), r.size, r.address)
    }),
    binary(Format::Drmemtrace, Sizes::Bytes, b"\x19\0\0\0\x06\0\0\0\0\0\0\0", |t, r| {
        [entry(28, 2, t), entry(10, 4, 0x40_1000), entry(r.pick(0, 1), r.size, r.address), entry(3, 1, 64)].concat()
    }),
    text(Format::Drmemtrace, Sizes::Bytes, "Output format:\n<--record#-> <--instr#->: <---tid---> <record details>\n", |t, r| {
        format!("{t:9} {t:9}: 51 ifetch 3 byte(s) @ 0x00401000 48 8b 07 mov\n{t:9} {t:9}: 51 {} {} byte(s) @ {:#018x} by PC 0x401000", r.pick("read ", "write"), r.size, r.address)
    }),
    text(Format::Dramsys, Sizes::Bytes, "# cycle: command address\n", |t, r| {
        format!("{t}:\t({}) {}\t{:#x}{}", r.size, r.pick("read", "write"), r.address, r.pick("", "\t0xffff"))
    }),
    text(Format::Perf, Sizes::None, "# PID, TID, IP, ADDR, PHYS ADDR, LOCAL WEIGHT, DSRC, SYMBOL\n", |t, r| {
        let stray = if t == 10 { "016" } else { "" };
        format!("  812   813 0x4011f6 0x{stray}{:x} 0x1c000 {t} {:#x} /bin/ls:main", r.address, r.pick(0x6810_0142, 0x0508_0144))
    }),
    text(Format::Perf, Sizes::None, "", |_, r| format!("{:>26} {:16x}", r.pick("cpu/mem-loads,ldlat=30/P:", "cpu/mem-stores/P:"), r.address)),
    text(Format::Spc, Sizes::Sectors, "", |t, r| format!("2,{},{},{},{t}.25", r.address / 512, r.size, r.pick("r", "W"))),
    text(Format::Alibaba, Sizes::Sectors, "", |t, r| format!("12,{},{},{},{}", r.pick("R", "W"), r.address, r.size, 1_577_808_000_000_000 + t)),
    text(Format::Blkparse, Sizes::Sectors, "", |t, r| {
        let line = |action| format!("  8,16 3 {t} {t}.000417 912 {action} {:>3} {} + {} [cp]", r.pick("RA", "WS"), r.address / 512, r.size / 512);
        format!("{}\n{}\n  8,16 3 {t} {t}.1 912 Q FWS [cp]\n  8,16 3 {t} {t}.2 912 Q DS 64 + 8 [trim]", line('Q'), line('C'))
    }),
    text(Format::Blkparse, Sizes::Sectors, "Input file sdb.blktrace.0 added\n", |t, r| {
        let line = |action| format!("259,0 0 {t} {t}.000417 912 {action} {} {} + {} [cp]", r.pick("R", "W"), r.address / 512, r.size / 512);
        format!("{}\n{}", line('D'), line('C'))
    }),
];

impl Spelling {
    pub fn usual(format: Format) -> Self {
        *SPELLINGS
            .iter()
            .find(|spelling| spelling.format == format)
            .unwrap()
    }

    pub fn is_text(self) -> bool {
        matches!(self.record, Record::Line(_))
    }

    /// A spelling that cannot give the size gets a record for each page.
    pub fn write(self, requests: &[Request]) -> Vec<u8> {
        let records = requests.iter().flat_map(|&request| match self.sizes {
            Sizes::None | Sizes::Packets => request.pieces().collect(),
            Sizes::Bytes | Sizes::Sectors => vec![request],
        });
        let mut bytes = self.header.to_vec();
        for (time, request) in (10..).zip(records) {
            match self.record {
                Record::Line(line) => writeln!(bytes, "{}", line(time, request)).unwrap(),
                Record::Binary(record) => bytes.extend(record(time, request)),
            }
        }
        bytes
    }
}
