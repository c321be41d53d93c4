//! How far another sample of the pages might have answered otherwise.
//!
//! A count is a sum over pages, so its variance follows from each page's part in it. Those parts are
//! not known, but a page's own accesses bound them, and so does how often DRAM turns over.

use super::scaling::{floats, scaled_up};
use crate::base::option::Opt;
use crate::memory::{Counts, Metric, Policy, ReadWrite, Record};
use crate::model::calibrated::stand_in;
use crate::model::refined::Case;
use crate::profile::Profile;

/// The standard deviations in a 95% interval.
const DEVIATIONS: f64 = 2.0;
/// A change in a judged metric that is worth a warning.
const TOLERANCE: f64 = 0.1;

/// What a sample can be wrong about.
#[derive(Clone, Copy)]
enum Cause {
    /// It has more or fewer than its share of the pages that NVM serves.
    NvmPages,
    /// The same for the pages that miss.
    MissingPages,
    /// The same for the pages that fill a memory, which is then as if of another size.
    Frames,
    /// The same for all the pages, whose first touches miss in any memory.
    Footprint,
    /// It lacks hot pages, or has too many, as the exact totals show.
    HotPages,
}

const CAUSES: [Cause; 5] = [
    Cause::NvmPages,
    Cause::MissingPages,
    Cause::Frames,
    Cause::Footprint,
    Cause::HotPages,
];

/// The whole trace's counts at the edge of the interval, for each cause. `record` is the sample's.
pub(super) fn alternatives(profile: &Profile, record: &Record) -> [Counts; CAUSES.len()] {
    let (sample, memory, counts) = (profile.modelled(), &record.memory, &record.counts);
    let reach = DEVIATIONS * (1.0 - profile.sample_share()).sqrt();
    let [dram, total] = [memory.dram_pages, memory.total_pages()].map(|pages| pages.max(1) as f64);
    let repeat_misses = (counts.misses - sample.first_touches() as f64).max(0.0);
    // A page that is promoted stays for about one turnover of DRAM.
    let most_nvm_hits = wait_in_nvm(sample, record) * (1.0 + counts.demotions / dram);
    let changed = |nvm: f64, misses: f64| {
        let change = |count: f64, share: f64| count * (1.0 + share);
        let (more_nvm, more_misses) = (counts.nvm.map(|hits| hits * nvm), repeat_misses * misses);
        let reuses = floats(sample.reuses());
        let lost = |kind| more_nvm[kind] + more_misses * reuses[kind] / reuses.total().max(1.0);
        let more_fills = counts.nvm_fills * more_misses / counts.misses.max(1.0);
        let more_entries = counts.promotions * nvm + more_misses - more_fills;
        let other = Counts {
            dram: ReadWrite::from_fn(|kind| counts.dram[kind] - lost(kind)),
            nvm: counts.nvm + more_nvm,
            misses: counts.misses + more_misses,
            promotions: change(counts.promotions, nvm),
            demotions: counts.demotions + more_entries,
            nvm_fills: counts.nvm_fills + more_fills,
        };
        scaled_up(profile, memory, &other)
    };
    CAUSES.map(|cause| match cause {
        Cause::NvmPages => changed(reach * deviation(sample, most_nvm_hits), 0.0),
        Cause::MissingPages => changed(0.0, reach * deviation(sample, 1.0 + repeat_misses / total)),
        Cause::Frames => {
            let [nvm, misses] = [dram, total].map(|frames| slope(sample, frames, reach));
            changed(nvm, misses)
        }
        Cause::Footprint => {
            let mut whole = changed(0.0, 0.0);
            let more = profile.first_touches() as f64 * reach / (sample.pages() as f64).sqrt();
            let more_fills = whole.nvm_fills * more / whole.misses.max(1.0);
            whole.misses += more;
            whole.nvm_fills += more_fills;
            // Each other page enters DRAM, and pushes one out if any is ever pushed out.
            whole.demotions += (more - more_fills).min(whole.demotions);
            whole
        }
        Cause::HotPages => {
            let (mut whole, scale) = (changed(0.0, 0.0), profile.scale() as f64);
            for kind in [false, true] {
                let unseen = profile.reuses()[kind] as f64 - scale * sample.reuses()[kind] as f64;
                let most = scale * most_nvm_hits;
                let moved = unseen.clamp(-most.min(whole.nvm[kind]), most.min(whole.dram[kind]));
                whole.nvm[kind] += moved;
                whole.dram[kind] -= moved;
            }
            whole
        }
    })
}

