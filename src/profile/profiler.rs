//! Profiling accesses that come from a program rather than a file.

use pulp::Arch;

use super::pipeline::Pipeline;
use super::{Budget, Contents, Profile};
use crate::base::option::Opt;
use crate::memory::PageSize;
use crate::trace::dense::{Chunk, Key, PageIds, Round};
use crate::trace::{Access, Reading, Sieve, TraceOptions};
use crate::{Error, Result};

const NAME: &str = "the access stream";
/// The accesses that are sifted at once. They stay in the first-level cache.
const SLICE: usize = 1 << 10;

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
    sieve: Option<Sieve>,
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

    /// A profiler with the options' page size, warm-up, sample, miniature and most pages. It only
    /// notes a cache and a limit, which are the caller's to apply. `name` is for errors.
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
        let budget = Budget::DEFAULT.unless(options.miniature)?;
        Ok(Self {
            sieve: Sieve::new(options.sample, reading.page_size, reading.warmup),
            ..Self::of(name, reading, max_pages, budget)
        })
    }

    fn of(name: &str, reading: Reading, max_pages: u64, budget: Budget) -> Self {
        let (ids, warmup) = (PageIds::new(name, max_pages), reading.warmup);
        let contents = Contents::all(budget);
        Self {
            name: name.into(),
            reading,
            sieve: None,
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
    pub fn accesses(&mut self, addresses: &[u64], writes: &[bool]) -> Result<()> {
        self.check_running()?;
        if addresses.len() != writes.len() {
            return Err(Error::request(format!(
                "{} addresses came with {} write marks; give one for each",
                addresses.len(),
                writes.len()
            )));
        }
        self.reading.records += addresses.len() as u64;
        let (mut slice, mut kept) = (Vec::new(), Vec::new());
        for (addresses, writes) in addresses.chunks(SLICE).zip(writes.chunks(SLICE)) {
            let accesses = addresses.iter().zip(writes);
            let accesses = accesses.map(|(&address, &is_write)| Access::new(address, is_write));
            let Some(sieve) = &mut self.sieve else {
                self.hold(accesses)?;
                continue;
            };
            slice.clear();
            slice.extend(accesses);
            sieve.sift(&slice, &mut kept);
            self.reading.sampling = Some(sieve.sampling);
            self.hold(kept.iter().copied())?;
        }
        Ok(())
    }

    /// A full round waits for the next access, which shows whether a sample's warm-up ends with it.
    fn hold(&mut self, mut accesses: impl ExactSizeIterator<Item = Access>) -> Result<()> {
        let page_size = self.reading.page_size;
        let key = |access: Access| Key::new(page_size.page_of(access.address), access.is_write);
        while accesses.len() > 0 {
            if self.pending.len() == self.round {
                self.flush(false)?;
            }
            let room = self.round - self.pending.len();
            self.pending.extend(accesses.by_ref().take(room).map(key));
        }
        Ok(())
    }

    /// Ends a warm-up that began as endless. The next access is its last.
    #[allow(dead_code, reason = "only Linux records")]
    pub(crate) fn end_warmup(&mut self) {
        self.reading.warmup = self.reading.warmup.min(self.reading.records + 1);
        if let Some(sieve) = &mut self.sieve {
            sieve.end_warmup();
        }
    }

    fn check_running(&self) -> Result<()> {
        if self.has_failed {
            return Err(Error::too_large("its footprint has outgrown the profiler").at(&self.name));
        }
        Ok(())
    }

    fn flush(&mut self, is_last: bool) -> Result<()> {
        self.check_running()?;
        let taken = self.pipeline.take_round(Round {
            keys: &self.pending,
            warmup: self.reading.kept_warmup(),
            is_last,
        });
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
        (self.sieve.iter()).try_for_each(|sieve| sieve.check_not_empty(&self.name))?;
        self.flush(true)?;
        Ok(Profile::from_pass(self.pipeline, self.reading))
    }
}
