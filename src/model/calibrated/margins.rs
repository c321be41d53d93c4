//! How much an estimate owes to what the miniature happened to keep.
//!
//! An estimate from half of the miniature differs from the one from all of it by about as much as
//! that differs from the truth. This holds for noise, and for a bias that falls as 1 / pages.

use rayon::prelude::*;

use super::events::Events;
use super::sample::Sample;
use super::{Calibrated, Question};
use crate::base::random::Random;
use crate::memory::Spread;
use crate::profile::miniature::Miniature;

/// The pages are split in two in four ways.
const HALVES_OF_PAGES: usize = 8;
/// Where time was sampled too, it is split in two ways.
const HALVES_OF_TIME: usize = 4;
pub const HALVES: usize = HALVES_OF_PAGES + HALVES_OF_TIME;
/// The standard deviations in a 95% interval. It is near Student's t for so few splits, and was
/// checked by coverage.
const DEVIATIONS: f64 = 2.5;
/// A sample's variance follows the share that it leaves out. Merging and random choices leave some
/// even with every page, for which this share is an empirical allowance.
const LEAST_UNSEEN: f64 = 0.25;

fn half(miniature: &Miniature, number: usize) -> Miniature {
    match number.checked_sub(HALVES_OF_PAGES) {
        // Each two pages that were first touched in turn are parted, so that a half is spread as
        // evenly as the miniature is.
        None => miniature.of_pages(|page| {
            let toss = Random::new(page as u64 / 2).bits() >> (number / 2);
            (toss as usize ^ page ^ number) & 1 == 0
        }),
        // The first or the second half, and the odd or the even quarters.
        Some(number) => miniature.of_time(|progress| {
            let piece = progress * (2 << (number / 2)) as f64;
            (piece as usize ^ number) & 1 == 0
        }),
    }
}

/// `events` is the estimate from the whole miniature.
pub fn spread(model: Calibrated, question: &Question, events: Events) -> Spread {
    let miniature = model.miniature;
    let fraction = miniature
        .fraction_of(model.refined.profile)
        .max(f64::EPSILON);
    let from_half = |number: usize| {
        let (half, sample) = model.prepared.halves[number].get_or_init(|| {
            let half = half(miniature, number);
            let sample = Sample::of(&half, model.refined.profile);
            (half, sample)
        });
        let weight = match number {
            ..HALVES_OF_PAGES => (1.0 - fraction).max(LEAST_UNSEEN) / HALVES_OF_PAGES as f64,
            _ => 1.0 / HALVES_OF_TIME as f64,
        };
        (
            DEVIATIONS * DEVIATIONS * weight,
            sample.answer(half, question),
        )
    };
    let halves = if miniature.has_gaps() {
        HALVES
    } else {
        HALVES_OF_PAGES
    };
    let mut alternatives: Vec<_> = (0..halves).into_par_iter().map(from_half).collect();
    alternatives.extend(
        shared_errors(question, events, miniature.share(), fraction).map(|other| (1.0, other)),
    );
    let with_counts = |(weight, events): (f64, Events)| (weight, events.counts(question));
    Spread {
        alternatives: alternatives.into_iter().map(with_counts).collect(),
    }
}

/// What the halves cannot show, for they would all be wrong alike. The sizes are empirical.
fn shared_errors(question: &Question, events: Events, share: f64, fraction: f64) -> [Events; 3] {
    let frames = question.sizes.dram.min(question.sizes.nvm) as f64 * share;
    // Merging shifts every count a little, and a memory of a few frames is a poor likeness of any.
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
    ]
}
