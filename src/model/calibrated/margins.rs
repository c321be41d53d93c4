//! How much an estimate owes to what the miniature happened to keep.
//!
//! An estimate from half of the miniature differs from the one from all of it by about as much as
//! that differs from the truth. This holds for noise, and for a bias that falls as 1 / pages.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::events::Events;
use super::hot_pages::HotPages;
use super::question::Question;
use super::sample::{Sample, fraction, simulate};
use crate::base::random::Random;
use crate::memory::{Spread, Tiers};
use crate::profile::Profile;
use crate::profile::miniature::Miniature;

/// The pages are split in two in four ways.
const HALVES: usize = 8;
/// The standard deviations in a 95% interval. It is near Student's t for so few splits, and was
/// checked by coverage.
const DEVIATIONS: f64 = 2.5;
/// A sample's variance follows the share that it leaves out. Merging and random choices leave some
/// even with every page, for which this share is an empirical allowance.
const LEAST_UNSEEN: f64 = 0.5;
/// Empirical: the share by which merging accesses shifts every count.
const MERGING: f64 = 0.003;
/// Empirical: a memory of a few frames stands poorly for any, as if it were so much of a frame off.
const FRAMES_OFF: f64 = 0.2;
/// The most of the model's mismatch that can pass for a correction: that of one as large as itself.
const MISMATCH_LEFT: f64 = 0.5;
/// Empirical: the share by which NVM's hits shift as the order of a visit's reads and writes is lost.
const LOST_ORDER: f64 = 0.015;

/// A miniature's halves, each made when it is first needed.
#[derive(Default)]
pub struct Halves([OnceLock<(Miniature, Sample)>; HALVES]);

/// Each two neighbours in the order by which the miniature was stratified are parted, so that a
/// half is spread as evenly as it is. Without totals, that order was of first touch.
fn half(miniature: &Miniature, trace: &Profile, number: usize) -> Miniature {
    let mut pages = miniature.by_stratum();
    if trace.totals.is_none() {
        pages.sort_unstable();
    }
    let is_kept = |rank: usize| {
        let toss = Random::new(rank as u64 / 2).bits() >> (number / 2);
        (toss as usize ^ rank ^ number) & 1 == 0
    };
    miniature.of_pages(
        (0..pages.len())
            .filter(|&rank| is_kept(rank))
            .map(|rank| pages[rank]),
    )
}

impl Halves {
    /// For each question, its events by each half.
    pub fn answers(
        &self,
        miniature: &Miniature,
        trace: &Profile,
        questions: &[Question],
        seed: u64,
    ) -> Vec<[Events; HALVES]> {
        let from_half = |number: usize| {
            let (half, sample) = self.0[number].get_or_init(|| {
                let half = half(miniature, trace, number);
                let sample = Sample::of(&half, trace);
                (half, sample)
            });
            let simulated = questions.iter().zip(simulate(half, questions, seed));
            Vec::from_iter(
                simulated.map(|(question, counts)| sample.answer(half, question, &counts)),
            )
        };
        let answers: Vec<_> = (0..HALVES).into_par_iter().map(from_half).collect();
        let of_question = |at: usize| std::array::from_fn(|half| answers[half][at]);
        (0..questions.len()).map(of_question).collect()
    }
}

/// `events` is the estimate from the whole miniature. The alternatives come in one order for every
/// question, so that two spreads can be paired.
pub fn spread(
    hot_pages: HotPages,
    question: &Question,
    events: Events,
    halves: [Events; HALVES],
) -> Spread {
    let miniature = hot_pages.miniature;
    let fraction = fraction(miniature, question.refined.profile).max(f64::EPSILON);
    let weight = DEVIATIONS * DEVIATIONS * (1.0 - fraction).max(LEAST_UNSEEN) / HALVES as f64;
    let halves = halves.map(|other| (weight, question.counts(other)));
    let shared = shared_errors(hot_pages, question, events, fraction);
    let shared = shared.map(|other| (1.0, question.counts(other)));
    Spread {
        alternatives: halves.into_iter().chain(shared).collect(),
    }
}

/// The frames that a miniature has for the smaller of the two memories. Frames that the footprint
/// leaves empty do not count, and nor does an NVM that it need not use.
pub fn tightest_frames(miniature: &Miniature, trace: &Profile, sizes: Tiers<u64>) -> f64 {
    let pages = match trace.pages().saturating_sub(sizes.dram) {
        0 => sizes.dram,
        rest => sizes.dram.min(sizes.nvm).min(rest),
    };
    pages as f64 * miniature.share()
}

/// What the halves cannot show, for they would all be wrong alike.
fn shared_errors(
    hot_pages: HotPages,
    question: &Question,
    events: Events,
    fraction: f64,
) -> [Events; 4] {
    let frames = tightest_frames(
        hot_pages.miniature,
        question.refined.profile,
        question.sizes,
    );
    let roughness = (MERGING + FRAMES_OFF / frames + question.mismatch * MISMATCH_LEFT).min(1.0);
    [
        Events::combine([events], |[count]| count * (1.0 + roughness)),
        // An event too rare for the miniature to have met.
        Events::combine([events], |[count]| count + 1.0 / fraction),
        Events {
            nvm_hits: events.nvm_hits.map(|hits| (1.0 + LOST_ORDER) * hits),
            ..events
        },
        hot_pages.at_worst(question, events),
    ]
}
