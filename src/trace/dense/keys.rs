//! An access's device, page and kind in one word.

use foldhash::HashMap;

use super::Touch;
use crate::memory::PageSize;
use crate::trace::Access;

/// A name for the page, above a bit that is set for a write.
#[derive(Clone, Copy)]
pub(crate) struct Key(u64);

impl Key {
    #[inline(always)]
    pub fn new(page: u64, is_write: bool) -> Self {
        Self(page << 1 | u64::from(is_write))
    }

    #[inline(always)]
    pub fn page(self) -> u64 {
        self.0 >> 1
    }

    #[inline(always)]
    pub fn is_write(self) -> bool {
        self.0 & 1 == 1
    }
}

impl From<Touch> for Key {
    #[inline(always)]
    fn from(touch: Touch) -> Self {
        Self(touch.0.into())
    }
}

/// A page of device 0 is named by its number, which is below 2^58. A device's number would not fit
/// beside that, so the others are cut into regions of 2^32 pages, which are numbered as they come.
pub(crate) struct Packer {
    page_size: PageSize,
    regions: HashMap<(u32, u64), u64>,
}

impl Packer {
    const IN_A_REGION: u64 = 1 << 62;

    pub fn new(page_size: PageSize) -> Self {
        Self {
            page_size,
            regions: HashMap::default(),
        }
    }

    pub fn pack(&mut self, accesses: &[Access], keys: &mut Vec<Key>) {
        let (page_size, start) = (self.page_size, keys.len());
        let page = move |access: &Access| page_size.page_of(access.address);
        // Most traces have one device, and this loop has no branch.
        let key = |access: &Access| Key::new(page(access), access.is_write);
        let mut devices = 0;
        let noted = |access: &Access| {
            devices |= access.device;
            key(access)
        };
        keys.extend(accesses.iter().map(noted));
        if devices == 0 {
            return;
        }
        for (key, access) in keys[start..].iter_mut().zip(accesses) {
            if access.device != 0 {
                let name = Self::name_in_region(&mut self.regions, access.device, page(access));
                *key = Key::new(name, access.is_write);
            }
        }
    }

    fn name_in_region(regions: &mut HashMap<(u32, u64), u64>, device: u32, page: u64) -> u64 {
        let next = regions.len() as u64;
        let region = *regions.entry((device, page >> 32)).or_insert(next);
        Self::IN_A_REGION | region << 32 | page & u64::from(u32::MAX)
    }
}
