//! One configuration, and the counts that any events make of it.

use super::events::Events;
use super::stand_in::stand_in;
use crate::memory::{Counts, Landing, Mechanism, ReadWrite, Tiers};
use crate::model::refined::{Refined, accesses, evictions};
use crate::model::setup::Setup;

/// One configuration, and what `refined` says of it on the whole trace.
pub struct Question<'a> {
    pub refined: Refined<'a>,
    pub mechanism: Mechanism,
    pub sizes: Tiers<u64>,
    /// `None` if the miniature is to answer alone.
    pub modelled: Option<Events>,
}

impl<'a> Question<'a> {
    pub fn new(
        refined: Refined<'a>,
        mechanism: Mechanism,
        sizes: Tiers<u64>,
        setup: &Setup,
    ) -> Self {
        let modelled = || Events::of(&refined.estimate(stand_in(mechanism), sizes), refined);
        Self {
            refined,
            mechanism,
            sizes,
            modelled: (!setup.miniature_alone).then(modelled),
        }
    }

    /// The most promotions that these hits and the policy's limits allow.
    fn most_promotions(&self, hits: ReadWrite<f64>, nvm_hits: f64) -> f64 {
        let Mechanism::Rules(rules) = self.mechanism else {
            return hits.write;
        };
        let profile = self.refined.profile;
        let start = profile.reading().warmup as f64;
        let last = start + profile.accesses() as f64 - 1.0;
        let periods = |length: f64| (last / length).floor() - (start / length).floor() + 1.0;
        let at_hits = nvm_hits.min(rules.limit * periods(rules.per));
        if rules.epoch.every.is_finite() {
            return at_hits + rules.epoch.limit * periods(rules.epoch.every);
        }
        at_hits
    }

    /// Every count on the whole trace, after cutting some events to what is possible there.
    pub fn counts(&self, events: Events) -> Counts {
        let (profile, sizes) = (self.refined.profile, self.sizes);
        let (accesses, reuses) = (
            accesses(profile),
            profile.reuses().map(|count| count as f64),
        );
        let holds_all = sizes.dram + sizes.nvm >= profile.pages();
        let fault = match self.mechanism {
            Mechanism::Rules(rules) => rules.fault,
            Mechanism::ClockDwf { .. } => ReadWrite::from([Landing::DramIfFree, Landing::Dram]),
        };
        let fills_dram_first = fault.read != Landing::Nvm && fault.write != Landing::Nvm;
        let hits = if holds_all && fills_dram_first {
            reuses
        } else {
            ReadWrite::from_fn(|kind| (reuses[kind] - events.repeat_misses[kind]).max(0.0))
        };
        let misses = ReadWrite::from_fn(|kind| accesses[kind] - hits[kind]);
        let nvm = ReadWrite::from_fn(|kind| events.nvm_hits[kind].min(hits[kind]));
        let promotions = events
            .promotions
            .min(self.most_promotions(hits, nvm.total()));

        // The frames that are free at the start go to the faults and promotions that may take one.
        let landing = |landing| {
            ReadWrite::from_fn(|kind| {
                if fault[kind] == landing {
                    misses[kind]
                } else {
                    0.0
                }
            })
            .total()
        };
        let (forced, optional) = (landing(Landing::Dram), landing(Landing::DramIfFree));
        let candidates = forced + optional + if fills_dram_first { 0.0 } else { promotions };
        let late = evictions(profile, sizes.dram, candidates) / candidates.max(1e-9);
        let nvm_fills = landing(Landing::Nvm) + late * optional;
        Counts {
            dram: ReadWrite::from_fn(|kind| hits[kind] - nvm[kind]),
            nvm,
            misses: misses.total(),
            promotions,
            demotions: evictions(profile, sizes.dram, promotions + misses.total() - nvm_fills),
            nvm_fills,
        }
    }
}
