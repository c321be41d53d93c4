//! From a record's requests to the accesses that reach memory.

use foldhash::HashMap;

use super::cache::Cache;
use super::fields::{Parsed, refuse};
use super::{Access, TraceOptions};
use crate::memory::PageSize;

/// The most pages, or cache lines behind a filter, that one record may touch.
const MAX_SPAN: u64 = 1 << 20;
const MAX_DEVICES: usize = 1 << 16;

/// A read or a write of some bytes, as a record states it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Request {
    pub address: u64,
    pub size: u64,
    pub device: u32,
    pub is_write: bool,
}

impl Request {
    /// One byte, for a format that gives no size.
    pub fn at(address: u64, is_write: bool) -> Self {
        Self {
            address,
            size: 1,
            device: 0,
            is_write,
        }
    }
}

/// What a grammar found on a line that it accepts.
#[derive(Clone, Copy, Debug)]
pub(super) enum Found {
    One(Request),
    Two(Request, Request),
    Fetch(Request),
    /// A record that is no access, such as a cache command.
    Command,
    /// A line that the tracer writes about itself.
    Banner,
    /// The traced program's own output.
    Foreign,
}

/// Numbers the devices of a block trace.
#[derive(Default)]
pub(super) struct DeviceIds(HashMap<Vec<u8>, u32>);

impl DeviceIds {
    pub fn id<'a>(&mut self, name: &[&[u8]]) -> Parsed<'a, u32> {
        let next = self.0.len();
        if next > MAX_DEVICES {
            return refuse("the trace names more than the limit of 65536 devices");
        }
        let name = name.join(&0).to_ascii_lowercase();
        Ok(*self.0.entry(name).or_insert(next as u32))
    }
}

/// Collects the accesses of one batch, and counts records over the whole trace.
pub(super) struct Sink {
    pub page_size: PageSize,
    cache: Option<Cache>,
    pub fetches: bool,
    pub devices: DeviceIds,
    pub accesses: Vec<Access>,
    pub records: u64,
    pub skipped: u64,
    pub bad_lines: u64,
}

impl Sink {
    pub fn new(options: &TraceOptions) -> Self {
        Self {
            page_size: options.page_size.unwrap_or_default(),
            cache: options.cache.map(Cache::new),
            fetches: false,
            devices: DeviceIds::default(),
            accesses: Vec::new(),
            records: 0,
            skipped: 0,
            bad_lines: 0,
        }
    }

    pub fn is_filtered(&self) -> bool {
        self.cache.is_some()
    }

    pub fn take<'a>(&mut self, found: Found) -> Parsed<'a, ()> {
        match found {
            Found::Banner => return Ok(()),
            Found::Two(first, second) if first.size > 0 => {
                self.request(first)?;
                self.request(second)?;
            }
            Found::One(request) if request.size > 0 => self.request(request)?,
            Found::Fetch(request) if request.size > 0 && self.fetches => self.request(request)?,
            _ => {
                self.skipped += 1;
                return Ok(());
            }
        }
        self.records += 1;
        Ok(())
    }

    /// Passes on a request of at least one byte.
    pub fn request<'a>(&mut self, request: Request) -> Parsed<'a, ()> {
        let Some(end) = request.address.checked_add(request.size - 1) else {
            return refuse("its size carries it past the end of the 64-bit address space");
        };
        let shift = match self.cache {
            Some(_) => PageSize::LINE_BYTES.ilog2(),
            None => self.page_size.bytes().ilog2(),
        };
        let (first, last) = (request.address >> shift, end >> shift);
        if last - first >= MAX_SPAN {
            return refuse(
                "its size is too large: one record may span at most 1048576 pages (or cache \
                 lines, with --cache); check which field is the size, and its unit",
            );
        }
        for unit in first..=last {
            let access = Access {
                address: request.address.max(unit << shift),
                device: request.device,
                is_write: request.is_write,
            };
            match &mut self.cache {
                Some(cache) => cache.access(access, &mut self.accesses),
                None => self.accesses.push(access),
            }
        }
        Ok(())
    }
}
