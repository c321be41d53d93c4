//! A workload's records and doubts, from those of its sample.

use std::sync::Arc;

use super::noise;
use super::scaling::{scaled_down, scaled_up};
use crate::Result;
use crate::memory::{Counts, Memory, Model, Policy, Record, Spread};
use crate::model::yardstick::exact_counts;
use crate::model::{Setup, Workload};

impl Workload {
    /// `sample` is this workload's.
    pub(in crate::model) fn evaluate_on(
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
    pub(in crate::model) fn doubts_on<'a>(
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
