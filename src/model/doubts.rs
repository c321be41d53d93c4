//! Reasons to doubt an answer from `refined` or `markov`, or a margin of `calibrated`.

use std::collections::BTreeMap;

use super::calibrated::{Calibrated, Prepared, stand_in, tightest_frames};
use super::refined::{Case, LONGEST_EXPIRATION};
use super::setup::Setup;
use super::yardstick::is_exact;
use crate::base::option::Opt;
use crate::memory::{Counts, Mechanism, Memory, Metric, Model, Record, Tiers};
use crate::profile::{Budget, Profile};

/// The budget of a miniature that serves only to check another model, and has to cost little.
pub const CHECKING_BUDGET: Budget = Budget {
    records: 1 << 15,
    pages: 1 << 8,
};
/// The relative error that is worth a note.
const TOLERANCE: f64 = 0.1;
/// A smaller difference in any metric is rounding, which beside a true 0 looks like 100%.
const ROUNDING: f64 = 1e-6;
/// The most records of a model that are checked.
const CHECKS: usize = 32;
/// A miniature's memory of fewer frames cannot check another model.
const FEWEST_TO_CHECK: f64 = 2.0;
/// With fewer, its halves cannot be trusted to show its error.
const FEWEST_FOR_A_MARGIN: f64 = 8.0;

/// Configurations that are alike in what makes a model err: the model, the policy, the octave of
/// the wait for a promotion, that of the smaller memory, and whether the two hold the footprint.
type Class = (usize, usize, u32, u32, bool);

/// Picks the records to check, from any number of one workload's.
///
/// `refined` is exact for one LRU stack, and its error rises and falls again as pages wait longer
/// in NVM. It is greatest where a memory ends at a cliff of the miss-ratio curve. So each class
/// keeps its record that is nearest to a cliff.
#[derive(Default)]
pub(crate) struct SpotCheck(BTreeMap<Class, (f64, Record)>);

impl SpotCheck {
    pub fn offer(&mut self, profile: &Profile, record: &Record) {
        let (memory, sizes) = (&record.memory, record.memory.sizes());
        let is_estimate =
            record.model != Model::Simulated && !is_exact(profile, record.model, memory);
        if profile.sampled.is_none() && (memory.is_baseline() || !is_estimate) {
            return;
        }
        let wait = match stand_in(memory.mechanism()) {
            Case::Thresholds(threshold) => threshold.read.min(threshold.write),
            Case::Chances(chance) => chance.read.max(chance.write).recip() - 1.0,
            Case::RandomVictims { mig } => mig.recip() - 1.0,
            // The longest that `refined` tells apart ends an octave.
            Case::ClockDwf { expiration } => (expiration - 1.0) * 8.0 / LONGEST_EXPIRATION,
        };
        let total = sizes.dram + sizes.nvm;
        let holds_all = total >= profile.pages();
        let smaller = if holds_all {
            sizes.dram
        } else {
            sizes.dram.min(sizes.nvm)
        };
        let octave = |number: u64| u64::BITS - number.leading_zeros();
        let (model, policy) = (record.model as usize, memory.policy.kind() as usize);
        let class = (
            model,
            policy,
            octave(wait.ceil() as u64),
            octave(smaller),
            holds_all,
        );
        let fall = |from, to| profile.lru_miss_ratio(from) / profile.lru_miss_ratio(to).max(1e-12);
        // DRAM reaches below its own depth, and NVM's edge is blurred by about that.
        let cliff = fall(sizes.dram, sizes.dram.saturating_mul(2))
            * fall(sizes.nvm, total.saturating_add(sizes.dram / 2));
        if self.0.get(&class).is_none_or(|kept| cliff > kept.0) {
            self.0.insert(class, (cliff, record.clone()));
        }
    }

    /// [`Workload::doubts`](super::Workload::doubts) says of these what it would say of all.
    pub fn records(&self) -> impl Iterator<Item = &Record> {
        self.0.values().map(|kept| &kept.1)
    }

    /// A model's records, from the steepest cliff.
    fn weakest(&self, model: Model) -> Vec<&Record> {
        let mut kept: Vec<_> = self
            .0
            .values()
            .filter(|kept| kept.1.model == model)
            .collect();
        kept.sort_by(|a, b| b.0.total_cmp(&a.0));
        kept.into_iter().map(|kept| &kept.1).collect()
    }

    pub(super) fn doubts(&self, calibrated: Option<Calibrated>, setup: &Setup) -> Vec<String> {
        let checks = calibrated.map(|calibrated| {
            [
                check(calibrated, &self.weakest(Model::Refined), setup),
                // With a given P(hit), `markov` makes no claim about the trace.
                (setup.hit.is_none())
                    .then(|| check(calibrated, &self.weakest(Model::Markov), setup))
                    .flatten(),
                untrusted_margin(calibrated, &self.weakest(Model::Calibrated)),
            ]
        });
        let expiration = long_expiration(&self.weakest(Model::Refined));
        (checks.into_iter().flatten().chain([expiration]).flatten()).collect()
    }
}

/// A record's errors against other counts for it, as far as they are worth a note.
fn errors(record: &Record, counts: Counts, metrics: &[Metric]) -> Vec<(f64, Metric)> {
    let mut other = record.clone();
    other.counts = counts;
    let error = |&metric: &Metric| {
        let difference = record.get(metric)? - other.get(metric)?;
        let error = record.error(&other, metric)?;
        (difference.abs() > ROUNDING && error.abs() > TOLERANCE).then_some((error, metric))
    };
    metrics.iter().filter_map(error).collect()
}

