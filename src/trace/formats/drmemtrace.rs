//! DynamoRIO's memory trace: its packed entries, and what its `view` tool prints of them.

use super::prelude::*;
use crate::trace::record::Failure;
use crate::trace::sink::{Context, Sink};
use crate::trace::syntax::{Padded, Syntax};

/// A type and a size of two bytes each, and an address of eight.
const ENTRY_BYTES: usize = 12;
const HEADER_TYPE: u8 = 25;
/// DynamoRIO has about 50 types, and adds one now and then.
const TYPES: u16 = 128;

/// The header's address is a small version number.
pub fn has_signature(sample: &[u8]) -> bool {
    matches!(sample, [HEADER_TYPE, 0, 0, 0, _, 0, 0, 0, 0, 0, 0, 0, ..])
}

pub struct Entries;

impl Entries {
    #[inline(always)]
    fn parse(entry: &[u8; ENTRY_BYTES]) -> Parsed<'static, Record> {
        let [type_low, type_high, size_low, size_high, address @ ..] = *entry;
        let size = u16::from_le_bytes([size_low, size_high]);
        let address = u64::from_le_bytes(address);
        let op = match u16::from_le_bytes([type_low, type_high]) {
            kind @ (0 | 1) => Op::write_if(kind == 1),
            10..=16 | 31 | 48 | 49 => Op::Fetch,
            // Prefetches, which are only hints.
            2..=9 | 27 | 32..=46 => Op::Nothing,
            24 => return Ok(Record::Process(Device::default().and(address))),
            ..TYPES => return Ok(Record::Banner),
            _ => return Cause::Damage.record("its type is unknown, so this is no drmemtrace entry; the file is damaged, or is a raw trace that `drraw2trace` has yet to convert"),
        };
        Ok(Record::Request(op, Region::of(address, size.into())))
    }
}

impl Syntax for Entries {
    fn whole(&self, bytes: &[u8]) -> usize {
        bytes.len() - bytes.len() % ENTRY_BYTES
    }

    fn decode(&self, chunk: Padded<'_>, sink: &mut Sink) -> Result<u64, Failure> {
        sink.take_each(
            chunk.bytes(),
            "drmemtrace",
            #[inline(always)]
            |sink, entry| sink.take(Self::parse(entry)?),
        )
    }

    fn context(&self) -> Option<Context> {
        Some(Context::default())
    }
}

static KINDS: Marks = Marks::new("")
    .with(Op::Read, &["read"])
    .with(Op::Write, &["write"])
    .with(Op::Fetch, &["ifetch"]);

pub struct View;

impl Grammar for View {
    const IS_SIMPLE: bool = false;
    const EVIDENCE: Evidence = Evidence::Log;

    fn form(&self) -> &str {
        "... read|write|ifetch SIZE byte(s) @ 0xADDRESS ..., as in `9 4: T51 write 8 byte(s) @ 0x7ffd1fd8`"
    }

    #[inline(always)]
    fn parse<'a>(&self, line: &mut impl Fields<'a>) -> Parsed<'a, Record> {
        // What comes first differs from release to release: some ordinals, and a thread.
        let mut workload = None;
        for _ in 0..5 {
            let word = line.next()?;
            if let [b'W', b'0'..=b'9', ..] = word {
                let name = word.split(|&byte| byte == b'.').next();
                workload = name.map(|name| Device::default().and_named(name));
            } else if let Some(op) = KINDS.get(word)
                && !line.is_done()
                && line.peek()?.is_ascii_digit()
            {
                let size = line.decimal()?;
                if line.word()? != b"byte(s)" || line.word()? != b"@" {
                    return Cause::Damage.record("`byte(s) @` should follow the size");
                }
                let region = Region::of(line.hex()?, size);
                return Ok(Record::Request(
                    op,
                    workload.map_or(region, |own| region.on(own)),
                ));
            }
        }
        // Headings, markers, prefetches and the rest of a long instruction.
        Ok(Record::Banner)
    }

    fn separator(&self, _: &[u8]) -> Separator {
        Separator::BLANKS
    }
}
