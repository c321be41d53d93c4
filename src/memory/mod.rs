//! The vocabulary: sizes, policies, devices and the result record.

mod devices;
mod policy;
mod record;
mod size;

pub use devices::Devices;
pub use policy::{Limit, Policy, PolicyKind};
pub(crate) use record::Counts;
pub use record::{Coverage, Metric, Model, Record};
pub use size::{PageSize, Size};
pub(crate) use size::{Share, parse_bytes, parse_count, show_bytes};

use crate::{Error, Result};

/// One configuration: two sizes and the policy that moves pages between them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Memory {
    /// D, the size of DRAM in pages.
    pub dram_pages: u64,
    /// N, the size of NVM in pages.
    pub nvm_pages: u64,
    /// The migration policy.
    pub policy: Policy,
}

impl Memory {
    /// The largest size of either memory, in pages.
    pub const MAX_PAGES: u64 = 1 << 48;

    /// Fails on a size of 0 or above [`Memory::MAX_PAGES`], and on a `mig` outside 0..1.
    pub fn new(dram_pages: u64, nvm_pages: u64, policy: Policy) -> Result<Self> {
        let memory = Self {
            dram_pages,
            nvm_pages,
            policy,
        };
        memory.check().map(|()| memory)
    }

    pub(crate) fn check(&self) -> Result<()> {
        for (flag, pages) in [("--dram", self.dram_pages), ("--nvm", self.nvm_pages)] {
            if !(1..=Self::MAX_PAGES).contains(&pages) {
                return Err(Error::request(format!(
                    "{flag} is {pages} pages; it must be at least 1 page and at most 2^48"
                )));
            }
        }
        self.policy.check()
    }

    /// T = D + N.
    pub(crate) fn total_pages(&self) -> u64 {
        self.dram_pages + self.nvm_pages
    }
}
