//! The calibrated model: `refined`, with the bias that it shows on the miniature divided out.
//! `docs/calibrated-model.md` describes it.

mod events;
mod hot_pages;
mod margins;
mod question;
mod sample;
mod stand_in;

use std::sync::OnceLock;

use super::baseline;
use super::refined::Refined;
use super::setup::Setup;
use crate::memory::{Counts, Mechanism, Spread, Tiers};
use crate::profile::miniature::Miniature;
use crate::sim::{Accesses, simulate};
use events::Events;
use margins::Halves;
pub(super) use margins::tightest_frames;
use question::Question;
use sample::Sample;
pub(super) use stand_in::stand_in;

/// What is worked out from a miniature once, when it is first needed.
#[derive(Default)]
pub(super) struct Prepared {
    sample: OnceLock<Sample>,
    halves: Halves,
}

/// The model of one profile and its miniature.
#[derive(Clone, Copy)]
pub(super) struct Calibrated<'a> {
    pub refined: Refined<'a>,
    pub miniature: &'a Miniature,
    pub prepared: &'a Prepared,
}

impl Calibrated<'_> {
    /// The counts, and their spread if the setup asks for margins.
    pub fn estimate(
        self,
        mechanism: Mechanism,
        sizes: Tiers<u64>,
        setup: &Setup,
    ) -> (Counts, Option<Spread>) {
        let (refined, miniature) = (self.refined, self.miniature);
        let exact = |counts| (counts, setup.margins.then(Spread::default));
        if sizes.dram == 0 || sizes.nvm == 0 {
            return exact(baseline::counts(refined, sizes));
        } else if miniature.is_whole() {
            let accesses = Accesses::Miniature(miniature);
            return exact(simulate(accesses, mechanism, sizes, setup.seed));
        }
        let question = Question::new(refined, mechanism, sizes, setup);
        let sample = (self.prepared.sample).get_or_init(|| Sample::of(miniature, refined.profile));
        let events = sample.answer(miniature, &question);
        let spread = || self.prepared.halves.spread(miniature, &question, events);
        (question.counts(events), setup.margins.then(spread))
    }

    /// What an estimate would be if the hot pages that the miniature misrepresents had their worst
    /// effect.
    pub fn with_hot_pages(
        self,
        mechanism: Mechanism,
        sizes: Tiers<u64>,
        estimate: &Counts,
    ) -> Counts {
        let question = Question {
            refined: self.refined,
            mechanism,
            sizes,
            seed: 0,
            modelled: None,
        };
        let events = Events::of(estimate, self.refined);
        question.counts(hot_pages::at_worst(self.miniature, &question, events))
    }
}
