//! Reasons to doubt an answer from `refined` or `markov`.

use super::calibrated::{Calibrated, Prepared, stand_in};
use super::refined::LONGEST_EXPIRATION;
use super::yardstick::is_exact;
use super::{CHECKING_BUDGET, Setup, Workload};
use crate::base::option::Opt;
use crate::memory::{Mechanism, Metric, Model, Record};
use crate::profile::miniature::Miniature;

/// The relative error that is worth a note.
const TOLERANCE: f64 = 0.1;
/// The most records of a model that are checked.
const CHECKS: usize = 5;
/// A miniature memory with fewer pages is too rough a witness.
const FEWEST_PAGES: f64 = 2.0;
/// A miniature is not thinned to fewer than this.
const ENOUGH_PAGES: u64 = 256;

impl Workload {
    /// Notes on records of this workload, for their reader.
    ///
    /// A few of `refined`'s and of `markov`'s, from the first to the last, are checked on the
    /// miniature if there is one. A model that is more than 10% off on a [judged](Metric::JUDGED)
    /// metric gets a note.
    pub fn doubts(&self, records: &[Record], setup: &Setup) -> Vec<String> {
        let checks =
            [Model::Refined, Model::Markov].map(|model| self.spot_check(model, records, setup));
        checks
            .into_iter()
            .chain([long_expiration(records)])
            .flatten()
            .collect()
    }

    fn spot_check(&self, model: Model, records: &[Record], setup: &Setup) -> Option<String> {
        // With a given P(hit), `markov` makes no claim about the trace.
        let claims = records.iter().any(|record| record.model == model)
            && (model != Model::Markov || setup.hit.is_none());
        let witness = self.calibrated().filter(|_| claims)?;
        let (lesser, prepared) = (
            lesser_miniature(witness.miniature, records),
            Prepared::default(),
        );
        let witness = lesser.as_ref().map_or(witness, |miniature| Calibrated {
            miniature,
            prepared: &prepared,
            ..witness
        });
        let is_checkable = |record: &&Record| record.model == model && can_check(witness, record);
        let records: Vec<&Record> = records.iter().filter(is_checkable).collect();
        let checks = records.len().min(CHECKS);
        let picks = (0..checks).map(|nth| records[nth * (records.len() - 1) / (checks - 1).max(1)]);
        let setup = Setup {
            margins: false,
            // `markov` is read without `refined`'s tables, and its errors are too gross to need them.
            miniature_alone: model == Model::Markov,
            ..setup.clone()
        };
        let errors = picks.filter_map(|record| {
            let (mechanism, sizes) = (record.memory.mechanism(), record.memory.sizes());
            if !setup.miniature_alone && !stand_in(mechanism).is_served_by(&self.profile) {
                return None;
            }
            let mut check = record.clone();
            check.counts = witness.estimate(mechanism, sizes, &setup).0;
            let error = move |&metric| Some((record.error(&check, metric)?, metric, record.memory));
            Some(Metric::JUDGED.iter().filter_map(error))
        });
        let (error, metric, memory) = errors
            .flatten()
            .max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))?;
        (error.abs() > TOLERANCE).then(|| {
            format!(
                "`{model}` is about {:.0}% too {} in {metric} at {} + {} pages under {}, by a check on \
                 the miniature; use {} calibrated",
                100.0 * error.abs(),
                if error > 0.0 { "high" } else { "low" },
                memory.dram_pages,
                memory.nvm_pages,
                memory.policy,
                Opt("model"),
            )
        })
    }
}

/// A sweep from a saved profile is so quick that profiling all of the miniature would double its time.
fn lesser_miniature(miniature: &Miniature, records: &[Record]) -> Option<Miniature> {
    let stride =
        (miniature.len() as u64 / CHECKING_BUDGET.records).min(miniature.pages() / ENOUGH_PAGES);
    let is_worthwhile = stride > 1 && records.len() > CHECKS && !miniature.is_whole();
    is_worthwhile.then(|| miniature.thinned(stride))
}

fn can_check(witness: Calibrated, record: &Record) -> bool {
    let (sizes, share) = (record.memory.sizes(), witness.miniature.share());
    let pages = sizes.dram.min(sizes.nvm) as f64 * share;
    let is_exact = is_exact(witness.refined.profile, record.model, &record.memory);
    !is_exact && !record.memory.is_baseline() && (share == 1.0 || pages >= FEWEST_PAGES)
}

fn long_expiration(records: &[Record]) -> Option<String> {
    let is_cut = |record: &Record| match record.memory.mechanism() {
        Mechanism::ClockDwf { expiration } => {
            record.model == Model::Refined && expiration > LONGEST_EXPIRATION
        }
        Mechanism::Rules(_) => false,
    };
    records.iter().any(is_cut).then(|| {
        format!(
            "under `refined`, an expiration above {LONGEST_EXPIRATION} acts as {LONGEST_EXPIRATION}; \
             {} calibrated tells them apart",
            Opt("model"),
        )
    })
}
