//! A report's figures: each policy beside the yardsticks, at each size of DRAM.

use crate::memory::{Metric, Parameter, Record, Scheme};
use crate::trace::Reading;

/// A smaller saving of time is not worth a claim.
pub(super) const NEGLIGIBLE: f64 = 0.01;

/// Policies against the yardsticks, in memories that hold the whole footprint.
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) name: String,
    pub(super) reading: Reading,
    /// What the devices are called, if anything.
    pub(super) devices: Option<String>,
    /// How the caller spells the option that gives a run time.
    pub(super) run_time_option: String,
    pub(super) schemes: Vec<Scheme>,
    /// Those that any of the policies sets, each name once.
    pub(super) parameters: Vec<&'static Parameter>,
    pub(super) max_slowdown: f64,
    pub(super) is_bound_exact: bool,
    /// Whether the bound rests on too few pages at some size.
    pub(crate) is_bound_rough: bool,
    /// From the smallest DRAM up, and at each size one for each policy. There is at least one.
    pub(super) rows: Vec<ReportRow>,
}

/// The slowdowns of one policy at one size of DRAM. One that an old profile cannot tell is `None`,
/// and so is a slowdown of the program if its run time is not known.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReportRow {
    /// The policy at its best setting.
    pub best: Record,
    /// That of `first-touch`.
    pub first_touch_slowdown: Option<f64>,
    /// That of `best-static`.
    pub best_static_slowdown: Option<f64>,
    /// The least of any placement, or [an estimate](Report::is_bound_exact) of it.
    pub bound_slowdown: Option<f64>,
    /// The program's slowdown under `first-touch`.
    pub first_touch_run_slowdown: Option<f64>,
    /// The program's slowdown under `best-static`.
    pub best_static_run_slowdown: Option<f64>,
    /// The program's least slowdown under any placement, or an estimate of it.
    pub bound_run_slowdown: Option<f64>,
    /// The greatest cost of a move at which some setting saves 1% of first touch's time. It is
    /// `None` if none does even with free moves.
    pub break_even_move_ns: Option<f64>,
    pub(super) first_touch: Option<Record>,
    pub(super) best_static: Option<Record>,
}

/// The slowdown by which a record is judged: the program's if its run time is known, and else that
/// of memory time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Slowdown {
    pub value: f64,
    /// Relative to the value. It is 0 if the record has none.
    pub margin: f64,
}

impl Slowdown {
    pub fn metric(record: &Record) -> Metric {
        match record.access_rate {
            Some(_) => Metric::RunSlowdown,
            None => Metric::Slowdown,
        }
    }

    pub fn of(record: &Record) -> Self {
        let metric = Self::metric(record);
        Self {
            value: record.get(metric).unwrap_or(1.0),
            margin: record.margin(metric).unwrap_or(0.0),
        }
    }

    pub fn at_best(self) -> f64 {
        self.value * (1.0 - self.margin)
    }

    pub fn at_worst(self) -> f64 {
        self.value * (1.0 + self.margin)
    }
}

impl ReportRow {
    pub(super) fn slowdown(&self) -> Slowdown {
        Slowdown::of(&self.best)
    }

    /// The best static placement's, in the metric of [`Slowdown`].
    pub(super) fn best_static(&self) -> Option<f64> {
        Some(Slowdown::of(self.best_static.as_ref()?).value)
    }

    /// The bound, in the same metric.
    pub(super) fn bound(&self) -> Option<f64> {
        self.bound_run_slowdown.or(self.bound_slowdown)
    }

    pub(super) fn first_touch(&self) -> Option<f64> {
        Some(Slowdown::of(self.first_touch.as_ref()?).value)
    }

    /// The pages of DRAM that the footprint can use.
    pub(super) fn used_pages(&self) -> u64 {
        self.best.memory.dram_pages.min(self.best.footprint)
    }

    pub(super) fn dram_percent(&self) -> f64 {
        100.0 * self.used_pages() as f64 / self.best.footprint as f64
    }
}

impl Report {
    /// A row for each size of DRAM, from the smallest, and at each size for each policy.
    pub fn rows(&self) -> &[ReportRow] {
        &self.rows
    }

    /// Whether the bound is from the whole trace. From a sample it is an estimate.
    pub fn is_bound_exact(&self) -> bool {
        self.is_bound_exact
    }

    /// The rows of each size.
    pub(super) fn sizes(&self) -> std::slice::Chunks<'_, ReportRow> {
        self.rows.chunks(self.schemes.len())
    }

    /// The rows of the policy at this place in the list.
    pub(super) fn rows_of(&self, policy: usize) -> impl Iterator<Item = &ReportRow> + Clone {
        self.sizes().map(move |size| &size[policy])
    }

    /// The slowdown by which it sizes, tunes and draws.
    pub(super) fn metric(&self) -> Metric {
        Slowdown::metric(&self.rows[0].best)
    }

    pub(super) fn is_timed(&self) -> bool {
        self.metric() == Metric::RunSlowdown
    }
}
