//! The sizes that a report tries, and its rows at each.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::rows::{Report, ReportRow, Slowdown};
use super::search::Settings;
use super::trials::{Evaluator, Trials};
use crate::Result;
use crate::memory::{Metric, Model, Parameter, Policy, Record, Size};
use crate::model::Bound;

/// The sizes of DRAM unless others are given, in percent of the footprint.
const PERCENTS: [u64; 11] = [2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90];

/// For each size of DRAM in pages, the trials of each policy.
type Sizes<'a> = BTreeMap<u64, Vec<Trials<'a>>>;

pub(crate) struct Question<'a> {
    pub evaluator: Evaluator<'a>,
    /// One for each policy. There is at least one.
    pub settings: Vec<Settings>,
    pub max_slowdown: f64,
    pub devices: Option<String>,
    pub run_time_option: String,
}

impl Question<'_> {
    /// Without `given` sizes it takes [`PERCENTS`], and for each policy and each fixed placement
    /// the least whole percent that keeps the limit.
    pub fn answer(&self, given: Option<&[Size]>) -> Result<Report> {
        let profile = self.evaluator.workload.profile();
        let in_pages = |size: &Size| size.pages(profile.pages(), profile.reading().page_size);
        let pages: Vec<u64> = match given {
            Some(sizes) => sizes.iter().map(in_pages).collect::<Result<_>>()?,
            None => PERCENTS.map(|percent| self.pages_at(percent)).into(),
        };
        let mut sizes = Sizes::new();
        self.try_sizes(&mut sizes, &pages, &[])?;
        if given.is_none() {
            let least = self.least_sizes(&mut sizes)?;
            self.try_sizes(
                &mut sizes,
                &Vec::from_iter(least.iter().map(|own| own.0)),
                &least,
            )?;
        }
        let mut report = Report {
            name: self.evaluator.workload.name().to_owned(),
            reading: profile.reading().clone(),
            devices: self.devices.clone(),
            run_time_option: self.run_time_option.clone(),
            schemes: self.settings.iter().map(|own| own.scheme).collect(),
            parameters: self.parameters(),
            max_slowdown: self.max_slowdown,
            is_bound_exact: false,
            is_bound_rough: false,
            rows: self.rows(sizes)?,
        };
        self.add_bounds(&mut report);
        Ok(report)
    }

    fn parameters(&self) -> Vec<&'static Parameter> {
        let mut distinct: Vec<&Parameter> = Vec::new();
        for parameter in self.settings.iter().flat_map(Settings::parameters) {
            if distinct.iter().all(|own| own.name() != parameter.name()) {
                distinct.push(parameter);
            }
        }
        distinct
    }

    fn pages_at(&self, percent: u64) -> u64 {
        (self.evaluator.workload.profile().pages() * percent / 100).max(percent.min(1))
    }

    /// Searches each policy at those of the sizes that are new. `starts` has settings to start from.
    fn try_sizes<'s>(
        &'s self,
        sizes: &mut Sizes<'s>,
        pages: &[u64],
        starts: &[(u64, Policy)],
    ) -> Result<()> {
        let mut new = Vec::from_iter(pages.iter().filter(|own| !sizes.contains_key(own)));
        new.sort_unstable();
        new.dedup();
        let at_size = |&&pages: &&u64| {
            let trials = |settings: &'s Settings| {
                let is_own = |start: &&(u64, Policy)| {
                    (start.0, start.1.scheme()) == (pages, settings.scheme)
                };
                let start = starts.iter().find(is_own).map(|start| start.1);
                Trials::new(&self.evaluator, settings, pages, start)
            };
            Ok((
                pages,
                self.settings.iter().map(trials).collect::<Result<_>>()?,
            ))
        };
        let found: Vec<Result<_>> = new.par_iter().with_max_len(1).map(at_size).collect();
        sizes.extend(found.into_iter().collect::<Result<Vec<_>>>()?);
        self.examine_picks(sizes)?;
        sizes
            .values_mut()
            .flatten()
            .try_for_each(Trials::discount_noise)
    }

    fn examine_picks(&self, sizes: &mut Sizes) -> Result<()> {
        (0..self.settings.len()).try_for_each(|policy| {
            Trials::examine_together(sizes.values_mut().map(|of_size| &mut of_size[policy]))
        })
    }

    /// For each policy and each fixed placement, the least whole percent that keeps the limit, in
    /// pages and with the setting that does.
    fn least_sizes(&self, sizes: &mut Sizes) -> Result<Vec<(u64, Policy)>> {
        let mut least = Vec::new();
        for policy in 0..self.settings.len() {
            // It lies between two of the sizes so far, and the fastest setting of either may serve.
            let (mut open, mut settings) = (0..u64::MAX, Vec::new());
            for (&pages, trials) in sizes.iter_mut() {
                let trials = &mut trials[policy];
                settings.retain(|&setting| setting != trials.fastest);
                settings.insert(0, trials.fastest);
                if Slowdown::of(&trials.examine(trials.fastest)?).at_worst() <= self.max_slowdown {
                    open.end = pages;
                    break;
                }
                open.start = pages + 1;
                settings.truncate(1);
            }
            least.extend(self.least_enough(open, &settings)?);
        }
        if self.has_totals() {
            for fixed in [Policy::FirstTouch, Policy::BestStatic] {
                least.extend(self.least_enough(0..u64::MAX, &[fixed])?);
            }
        }
        Ok(least)
    }

    /// Whether the profile has what the fixed placements are worked out from.
    fn has_totals(&self) -> bool {
        (self.evaluator.workload.profile().modelled().totals).is_some()
    }

    /// Bisects the whole percents below 100 whose pages are in `open`.
    fn least_enough(
        &self,
        open: std::ops::Range<u64>,
        settings: &[Policy],
    ) -> Result<Option<(u64, Policy)>> {
        let mut sizes = Vec::from_iter((0..100).map(|percent| self.pages_at(percent)));
        sizes.retain(|pages| open.contains(pages));
        sizes.dedup();
        let (mut sizes, mut least) = (&sizes[..], None);
        while let (smaller, &[pages, ref larger @ ..]) = sizes.split_at(sizes.len() / 2) {
            sizes = larger;
            for &setting in settings {
                if self.evaluator.keeps(pages, setting, self.max_slowdown)? {
                    (sizes, least) = (smaller, Some((pages, setting)));
                    break;
                }
            }
        }
        Ok(least)
    }

    /// The rows, as yet without the bound.
    fn rows(&self, mut sizes: Sizes) -> Result<Vec<ReportRow>> {
        let mut last = vec![None; self.settings.len()];
        for of_size in sizes.values_mut() {
            for (trials, last) in of_size.iter_mut().zip(&mut last) {
                *last = trials.approach(*last)?;
            }
        }
        let against_fixed = |(&pages, of_size): (&u64, &mut Vec<Trials>)| {
            let fixed = self.fixed_placements(pages)?;
            if let [Some(first_touch), _] = &fixed {
                let time = Slowdown::of(first_touch).value;
                of_size
                    .iter_mut()
                    .try_for_each(|trials| trials.economise(time))?;
            }
            Ok(fixed)
        };
        let fixed: Vec<Result<_>> = sizes.par_iter_mut().map(against_fixed).collect();
        self.examine_picks(&mut sizes)?;
        let mut rows = Vec::new();
        for (of_size, fixed) in sizes.into_values().zip(fixed) {
            let fixed = fixed?;
            for trials in of_size {
                rows.push(self.row(trials, fixed.clone())?);
            }
        }
        Ok(rows)
    }

    /// First touch and the best static placement, as far as the profile can tell them.
    fn fixed_placements(&self, pages: u64) -> Result<[Option<Record>; 2]> {
        let fixed = |policy, is_known: bool| {
            is_known
                .then(|| self.evaluator.examine(pages, policy))
                .transpose()
        };
        let can_simulate = self.evaluator.model != Model::Refined;
        Ok([
            fixed(Policy::FirstTouch, self.has_totals() || can_simulate)?,
            fixed(Policy::BestStatic, self.has_totals())?,
        ])
    }

    fn row(
        &self,
        mut trials: Trials,
        [first_touch, best_static]: [Option<Record>; 2],
    ) -> Result<ReportRow> {
        let best = trials.choose(self.max_slowdown)?;
        let of = |record: &Option<Record>, metric| record.as_ref()?.get(metric);
        let break_even = |fixed| trials.break_even_ns(Slowdown::of(fixed).value);
        Ok(ReportRow {
            best,
            first_touch_slowdown: of(&first_touch, Metric::Slowdown),
            best_static_slowdown: of(&best_static, Metric::Slowdown),
            bound_slowdown: None,
            first_touch_run_slowdown: of(&first_touch, Metric::RunSlowdown),
            best_static_run_slowdown: of(&best_static, Metric::RunSlowdown),
            bound_run_slowdown: None,
            break_even_move_ns: first_touch.as_ref().map(break_even).transpose()?.flatten(),
            first_touch,
            best_static,
        })
    }

    fn add_bounds(&self, report: &mut Report) {
        let (profile, like) = (
            self.evaluator.workload.profile(),
            report.rows[0].best.clone(),
        );
        let Some(bound) = Bound::new(profile, &like.devices, 1.0) else {
            return;
        };
        let pages = Vec::from_iter(report.sizes().map(|size| size[0].best.memory.dram_pages));
        report.is_bound_exact = bound.is_exact();
        report.is_bound_rough = pages.iter().any(|&pages| bound.is_rough(pages));
        let of_memory = bound.added_ns(&pages);
        // A program that hides latency gains less from DRAM, so other moves are worth their cost.
        let exposure = like.exposure().filter(|&exposure| exposure < 1.0);
        let exposed = exposure.and_then(|exposure| Bound::new(profile, &like.devices, exposure));
        let of_program = exposed.map_or(of_memory.clone(), |bound| bound.added_ns(&pages));
        // An estimate, or rounding, may come out above what a fixed placement is known to attain.
        let slowdown = |added_ns: f64, in_dram_ns: f64, best_static: Option<f64>| {
            let added = if added_ns == 0.0 {
                0.0
            } else {
                added_ns / in_dram_ns
            };
            (1.0 + added).min(best_static.unwrap_or(f64::INFINITY))
        };
        let in_dram_ns = like.devices.dram_ns(like.reuses);
        for (at, row) in report.rows.iter_mut().enumerate() {
            let size = at / self.settings.len();
            row.bound_slowdown = Some(slowdown(
                of_memory[size],
                in_dram_ns,
                row.best_static_slowdown,
            ));
            row.bound_run_slowdown = (like.run_ns())
                .map(|run_ns| slowdown(of_program[size], run_ns, row.best_static_run_slowdown));
        }
    }
}
