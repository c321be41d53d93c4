//! The result record, and the metrics that follow from its counts.

use super::{Devices, Memory, PageSize};
use crate::base::names::named_enum;

const SECONDS_PER_YEAR: f64 = 365.25 * 86_400.0;

named_enum! {
    /// A way to answer.
    pub enum Model as "model" {
        /// The paper's Markov model.
        Markov = "markov",
        /// The model that follows a page from one reuse to the next.
        Refined = "refined",
        /// The reference simulator, which needs the trace itself.
        Simulated = "simulated",
    }
}

named_enum! {
    /// A numeric field of the result record.
    pub enum Metric as "metric" {
        /// The size of DRAM in pages.
        DramPages = "dram_pages",
        /// The size of NVM in pages.
        NvmPages = "nvm_pages",
        /// The chance of promotion, for a policy that has one.
        Mig = "mig",
        /// `two-lru`'s threshold for reads.
        Threshold = "threshold",
        /// `two-lru`'s threshold for writes.
        WriteThreshold = "write_threshold",
        /// `clock-dwf`'s expiration.
        Expiration = "expiration",
        /// The accesses counted, which leaves out a warm-up.
        Accesses = "accesses",
        /// First touches, which miss in any memory.
        ColdMisses = "cold_misses",
        /// Reads served by DRAM.
        DramReads = "dram_reads",
        /// Writes served by DRAM.
        DramWrites = "dram_writes",
        /// Reads served by NVM.
        NvmReads = "nvm_reads",
        /// Writes served by NVM.
        NvmWrites = "nvm_writes",
        /// Accesses served by neither memory.
        Misses = "misses",
        /// Pages moved from NVM to DRAM.
        Promotions = "promotions",
        /// Pages moved from DRAM to NVM.
        Demotions = "demotions",
        /// Pages loaded from disk straight into NVM.
        NvmFills = "nvm_fills",
        /// Hits over accesses.
        HitRatio = "hit_ratio",
        /// DRAM hits over hits, or 1 if nothing hits.
        DramShare = "dram_share",
        /// The paper's average memory access time: with the disk, without migrations.
        AmatNs = "amat_ns",
        /// Time per access in the two memories: with migrations, without the disk.
        MemoryNs = "memory_ns",
        /// 64-byte writes to NVM, those of demotions and fills included.
        NvmTotalWrites = "nvm_total_writes",
        /// Accesses until NVM wears out. Infinite if nothing writes to it.
        LifetimeAccesses = "lifetime_accesses",
        /// The same in years, given an access rate.
        LifetimeYears = "lifetime_years",
    }
}

impl Metric {
    /// The metrics on which a model is judged against simulation.
    pub const JUDGED: &'static [Self] = &[
        Self::HitRatio,
        Self::AmatNs,
        Self::DramShare,
        Self::NvmTotalWrites,
        Self::MemoryNs,
    ];

    /// A label for people, with the unit.
    pub fn label(self) -> &'static str {
        match self {
            Self::DramPages => "DRAM size (pages)",
            Self::NvmPages => "NVM size (pages)",
            Self::Mig => "promotion chance (mig)",
            Self::Threshold => "threshold (NVM hits)",
            Self::WriteThreshold => "write threshold (NVM writes)",
            Self::Expiration => "expiration (passes of the hand)",
            Self::Accesses => "accesses",
            Self::ColdMisses => "first touches",
            Self::DramReads => "DRAM reads",
            Self::DramWrites => "DRAM writes",
            Self::NvmReads => "NVM reads",
            Self::NvmWrites => "NVM writes",
            Self::Misses => "misses",
            Self::Promotions => "promotions (pages)",
            Self::Demotions => "demotions (pages)",
            Self::NvmFills => "NVM fills (pages)",
            Self::HitRatio => "hit ratio",
            Self::DramShare => "DRAM share of hits",
            Self::AmatNs => "AMAT (ns)",
            Self::MemoryNs => "memory time (ns per access)",
            Self::NvmTotalWrites => "total NVM writes (64 B lines)",
            Self::LifetimeAccesses => "lifetime (accesses)",
            Self::LifetimeYears => "lifetime (years)",
        }
    }
}

/// What a model or a simulator counts. Pairs are indexed by `is_write`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Counts<T = f64> {
    pub dram: [T; 2],
    pub nvm: [T; 2],
    pub misses: T,
    pub promotions: T,
    pub demotions: T,
    pub nvm_fills: T,
}

/// How a `markov` result was reached. The four shares of the accesses sum to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Coverage {
    /// Known without evaluating anything: first touches, and reuses that must miss or cannot.
    pub settled: f64,
    /// Evaluated from a bank's polynomials.
    pub bank: f64,
    /// Evaluated by the recursion in floats.
    pub recursion: f64,
    /// Evaluated by the large-scale limit.
    pub limit: f64,
    /// Whether the hit ratio is a root isolated in exact arithmetic.
    pub exact_root: bool,
    /// The P_mig that stood for the policy.
    pub mig: f64,
}

