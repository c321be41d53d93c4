//! Pages renumbered from 0 in order of first touch, so that later stages index arrays.

use super::{Access, Reading, TraceOptions, TraceReader};
use crate::memory::PageSize;
use crate::{Error, Result};

/// An access reduced to its page's number and whether it writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Touch(u32);

impl Touch {
    #[inline(always)]
    pub fn new(page: u32, is_write: bool) -> Self {
        Self(page << 1 | u32::from(is_write))
    }

    #[inline(always)]
    pub fn page(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline(always)]
    pub fn is_write(self) -> bool {
        self.0 & 1 == 1
    }
}

#[derive(Clone, Copy)]
struct Slot {
    page: u64,
    device: u32,
    id: u32,
}

/// Pages are at least 64 bytes, so no page has this number.
const VACANT: Slot = Slot {
    page: u64::MAX,
    device: 0,
    id: 0,
};

/// A hash table with linear probing, at most half full, where a lookup is one cache line.
pub(crate) struct PageIds {
    page_size: PageSize,
    limit: u64,
    slots: Vec<Slot>,
    count: u32,
}

impl PageIds {
    /// What the profiler's 32-bit times leave room for.
    const HIGHEST_LIMIT: u64 = 1 << 28;

    pub fn new(page_size: PageSize, limit: u64) -> Self {
        Self {
            page_size,
            limit: limit.min(Self::HIGHEST_LIMIT),
            slots: vec![VACANT; 1 << 12],
            count: 0,
        }
    }

    /// Fails on the page that passes the limit; `name` is the trace's.
    #[inline]
    pub fn touch(&mut self, access: Access, name: &str) -> Result<Touch> {
        let page = self.page_size.page_of(access.address);
        let at = self.find(page, access.device);
        let id = match self.slots[at] {
            slot if slot.page == page => slot.id,
            _ => self.insert(at, page, access.device, name)?,
        };
        Ok(Touch::new(id, access.is_write))
    }

    /// The page's slot, or the vacant one where it belongs.
    #[inline]
    fn find(&self, page: u64, device: u32) -> usize {
        // Multiplying by the golden ratio spreads consecutive pages with no collisions.
        let hash =
            (page ^ page >> 29 ^ u64::from(device) << 40).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mask = self.slots.len() - 1;
        let mut at = (hash >> (mask as u64).leading_zeros()) as usize;
        loop {
            let slot = self.slots[at];
            if (slot.page, slot.device) == (page, device) || slot.page == VACANT.page {
                return at;
            }
            at = (at + 1) & mask;
        }
    }

    #[cold]
    fn insert(&mut self, at: usize, page: u64, device: u32, name: &str) -> Result<u32> {
        let id = self.count;
        if u64::from(id) >= self.limit {
            let problem = format!(
                "the trace touches more than the limit of {id} distinct pages; use a larger \
                 --page-size or a --limit, or raise --max-pages (up to {})",
                Self::HIGHEST_LIMIT
            );
            return Err(Error::data(name, problem));
        }
        self.slots[at] = Slot { page, device, id };
        self.count += 1;
        if self.count as usize * 2 > self.slots.len() {
            let larger = vec![VACANT; self.slots.len() * 2];
            for slot in std::mem::replace(&mut self.slots, larger) {
                if slot.page != VACANT.page {
                    let at = self.find(slot.page, slot.device);
                    self.slots[at] = slot;
                }
            }
        }
        Ok(id)
    }
}

impl TraceReader {
    /// Hands every access to `take`, renumbered and in batches, and returns the footprint.
    pub(crate) fn renumber(&mut self, mut take: impl FnMut(Vec<Touch>)) -> Result<u64> {
        let mut ids = PageIds::new(self.reading().page_size, self.max_pages());
        let name = self.name().to_owned();
        loop {
            let accesses = self.next_batch()?;
            if accesses.is_empty() {
                return Ok(ids.count.into());
            }
            let mut touches = vec![Touch(0); accesses.len()];
            for (touch, &access) in touches.iter_mut().zip(accesses) {
                *touch = ids.touch(access, &name)?;
            }
            take(touches);
        }
    }
}

/// A whole trace in memory, at 4 bytes an access. Only simulation needs one.
#[derive(Clone, Debug)]
pub struct Trace {
    pub(crate) reading: Reading,
    pub(crate) touches: Vec<Touch>,
    pub(crate) pages: u64,
}

impl Trace {
    /// Reads the inputs as one trace.
    pub fn read(inputs: Vec<super::Input>, options: &TraceOptions) -> Result<Self> {
        let mut reader = TraceReader::open(inputs, options)?;
        let mut touches = Vec::new();
        let pages = reader.renumber(|batch| touches.extend(batch))?;
        Ok(Self {
            reading: reader.reading(),
            touches,
            pages,
        })
    }

    /// Each access, warm-up included, as its page and whether it writes.
    /// Pages are numbered from 0 in order of first touch.
    pub fn accesses(&self) -> impl ExactSizeIterator<Item = (usize, bool)> {
        self.touches
            .iter()
            .map(|touch| (touch.page(), touch.is_write()))
    }

    /// The accesses of the warm-up, and those that count.
    pub(crate) fn phases(&self) -> (&[Touch], &[Touch]) {
        self.touches.split_at(self.reading.warmup as usize)
    }
}
