//! How much an estimate owes to the choice of pages.
//!
//! An estimate from half of the miniature differs from the one from all of it by about as much as
//! that differs from the truth. This holds for noise, and for a bias that falls as 1 / pages.

use super::events::Events;
use super::sample::Sample;
use super::{Calibrated, Question};
use crate::base::random::Random;
use crate::memory::Spread;
use crate::profile::miniature::Miniature;

/// The miniature is split in two in half this many ways.
pub const HALVES: usize = 8;

/// Each two pages that were first touched one after the other go to different halves, so that a
/// half is spread as evenly as the miniature is.
pub fn half(miniature: &Miniature, number: usize) -> Miniature {
    miniature.part(|page| {
        let toss = Random::new(page as u64 / 2).bits() >> (number / 2);
        (toss as usize ^ page ^ number) & 1 == 0
    })
}

pub fn spread(model: Calibrated, question: &Question, _events: Events) -> Spread {
    let halves = model
        .prepared
        .halves
        .iter()
        .enumerate()
        .map(|(number, cell)| {
            let (half, sample) = cell.get_or_init(|| {
                let half = half(model.miniature, number);
                let sample = Sample::of(&half, model.refined.profile);
                (half, sample)
            });
            (
                2.78 * 2.78 / HALVES as f64,
                sample.answer(half, question).counts(question),
            )
        });
    Spread {
        alternatives: halves.collect(),
    }
}