/// The most hits that NVM serves a page before the page is promoted.
fn wait_in_nvm(sample: &Profile, record: &Record) -> f64 {
    let memory = &record.memory;
    let all = sample.accesses() as f64;
    if memory.nvm_pages == 0 || memory.dram_pages >= sample.pages() {
        return 0.0;
    } else if memory.policy == Policy::BestStatic {
        // Each of DRAM's pages is hotter than any of NVM's.
        return all / (memory.dram_pages + 1) as f64;
    }
    let wait = match stand_in(memory.mechanism()) {
        Case::Thresholds(threshold) => threshold.read.max(threshold.write) + 1.0,
        Case::Chances(chance) => chance.read.min(chance.write).recip(),
        Case::RandomVictims { mig } => mig.recip(),
        Case::ClockDwf { .. } => f64::INFINITY,
    };
    // A policy that promotes in another way shows how long it waits.
    let counts = &record.counts;
    wait.min(counts.nvm.total().max(1.0) / counts.promotions)
        .min(all)
}

/// The relative standard deviation of a sum over the sample's pages, in which each page's part is
/// its accesses, up to `most`.
fn deviation(sample: &Profile, most: f64) -> f64 {
    let pages = sample.totals.iter().flat_map(|totals| totals.iter());
    let parts = pages.map(|total| (total.total() as f64).min(most));
    let (sum, squares) = parts.fold((0.0, 0.0), |(sum, squares): (f64, f64), part| {
        (sum + part, squares + part * part)
    });
    squares.sqrt() / sum.max(1.0)
}

/// The relative change in one LRU memory's repeated misses if it is off by so many standard
/// deviations in its frames. A memory that holds the footprint holds any sample of it.
fn slope(sample: &Profile, frames: f64, deviations: f64) -> f64 {
    let empty = 1.0 - frames / sample.pages() as f64;
    let off = deviations * (frames * empty.max(0.0)).sqrt();
    let reuses = sample.reuses().total() as f64;
    let [fewer, same, more] = [(frames - off).max(0.0), frames, frames + off]
        .map(|frames| reuses - sample.distances.kinds_below(frames).total());
    (fewer - more) / 2.0 / same.max(1.0)
}

/// A warning for the record that the sample's noise could change most, if that is much. Each
/// record of the whole trace comes with that of the sample.
pub(super) fn doubt<'a>(
    profile: &Profile,
    records: impl Iterator<Item = (&'a Record, &'a Record)>,
) -> Option<String> {
    let mut worst = None;
    let mut most = TOLERANCE;
    for (record, on_sample) in records {
        for (cause, counts) in CAUSES.into_iter().zip(alternatives(profile, on_sample)) {
            let other = Record {
                counts,
                ..record.clone()
            };
            for &metric in Metric::JUDGED {
                let change = other.error(record, metric).map_or(0.0, f64::abs);
                if change > most {
                    (most, worst) = (change, Some((cause, metric, record.memory)));
                }
            }
        }
    }
    let (cause, metric, memory) = worst?;
    let why = match cause {
        Cause::Frames => "the sample has too few pages to tell what fits in it",
        Cause::Footprint => "the sample has too few pages to tell how many there are",
        Cause::NvmPages | Cause::MissingPages | Cause::HotPages => "a few hot pages decide it",
    };
    Some(format!(
        "{metric} may be {:.0}% off at {} + {} pages under {}, for {why}; keep more of the pages \
         with {}, or leave that out",
        100.0 * most,
        memory.dram_pages,
        memory.nvm_pages,
        memory.policy,
        Opt("sample"),
    ))
}
