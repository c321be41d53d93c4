//! gem5's packet trace: the bytes `gem5`, then protobuf messages, each behind its length.

use crate::trace::record::{Cause, Failure, Op, Record, Region};
use crate::trace::sink::Sink;
use crate::trace::syntax::{Padded, Syntax};

const MAGIC: &[u8] = b"gem5";
/// Seven numbers of ten bytes fit several times over.
const MAX_PACKET_BYTES: u64 = 1 << 10;
/// The flag of a request for an instruction.
pub const INST_FETCH: u64 = 0x100;

/// Set in each byte of a number but its last.
const TOP_BITS: u64 = u64::from_le_bytes([0x80; 8]);

/// The requests that a port can see, by their place in gem5's `MemCmd` as of v24. The numbers
/// up to 29 have held since v20.1, and those up to 47 since v22.0.
pub const COMMANDS: [(usize, &str, Op); 32] = [
    (1, "ReadReq", Op::Read),
    (4, "WriteReq", Op::Write),
    (7, "WritebackDirty", Op::Write),
    (8, "WritebackClean", Op::Nothing),
    (9, "WriteClean", Op::Write),
    (10, "CleanEvict", Op::Nothing),
    (11, "SoftPFReq", Op::Read),
    (12, "SoftPFExReq", Op::Read),
    (13, "HardPFReq", Op::Read),
    (16, "WriteLineReq", Op::Write),
    (17, "UpgradeReq", Op::Nothing),
    (18, "SCUpgradeReq", Op::Nothing),
    (20, "SCUpgradeFailReq", Op::Read),
    (22, "ReadExReq", Op::Read),
    (24, "ReadCleanReq", Op::Read),
    (25, "ReadSharedReq", Op::Read),
    (26, "LoadLockedReq", Op::Read),
    (27, "StoreCondReq", Op::Write),
    (28, "StoreCondFailReq", Op::Nothing),
    (30, "LockedRMWReadReq", Op::Read),
    (32, "LockedRMWWriteReq", Op::Write),
    (34, "SwapReq", Op::Modify),
    (38, "MemFenceReq", Op::Nothing),
    (39, "MemSyncReq", Op::Nothing),
    (42, "CleanSharedReq", Op::Nothing),
    (44, "CleanInvalidReq", Op::Nothing),
    (52, "PrintReq", Op::Nothing),
    (53, "FlushReq", Op::Nothing),
    (54, "InvalidateReq", Op::Nothing),
    (56, "HTMReq", Op::Nothing),
    (58, "HTMAbort", Op::Nothing),
    (59, "TlbiExtSync", Op::Nothing),
];

static OPS: [Option<Op>; 64] = {
    let (mut ops, mut at) = ([None; 64], 0);
    while at < COMMANDS.len() {
        ops[COMMANDS[at].0] = Some(COMMANDS[at].2);
        at += 1;
    }
    ops
};

/// The number that some bytes start with, seven bits to a byte, and its length.
#[inline(always)]
fn varint(bytes: &[u8]) -> Option<(u64, usize)> {
    if let Some(short) = bytes.first_chunk().and_then(short_varint) {
        return Some(short);
    }
    let length = bytes.iter().take(10).position(|&byte| byte < 0x80)? + 1;
    let groups = bytes[..length].iter().rev();
    Some((
        groups.fold(0, |value, &byte| value << 7 | u64::from(byte & 0x7f)),
        length,
    ))
}

/// The same without a loop, if the number ends within these bytes.
#[inline(always)]
fn short_varint(bytes: &[u8; 8]) -> Option<(u64, usize)> {
    let word = u64::from_le_bytes(*bytes);
    let ends = Some(!word & TOP_BITS).filter(|&ends| ends != 0)?;
    // Each step closes the gaps between neighbours: bytes, then pairs, then fours.
    let bits = word & (ends ^ (ends - 1));
    let bits = bits & 0x007f_007f_007f_007f | (bits & 0x7f00_7f00_7f00_7f00) >> 1;
    let bits = bits & 0x0000_3fff_0000_3fff | (bits & 0x3fff_0000_3fff_0000) >> 2;
    let bits = bits & 0x0fff_ffff | (bits & 0x0fff_ffff_0000_0000) >> 4;
    Some((bits, ends.trailing_zeros() as usize / 8 + 1))
}

/// Where the message that some bytes start with begins and ends.
#[inline(always)]
fn message(bytes: &[u8]) -> Option<(usize, u64)> {
    let (length, start) = match *bytes.first()? {
        short @ ..0x80 => (short.into(), 1),
        _ => varint(bytes)?,
    };
    Some((start, length.saturating_add(start as u64)))
}

/// The numbers in the message that lies here, by field, up to field 7. `None` if it is not protobuf.
fn numbers(bytes: &[u8], mut at: usize, end: usize) -> Option<[Option<u64>; 8]> {
    let mut numbers = [None; 8];
    while at < end {
        let (key, length) = varint(bytes.get(at..)?)?;
        at += length;
        let length = match (key & 7, varint(&bytes[at..])) {
            (0, Some((value, length))) => {
                if let Some(number) = numbers.get_mut(usize::try_from(key >> 3).ok()?) {
                    *number = Some(value);
                }
                length
            }
            (1, _) => 8,
            (2, Some((bytes, length))) => usize::try_from(bytes).ok()?.checked_add(length)?,
            (5, _) => 4,
            _ => return None,
        };
        at = at.checked_add(length)?;
    }
    (at == end && end <= bytes.len()).then_some(numbers)
}

