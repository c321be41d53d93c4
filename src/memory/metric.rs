//! The numeric fields that every record has, as a table.

use super::{Counts, Devices, Record, relative_error};
use crate::base::names::named_enum;

/// What a metric tells of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The size of a memory.
    Size,
    /// A parameter that some built-in policy has.
    Parameter,
    /// A fact about the trace.
    Trace,
    /// What a model or a simulator counts.
    Count,
    /// What follows from the counts.
    Outcome,
}

/// Which way a metric is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Better {
    Lower,
    Higher,
}

struct Descriptor {
    role: Role,
    better: Better,
    label: &'static str,
    /// A shorter label, for the head of a column.
    heading: &'static str,
    value: fn(&Record) -> Option<f64>,
}

/// Declares [`Metric`] from its table. A new row goes last.
macro_rules! metrics {
    ($($(#[$doc:meta])* $variant:ident = $name:literal, $role:ident, $better:ident,
        $label:literal, $heading:literal, $value:expr;)+) => {
        named_enum! {
            /// A numeric field of the result record.
            pub enum Metric as "metric" {
                $($(#[$doc])* $variant = $name,)+
            }
        }

        impl Metric {
            fn descriptor(self) -> Descriptor {
                match self {
                    $(Self::$variant => Descriptor {
                        role: Role::$role,
                        better: Better::$better,
                        label: $label,
                        heading: $heading,
                        value: $value,
                    },)+
                }
            }
        }
    };
}

metrics! {
    /// The size of DRAM in pages.
    DramPages = "dram_pages", Size, Lower,
        "DRAM size (pages)", "DRAM (pages)",
        |r| Some(r.memory.dram_pages as f64);
    /// The size of NVM in pages.
    NvmPages = "nvm_pages", Size, Lower,
        "NVM size (pages)", "NVM (pages)",
        |r| Some(r.memory.nvm_pages as f64);
    /// The chance of promotion, for a policy that has one.
    Mig = "mig", Parameter, Lower,
        "promotion chance", "promotion chance",
        |r| r.memory.policy.get("mig");
    /// `two-lru`'s threshold for reads.
    Threshold = "threshold", Parameter, Lower,
        "threshold (NVM hits)", "threshold",
        |r| r.memory.policy.get("threshold");
    /// `two-lru`'s threshold for writes.
    WriteThreshold = "write_threshold", Parameter, Lower,
        "write threshold (NVM writes)", "write threshold",
        |r| r.memory.policy.get("write_threshold");
    /// `clock-dwf`'s expiration.
    Expiration = "expiration", Parameter, Lower,
        "expiration (passes of the hand)", "expiration",
        |r| r.memory.policy.get("expiration");
    /// The accesses counted, which leaves out a warm-up.
    Accesses = "accesses", Trace, Lower,
        "accesses", "accesses",
        |r| Some(r.accesses as f64);
    /// First touches, which miss in any memory.
    ColdMisses = "cold_misses", Trace, Lower,
        "first touches", "first touches",
        |r| Some(r.cold_misses as f64);
    /// Reads served by DRAM.
    DramReads = "dram_reads", Count, Higher,
        "DRAM reads", "DRAM reads",
        |r| Some(r.counts.dram.read);
    /// Writes served by DRAM.
    DramWrites = "dram_writes", Count, Higher,
        "DRAM writes", "DRAM writes",
        |r| Some(r.counts.dram.write);
    /// Reads served by NVM.
    NvmReads = "nvm_reads", Count, Lower,
        "NVM reads", "NVM reads",
        |r| Some(r.counts.nvm.read);
    /// Writes served by NVM.
    NvmWrites = "nvm_writes", Count, Lower,
        "NVM writes", "NVM write hits",
        |r| Some(r.counts.nvm.write);
    /// Accesses served by neither memory.
    Misses = "misses", Count, Lower,
        "misses", "misses",
        |r| Some(r.counts.misses);
    /// Pages moved from NVM to DRAM.
    Promotions = "promotions", Count, Lower,
        "promotions (pages)", "promotions",
        |r| Some(r.counts.promotions);
    /// Pages moved from DRAM to NVM.
    Demotions = "demotions", Count, Lower,
        "demotions (pages)", "demotions",
        |r| Some(r.counts.demotions);
    /// Pages loaded from disk straight into NVM.
    NvmFills = "nvm_fills", Count, Lower,
        "NVM fills (pages)", "NVM fills",
        |r| Some(r.counts.nvm_fills);
    /// Hits over accesses.
    HitRatio = "hit_ratio", Outcome, Higher,
        "hit ratio", "hit ratio",
        |r| Some((r.accesses as f64 - r.counts.misses) / r.accesses as f64);
    /// DRAM hits over hits, or 1 if nothing hits.
    DramShare = "dram_share", Outcome, Higher,
        "DRAM share of hits", "DRAM share",
        |r| Some(dram_share(&r.counts));
    /// The paper's average memory access time: with the disk, without migrations.
    AmatNs = "amat_ns", Outcome, Lower,
        "AMAT (ns)", "AMAT (ns)",
        |r| Some(amat_ns(r));
    /// Time per access in the two memories: with migrations, without the disk.
    MemoryNs = "memory_ns", Outcome, Lower,
        "memory time (ns per access)", "memory time (ns)",
        |r| Some(memory_ns(r));
    /// 64-byte writes to NVM, those of demotions and fills included.
    NvmTotalWrites = "nvm_total_writes", Outcome, Lower,
        "total NVM writes (64 B lines)", "NVM writes (lines)",
        |r| Some(nvm_total_writes(r));
    /// Accesses until NVM wears out. Infinite if nothing writes to it.
    LifetimeAccesses = "lifetime_accesses", Outcome, Higher,
        "lifetime (accesses)", "lifetime (accesses)",
        |r| Some(lifetime_accesses(r));
    /// The same in years, given an access rate.
    LifetimeYears = "lifetime_years", Outcome, Higher,
        "lifetime (years)", "lifetime (years)",
        |r| Some(lifetime_accesses(r) / r.access_rate? / SECONDS_PER_YEAR);
    /// Memory time, with the misses that are not first touches, over that of a DRAM that holds
    /// everything.
    Slowdown = "slowdown", Outcome, Lower,
        "slowdown of memory time", "slowdown",
        |r| Some(slowdown(r));
    /// The program's time over its time in a DRAM that holds everything, given an access rate. It
    /// is an upper estimate for latency, and has not been checked on tiered hardware.
    RunSlowdown = "run_slowdown", Outcome, Lower,
        "slowdown of the program", "run slowdown",
        run_slowdown;
}

pub(crate) const SECONDS_PER_YEAR: f64 = 365.25 * 86_400.0;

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
        self.descriptor().label
    }

    pub(super) fn heading(self) -> &'static str {
        self.descriptor().heading
    }

    pub(crate) fn role(self) -> Role {
        self.descriptor().role
    }

    pub(crate) fn with_role(role: Role) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |m| m.role() == role)
    }

    pub(crate) fn is_parameter(self) -> bool {
        self.role() == Role::Parameter
    }

    pub(crate) fn better(self) -> Better {
        self.descriptor().better
    }

    pub(super) fn of(self, record: &Record) -> Option<f64> {
        (self.descriptor().value)(record)
    }
}

