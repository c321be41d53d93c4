//! A report's figures: the policy beside the yardsticks, at each size of DRAM.

use rayon::prelude::*;

use super::search::Settings;
use crate::Result;
use crate::memory::{
    Landing, Mechanism, Memory, Metric, Model, Parameter, Policy, Record, Scheme, Size,
};
use crate::model::{Bound, Setup, Workload};

/// The sizes of DRAM unless others are given, in percent of the footprint.
const PERCENTS: [u64; 11] = [2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90];

/// One policy against the yardsticks, in memories that hold the whole footprint.
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) name: String,
    /// What the devices are called, if anything.
    pub(super) devices: Option<String>,
    pub(super) scheme: Scheme,
    pub(super) parameters: Vec<&'static Parameter>,
    pub(super) max_slowdown: f64,
    pub(super) is_bound_exact: bool,
    /// From the smallest DRAM up. There is at least one.
    pub(super) rows: Vec<ReportRow>,
}

/// The slowdowns at one size of DRAM. One that an old profile cannot tell is `None`.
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
}

fn slowdown(record: &Record) -> f64 {
    record.get(Metric::Slowdown).unwrap_or(1.0)
}

impl ReportRow {
    pub(super) fn slowdown(&self) -> f64 {
        slowdown(&self.best)
    }

    /// The better of what can be had without knowing the future: the policy, and first touch.
    pub(super) fn attained(&self) -> f64 {
        (self.first_touch_slowdown).map_or(self.slowdown(), |fixed| fixed.min(self.slowdown()))
    }

    pub(super) fn is_first_touch_best(&self) -> bool {
        self.first_touch_slowdown == Some(self.attained())
    }

    pub(super) fn dram_percent(&self) -> f64 {
        100.0 * self.best.memory.dram_pages as f64 / self.best.footprint as f64
    }
}

impl Report {
    /// A row for each size of DRAM, from the smallest.
    pub fn rows(&self) -> &[ReportRow] {
        &self.rows
    }

    /// Whether the bound is from the whole trace. From a sample it is an estimate.
    pub fn is_bound_exact(&self) -> bool {
        self.is_bound_exact
    }
}

pub(crate) struct Question<'a> {
    pub workload: &'a Workload,
    pub model: Model,
    pub setup: &'a Setup,
    pub devices: Option<String>,
    pub settings: Settings,
    pub max_slowdown: f64,
    /// Called before each evaluation.
    pub step: &'a (dyn Fn() + Sync),
}

