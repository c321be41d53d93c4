//! gem5's packet trace: the bytes `gem5`, then protobuf messages, each behind its length.

use crate::trace::record::{Cause, Extent, Op, Parsed, Record};
use crate::trace::sink::{Failure, Padded, Sink, Syntax};

const MAGIC: &[u8] = b"gem5";
/// Seven numbers of ten bytes fit several times over.
const MAX_PACKET_BYTES: u64 = 1 << 10;
/// The flag of a request for an instruction.
const INST_FETCH: u64 = 0x100;

/// The requests that a port can see, by their place in gem5's `MemCmd` since 2020.
pub const COMMANDS: [(usize, &str, Op); 19] = [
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
    (22, "ReadExReq", Op::Read),
    (24, "ReadCleanReq", Op::Read),
    (25, "ReadSharedReq", Op::Read),
    (26, "LoadLockedReq", Op::Read),
    (27, "StoreCondReq", Op::Write),
    (30, "LockedRMWReadReq", Op::Read),
    (32, "LockedRMWWriteReq", Op::Write),
    (34, "SwapReq", Op::Modify),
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
    const LAST_BYTE_BITS: u64 = u64::from_le_bytes([0x80; 8]);
    let word = bytes
        .first_chunk()
        .map_or(u64::MAX, |word| u64::from_le_bytes(*word));
    let ends = !word & LAST_BYTE_BITS;
    if ends == 0 {
        let length = bytes.iter().take(10).position(|&byte| byte < 0x80)? + 1;
        let groups = bytes[..length].iter().rev();
        return Some((
            groups.fold(0, |value, &byte| value << 7 | u64::from(byte & 0x7f)),
            length,
        ));
    }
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

/// A message's numbers by field, up to field 7. `None` if it is not protobuf.
fn numbers(mut message: &[u8]) -> Option<[Option<u64>; 8]> {
    let mut numbers = [None; 8];
    while !message.is_empty() {
        let (key, length) = varint(message)?;
        message = &message[length..];
        let length = match (key & 7, varint(message)) {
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
        message = message.get(length..)?;
    }
    Some(numbers)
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
        Some((numbers(rest.get(start..end)?)?, end))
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

/// Command, address, size and flags.
type Packet = [u64; 4];

/// A packet whose fields come in gem5's own order. `bytes` go on past its end.
#[inline(always)]
fn usual_packet(bytes: &[u8; 128], length: usize) -> Option<Packet> {
    let (mut fields, mut at) = ([0; 8], 0);
    for number in 1..8 {
        if at < length && usize::from(bytes[at % 64]) == number << 3 {
            let (value, length) = varint(&bytes[at % 64 + 1..][..10])?;
            fields[number] = value;
            at += 1 + length;
        } else if number <= 4 {
            return None;
        }
    }
    let [_, _tick, command, address, size, flags, ..] = fields;
    (at == length && length < 64).then_some([command, address, size, flags])
}

#[cold]
fn any_packet(message: &[u8]) -> Parsed<'static, Packet> {
    match numbers(message) {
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
        ) => Ok([command, address, size, flags.unwrap_or(0)]),
        _ => Cause::Damage.record(
            "this is no packet, with a tick, a command, an address and a size; the file is \
             damaged, or is another of gem5's traces",
        ),
    }
}

pub struct Packets;

impl Packets {
    /// Takes the packet at the start of some bytes, and returns where it ends.
    #[inline(always)]
    fn take(padded: &[u8], left: usize, sink: &mut Sink) -> Result<usize, (Cause, String)> {
        let worded = |fault: crate::trace::record::Fault<'_>| (fault.cause, fault.to_string());
        let fits = |&(_, end): &(usize, u64)| end <= MAX_PACKET_BYTES.min(left as u64);
        let Some((start, end)) = message(padded).filter(fits) else {
            return Err((Cause::Damage, "the packet is cut short or has an absurd length; the file is truncated or damaged, so copy it again".into()));
        };
        let end = end as usize;
        let usual = padded[start..].first_chunk().and_then(
            #[inline(always)]
            |bytes| usual_packet(bytes, end - start),
        );
        let [command, address, size, flags] = match usual {
            Some(packet) => packet,
            None => any_packet(&padded[start..end]).map_err(worded)?,
        };
        let Some(&Some(op)) = usize::try_from(command)
            .ok()
            .and_then(|number| OPS.get(number))
        else {
            return Err((Cause::Meaning, unknown_command(command)));
        };
        let op = if flags & INST_FETCH != 0 && op == Op::Read && !sink.rules.fetches {
            Op::Fetch
        } else {
            op
        };
        sink.take(Record::Request(op, Extent::of(address, size)))
            .map_err(worded)?;
        sink.tally.commands[command as usize] += 1;
        Ok(end)
    }
}

#[cold]
fn unknown_command(command: u64) -> String {
    format!(
        "command {command} is no known request. gem5 renumbered its commands from 6 up in 2020, and \
         only the present numbers are read; trace again with a current gem5"
    )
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

    fn decode(&self, chunk: Padded<'_>, sink: &mut Sink) -> Result<u64, Failure> {
        sink.tally.commands.resize(OPS.len(), 0);
        let (mut at, mut packets) = (0, 0);
        while at < chunk.length && !sink.is_full() {
            let taken = Self::take(&chunk.buffer[at..], chunk.length - at, sink);
            at += taken.map_err(|(cause, problem)| Failure {
                preceding: packets,
                misfit_at: None,
                cause,
                problem,
            })?;
            packets += 1;
        }
        Ok(packets)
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
