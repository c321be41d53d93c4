//! The counts that are free to vary, and the rest as they follow from them.

use super::filling::Filling;
use crate::memory::{Counts, Mechanism, ReadWrite};
use crate::model::refined::Refined;

/// Only these are calibrated. DRAM's hits are the accesses left over, and each page that finds
/// DRAM full demotes one or fills NVM, so accesses and pages are conserved whatever their values.
#[derive(Clone, Copy, Debug, Default)]
pub struct Events {
    /// Misses other than first touches, which are known exactly.
    pub repeat_misses: ReadWrite<f64>,
    pub nvm_hits: ReadWrite<f64>,
    pub promotions: f64,
    pub filling: Filling,
}

impl Events {
    /// Those among counts for the model's profile.
    pub fn of(counts: &Counts, model: Refined, mechanism: Mechanism) -> Self {
        let reuses = model.profile.reuses().map(|count| count as f64);
        Self {
            repeat_misses: ReadWrite::from_fn(|kind| {
                (reuses[kind] - counts.dram[kind] - counts.nvm[kind]).max(0.0)
            }),
            nvm_hits: counts.nvm,
            promotions: counts.promotions,
            filling: Filling::of(counts, model.profile, mechanism),
        }
    }

    /// Works out each event from its values in several sets. The filling is the last set's.
    pub fn combine<const N: usize>(sets: [Self; N], value: impl Fn([f64; N]) -> f64) -> Self {
        Self {
            repeat_misses: ReadWrite::from_fn(|kind| {
                value(sets.map(|set| set.repeat_misses[kind]))
            }),
            nvm_hits: ReadWrite::from_fn(|kind| value(sets.map(|set| set.nvm_hits[kind]))),
            promotions: value(sets.map(|set| set.promotions)),
            filling: sets[N - 1].filling,
        }
    }
}
