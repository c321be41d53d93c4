//! Accesses into the profiler, with the warm-up and the limit.

use super::job::{Job, News, UNTIL_SIGNAL};
use crate::Result;
use crate::profile::{Profile, Profiler};
use crate::trace::{Access, TraceOptions};

pub struct Counter {
    profiler: Profiler,
    /// Until an access counts, a second profiler counts them all. A run that ends within its
    /// warm-up is then not lost.
    reserve: Option<Profiler>,
    warmup: u64,
    limit: u64,
    /// All that have reached memory, those past the limit too.
    pub accesses: u64,
}

impl Counter {
    pub fn new(job: &Job, options: &TraceOptions) -> Result<Self> {
        let with_warmup = TraceOptions {
            warmup: Some(job.warmup.into()),
            ..options.clone()
        };
        let reserve = (job.warmup > 0).then(|| Profiler::with_options(job.name, options));
        Ok(Self {
            profiler: Profiler::with_options(job.name, &with_warmup)?,
            reserve: reserve.transpose()?,
            warmup: job.warmup,
            limit: options.limit.unwrap_or(u64::MAX),
            accesses: 0,
        })
    }

    pub fn is_at_limit(&self) -> bool {
        self.accesses >= self.limit
    }

    pub fn is_warming_up(&self) -> bool {
        self.reserve.is_some()
    }

    /// Ends a warm-up that was waiting for the signal.
    pub fn hear_signal(&mut self, hear: &mut dyn FnMut(News)) {
        if self.warmup == UNTIL_SIGNAL && !self.is_at_limit() {
            self.warmup = self.accesses + 1;
            self.profiler.end_warmup();
            hear(News::Note(&format!(
                "the warm-up ended after {} accesses",
                self.warmup
            )));
        }
    }

    pub fn take(&mut self, accesses: &[Access], hear: &mut dyn FnMut(News)) -> Result<()> {
        let room = self.limit.saturating_sub(self.accesses);
        self.accesses += accesses.len() as u64;
        let accesses = &accesses[..room.min(accesses.len() as u64) as usize];
        hear(News::Accesses(accesses));
        if self.accesses.min(self.limit) > self.warmup {
            self.reserve = None;
        }
        let (addresses, writes): (Vec<_>, Vec<_>) = accesses
            .iter()
            .map(|own| (own.address, own.is_write))
            .unzip();
        let mut profilers = std::iter::once(&mut self.profiler).chain(&mut self.reserve);
        profilers.try_for_each(|profiler| profiler.accesses(&addresses, &writes))
    }

    /// If it is still warming up, the profile is of the warm-up.
    pub fn finish(self) -> Result<Profile> {
        self.reserve.unwrap_or(self.profiler).finish()
    }
}