impl Question<'_> {
    /// Without `sizes`, it takes [`PERCENTS`] and the least whole percent that keeps the limit.
    pub fn answer(self, sizes: Option<&[Size]>) -> Result<Report> {
        let profile = self.workload.profile();
        let given = |size: &Size| size.pages(profile.pages(), profile.reading().page_size);
        let mut pages: Vec<u64> = match sizes {
            Some(sizes) => sizes.iter().map(given).collect::<Result<_>>()?,
            None => PERCENTS.map(|percent| self.pages_at(percent)).into(),
        };
        pages.sort_unstable();
        pages.dedup();
        let bound = Bound::new(profile, &self.setup.devices);
        let mut rows = self.rows(&pages, bound.as_ref(), None)?;
        let enough = (rows.iter()).position(|row| row.attained() <= self.max_slowdown);
        if let (None, Some(at @ 1..)) = (sizes, enough) {
            let policy = rows[at].best.memory.policy;
            let least = self.least_enough(pages[at - 1], pages[at], policy)?;
            if least < pages[at] {
                rows.splice(at..at, self.rows(&[least], bound.as_ref(), Some(policy))?);
            }
        }
        Ok(Report {
            name: self.workload.name().to_owned(),
            scheme: self.settings.scheme,
            parameters: self.settings.parameters(),
            max_slowdown: self.max_slowdown,
            is_bound_exact: bound.is_some_and(|bound| bound.is_exact()),
            devices: self.devices,
            rows,
        })
    }

    fn pages_at(&self, percent: u64) -> u64 {
        (self.workload.profile().pages() * percent / 100).max(1)
    }

    /// Bisects the whole percents between a size that is too small and one that is enough.
    fn least_enough(&self, too_few: u64, enough: u64, policy: Policy) -> Result<u64> {
        let mut sizes = Vec::from_iter((1..100).map(|percent| self.pages_at(percent)));
        sizes.retain(|pages| (too_few + 1..enough).contains(pages));
        let (mut sizes, mut least) = (&sizes[..], enough);
        while let (smaller, [pages, larger @ ..]) = sizes.split_at(sizes.len() / 2) {
            let keeps = |slowdown: f64| slowdown <= self.max_slowdown;
            if self.first_touch(*pages)?.is_some_and(keeps)
                || keeps(slowdown(&self.evaluate(*pages, policy)?))
            {
                (sizes, least) = (smaller, *pages);
            } else {
                sizes = larger;
            }
        }
        Ok(least)
    }

    fn rows(
        &self,
        sizes: &[u64],
        bound: Option<&Bound>,
        start: Option<Policy>,
    ) -> Result<Vec<ReportRow>> {
        let best = |&pages: &u64| {
            let at_size = |tried: &[Policy]| Vec::from_iter(tried.iter().map(|&one| (pages, one)));
            let evaluate = |tried: &[Policy]| self.evaluate_all(&at_size(tried), false);
            Ok((pages, self.settings.best(start, evaluate)?))
        };
        let best: Vec<Result<_>> = sizes.par_iter().with_max_len(1).map(best).collect();
        let best = self.evaluate_all(&best.into_iter().collect::<Result<Vec<_>>>()?, true)?;
        let rows: Vec<_> = best
            .into_par_iter()
            .map(|best| self.row(best, bound))
            .collect();
        rows.into_iter().collect()
    }

    fn row(&self, best: Record, bound: Option<&Bound>) -> Result<ReportRow> {
        let pages = best.memory.dram_pages;
        let has_totals = self.workload.profile().totals.is_some();
        let best_static = has_totals.then(|| self.evaluate(pages, Policy::BestStatic));
        let mut row = ReportRow {
            best,
            first_touch_slowdown: self.first_touch(pages)?,
            best_static_slowdown: best_static.transpose()?.as_ref().map(slowdown),
            bound_slowdown: None,
        };
        // An estimate may come out above what a placement attains, which the bound itself cannot.
        let ceiling = (row.attained()).min(row.best_static_slowdown.unwrap_or(f64::INFINITY));
        row.bound_slowdown = bound.map(|bound| match bound.slowdown(pages) {
            exact if bound.is_exact() => exact,
            estimate => estimate.min(ceiling),
        });
        Ok(row)
    }

    fn first_touch(&self, pages: u64) -> Result<Option<f64>> {
        let profile = self.workload.profile();
        let is_known = profile.totals.is_some() || self.model != Model::Refined;
        let record = is_known.then(|| self.evaluate(pages, Policy::FirstTouch));
        Ok(record.transpose()?.as_ref().map(slowdown))
    }

    fn evaluate(&self, dram_pages: u64, policy: Policy) -> Result<Record> {
        Ok(self.evaluate_all(&[(dram_pages, policy)], false)?.remove(0))
    }

    /// Each policy with so many pages of DRAM.
    fn evaluate_all(&self, policies: &[(u64, Policy)], margins: bool) -> Result<Vec<Record>> {
        policies.iter().for_each(|_| (self.step)());
        let footprint = self.workload.profile().pages();
        // NVM holds what DRAM does not, or everything if faults can fill it while DRAM has room.
        let memory = |&(dram, policy): &(u64, Policy)| match policy.mechanism() {
            Mechanism::Rules(rules)
                if [rules.fault.read, rules.fault.write].contains(&Landing::Nvm) =>
            {
                Memory::new(dram, footprint, policy)
            }
            _ => Memory::new(dram, footprint.saturating_sub(dram), policy),
        };
        let setup = Setup {
            margins,
            ..self.setup.clone()
        };
        let memories = policies.iter().map(memory).collect::<Result<Vec<_>>>()?;
        self.workload.evaluate_all(self.model, &memories, &setup)
    }
}
