//! Where a format puts the records of one segment.

use std::collections::VecDeque;

use foldhash::HashMap;

use super::access::Access;
use super::counts::RecordCounts;
use super::record::{Cause, Device, Failure, Op, Parsed, Record, Region};
use super::sampling::KeptPages;
use crate::base::simd::{bits_where, ones};
use crate::memory::ReadWrite;

/// The most pages, or cache lines behind a filter, that one record may touch.
const MAX_PIECES: u64 = 1 << 20;
/// More requests than this do not wait for a retry at once. The oldest never got one.
const MAX_RETRIES: usize = 256;

/// The most requests that [`Sink::take_group`] takes: one for each bit of a word.
pub(super) const GROUP: usize = u64::BITS as usize;

/// A read, a write or a fetch of up to 64 bytes: the size less one, above two bits for the [`Op`].
#[derive(Clone, Copy, PartialEq)]
pub(super) struct SmallRequest(pub u8);

impl SmallRequest {
    pub fn new(op: Op, size: u64) -> Option<Self> {
        (op <= Op::Fetch && (1..=64).contains(&size))
            .then(|| Self((size as u8 - 1) << 2 | op as u8))
    }

    #[inline(always)]
    fn is(self, op: Op) -> bool {
        self.0 & 3 == op as u8
    }

    /// How far its last byte lies from its first.
    #[inline(always)]
    fn reach(self) -> u64 {
        (self.0 >> 2).into()
    }
}

/// What the options make of a record.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Settings {
    /// A request is one access to each aligned piece of this size: a page, or a cache line.
    pub piece_bytes: u64,
    pub fetches: bool,
    pub skip_bad_lines: bool,
    /// A decoder may drop the accesses to other pages, to spare the sieve that work.
    pub pages: KeptPages,
}

impl Settings {
    /// Not so if it is empty.
    #[inline(always)]
    fn is_one_piece(self, region: Region) -> bool {
        region.size.wrapping_sub(1) <= !region.address & (self.piece_bytes - 1)
    }
}

/// What the records so far have settled for those that follow.
#[derive(Clone, Default)]
pub(super) struct Context {
    /// The address space of a request that names none.
    pub process: Option<Device>,
    /// The [stage](Record::Stage) at which requests count.
    pub stage: Option<u8>,
    pub last: Option<(Op, Region)>,
    /// Requests that have been counted, and will appear again.
    pub retries: VecDeque<(Op, Region)>,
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

/// The requests of one segment.
#[derive(Default)]
pub(super) struct Sink {
    pub settings: Settings,
    pub context: Context,
    /// Each request's first piece. Devices are numbered within the segment.
    pub accesses: Vec<Access>,
    /// The place and the last byte of each request that goes on past its first piece. It is split
    /// only when the segments are joined, so that memory does not depend on the sizes.
    pub long_requests: Vec<(usize, u64)>,
    /// The accesses that were dropped, being to pages that are not kept.
    pub dropped: ReadWrite<u64>,
    /// How many of `accesses` are known to be kept.
    pub sifted: usize,
    pub devices: DeviceIds,
    /// The number of the context's process.
    process: u32,
    pub counts: RecordCounts,
    /// Decoding stops after the record that brings the requests to this many.
    pub room: usize,
}

impl Sink {
    /// Empties it, and keeps its memory.
    pub fn reset(&mut self, settings: Settings, context: Context, room: usize) {
        self.accesses.clear();
        self.long_requests.clear();
        (self.sifted, self.dropped, self.devices, self.counts) = Default::default();
        self.process = context
            .process
            .map_or(0, |process| self.devices.id(process));
        (self.settings, self.context, self.room) = (settings, context, room);
    }

    /// Whether the decoder has dropped every access to a page that is not kept.
    pub fn is_sifted(&self) -> bool {
        self.dropped.total() > 0 && self.sifted == self.accesses.len()
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.accesses.len() >= self.room
    }

    /// All the accesses that its requests make, if there is no cache.
    pub fn span(&self) -> u64 {
        let piece = |address| address / self.settings.piece_bytes;
        let further = |&(at, last): &(usize, u64)| piece(last) - piece(self.accesses[at].address);
        let further: u64 = self.long_requests.iter().map(further).sum();
        self.accesses.len() as u64 + self.dropped.total() + further
    }