impl Record {
    /// T₀, the native time of the counted accesses in ns, given an access rate.
    pub(crate) fn run_ns(&self) -> Option<f64> {
        Some(1e9 * self.accesses as f64 / self.access_rate?)
    }

    /// The share of each latency for which the program waits, given an access rate.
    ///
    /// A program cannot have waited for memory longer than it ran. If it read 10 million lines at
    /// 100 ns in a quarter of a second, at most a quarter of each read's latency was exposed.
    pub(crate) fn exposure(&self) -> Option<f64> {
        let reading_ns = self.reuses.read as f64 * self.devices.dram_read_ns;
        Some((self.run_ns()? / reading_ns).min(1.0 / self.devices.overlap))
    }

    /// The time of all its promotions and demotions.
    pub(crate) fn moves_ns(&self) -> f64 {
        let cost = self.devices.move_into_ns(self.page_size);
        self.counts.promotions * cost.dram + self.counts.demotions * cost.nvm
    }

    /// A metric's value, or `None` where it does not apply. It may be infinite but is never NaN.
    pub fn get(&self, metric: Metric) -> Option<f64> {
        metric.of(self)
    }

    /// This record's error relative to `truth`: Equation 12 of the paper, with its sign kept.
    ///
    /// Where the truth is 0, the error is 0 if this record agrees to within a billionth and 1
    /// (100%) if it does not. It is `None` if either value is missing or infinite.
    pub fn error(&self, truth: &Self, metric: Metric) -> Option<f64> {
        relative_error(self.get(metric), truth.get(metric))
    }
}

fn dram_share(counts: &Counts) -> f64 {
    match counts.dram.total() + counts.nvm.read + counts.nvm.write {
        0.0 => 1.0,
        hits => counts.dram.total() / hits,
    }
}

fn hits_ns(Counts { dram, nvm, .. }: &Counts, devices: &Devices) -> f64 {
    dram.read * devices.dram_read_ns
        + dram.write * devices.dram_write_ns
        + nvm.read * devices.nvm_read_ns
        + nvm.write * devices.nvm_write_ns
}

/// Equation 13 of the paper, the average memory access time.
fn amat_ns(record: &Record) -> f64 {
    let (counts, devices) = (&record.counts, &record.devices);
    (hits_ns(counts, devices) + counts.misses * devices.disk_ns) / record.accesses as f64
}

fn hits_and_moves_ns(record: &Record) -> f64 {
    hits_ns(&record.counts, &record.devices) + record.moves_ns()
}

fn memory_ns(record: &Record) -> f64 {
    hits_and_moves_ns(record) / record.accesses as f64
}

/// The time of the misses that are not first touches.
fn repeat_misses_ns(record: &Record) -> f64 {
    (record.counts.misses - record.cold_misses as f64).max(0.0) * record.devices.disk_ns
}

/// Against a DRAM that takes no time, any time at all is infinitely slower.
fn slowdown(record: &Record) -> f64 {
    let time = hits_and_moves_ns(record) + repeat_misses_ns(record);
    let in_dram = record.devices.dram_ns(record.reuses);
    if record.reuses.total() == 0 || time == in_dram {
        return 1.0;
    }
    time / in_dram
}

fn run_slowdown(record: &Record) -> Option<f64> {
    let (nvm, extra) = (record.counts.nvm, record.devices.savings_ns());
    let waiting = record.exposure()? * (extra.read * nvm.read + extra.write * nvm.write);
    Some(1.0 + (waiting + record.moves_ns() + repeat_misses_ns(record)) / record.run_ns()?)
}

/// Equation 14 of the paper, the NVM writes on which lifetime rests, with the fills that its text
/// includes.
fn nvm_total_writes(record: &Record) -> f64 {
    let counts = &record.counts;
    counts.nvm.write + record.page_size.factor() * (counts.demotions + counts.nvm_fills)
}

fn lifetime_accesses(record: &Record) -> f64 {
    let lines = record.memory.nvm_pages as f64 * record.page_size.factor();
    match nvm_total_writes(record) / record.accesses as f64 {
        0.0 => f64::INFINITY,
        wear => record.devices.endurance * lines * record.devices.wear_levelling / wear,
    }
}
