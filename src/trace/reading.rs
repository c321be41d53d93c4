//! The account of how a trace was read.

use super::record::spelled;
use super::{CacheSpec, Format};
use crate::base::option::Opt;
use crate::memory::PageSize;

/// How a trace was read.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The format, or `None` for accesses that came through the library.
    pub format: Option<Format>,
    /// The page size.
    pub page_size: PageSize,
    /// The cache filter, if any.
    pub cache: Option<CacheSpec>,
    /// The accesses that filled the memory without being counted.
    pub warmup: u64,
    /// The limit on accesses, if any.
    pub limit: Option<u64>,
    /// Whether instruction fetches counted as reads.
    pub fetches: bool,
    /// Records that asked for at least one byte.
    pub records: u64,
    /// Records left out: fetches, commands, empty requests, program output and bad lines.
    pub skipped: u64,
    /// The malformed lines among those.
    pub bad_lines: u64,
    /// Choices that the reader made, such as a title skipped. A saved profile drops them.
    pub notes: Vec<String>,
    /// The empty requests and foreign lines among the skipped. A saved profile drops the rest too.
    pub(crate) stray: u64,
    /// Whether this spelling of the format records what a CPU issues, though others do not.
    pub(crate) is_taken_at_cpu: bool,
    pub(crate) caution: Option<&'static str>,
}

impl Reading {
    /// Reasons to doubt what was read, each with its fix.
    pub(crate) fn cautions(&self) -> Vec<String> {
        let Some(format) = self.format else {
            return Vec::new();
        };
        let mut cautions = Vec::new();
        if (format.is_taken_at_cpu() || self.is_taken_at_cpu) && self.cache.is_none() {
            let marked = if format.is_taken_at_cpu() {
                ""
            } else {
                " with marks"
            };
            cautions.push(format!(
                "a {format} trace{marked} records what the CPU issues, and no cache filter was \
                 applied; for what reaches memory, pass {0}, such as {0} 2MiB",
                Opt("cache")
            ));
        }
        if format == Format::Perf {
            cautions.push(
                "perf records samples, so these reuse distances are not the program's; for a hit \
                 ratio that can be trusted, trace every access"
                    .into(),
            );
        }
        cautions.extend(self.caution.map(spelled));
        let is_many = |count: u64| count.saturating_mul(10) > count.saturating_add(self.records);
        let share = |count: u64| 100.0 * count as f64 / (count as f64 + self.records as f64);
        let check = format!("check {}, and that they are not the writes", Opt("format"));
        match self.bad_lines {
            0 => {}
            bad if is_many(bad) => cautions.push(format!(
                "skipped {bad} malformed line(s), {:.0}% of the records; {check}",
                share(bad)
            )),
            bad => cautions.push(format!("skipped {bad} malformed line(s)")),
        }
        if is_many(self.stray) {
            cautions.push(format!(
                "skipped {} record(s), {:.0}% of them all, that have a size of 0 or are not {format} \
                 lines; {check}",
                self.stray,
                share(self.stray)
            ));
        }
        cautions
    }
}
