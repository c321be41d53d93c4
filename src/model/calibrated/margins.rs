//! How much an estimate owes to what the miniature happened to keep.
//!
//! An estimate from half of the miniature differs from the one from all of it by about as much as
//! that differs from the truth. This holds for noise, and for a bias that falls as 1 / pages.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::events::Events;
use super::hot_pages;
use super::question::Question;
use super::sample::{Sample, fraction};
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
const LEAST_UNSEEN: f64 = 0.25;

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
            sample.answers(half, questions, seed)
        };
        let answers: Vec<_> = (0..HALVES).into_par_iter().map(from_half).collect();
        let of_question = |at: usize| std::array::from_fn(|half| answers[half][at]);
        (0..questions.len()).map(of_question).collect()
    }
}

/// `events` is the estimate from the whole miniature. The alternatives come in one order for every
/// question, so that two spreads can be paired.
pub fn spread(
    miniature: &Miniature,
    question: &Question,
    events: Events,
    halves: [Events; HALVES],
) -> Spread {
    let fraction = fraction(miniature, question.refined.profile).max(f64::EPSILON);
    let weight = DEVIATIONS * DEVIATIONS * (1.0 - fraction).max(LEAST_UNSEEN) / HALVES as f64;
    let halves = halves.map(|other| (weight, question.counts(other)));
    let shared = shared_errors(miniature, question, events, fraction);
    let shared = shared.map(|other| (1.0, question.counts(other)));
    Spread {
        alternatives: halves.into_iter().chain(shared).collect(),
    }
}

/// The frames that a miniature has for the smaller of the memories that evict.
pub fn tightest_frames(miniature: &Miniature, trace: &Profile, sizes: Tiers<u64>) -> f64 {
    let holds_all = sizes.dram + sizes.nvm >= trace.pages();
    let pages = if holds_all {
        sizes.dram
    } else {
        sizes.dram.min(sizes.nvm)
    };
    pages as f64 * miniature.share()
}

/// What the halves cannot show, for they would all be wrong alike. The sizes are empirical.
fn shared_errors(
    miniature: &Miniature,
    question: &Question,
    events: Events,
    fraction: f64,
) -> [Events; 4] {
    let frames = tightest_frames(miniature, question.refined.profile, question.sizes);
    // Merging shifts every count a little, and a memory of a few frames stands poorly for any.
    let roughness = (0.003 + 0.2 / frames).min(1.0);
    [
        Events::combine([events], |[count]| count * (1.0 + roughness)),
        // An event too rare for the miniature to have met.
        Events::combine([events], |[count]| count + 1.0 / fraction),
        // The order of a visit's reads and writes is lost, and decides how many NVM serves.
        Events {
            nvm_hits: events.nvm_hits.map(|hits| 1.015 * hits),
            ..events
        },
        hot_pages::at_worst(miniature, question, events),
    ]
}