/// A log can start with the word `gem5` too, but then no header's first field follows.
pub fn has_signature(sample: &[u8]) -> bool {
    let after_length = |rest| Some((rest, message(rest)?.0));
    let header = sample.strip_prefix(MAGIC).and_then(after_length);
    let is_text = sample
        .iter()
        .take(64)
        .all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    header.is_some_and(|(rest, start)| rest.get(start) == Some(&0x0a)) && !is_text
}

pub fn header_bytes(sample: &[u8]) -> Result<usize, &'static str> {
    let rest = sample
        .strip_prefix(MAGIC)
        .ok_or("this does not start with `gem5`, as a packet trace does")?;
    let header = message(rest).and_then(|(start, end)| {
        let end = usize::try_from(end).ok()?;
        Some((numbers(rest, start, end)?, end))
    });
    match header.ok_or("its gem5 header is truncated or damaged; copy the file again")? {
        // Field 4 of a packet trace's header is a list of names.
        ([_, _, _, _, Some(_), ..], _) => Err(
            "this is one of gem5's instruction or dependency traces, which are not read; record \
             packets with a CommMonitor and a MemTraceProbe",
        ),
        (_, end) => Ok(MAGIC.len() + end),
    }
}

/// The length, command, address and size of a packet that starts as gem5 writes one, with its tick
/// and those behind the keys 0x08, 0x10, 0x18 and 0x20. `bytes` go on past its end.
#[inline(always)]
fn usual_packet(bytes: &[u8; 80]) -> Option<(usize, [u64; 3])> {
    let [length @ ..0x80, 0x08, rest @ ..] = bytes else {
        return None;
    };
    let (_tick, tick_bytes) = short_varint(rest.first_chunk()?)?;
    let &[0x10, command @ ..0x80, 0x18, ref rest @ ..] = &rest[tick_bytes..] else {
        return None;
    };
    let (address, address_bytes) = short_varint(rest.first_chunk()?)?;
    let (size, size_bytes) = match rest[address_bytes..] {
        [0x20, low @ ..0x80, ..] => (low.into(), 1),
        [0x20, low, high @ ..0x80, ..] => (u64::from(high) << 7 | u64::from(low & 0x7f), 2),
        _ => return None,
    };
    let (length, numbers) = (usize::from(*length), [command.into(), address, size]);
    (5 + tick_bytes + address_bytes + size_bytes <= length).then_some((1 + length, numbers))
}

pub struct Packets;

impl Packets {
    /// The same as [`usual_packet`] for any packet, and its flags.
    fn any(bytes: &[u8]) -> Result<(usize, [u64; 3], u64), &'static str> {
        let fits = |&(_, end): &(usize, u64)| end <= MAX_PACKET_BYTES.min(bytes.len() as u64);
        let (start, end) = message(bytes).filter(fits).ok_or(
            "the packet is cut short or has an absurd length; the file is truncated or damaged, so \
             copy it again",
        )?;
        match numbers(bytes, start, end as usize) {
            Some(
                [
                    _,
                    Some(_),
                    Some(command),
                    Some(address),
                    Some(size),
                    flags,
                    ..,
                ],
            ) => Ok((end as usize, [command, address, size], flags.unwrap_or(0))),
            _ => Err(
                "this is no packet, with a tick, a command, an address and a size; the file is \
                 damaged, or is another of gem5's traces",
            ),
        }
    }
}

impl Syntax for Packets {
    fn whole(&self, bytes: &[u8]) -> usize {
        let mut at = 0;
        loop {
            match message(&bytes[at..]) {
                Some((_, end)) if end <= (bytes.len() - at) as u64 => at += end as usize,
                Some((_, ..=MAX_PACKET_BYTES)) => return at,
                None if bytes.len() - at < 10 => return at,
                // No more bytes would mend it, so `decode` may as well report it.
                _ => return bytes.len(),
            }
        }
    }

    fn decode(&self, segment: Padded<'_>, sink: &mut Sink) -> Result<u64, Failure> {
        let (mut at, mut packets) = (0, 0);
        sink.counts.by_kind.resize(OPS.len(), 0);
        while at < segment.length && !sink.is_full() {
            // Only the flags, which come later, tell a fetch from another read.
            let usual = segment.buffer[at..].first_chunk().and_then(usual_packet);
            let (length, [command, address, size], flags) = match usual {
                Some((length, numbers))
                    if sink.settings.fetches && at + length <= segment.length =>
                {
                    (length, numbers, 0)
                }
                _ => Self::any(&segment.bytes()[at..])
                    .map_err(|problem| Failure::new(packets, Cause::Damage, problem))?,
            };
            let Some(op) = OPS[command.min(OPS.len() as u64 - 1) as usize] else {
                let problem = format!(
                    "command {command} is no known request. gem5 renumbered its commands in v20.1 \
                     and v22.0, and only the present numbers are read; trace with a current gem5"
                );
                return Err(Failure::new(packets, Cause::Meaning, problem));
            };
            let is_fetch = flags & INST_FETCH != 0 && op == Op::Read;
            let op = if is_fetch { Op::Fetch } else { op };
            let taken = sink.take(Record::Request(op, Region::of(address, size)));
            taken.map_err(|fault| Failure::of(packets, fault))?;
            sink.counts.by_kind[command as usize] += 1;
            (at, packets) = (at + length, packets + 1);
        }
        Ok(packets as u64)
    }

    fn mix(&self, commands: &[u64]) -> Option<String> {
        let seen = COMMANDS.iter().filter_map(|&(number, name, op)| {
            let count = commands.get(number).filter(|&&count| count > 0)?;
            let remark = if op == Op::Nothing { ", no access" } else { "" };
            Some(format!("{count} {name} (command {number}{remark})"))
        });
        let seen: Vec<String> = seen.collect();
        (!seen.is_empty()).then(|| format!("the packets are {}", seen.join(", ")))
    }
}
