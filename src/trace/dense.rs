//! Pages renumbered from 0 in order of first touch, so that later stages index arrays.

use super::{Access, Reading, TraceOptions, TraceReader};
use crate::base::prefetch::prefetch;
use crate::memory::PageSize;
use crate::{Error, Result};

/// An access reduced to its page's number and whether it writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Touch(u32);

impl Touch {
    /// Enough to hand on at once that each stage has the cache to itself for a while.
    pub const BATCH: usize = 1 << 17;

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
    /// 64 less the bits of a slot's number.
    shift: u32,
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
            shift: 64 - 12,
            count: 0,
        }
    }

    /// Appends to `touches`. It fails on the page that passes the limit; `name` is the trace's.
    pub fn renumber(
        &mut self,
        accesses: &[Access],
        name: &str,
        touches: &mut Vec<Touch>,
    ) -> Result<()> {
        const CHUNK: usize = 64;
        let start = touches.len();
        touches.resize(start + accesses.len(), Touch(0));
        let page_size = self.page_size;
        for (touches, accesses) in touches[start..]
            .chunks_mut(CHUNK)
            .zip(accesses.chunks(CHUNK))
        {
            let mut homes = [0; CHUNK];
            for (home, access) in homes.iter_mut().zip(accesses) {
                *home = self.home((page_size.page_of(access.address), access.device));
                prefetch(self.slots.get(*home));
            }
            for ((touch, access), home) in touches.iter_mut().zip(accesses).zip(homes) {
                let key = (page_size.page_of(access.address), access.device);
                let id = match self.slots[home] {
                    slot if (slot.page, slot.device) == key => slot.id,
                    _ => self.find_or_insert(key, name)?,
                };
                *touch = Touch::new(id, access.is_write);
            }
        }
        Ok(())
    }

    /// Where the search for a page starts.
    #[inline(always)]
    fn home(&self, (page, device): (u64, u32)) -> usize {
        // Multiplying by the golden ratio spreads consecutive pages with few collisions.
        let hash =
            (page ^ page >> 29 ^ u64::from(device) << 40).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (hash >> self.shift) as usize
    }

    /// The page's slot, or the vacant one where it belongs.
    #[inline(always)]
    fn find(&self, key: (u64, u32)) -> usize {
        let mut at = self.home(key);
        loop {
            let slot = self.slots[at];
            if (slot.page, slot.device) == key || slot.page == VACANT.page {
                return at;
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    #[inline(never)]
    fn find_or_insert(&mut self, (page, device): (u64, u32), name: &str) -> Result<u32> {
        let (at, id) = (self.find((page, device)), self.count);
        if self.slots[at].page == page {
            return Ok(self.slots[at].id);
        }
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
            self.shift -= 1;
            for slot in std::mem::replace(&mut self.slots, larger) {
                if slot.page != VACANT.page {
                    let at = self.find((slot.page, slot.device));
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
            let mut touches = Vec::with_capacity(Touch::BATCH + Touch::BATCH / 8);
            while touches.len() < Touch::BATCH {
                let accesses = self.next_batch()?;
                if accesses.is_empty() {
                    take(touches);
                    return Ok(ids.count.into());
                }
                ids.renumber(accesses, &name, &mut touches)?;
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
