//! The calibrated model: `refined`, with the bias that it shows on the miniature divided out.
//! `docs/calibrated-model.md` describes it.

mod events;
mod filling;
mod hot_pages;
mod margins;
mod question;
mod sample;
mod stand_in;

use std::sync::OnceLock;

use super::refined::Refined;
use super::setup::Setup;
use crate::memory::{Counts, Mechanism, Memory, Spread, Tiers};
use crate::profile::miniature::Miniature;
use crate::sim::{Accesses, simulate};
use events::Events;
use hot_pages::HotPages;
use margins::Halves;
pub(super) use margins::tightest_frames;
use question::Question;
use sample::Sample;
use stand_in::matched_stand_in;
pub(super) use stand_in::stand_in;

/// What is worked out from a miniature once, when it is first needed.
#[derive(Default)]
pub(super) struct Prepared {
    sample: OnceLock<Sample>,
    halves: Halves,
    busy_time: OnceLock<f64>,
}

/// The model of one profile and its miniature.
#[derive(Clone, Copy)]
pub(super) struct Calibrated<'a> {
    pub refined: Refined<'a>,
    pub miniature: &'a Miniature,
    pub prepared: &'a Prepared,
}

impl<'a> Calibrated<'a> {
    /// Each memory's counts, and their spread if the setup asks for margins. None is a baseline.
    pub fn estimates(self, memories: &[Memory], setup: &Setup) -> Vec<(Counts, Option<Spread>)> {
        let (refined, miniature, seed) = (self.refined, self.miniature, setup.seed);
        if miniature.is_whole() || memories.is_empty() {
            let accesses = Accesses::Miniature(miniature);
            let exact = |memory: &Memory| {
                let counts = simulate(accesses, memory.mechanism(), memory.sizes(), seed);
                (counts, setup.margins.then(Spread::default))
            };
            return memories.iter().map(exact).collect();
        }
        let question = |of: &Memory| Question::new(refined, of.mechanism(), of.sizes());
        let mut questions = Vec::from_iter(memories.iter().map(question));
        let simulated = sample::simulate(miniature, &questions, seed);
        let Prepared { sample, halves, .. } = self.prepared;
        let sample = sample.get_or_init(|| Sample::of(miniature, refined.profile));
        let mut events = Vec::with_capacity(questions.len());
        for (question, counts) in questions.iter_mut().zip(&simulated) {
            if !setup.miniature_alone {
                question.model_as(
                    matched_stand_in(question.mechanism, counts),
                    miniature.share(),
                );
            }
            events.push(sample.answer(miniature, question, counts));
        }
        let by_half = || halves.answers(miniature, refined.profile, &questions, seed);
        let by_half = setup.margins.then(by_half);
        let estimate = |(at, question): (usize, &Question)| {
            let spread =
                |all: &Vec<_>| margins::spread(self.hot_pages(), question, events[at], all[at]);
            (question.counts(events[at]), by_half.as_ref().map(spread))
        };
        questions.iter().enumerate().map(estimate).collect()
    }

    /// What an estimate would be if the hot pages that the miniature misrepresents had their worst
    /// effect.
    pub fn with_hot_pages(
        self,
        mechanism: Mechanism,
        sizes: Tiers<u64>,
        estimate: &Counts,
    ) -> Counts {
        let question = Question::new(self.refined, mechanism, sizes);
        let events = Events::of(estimate, self.refined, mechanism);
        question.counts(self.hot_pages().at_worst(&question, events))
    }

    fn hot_pages(self) -> HotPages<'a> {
        let miniature = self.miniature;
        let busy_time = self
            .prepared
            .busy_time
            .get_or_init(|| hot_pages::busy_time(miniature));
        HotPages {
            miniature,
            busy_time: *busy_time,
        }
    }
}
