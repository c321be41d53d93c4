//! Profiling accesses that come from a program rather than a file.

use pulp::Arch;

use super::pipeline::Pipeline;
use super::{Budget, Contents, Profile};
use crate::base::option::Opt;
use crate::memory::PageSize;
use crate::trace::dense::{Chunk, Key, PageIds};
use crate::trace::{Reading, TraceOptions};
use crate::{Error, Result};

const NAME: &str = "the access stream";

/// Builds a [`Profile`] from accesses as they come, as from a simulator of your own.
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
    name: String,
    reading: Reading,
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
        let reading = Reading {
            page_size,
            warmup,
            ..Reading::default()
        };
        Self::of(
            NAME,
            reading,
            TraceOptions::DEFAULT_MAX_PAGES,
            Budget::DEFAULT,
        )
    }

    /// A profiler with the options' page size, warm-up, miniature and most pages. It only notes a
    /// cache and a limit, which are the caller's to apply. `name` is for errors.
    pub fn with_options(name: &str, options: &TraceOptions) -> Result<Self> {
        let unknown_length = || {
            let option = Opt("warmup");
            Err(Error::request(format!(
                "the length of {name} is not known ahead; give {option} in accesses"
            )))
        };
        let warmup = options.warmup.map(|warmup| warmup.accesses(unknown_length));
        let reading = Reading {
            page_size: options.page_size.unwrap_or_default(),
            warmup: warmup.transpose()?.unwrap_or(0),
            cache: options.cache,
            limit: options.limit,
            ..Reading::default()
        };
        let max_pages = options.max_pages.unwrap_or(TraceOptions::DEFAULT_MAX_PAGES);
        Ok(Self::of(
            name,
            reading,
            max_pages,
            Budget::DEFAULT.unless(options.miniature)?,
        ))
    }

    fn of(name: &str, reading: Reading, max_pages: u64, budget: Budget) -> Self {
        let (ids, warmup) = (PageIds::new(name, max_pages), reading.warmup);
        let contents = Contents::all(budget);
        Self {
            name: name.into(),
            reading,
            round: Chunk::round(),
            pending: Vec::new(),
            has_failed: false,
            pipeline: Pipeline::new(Arch::new(), Some(ids), warmup, contents),
        }
    }

    /// Takes an access to a byte address. It fails soon after the footprint passes
    /// [`TraceOptions::DEFAULT_MAX_PAGES`] or the memory to be had, and so does every later call.
    pub fn access(&mut self, address: u64, is_write: bool) -> Result<()> {
        self.accesses(&[address], &[is_write])
    }

    /// Takes many accesses at once, which is faster. Each address must have its mark.
    pub fn accesses(&mut self, mut addresses: &[u64], mut writes: &[bool]) -> Result<()> {
        self.check_running()?;
        if addresses.len() != writes.len() {
            return Err(Error::request(format!(
                "{} addresses came with {} write marks; give one for each",
                addresses.len(),
                writes.len()
            )));
        }
        while !addresses.is_empty() {
            let length = addresses.len().min(self.round - self.pending.len());
            let accesses = addresses[..length].iter().zip(writes);
            let page_size = self.reading.page_size;
            let key = |(&address, &is_write)| Key::new(page_size.page_of(address), is_write);
            self.pending.extend(accesses.map(key));
            (addresses, writes) = (&addresses[length..], &writes[length..]);
            self.reading.records += length as u64;
            if self.pending.len() == self.round {
                self.flush(false)?;
            }
        }
        Ok(())
    }

    fn check_running(&self) -> Result<()> {
        if self.has_failed {
            return Err(Error::too_large("its footprint has outgrown the profiler").at(&self.name));
        }
        Ok(())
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
                &self.name,
                "it is empty, or ended within the warm-up",
            ));
        }
        self.flush(true)?;
        Ok(Profile::from_pass(self.pipeline, self.reading))
    }
}
