//! The account of how a trace was read.

use super::{CacheSpec, Format, Sampling};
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
    /// The whole trace's accesses that filled the memory without being counted.
    pub warmup: u64,
    /// The limit on accesses, if any.
    pub limit: Option<u64>,
    /// What the whole trace held, if only a sample of its pages was kept.
    pub sampling: Option<Sampling>,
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
    /// The doubts that the other fields do not show. A saved profile keeps them.
    pub(crate) warnings: Vec<String>,
}

/// What follows the name of a trace that records what a CPU issues.
pub(super) const UNFILTERED: &str = "records what the CPU issues, and no cache filter was applied; \
    for what reaches memory, pass ``cache``, such as ``cache`` 2MiB";
const CHECK: &str = "check ``format``, and that they are not the writes";
/// As many as a profile keeps. More would only be the same again, for other files.
const MAX_WARNINGS: usize = 64;

impl Reading {
    /// How many of the accesses that were kept are warm-up.
    pub(crate) fn kept_warmup(&self) -> u64 {
        self.sampling.map_or(self.warmup, |own| own.kept_warmup)
    }

    pub(super) fn warn(&mut self, wording: String) {
        if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&wording) {
            self.warnings.push(wording);
        }
    }

    /// What percentage of all records so many skipped ones are, if it is over a tenth.
    fn many(&self, skipped: u64) -> Option<f64> {
        let share = 100.0 * skipped as f64 / (skipped as f64 + self.records as f64);
        (share > 10.0).then_some(share)
    }

    /// Tells of so many empty requests and foreign lines: with a warning if they are many.
    pub(super) fn tell_strays(&mut self, strays: u64, format: Format) {
        let (skipped, kind) = ("record(s)", "that have a size of 0 or are not");
        match self.many(strays) {
            Some(share) => self.warn(format!(
                "skipped {strays} {skipped}, {share:.0}% of them all, {kind} {format} lines; {CHECK}"
            )),
            None if strays == 0 => {}
            None => (self.notes).push(format!("skipped {strays} {skipped} {kind} {format} lines")),
        }
    }

    /// Reasons to doubt what was read, each with its fix.
    pub(crate) fn cautions(&self) -> Vec<String> {
        let of_format = self.format.and_then(|format| match format {
            Format::Perf => Some(
                "perf records samples, so these reuse distances are not the program's; for a hit \
                 ratio that can be trusted, trace every access"
                    .to_owned(),
            ),
            _ => (format.is_taken_at_cpu() && self.cache.is_none())
                .then(|| format!("a {format} trace {UNFILTERED}")),
        });
        let bad = self.bad_lines;
        let of_lines = (bad > 0).then(|| match self.many(bad) {
            Some(share) => {
                format!("skipped {bad} malformed line(s), {share:.0}% of the records; {CHECK}")
            }
            None => format!("skipped {bad} malformed line(s)"),
        });
        let warnings = self.warnings.iter().cloned();
        Vec::from_iter(of_format.into_iter().chain(warnings).chain(of_lines))
    }
}
