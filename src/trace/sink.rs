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
    pub const PADDING: usize = 256;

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

impl Rules {
    /// Not so if it is empty.
    #[inline(always)]
    fn is_one_piece(self, extent: Extent) -> bool {
        extent.size.wrapping_sub(1) <= !extent.address & (self.piece_bytes - 1)
    }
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

const UNUSED: Access = Access {
    address: 0,
    device: 0,
    is_write: false,
};

/// Takes the simplest records for a [`Sink`], which are nearly all of a memory trace. It calls
/// nothing and fits in registers, so a loop around it runs at full speed.
pub(super) struct Run<'a> {
    slots: &'a mut [Access],
    count: usize,
    /// Accesses that are the second of their record.
    seconds: u64,
    /// A bit for each [`Op`] that is one access. Reads and writes mix too freely for a branch to be
    /// predicted, and a `match` would be compiled to one.
    plain_ops: u8,
    routine: u64,
    rules: Rules,
    totals: (&'a mut usize, &'a mut Tally),
}

impl Run<'_> {
    /// Returns false, and leaves no trace, if the record is for [`Sink::take`].
    #[inline(always)]
    pub fn take(&mut self, record: Record) -> bool {
        let access = |address, is_write| Access {
            address,
            device: 0,
            is_write,
        };
        match (record, self.slots.get_mut(self.count..)) {
            (Record::Request(op, extent), Some([slot, ..]))
                if self.plain_ops >> op as u8 & 1 == 1
                    && extent.device.is_none()
                    && self.rules.is_one_piece(extent) =>
            {
                *slot = access(extent.address, op == Op::Write);
                self.count += 1;
            }
            (Record::Eviction { read, written }, Some([first, second, ..])) => {
                (*first, *second) = (access(read, false), access(written, true));
                self.count += 2;
                self.seconds += 1;
            }
            (Record::Request(Op::Fetch, _), _) if !self.rules.fetches => self.routine += 1,
            _ => return false,
        }
        true
    }

    #[inline(always)]
    pub fn finish(self) {
        let (count, tally) = self.totals;
        tally.records += (self.count - *count) as u64 - self.seconds;
        tally.routine += self.routine;
        *count = self.count;
    }
}

/// The requests of one chunk.
#[derive(Default)]
pub(super) struct Sink {
    pub rules: Rules,
    /// The first `count` are in use. The rest spare a [`Run`] the checks of a growing vector.
    slots: Vec<Access>,
    count: usize,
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
        self.count = 0;
        self.spans.clear();
        self.devices = DeviceIds::default();
        self.tally = Tally::default();
    }

    /// Each request's first piece. Devices are numbered within the chunk.
    pub fn accesses(&self) -> &[Access] {
        &self.slots[..self.count]
    }

    pub fn accesses_mut(&mut self) -> &mut [Access] {
        &mut self.slots[..self.count]
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.count >= self.room
    }

    #[inline(always)]
    fn reserve(&mut self, requests: usize) {
        if self.slots.len() < self.count + requests {
            self.slots
                .resize(self.count + requests.max(1 << 10), UNUSED);
        }
    }

    /// Starts a run of up to so many requests. It stops short of filling the sink.
    #[inline(always)]
    pub fn run(&mut self, requests: usize) -> Run<'_> {
        self.reserve(requests);
        let end = (self.count + requests).min(self.room.saturating_sub(1));
        Run {
            slots: &mut self.slots[..end],
            count: self.count,
            seconds: 0,
            plain_ops: 1 << Op::Read as u8
                | 1 << Op::Write as u8
                | u8::from(self.rules.fetches) << Op::Fetch as u8,
            routine: 0,
            rules: self.rules,
            totals: (&mut self.count, &mut self.tally),
        }
    }

    /// A record that it refuses leaves no trace.
    #[inline(always)]
    pub fn take<'a>(&mut self, record: Record) -> Parsed<'a, ()> {
        match record {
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

    /// Takes binary records of one size, and counts them. `simple` gives a record that is one
    /// request, and `take` takes any other.
    #[inline(always)]
    pub fn take_each<const BYTES: usize>(
        &mut self,
        bytes: &[u8],
        format: &str,
        simple: impl Fn(&[u8; BYTES]) -> Option<Record>,
        take: impl Fn(&mut Self, &[u8; BYTES]) -> Parsed<'static, ()>,
    ) -> Result<u64, Failure> {
        let (records, rest) = bytes.as_chunks();
        let mut at = 0;
        while at < records.len() && !self.is_full() {
            let mut run = self.run(records.len() - at);
            while let Some(record) = records.get(at)
                && let Some(record) = simple(record)
                && run.take(record)
            {
                at += 1;
            }
            run.finish();
            if let Some(record) = records.get(at) {
                take(self, record).map_err(|fault| Failure::new(at, fault))?;
                at += 1;
            }
        }
        if rest.is_empty() || self.is_full() {
            return Ok(at as u64);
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
        if !self.rules.is_one_piece(extent) {
            self.span(extent.address, extent.size)?;
        }
        let device = extent.device.map_or(0, |device| self.devices.id(device));
        self.reserve(1);
        self.slots[self.count] = Access {
            address: extent.address,
            device,
            is_write,
        };
        self.count += 1;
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
        let index = self.count;
        self.spans.push(Span { index, last_byte });
        Ok(())
    }
}
