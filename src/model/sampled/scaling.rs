//! A memory scaled down to a sample, and its counts scaled up again.

use crate::Result;
use crate::memory::{Counts, Memory, ReadWrite};
use crate::profile::Profile;

/// The memory that stands for this one in the profile's sample.
pub fn scaled_down(profile: &Profile, memory: &Memory) -> Memory {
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
pub fn through_sample(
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

pub(super) fn floats(counts: ReadWrite<u64>) -> ReadWrite<f64> {
    counts.map(|count| count as f64)
}
