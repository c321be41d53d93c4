//! Profiling accesses that come from a program rather than a file.

use pulp::Arch;

use super::miniature::Miniature;
use super::pipeline::Pipeline;
use super::{Contents, Profile};
use crate::memory::PageSize;
use crate::trace::dense::{Chunk, Key, Packer, PageIds};
use crate::trace::{Access, Reading, TraceOptions};
use crate::{Error, Result};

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
    packer: Packer,
    pending: Vec<Key>,
    /// How many accesses to hand on at once.
    round: usize,
    pipeline: Pipeline,
    has_failed: bool,
}

impl Profiler {
    /// A profiler that counts every access.
    pub fn new(page_size: PageSize) -> Self {
        Self::with_warmup(page_size, 0)
    }

    /// A profiler whose first `warmup` accesses fill the memory without being counted.
    pub fn with_warmup(page_size: PageSize, warmup: u64) -> Self {
        let ids = PageIds::new(NAME, TraceOptions::DEFAULT_MAX_PAGES);
        let contents = Contents::all(Miniature::DEFAULT_BUDGET);
        Self {
            reading: Reading {
                page_size,
                warmup,
                ..Reading::default()
            },
            packer: Packer::new(page_size),
            round: Chunk::round(),
            pending: Vec::new(),
            has_failed: false,
            pipeline: Pipeline::new(Arch::new(), Some(ids), warmup, contents),
        }
    }

    /// Takes an access to a byte address. It fails soon after the footprint passes
    /// [`TraceOptions::DEFAULT_MAX_PAGES`] or the memory to be had, and so does every later call.
    pub fn access(&mut self, address: u64, is_write: bool) -> Result<()> {
        self.check_running()?;
        let access = Access {
            address,
            device: 0,
            is_write,
        };
        self.packer.pack(&[access], &mut self.pending);
        self.reading.records += 1;
        if self.pending.len() >= self.round {
            self.flush(false)?;
        }
        Ok(())
    }

    fn check_running(&self) -> Result<()> {
        match self.has_failed {
            true => Err(Error::too_large("its footprint has outgrown the profiler").at(NAME)),
            false => Ok(()),
        }
    }

    fn flush(&mut self, is_last: bool) -> Result<()> {
        self.check_running()?;
        let taken = self.pipeline.take(&self.pending, is_last);
        self.has_failed = taken.is_err();
        self.pending.clear();
        taken
    }

    /// Fails if no access was counted.
    pub fn finish(mut self) -> Result<Profile> {
        if self.reading.records <= self.reading.warmup {
            return Err(Error::data(
                NAME,
                "it is empty, or ended within the warm-up",
            ));
        }
        self.flush(true)?;
        Ok(Profile::from_pass(self.pipeline, self.reading))
    }
}