    /// Takes [small requests](SmallRequest) up to the first that leaves its piece, and counts them.
    /// Each mask has a bit for each request, since what becomes of one cannot be predicted.
    #[inline(always)]
    pub fn take_group(&mut self, mut addresses: &[u64], requests: &[u8; GROUP]) -> usize {
        let piece_end = self.settings.piece_bytes - 1;
        let leaves =
            |(address, &own): (&u64, &u8)| SmallRequest(own).reach() > !address & piece_end;
        let has_sizes = SmallRequest(requests.iter().fold(0, |all, own| all | own)).reach() > 0;
        if has_sizes
            && addresses
                .iter()
                .zip(requests)
                .fold(false, |any, own| any | leaves(own))
        {
            let inside = addresses
                .iter()
                .zip(requests)
                .take_while(|&own| !leaves(own));
            addresses = &addresses[..inside.count()];
        }
        let all = u64::MAX.unbounded_shr((GROUP - addresses.len()) as u32);
        let writes = bits_where(requests, |own| SmallRequest(own).is(Op::Write)) & all;
        let fetches = bits_where(requests, |own| SmallRequest(own).is(Op::Fetch)) & all;
        let counted = if self.settings.fetches {
            all
        } else {
            all ^ fetches
        };
        let kept = counted & (self.settings.pages).among(addresses, |&own| Access::new(own, false));
        self.sifted += kept.count_ones() as usize;
        let count = |mask: u64| u64::from(mask.count_ones());
        self.counts.records += count(counted);
        self.counts.routine += count(all ^ counted);
        self.counts.fetches += count(fetches);
        self.dropped.read += count(counted & !kept & !writes);
        self.dropped.write += count(writes & !kept);
        let access = |(&address, &own)| Access::new(address, SmallRequest(own).is(Op::Write));
        if kept == all {
            self.accesses
                .extend(addresses.iter().zip(requests).map(access));
        } else {
            let at = |at: usize| access((&addresses[at], &requests[at]));
            self.accesses.extend(ones(kept).map(at));
        }
        addresses.len()
    }

    /// Takes up to `most` records from `next`, for as long as they are of the simplest kinds, and
    /// counts them. Those are nearly all of a memory trace. The loop calls nothing, so what it
    /// needs stays in registers.
    #[inline(always)]
    pub fn take_simple(&mut self, most: usize, mut next: impl FnMut() -> Option<Record>) -> usize {
        let (mut accesses, settings) = (std::mem::take(&mut self.accesses), self.settings);
        let most = most.min((self.room - accesses.len()) / 2);
        let (mut taken, mut fetches) = (0, 0);
        let mut push = |address, is_write| accesses.push(Access::new(address, is_write));
        while taken < most {
            match next() {
                Some(Record::Request(op, region))
                    if op <= Op::Write
                        && region.device.is_none()
                        && settings.is_one_piece(region) =>
                {
                    push(region.address, op == Op::Write);
                }
                Some(Record::Eviction { read, written }) => {
                    push(read, false);
                    push(written, true);
                }
                Some(Record::Request(Op::Fetch, _)) if !settings.fetches => fetches += 1,
                _ => break,
            }
            taken += 1;
        }
        self.accesses = accesses;
        self.counts.records += taken as u64 - fetches;
        self.counts.routine += fetches;
        self.counts.fetches += fetches;
        taken
    }

    /// A record that it refuses leaves no access.
    #[inline(always)]
    pub fn take<'a>(&mut self, record: Record) -> Parsed<'a, ()> {
        match record {
            // Reads and writes mix too freely for a branch between them to be predicted.
            Record::Request(op, region) if op <= Op::Write && region.size > 0 => {
                self.request(region, op == Op::Write)?;
                self.counts.records += 1;
                Ok(())
            }
            _ => self.take_other(record),
        }
    }

