//! A memory that is all DRAM or all NVM: one LRU stack, exact from the histogram of u.

use crate::memory::{Counts, Memory};
use crate::profile::Profile;

pub(super) fn counts(profile: &Profile, memory: &Memory) -> Counts {
    let pages = memory.total_pages();
    let hits = profile.distances.kinds_below(pages as f64).into();
    let mut counts = Counts {
        misses: (profile.accesses() - profile.distances.below(pages)) as f64,
        ..Counts::default()
    };
    if memory.dram_pages > 0 {
        counts.dram = hits;
    } else {
        counts.nvm = hits;
        counts.nvm_fills = counts.misses;
    }
    counts
}
