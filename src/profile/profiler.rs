//! Profiling accesses that come from a program rather than a file.

use pulp::Arch;

use super::Profile;
use super::pipeline::{Parts, Pipeline};
use crate::memory::PageSize;
use crate::trace::{Access, PageIds, Reading, TraceOptions};
use crate::{Error, Result};

const BATCH: usize = 1 << 13;
const NAME: &str = "the access stream";

/// Builds a [`Profile`] one access at a time, as from a simulator of your own.
///
/// ```
/// use tierform::memory::PageSize;
/// use tierform::profile::Profiler;
///
/// let mut profiler = Profiler::new(PageSize::default());
/// for address in [0x1000, 0x2000, 0x1040] {
///     profiler.access(address, false)?;
/// }
/// let profile = profiler.finish()?;
/// assert_eq!((profile.accesses(), profile.pages()), (3, 2));
/// # Ok::<(), tierform::Error>(())
/// ```
pub struct Profiler {
    reading: Reading,
    ids: PageIds,
    pending: Vec<Access>,
    pipeline: Pipeline,
}

impl Profiler {
    /// A profiler that counts every access.
    pub fn new(page_size: PageSize) -> Self {
        Self::with_warmup(page_size, 0)
    }

    /// A profiler whose first `warmup` accesses fill the memory without being counted.
    pub fn with_warmup(page_size: PageSize, warmup: u64) -> Self {
        Self {
            reading: Reading {
                page_size,
                warmup,
                ..Reading::default()
            },
            ids: PageIds::new(page_size, TraceOptions::DEFAULT_MAX_PAGES),
            pending: Vec::new(),
            pipeline: Pipeline::new(Arch::new(), warmup, Parts::ALL),
        }
    }

    /// Takes an access to a byte address. It fails soon after the footprint passes
    /// [`TraceOptions::DEFAULT_MAX_PAGES`].
    pub fn access(&mut self, address: u64, is_write: bool) -> Result<()> {
        let access = Access {
            address,
            device: 0,
            is_write,
        };
        self.pending.push(access);
        self.reading.records += 1;
        if self.pending.len() >= BATCH {
            self.flush()?;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let mut touches = Vec::new();
        self.ids.renumber(&self.pending, NAME, &mut touches)?;
        self.pipeline.take(touches);
        self.pending.clear();
        Ok(())
    }

    /// Fails if no access was counted.
    pub fn finish(mut self) -> Result<Profile> {
        if self.reading.records <= self.reading.warmup {
            return Err(Error::data(
                NAME,
                "it is empty, or ended within the warm-up",
            ));
        }
        self.flush()?;
        Ok(self.pipeline.finish(self.reading))
    }
}
