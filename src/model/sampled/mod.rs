//! Answers for a whole trace, from a sample of its pages.
//!
//! Any model answers for the sample, in a memory that is smaller by the same share, and its counts
//! are scaled up. The sample's accesses do not scale exactly to the trace's, mostly because it has
//! too many or too few of the hottest pages. Those live in DRAM, so DRAM's hits make up the
//! difference.

mod noise;

use std::sync::Arc;

use super::yardstick::exact_counts;
use super::{Setup, Workload};
use crate::Result;
use crate::memory::{Counts, Memory, Model, Policy, ReadWrite, Record, Spread};
use crate::profile::Profile;

/// The memory that stands for this one in the profile's sample.
pub(super) fn scaled_down(profile: &Profile, memory: &Memory) -> Memory {
    let time = profile.modelled().accesses() as f64 / profile.accesses() as f64;
    memory.for_sample(profile.sample_share(), time)
}

/// The whole trace's counts, from those of its sample in this memory.
pub(super) fn scaled_up(profile: &Profile, memory: &Memory, counts: &Counts) -> Counts {
    let (sample, scale) = (profile.modelled(), profile.scale() as f64);
    let [reuses, sampled] = [profile, sample].map(|own| floats(own.reuses()));
    let (mut whole, mut repeat_misses) = (Counts::default(), 0.0);
    for kind in [false, true] {
        let past_dram = sampled[kind] - counts.dram[kind];
        // There can be no more of those than the trace has reuses, and with no DRAM no fewer.
        let is_all = memory.dram_pages == 0 || scale * past_dram > reuses[kind];
        let factor = match is_all && past_dram > 0.0 {
            true => reuses[kind] / past_dram,
            false => scale,
        };
        whole.nvm[kind] = factor * counts.nvm[kind];
        repeat_misses += factor * (past_dram - counts.nvm[kind]);
        let rest = (reuses[kind] - factor * past_dram).max(0.0);
        match memory.dram_pages {
            0 => whole.nvm[kind] += rest,
            _ => whole.dram[kind] = rest,
        }
    }
    whole.misses = profile.first_touches() as f64 + repeat_misses;
    // Pages are conserved, so the moves that follow from misses are scaled as those were.
    let per_miss = whole.misses / counts.misses.max(f64::MIN_POSITIVE);
    whole.promotions = scale * counts.promotions;
    whole.nvm_fills = (scale * counts.nvm_fills).min(per_miss * counts.nvm_fills);
    let entries = whole.promotions + whole.misses - whole.nvm_fills;
    whole.demotions = (scale * counts.demotions).min(entries);
    whole
}

/// The counts that `answer` gives for the profile, or else for its sample, scaled up.
#[allow(dead_code)]
pub(super) fn through_sample(
    profile: &Profile,
    memory: &Memory,
    answer: impl FnOnce(&Profile, &Memory) -> Result<Option<Counts>>,
) -> Result<Option<Counts>> {
    if profile.sampled.is_none() {
        return answer(profile, memory);
    }
    let counts = answer(profile.modelled(), &scaled_down(profile, memory))?;
    Ok(counts.map(|counts| scaled_up(profile, memory, &counts)))
}

impl Workload {
    /// `sample` is this workload's.
    #[allow(dead_code)]
    pub(super) fn evaluate_on(
        &self,
        sample: &Self,
        model: Model,
        memories: &[Memory],
        setup: &Setup,
    ) -> Result<Vec<Record>> {
        let profile = &*self.profile;
        for memory in memories {
            memory.check()?;
            // A refusal is to name the sizes that were given.
            if memory.policy == Policy::BestStatic && memory.total_pages() < profile.pages() {
                exact_counts(profile, model, memory, &setup.devices)?;
            }
        }
        let smaller = Vec::from_iter(memories.iter().map(|own| scaled_down(profile, own)));
        let records = sample.evaluate_all(model, &smaller, setup)?;
        let scale_up = |(record, memory): (Record, &Memory)| {
            let up = |counts: &Counts| scaled_up(profile, memory, counts);
            let with_noise = |spread: &Arc<Spread>| {
                let of_model = (spread.alternatives.iter()).map(|(weight, own)| (*weight, up(own)));
                let of_sample = noise::alternatives(profile, &record).map(|own| (1.0, own));
                Arc::new(Spread {
                    alternatives: of_sample.into_iter().chain(of_model).collect(),
                })
            };
            Record {
                memory: *memory,
                access_rate: setup.access_rate_of(profile),
                miniature_share: record.miniature_share.and(profile.miniature_share()),
                sample_share: profile.sample_share(),
                spread: record.spread.as_ref().map(with_noise),
                accesses: profile.accesses(),
                cold_misses: profile.first_touches(),
                reuses: profile.reuses(),
                footprint: profile.pages(),
                counts: up(&record.counts),
                ..record
            }
        };
        Ok(records.into_iter().zip(memories).map(scale_up).collect())
    }

    /// The doubts of the sample's own answers, and those that come from its being a sample.
    pub(super) fn doubts_on<'a>(
        &self,
        sample: &Self,
        records: impl Iterator<Item = &'a Record>,
        setup: &Setup,
    ) -> Vec<String> {
        let setup = Setup {
            margins: false,
            ..setup.clone()
        };
        let on_sample = |record: &'a Record| {
            let memory = scaled_down(&self.profile, &record.memory);
            Some((record, sample.evaluate(record.model, &memory, &setup).ok()?))
        };
        let (whole, sampled): (Vec<_>, Vec<_>) = records.filter_map(on_sample).unzip();
        let mut doubts = sample.unspelled_doubts(&sampled, &setup);
        doubts.extend(noise::doubt(&self.profile, whole.into_iter().zip(&sampled)));
        doubts
    }
}

fn floats(counts: ReadWrite<u64>) -> ReadWrite<f64> {
    counts.map(|count| count as f64)
}
