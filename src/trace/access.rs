//! What a reader yields.

/// One access that reaches memory. It lies within one page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Access {
    /// The first byte touched.
    pub address: u64,
    /// Which device's address space, numbered in order of appearance. 0 in memory traces.
    pub device: u32,
    /// Whether it writes.
    pub is_write: bool,
}

impl Access {
    /// An access in a trace that has one address space.
    #[inline(always)]
    pub(crate) fn new(address: u64, is_write: bool) -> Self {
        Self {
            address,
            device: 0,
            is_write,
        }
    }
}