    #[inline(never)]
    fn take_other<'a>(&mut self, record: Record) -> Parsed<'a, ()> {
        let context = &mut self.context;
        match record {
            Record::Request(Op::Nothing, _) => self.counts.routine += 1,
            Record::Request(Op::Fetch, _) if !self.settings.fetches => self.counts.routine += 1,
            Record::Request(_, Region { size: 0, .. }) | Record::Foreign => self.counts.stray += 1,
            Record::Request(op, region) => {
                self.request(region, false)?;
                if op == Op::Modify {
                    self.request(region, true)?;
                }
                self.counts.records += 1;
            }
            Record::Eviction { read, written } => {
                self.request(Region::at(read), false)?;
                self.request(Region::at(written), true)?;
                self.counts.records += 1;
            }
            Record::Stage(stage, op, region) => return self.take_stage(stage, (op, region)),
            Record::Retry(stage, request) if context.stage == Some(stage) => {
                context.retries.truncate(MAX_RETRIES);
                if let Some(request) = request.or(context.last.take()) {
                    context.retries.push_front(request);
                }
            }
            Record::Process(process) => {
                (context.process, self.process) = (Some(process), self.devices.id(process));
            }
            Record::Retry(..) | Record::Banner => {}
        }
        self.counts.fetches += u64::from(matches!(record, Record::Request(Op::Fetch, _)));
        Ok(())
    }

    fn take_stage<'a>(&mut self, stage: u8, (op, region): (Op, Region)) -> Parsed<'a, ()> {
        let context = &mut self.context;
        let counted = *context.stage.get_or_insert(stage);
        if stage < counted {
            return Cause::Unreadable.record(
                "the start of the trace has no line of this kind, so its requests were counted at \
                 a later stage, and would now be counted twice; keep the lines of one kind",
            );
        } else if stage == counted {
            context.last = Some((op, region));
            if let Some(at) = context
                .retries
                .iter()
                .position(|&other| other == (op, region))
            {
                context.retries.remove(at);
                return self.take(Record::NO_ACCESS);
            }
        }
        self.take(Record::Request(
            if stage == counted { op } else { Op::Nothing },
            region,
        ))?;
        let pieces = region.size.div_ceil(self.settings.piece_bytes);
        (self.counts).add_kind(stage.into(), pieces * u64::from(op != Op::Nothing));
        Ok(())
    }

    /// Takes binary records of one size, each by `take`, and counts them.
    #[inline(always)]
    pub fn take_each<const BYTES: usize>(
        &mut self,
        bytes: &[u8],
        format: &str,
        take: impl Fn(&mut Self, &[u8; BYTES]) -> Parsed<'static, ()>,
    ) -> Result<u64, Failure> {
        let (records, rest) = bytes.as_chunks();
        for (at, record) in records.iter().enumerate() {
            take(self, record).map_err(|fault| Failure::of(at, fault))?;
            if self.is_full() {
                return Ok(at as u64 + 1);
            }
        }
        if rest.is_empty() {
            return Ok(records.len() as u64);
        }
        let problem = format!(
            "a partial {format} record of {} bytes, not {BYTES}; the file is truncated, so copy it \
             again",
            rest.len()
        );
        Err(Failure::new(records.len(), Cause::Damage, problem))
    }

    /// Takes a request of at least one byte.
    #[inline(always)]
    pub fn request<'a>(&mut self, region: Region, is_write: bool) -> Parsed<'a, ()> {
        let Region { address, size, .. } = region;
        if !self.settings.is_one_piece(region) {
            self.note_long_request(address, size)?;
        }
        let device = region
            .device
            .map_or(self.process, |device| self.devices.id(device));
        self.accesses.push(Access {
            address,
            device,
            is_write,
        });
        Ok(())
    }

    #[inline(never)]
    fn note_long_request<'a>(&mut self, address: u64, size: u64) -> Parsed<'a, ()> {
        let Some(last_byte) = address.checked_add(size - 1) else {
            return Cause::Damage
                .record("its size carries it past the end of the 64-bit address space");
        };
        let shift = self.settings.piece_bytes.ilog2();
        if (last_byte >> shift) - (address >> shift) >= MAX_PIECES {
            return Cause::Limit.record(
                "its size is too large: one record may span at most 1048576 pages (or cache \
                 lines, with ``cache``); check which field is the size, and its unit",
            );
        }
        self.long_requests.push((self.accesses.len(), last_byte));
        Ok(())
    }
}