/// The largest such error of some records in a judged metric, with its record and the other counts.
fn worst<'a>(
    checks: impl Iterator<Item = (&'a Record, Counts)>,
) -> Option<(f64, Metric, &'a Record, Counts)> {
    let all = checks.take(CHECKS).flat_map(|(record, counts)| {
        let errors = errors(record, counts, Metric::JUDGED).into_iter();
        errors.map(move |(error, metric)| (error, metric, record, counts))
    });
    all.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))
}

fn place(memory: &Memory) -> String {
    // A sample's memory is named by the sizes that it stands for.
    let Tiers { dram, nvm } =
        (memory.sizes()).map(|pages| (pages as f64 / memory.scale.pages).round());
    let policy = memory.policy;
    format!("at {dram} + {nvm} pages under {policy}")
}

/// Checks one model's records against `calibrated`.
fn check(calibrated: Calibrated, records: &[&Record], setup: &Setup) -> Option<String> {
    let (model, profile) = (records.first()?.model, calibrated.refined.profile);
    let (full, prepared) = (calibrated.miniature, Prepared::default());
    // A sweep from a saved profile is so quick that all of the miniature would double its time.
    let stride =
        (full.len() as u64 / CHECKING_BUDGET.records).min(full.pages() / CHECKING_BUDGET.pages);
    let is_worthwhile = stride > 1 && records.len() > 1 && !full.is_whole();
    let thinned = is_worthwhile.then(|| full.thinned(1 << stride.ilog2()));
    let calibrated = thinned.as_ref().map_or(calibrated, |miniature| Calibrated {
        miniature,
        prepared: &prepared,
        ..calibrated
    });
    let setup = Setup {
        margins: false,
        // `markov` is read without `refined`'s tables, and its errors are too gross to need them.
        miniature_alone: model == Model::Markov,
        ..setup.clone()
    };
    let miniature = calibrated.miniature;
    let can_check = |record: &&Record| {
        let frames = tightest_frames(miniature, profile, record.memory.sizes());
        (miniature.share() == 1.0 || frames >= FEWEST_TO_CHECK)
            && (setup.miniature_alone || stand_in(record.memory.mechanism()).is_served_by(profile))
    };
    let checked = records.iter().copied().filter(can_check).take(CHECKS);
    let memories = Vec::from_iter(checked.clone().map(|record| record.memory));
    let estimates = calibrated.estimates(&memories, &setup).into_iter();
    let (error, metric, record, _) = worst(checked.zip(estimates.map(|estimate| estimate.0)))?;
    Some(format!(
        "`{model}` is about {:.0}% too {} in {metric} {}, by a check on the miniature; use {} \
         calibrated",
        100.0 * error.abs(),
        if error > 0.0 { "high" } else { "low" },
        place(&record.memory),
        Opt("model"),
    ))
}

fn untrusted_margin(calibrated: Calibrated, records: &[&Record]) -> Option<String> {
    let (miniature, profile) = (calibrated.miniature, calibrated.refined.profile);
    if records.is_empty() || miniature.is_whole() {
        return None;
    } else if miniature.has_gaps() {
        let problem = "this profile of release 0.2 keeps only stretches of its trace's time, so \
                       `calibrated` may be far outside its margins; profile the trace again";
        return Some(problem.into());
    }
    let simulate = format!("use {} simulated on the trace", Opt("model"));
    let frames = |record: &Record| tightest_frames(miniature, profile, record.memory.sizes());
    let tightest = records
        .iter()
        .min_by(|a, b| frames(a).total_cmp(&frames(b)))?;
    // A visit may outlast a page's stay in a memory of so few frames.
    let fewest = FEWEST_FOR_A_MARGIN.max(miniature.window() as f64);
    if frames(tightest) < fewest {
        let whole = profile.accesses().saturating_add(profile.reading().warmup);
        let keep_whole = if whole <= Budget::MAX_RECORDS {
            format!(", or keep it whole with {} {whole}", Opt("miniature"))
        } else {
            String::new()
        };
        return Some(format!(
            "`calibrated` and its margin cannot be trusted {}, for which the miniature has only \
             {:.1} frames; {simulate}{keep_whole}",
            place(&tightest.memory),
            frames(tightest),
        ));
    }
    let (_, _, record, counts) = worst(records.iter().map(|&record| {
        let (mechanism, sizes) = (record.memory.mechanism(), record.memory.sizes());
        (
            record,
            calibrated.with_hot_pages(mechanism, sizes, &record.counts),
        )
    }))?;
    let metrics = [Metric::JUDGED, &[Metric::Slowdown, Metric::RunSlowdown]].concat();
    let names = Vec::from_iter(
        errors(record, counts, &metrics)
            .iter()
            .map(|own| own.1.name()),
    );
    Some(format!(
        "`calibrated` may be far off in {} {}: a few hot pages decide it, and the miniature does \
         not stand for them; {simulate}",
        names.join(", "),
        place(&record.memory),
    ))
}

fn long_expiration(records: &[&Record]) -> Option<String> {
    let is_cut = |record: &&Record| {
        matches!(record.memory.mechanism(),
            Mechanism::ClockDwf { expiration } if expiration > LONGEST_EXPIRATION)
    };
    records.iter().any(is_cut).then(|| {
        format!(
            "under `refined`, an expiration above {LONGEST_EXPIRATION} acts as {LONGEST_EXPIRATION}; \
             {} calibrated tells them apart",
            Opt("model"),
        )
    })
}