/// One model's answer for one memory. Read its figures with [`Record::get`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The model that answered.
    pub model: Model,
    /// The configuration.
    pub memory: Memory,
    /// The trace's page size.
    pub page_size: PageSize,
    /// The latencies and the endurance assumed.
    pub devices: Devices,
    /// Accesses per second, if given.
    pub access_rate: Option<f64>,
    /// How the result was reached, for `markov`.
    pub coverage: Option<Coverage>,
    pub(crate) accesses: u64,
    pub(crate) cold_misses: u64,
    pub(crate) counts: Counts,
}

impl Record {
    /// A metric's value, or `None` where it does not apply. It may be infinite but is never NaN.
    pub fn get(&self, metric: Metric) -> Option<f64> {
        use super::Policy::{ClockDwf, TwoLru};
        let Self {
            counts, devices, ..
        } = self;
        let accesses = self.accesses as f64;
        let dram_hits = counts.dram[0] + counts.dram[1];
        let hits = dram_hits + counts.nvm[0] + counts.nvm[1];
        Some(match (metric, self.memory.policy) {
            (Metric::DramPages, _) => self.memory.dram_pages as f64,
            (Metric::NvmPages, _) => self.memory.nvm_pages as f64,
            (Metric::Mig, policy) => policy.mig()?,
            (Metric::Threshold, TwoLru { threshold, .. }) => threshold.value(),
            (
                Metric::WriteThreshold,
                TwoLru {
                    write_threshold: limit,
                    ..
                },
            ) => limit.value(),
            (Metric::Expiration, ClockDwf { expiration }) => expiration.value(),
            (Metric::Threshold | Metric::WriteThreshold | Metric::Expiration, _) => return None,
            (Metric::Accesses, _) => accesses,
            (Metric::ColdMisses, _) => self.cold_misses as f64,
            (Metric::DramReads, _) => counts.dram[0],
            (Metric::DramWrites, _) => counts.dram[1],
            (Metric::NvmReads, _) => counts.nvm[0],
            (Metric::NvmWrites, _) => counts.nvm[1],
            (Metric::Misses, _) => counts.misses,
            (Metric::Promotions, _) => counts.promotions,
            (Metric::Demotions, _) => counts.demotions,
            (Metric::NvmFills, _) => counts.nvm_fills,
            (Metric::HitRatio, _) => (accesses - counts.misses) / accesses,
            (Metric::DramShare, _) if hits > 0.0 => dram_hits / hits,
            (Metric::DramShare, _) => 1.0,
            (Metric::AmatNs, _) => (self.hits_ns() + counts.misses * devices.disk_ns) / accesses,
            (Metric::MemoryNs, _) => (self.hits_ns() + self.migrations_ns()) / accesses,
            (Metric::NvmTotalWrites, _) => self.nvm_total_writes(),
            (Metric::LifetimeAccesses, _) => self.lifetime_accesses(),
            (Metric::LifetimeYears, _) => {
                self.lifetime_accesses() / self.access_rate? / SECONDS_PER_YEAR
            }
        })
    }

    /// This record's signed error relative to `truth`.
    ///
    /// Where the truth is 0, the error is 0 if this record agrees to within a billionth and 1
    /// (100%) if it does not. It is `None` if either value is missing or infinite.
    pub fn error(&self, truth: &Self, metric: Metric) -> Option<f64> {
        let finite = |record: &Self| record.get(metric).filter(|value| value.is_finite());
        let (value, truth) = (finite(self)?, finite(truth)?);
        Some(match truth {
            0.0 => f64::from(value.abs() > 1e-9),
            _ => (value - truth) / truth,
        })
    }

    fn hits_ns(&self) -> f64 {
        let (Counts { dram, nvm, .. }, devices) = (&self.counts, &self.devices);
        dram[0] * devices.dram_read_ns
            + dram[1] * devices.dram_write_ns
            + nvm[0] * devices.nvm_read_ns
            + nvm[1] * devices.nvm_write_ns
    }

    fn migrations_ns(&self) -> f64 {
        let (counts, devices) = (&self.counts, &self.devices);
        let promotions = counts.promotions * (devices.nvm_read_ns + devices.dram_write_ns);
        let demotions = counts.demotions * (devices.dram_read_ns + devices.nvm_write_ns);
        self.page_size.factor() * (promotions + demotions)
    }

    fn nvm_total_writes(&self) -> f64 {
        let counts = &self.counts;
        counts.nvm[1] + self.page_size.factor() * (counts.demotions + counts.nvm_fills)
    }

    fn lifetime_accesses(&self) -> f64 {
        let lines = self.memory.nvm_pages as f64 * self.page_size.factor();
        match self.nvm_total_writes() / self.accesses as f64 {
            0.0 => f64::INFINITY,
            wear => self.devices.endurance * lines * self.devices.wear_levelling / wear,
        }
    }
}
