//! The calibrated model: `refined`, with the bias that it shows on the miniature divided out.
//! `docs/calibrated-model.md` describes it.

mod events;
mod margins;
mod sample;
mod stand_in;

use std::sync::OnceLock;

use super::refined::Refined;
use super::{Setup, baseline};
use crate::memory::{Counts, Mechanism, Spread, Tiers};
use crate::profile::miniature::Miniature;
use crate::sim::{Accesses, simulate};
use events::Events;
use sample::Sample;
pub(super) use stand_in::stand_in;

/// What is worked out from a miniature once, when it is first needed.
#[derive(Default)]
pub(super) struct Prepared {
    sample: OnceLock<Sample>,
    halves: [OnceLock<(Miniature, Sample)>; margins::HALVES],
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
        if sizes.dram == 0 || sizes.nvm == 0 {
            return (
                baseline::counts(self.refined, sizes),
                setup.margins.then(Spread::default),
            );
        } else if self.miniature.is_whole() {
            let counts = simulate(
                Accesses::Miniature(self.miniature),
                mechanism,
                sizes,
                setup.seed,
            );
            return (counts, setup.margins.then(Spread::default));
        }
        let question = Question::new(self.refined, mechanism, sizes, setup);
        let sample = self
            .prepared
            .sample
            .get_or_init(|| Sample::of(self.miniature, self.refined.profile));
        let events = sample.answer(self.miniature, &question);
        let spread = setup
            .margins
            .then(|| margins::spread(self, &question, events));
        (events.counts(&question), spread)
    }
}

/// One configuration, and what `refined` says of it on the whole trace.
struct Question<'a> {
    refined: Refined<'a>,
    mechanism: Mechanism,
    sizes: Tiers<u64>,
    setup: &'a Setup,
    /// `None` if the miniature is to answer alone.
    modelled: Option<Events>,
}

impl<'a> Question<'a> {
    fn new(
        refined: Refined<'a>,
        mechanism: Mechanism,
        sizes: Tiers<u64>,
        setup: &'a Setup,
    ) -> Self {
        let modelled = || Events::of(&refined.estimate(stand_in(mechanism), sizes), refined);
        Self {
            refined,
            mechanism,
            sizes,
            setup,
            modelled: (!setup.miniature_alone).then(modelled),
        }
    }
}
