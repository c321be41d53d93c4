//! Where a format puts the records of one chunk.

use std::ops::AddAssign;

use foldhash::HashMap;

use super::Access;
use super::record::{Cause, Device, Extent, Fault, Op, Parsed, Record};

/// The most pages, or cache lines behind a filter, that one record may touch.
const MAX_SPAN: u64 = 1 << 20;

/// A format's way with bytes. Chunks are decoded apart, so it keeps nothing between records.
pub(super) trait Syntax: Send + Sync {
    /// The length of the whole records that some bytes start with.
    fn whole(&self, bytes: &[u8]) -> usize;

    /// Decodes until the sink is full. Returns the lines or binary records in the chunk.
    fn decode(&self, chunk: Padded<'_>, sink: &mut Sink) -> Result<u64, Failure>;

    /// What to say of a file's [`Tally::commands`].
    fn mix(&self, _commands: &[u64]) -> Option<String> {
        None
    }
}

/// Some bytes, and after them enough of no meaning that a vector load may run past their end.
#[derive(Clone, Copy)]
pub(super) struct Padded<'a> {
    pub buffer: &'a [u8],
    pub length: usize,
}

impl<'a> Padded<'a> {
    pub const PADDING: usize = 512;

    pub fn bytes(self) -> &'a [u8] {
        &self.buffer[..self.length]
    }
}

/// The record at which a chunk's decoding stopped.
#[derive(Debug)]
pub(super) struct Failure {
    /// The lines or binary records above it in the chunk.
    pub preceding: u64,
    /// Where it starts, if it is a line that does not have the format's form.
    pub misfit_at: Option<usize>,
    pub cause: Cause,
    pub problem: String,
}

impl Failure {
    pub fn new(preceding: usize, fault: Fault<'_>) -> Self {
        Self {
            preceding: preceding as u64,
            misfit_at: None,
            cause: fault.cause,
            problem: fault.to_string(),
        }
    }
}

/// What the options make of a record.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rules {
    /// A request is one access to each aligned piece of this size: a page, or a cache line.
    pub piece_bytes: u64,
    pub fetches: bool,
    pub skip_bad_lines: bool,
}

/// Counts of records.
#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    pub records: u64,
    /// Records that are no access by the format's design, such as fetches and commands.
    pub routine: u64,
    /// Empty requests and foreign lines.
    pub stray: u64,
    pub bad_lines: u64,
    /// Records by their command's number, for a format that reports those.
    pub commands: Vec<u64>,
}

impl Tally {
    pub fn skipped(&self) -> u64 {
        self.routine + self.stray + self.bad_lines
    }
}

impl AddAssign<&Self> for Tally {
    fn add_assign(&mut self, more: &Self) {
        self.records += more.records;
        self.routine += more.routine;
        self.stray += more.stray;
        self.bad_lines += more.bad_lines;
        let commands = self.commands.len().max(more.commands.len());
        self.commands.resize(commands, 0);
        for (total, count) in self.commands.iter_mut().zip(&more.commands) {
            *total += count;
        }
    }
}

/// Numbers devices in order of appearance.
#[derive(Default)]
pub(super) struct DeviceIds {
    ids: HashMap<Device, u32>,
    pub devices: Vec<Device>,
}

impl DeviceIds {
    pub fn id(&mut self, device: Device) -> u32 {
        *self.ids.entry(device).or_insert_with(|| {
            self.devices.push(device);
            self.devices.len() as u32 - 1
        })
    }
}

/// A request that goes on past its first piece. It is split only when the chunks are joined, so
/// that a chunk's memory does not depend on the sizes in it.
#[derive(Clone, Copy)]
pub(super) struct Span {
    /// Its first piece's place among the accesses.
    pub index: usize,
    pub last_byte: u64,
}

