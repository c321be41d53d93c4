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
use crate::memory::{Counts, Mechanism, Memory, Spread, Tiers};
use crate::profile::miniature::Miniature;
use crate::sim::{Accesses, simulate};
use events::Events;
pub(super) use margins::tightest_frames;
use margins::{Halves, spread};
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
    /// Each memory's counts, and their spread if the setup asks for margins.
    pub fn estimates(self, memories: &[Memory], setup: &Setup) -> Vec<(Counts, Option<Spread>)> {
        let (refined, miniature) = (self.refined, self.miniature);
        let is_exact = |memory: &Memory| memory.is_baseline() || miniature.is_whole();
        let question = |memory: &Memory| {
            let (mechanism, sizes) = (memory.mechanism(), memory.sizes());
            (!is_exact(memory)).then(|| Question::new(refined, mechanism, sizes, setup))
        };
        let questions = Vec::from_iter(memories.iter().filter_map(question));
        let mut answers = self.answers(&questions, setup).into_iter();
        let exact = |memory: &Memory| {
            let (accesses, sizes) = (Accesses::Miniature(miniature), memory.sizes());
            let counts = if memory.is_baseline() {
                baseline::counts(refined, sizes)
            } else {
                simulate(accesses, memory.mechanism(), sizes, setup.seed)
            };
            (counts, setup.margins.then(Spread::default))
        };
        let estimate = |memory| {
            let answer = (!is_exact(memory)).then(|| answers.next());
            answer.flatten().unwrap_or_else(|| exact(memory))
        };
        memories.iter().map(estimate).collect()
    }

    fn answers(self, questions: &[Question], setup: &Setup) -> Vec<(Counts, Option<Spread>)> {
        if questions.is_empty() {
            return Vec::new();
        }
        let (miniature, profile, prepared) = (self.miniature, self.refined.profile, self.prepared);
        let sample = (prepared.sample).get_or_init(|| Sample::of(miniature, profile));
        let events = sample.answers(miniature, questions, setup.seed);
        let halves = || (prepared.halves).answers(miniature, profile, questions, setup.seed);
        let halves = setup.margins.then(halves);
        let answer = |at: usize| {
            let (question, events) = (&questions[at], events[at]);
            let spread = |halves: &Vec<_>| spread(miniature, question, events, halves[at]);
            (question.counts(events), halves.as_ref().map(spread))
        };
        (0..questions.len()).map(answer).collect()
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
            modelled: None,
        };
        let events = Events::of(estimate, self.refined);
        question.counts(hot_pages::at_worst(self.miniature, &question, events))
    }
}
