//! A memory that is all DRAM or all NVM: one LRU stack, exact from the histogram of u.

use super::refined::Refined;
use crate::memory::{Counts, Tiers};

pub(super) fn counts(model: Refined, sizes: Tiers<u64>) -> Counts {
    let hits = model.hits_above((sizes.dram + sizes.nvm) as f64);
    let mut counts = Counts {
        misses: model.profile.accesses() as f64 - hits.total(),
        ..Counts::default()
    };
    if sizes.dram > 0 {
        counts.dram = hits;
    } else {
        counts.nvm = hits;
        counts.nvm_fills = counts.misses;
    }
    counts
}