/// The requests of one chunk.
#[derive(Default)]
pub(super) struct Sink {
    pub rules: Rules,
    /// Each request's first piece. Devices are numbered within the chunk.
    pub accesses: Vec<Access>,
    pub spans: Vec<Span>,
    pub devices: DeviceIds,
    pub tally: Tally,
    /// Decoding stops after the record that brings the requests to this many.
    pub room: usize,
}

impl Sink {
    /// Empties it, and keeps its memory.
    pub fn reset(&mut self, rules: Rules, room: usize) {
        (self.rules, self.room) = (rules, room);
        self.accesses.clear();
        self.spans.clear();
        self.devices = DeviceIds::default();
        self.tally = Tally::default();
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.accesses.len() >= self.room
    }

    /// A record that it refuses leaves no trace.
    #[inline(always)]
    pub fn take<'a>(&mut self, record: Record) -> Parsed<'a, ()> {
        match record {
            // One arm for both, since reads and writes mix too freely for a branch to be predicted.
            Record::Request(op @ (Op::Read | Op::Write), extent) if extent.size > 0 => {
                self.request(extent, op == Op::Write)?;
            }
            Record::Eviction { read, written } => {
                self.request(Extent::at(read), false)?;
                self.request(Extent::at(written), true)?;
            }
            Record::Request(op, _)
                if op == Op::Nothing || op == Op::Fetch && !self.rules.fetches =>
            {
                self.tally.routine += 1;
                return Ok(());
            }
            Record::Request(op, extent) if extent.size > 0 => {
                self.request(extent, false)?;
                if op == Op::Modify {
                    self.request(extent, true)?;
                }
            }
            Record::Request(..) | Record::Foreign => {
                self.tally.stray += 1;
                return Ok(());
            }
            Record::Banner => return Ok(()),
        }
        self.tally.records += 1;
        Ok(())
    }

    /// Takes binary records of one size, and counts them.
    #[inline(always)]
    pub fn take_each<const BYTES: usize>(
        &mut self,
        bytes: &[u8],
        format: &str,
        take: impl Fn(&mut Self, &[u8; BYTES]) -> Parsed<'static, ()>,
    ) -> Result<u64, Failure> {
        let (records, rest) = bytes.as_chunks();
        for (at, record) in records.iter().enumerate() {
            take(self, record).map_err(|fault| Failure::new(at, fault))?;
            if self.is_full() {
                return Ok(at as u64 + 1);
            }
        }
        if rest.is_empty() {
            return Ok(records.len() as u64);
        }
        Err(Failure {
            preceding: records.len() as u64,
            misfit_at: None,
            cause: Cause::Damage,
            problem: format!(
                "a partial {format} record of {} bytes, not {BYTES}; the file is truncated, so copy \
                 it again",
                rest.len()
            ),
        })
    }

    /// Takes a request of at least one byte.
    #[inline(always)]
    pub fn request<'a>(&mut self, extent: Extent, is_write: bool) -> Parsed<'a, ()> {
        let left_in_piece = !extent.address & (self.rules.piece_bytes - 1);
        if extent.size - 1 > left_in_piece {
            self.span(extent.address, extent.size)?;
        }
        let device = extent.device.map_or(0, |device| self.devices.id(device));
        self.accesses.push(Access {
            address: extent.address,
            device,
            is_write,
        });
        Ok(())
    }

    #[inline(never)]
    fn span<'a>(&mut self, address: u64, size: u64) -> Parsed<'a, ()> {
        let Some(last_byte) = address.checked_add(size - 1) else {
            return Cause::Damage
                .record("its size carries it past the end of the 64-bit address space");
        };
        let shift = self.rules.piece_bytes.ilog2();
        if (last_byte >> shift) - (address >> shift) >= MAX_SPAN {
            return Cause::Limit.record(
                "its size is too large: one record may span at most 1048576 pages (or cache \
                 lines, with {cache}); check which field is the size, and its unit",
            );
        }
        let index = self.accesses.len();
        self.spans.push(Span { index, last_byte });
        Ok(())
    }
}
