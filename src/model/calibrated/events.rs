//! The counts that are free to vary, and the rest as they follow from them.

use super::Question;
use crate::memory::{Counts, Landing, Mechanism, ReadWrite};
use crate::model::refined::{Refined, accesses, evictions};

/// Only these are calibrated. DRAM's hits are the accesses left over, and each page that enters a
/// full DRAM demotes one, so accesses and pages are conserved whatever their values.
#[derive(Clone, Copy, Debug, Default)]
pub struct Events {
    /// Misses other than first touches, which are known exactly.
    pub repeat_misses: ReadWrite<f64>,
    pub nvm_hits: ReadWrite<f64>,
    pub promotions: f64,
}

fn reuses(model: Refined) -> ReadWrite<f64> {
    model.hits_above(model.profile.pages() as f64)
}

impl Events {
    /// Those among counts for the model's profile.
    pub fn of(counts: &Counts, model: Refined) -> Self {
        let reuses = reuses(model);
        Self {
            repeat_misses: ReadWrite::from_fn(|kind| {
                (reuses[kind] - counts.dram[kind] - counts.nvm[kind]).max(0.0)
            }),
            nvm_hits: counts.nvm,
            promotions: counts.promotions,
        }
    }

    /// Works out each event from its values in several sets.
    pub fn combine<const N: usize>(sets: [Self; N], value: impl Fn([f64; N]) -> f64) -> Self {
        Self {
            repeat_misses: ReadWrite::from_fn(|kind| {
                value(sets.map(|set| set.repeat_misses[kind]))
            }),
            nvm_hits: ReadWrite::from_fn(|kind| value(sets.map(|set| set.nvm_hits[kind]))),
            promotions: value(sets.map(|set| set.promotions)),
        }
    }

    /// Every count on the whole trace, after cutting these to what is possible there.
    pub fn counts(self, question: &Question) -> Counts {
        let (profile, sizes) = (question.refined.profile, question.sizes);
        let (accesses, reuses) = (accesses(profile), reuses(question.refined));
        let holds_all = sizes.dram + sizes.nvm >= profile.pages();
        let fault = match question.mechanism {
            Mechanism::Rules(rules) => rules.fault,
            Mechanism::ClockDwf { .. } => ReadWrite::from([Landing::DramIfFree, Landing::Dram]),
        };
        let fills_dram_first = fault.read != Landing::Nvm && fault.write != Landing::Nvm;
        let hits = match holds_all && fills_dram_first {
            true => reuses,
            false => ReadWrite::from_fn(|kind| (reuses[kind] - self.repeat_misses[kind]).max(0.0)),
        };
        let misses = ReadWrite::from_fn(|kind| accesses[kind] - hits[kind]);
        let nvm = ReadWrite::from_fn(|kind| self.nvm_hits[kind].min(hits[kind]));
        let promotions = self.promotions.min(match question.mechanism {
            // An epoch may promote a page that NVM never served.
            Mechanism::Rules(rules) if rules.epoch.every.is_finite() => f64::INFINITY,
            Mechanism::Rules(_) => nvm.total(),
            Mechanism::ClockDwf { .. } => hits.write,
        });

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
