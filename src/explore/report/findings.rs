//! What a report's rows show, with every margin counted against the claim.

use serde::Serialize;

use super::rows::{NEGLIGIBLE, Report, ReportRow, Slowdown};
use crate::memory::Record;

/// A report's verdict as values.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Findings {
    /// The field by which it sized: `run_slowdown` if the run time is known, and else `slowdown`.
    pub metric: &'static str,
    /// The least DRAM that keeps the limit, margin included. It is `None` if no size tried does.
    pub dram_pages: Option<u64>,
    /// The same as a share of the footprint.
    pub footprint_share: Option<f64>,
    /// The policy that keeps it there, which may be `first-touch`.
    pub policy: Option<&'static str>,
    /// Whether migration beats first touch at some size. It is `None` if that is not clear.
    pub migration_pays: Option<bool>,
    /// The break-even cost of a move with that DRAM, or else the greatest at any size.
    pub break_even_move_ns: Option<f64>,
}

/// A row's record of a placement that moves nothing, if the profile can tell it.
pub(super) type Placement = fn(&ReportRow) -> Option<&Record>;
pub(super) const FIRST_TOUCH: Placement = |row| row.first_touch.as_ref();
pub(super) const BEST_STATIC: Placement = |row| row.best_static.as_ref();

/// Whether a policy takes [clearly](NEGLIGIBLE) less time than a placement that moves nothing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Beats {
    No,
    /// The margin allows either.
    Unclear,
    Yes,
}

impl Beats {
    /// For the best of the policies at one size.
    pub fn of(size: &[ReportRow], placement: Placement) -> Self {
        let of_row = |row: &ReportRow| {
            let (own, counts) = (row.slowdown(), &row.best.counts);
            let mut needed = Slowdown::of(placement(row)?);
            needed.value *= 1.0 - NEGLIGIBLE;
            if counts.promotions + counts.demotions == 0.0 {
                None
            } else if own.at_worst() < needed.at_best() {
                Some(Self::Yes)
            } else {
                (own.at_best() < needed.at_worst()).then_some(Self::Unclear)
            }
        };
        size.iter().filter_map(of_row).max().unwrap_or(Self::No)
    }
}

/// What can be had at one size without knowing the future: first touch, and each policy.
pub(super) fn attainable(size: &[ReportRow]) -> impl Iterator<Item = &Record> {
    (size[0].first_touch.iter()).chain(size.iter().map(|row| &row.best))
}

/// The one of those whose slowdown is least at worst.
pub(super) fn surest(size: &[ReportRow]) -> &Record {
    let at_worst = |record| Slowdown::of(record).at_worst();
    (attainable(size).min_by(|a, b| at_worst(a).total_cmp(&at_worst(b)))).unwrap_or(&size[0].best)
}

impl Report {
    pub(super) fn keeps(&self, record: &Record) -> bool {
        Slowdown::of(record).at_worst() <= self.max_slowdown
    }

    /// The least size that keeps the limit, and what does. First touch is the simplest, so it is
    /// preferred wherever it will do.
    pub(super) fn needed(&self) -> Option<(&[ReportRow], &Record)> {
        let size = self.sizes().find(|size| self.keeps(surest(size)))?;
        let unmoved = size[0].first_touch.as_ref().filter(|own| self.keeps(own));
        Some((size, unmoved.unwrap_or(surest(size))))
    }

    /// Of some rows, the one with the greatest break-even cost, and that cost.
    pub(super) fn dearest(rows: &[ReportRow]) -> Option<(&ReportRow, f64)> {
        let costs = rows
            .iter()
            .filter_map(|row| Some((row, row.break_even_move_ns?)));
        costs.reduce(|a, b| if b.1 > a.1 { b } else { a })
    }

    /// The [verdict](Self::verdict) as values.
    pub fn findings(&self) -> Findings {
        let needed = self.needed();
        let pays = self.sizes().map(|size| Beats::of(size, FIRST_TOUCH)).max();
        let is_known = self.rows[0].first_touch.is_some() && pays != Some(Beats::Unclear);
        let dearest = needed.and_then(|(size, _)| Self::dearest(size));
        Findings {
            metric: self.metric().name(),
            dram_pages: needed.map(|(size, _)| size[0].used_pages()),
            footprint_share: needed.map(|(size, _)| size[0].dram_percent() / 100.0),
            policy: needed.map(|(_, record)| record.memory.policy.scheme().name()),
            migration_pays: is_known.then_some(pays == Some(Beats::Yes)),
            break_even_move_ns: dearest.or(Self::dearest(&self.rows)).map(|own| own.1),
        }
    }
}
