//! A profile of accesses that the caller holds in memory.

use std::mem::take;

use super::declare::request;
use super::observer::{Answer, Observer};
use super::options::ReadOptions;
use super::run::{pool, run};
use crate::Result;
use crate::model::Workload;
use crate::profile::Profiler;
use crate::trace::{Access, Cache};

/// The options that only a file has a use for.
const FOR_FILES: &str = "format fetches no_fetches skip_bad_lines address_column op_column \
    size_column device_column radix write_marks address_unit size_unit separator";

/// So many accesses take tens of milliseconds, beside which starting threads is cheap.
const WORTH_A_POOL: usize = 1 << 19;

request! {
    /// What [`accesses`] takes.
    pub struct AccessesRequest {
        /// What messages and figures call the accesses [default: accesses]
        name: Option<String>,
        /// How many accesses will come, which a warm-up needs if it is a share
        length: Option<u64>,
        /// Reading the trace
        trace: ReadOptions,
    }
}

/// Starts a profile, to which the caller adds accesses chunk by chunk.
pub fn accesses(request: &AccessesRequest, observer: &dyn Observer) -> Result<Answer<Accesses>> {
    run(request, observer, |study| {
        study.ignore(FOR_FILES, "on accesses in memory");
        let name = request.name.as_deref().unwrap_or("accesses").to_owned();
        let mut options = request.trace.trace_options(study);
        let room = options.limit.unwrap_or(u64::MAX);
        if let (Some(warmup), Some(length), None) = (options.warmup, request.length, options.cache)
        {
            options.warmup = Some(warmup.accesses(|| Ok(length.min(room)))?.into());
        }
        Ok(Accesses {
            profiler: Profiler::with_options(&name, &options)?,
            cache: options.cache.map(Cache::new).transpose()?,
            threads: rayon::current_num_threads() as u64,
            addresses: Vec::new(),
            writes: Vec::new(),
            name,
            room,
        })
    })
}

/// A profile under way.
pub struct Accesses {
    name: String,
    profiler: Profiler,
    cache: Option<Cache>,
    /// How many more the limit allows.
    room: u64,
    threads: u64,
    /// The accesses that wait for the profiler.
    addresses: Vec<u64>,
    writes: Vec<bool>,
}

impl Accesses {
    /// Takes the next accesses: each a byte address, and whether it writes.
    pub fn add(&mut self, accesses: impl IntoIterator<Item = (u64, bool)>) -> Result<()> {
        let before = self.addresses.len();
        let mut waiting = (take(&mut self.addresses), take(&mut self.writes));
        match &mut self.cache {
            None => waiting.extend(accesses),
            Some(cache) => {
                let mut memory = Vec::new();
                for (address, is_write) in accesses {
                    cache.access(Access::new(address, is_write), &mut memory);
                }
                waiting.extend(memory.iter().map(|own| (own.address, own.is_write)));
            }
        }
        (self.addresses, self.writes) = waiting;
        let allowed = self.room.min((self.addresses.len() - before) as u64);
        self.addresses.truncate(before + allowed as usize);
        self.writes.truncate(before + allowed as usize);
        self.room -= allowed;
        if self.addresses.len() < WORTH_A_POOL {
            return Ok(());
        }
        self.hand_on()
    }

    /// Each time has a new pool: the threads of a lasting one would be missing in a forked process.
    fn hand_on(&mut self) -> Result<()> {
        let take = || self.profiler.accesses(&self.addresses, &self.writes);
        let taken = pool(self.threads)?.install(take);
        self.addresses.clear();
        self.writes.clear();
        taken
    }

    /// The workload, which can be the input of other requests. It fails if nothing was counted.
    pub fn finish(mut self) -> Result<Workload> {
        self.hand_on()?;
        let profile = pool(self.threads)?.install(|| self.profiler.finish())?;
        Ok(Workload::from_profile(self.name, profile))
    }
}
