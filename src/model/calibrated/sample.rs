//! The correction that one sample of the pages gives.

use super::events::Events;
use super::{Question, stand_in};
use crate::memory::Tiers;
use crate::model::refined::{Refined, ShapeCache};
use crate::profile::Profile;
use crate::profile::miniature::Miniature;
use crate::sim::{Accesses, simulate};

/// A miniature as `refined` sees it. There is nothing to see if it counts no access.
pub struct Sample(pub Option<(Profile, ShapeCache)>);

/// The sizes in a miniature. Each memory has a page, and together they hold every page only if the
/// real ones do.
pub fn scaled(sizes: Tiers<u64>, miniature: &Miniature) -> Tiers<u64> {
    let scale = |pages: u64| (pages as f64 * miniature.share()).round() as u64;
    let dram = scale(sizes.dram).max(1);
    let nvm = scale(sizes.dram + sizes.nvm).saturating_sub(dram).max(1);
    Tiers { dram, nvm }
}

impl Sample {
    /// It has the tables that the whole trace's profile has.
    pub fn of(miniature: &Miniature, whole: &Profile) -> Self {
        let profile = || Profile::of_visits(&miniature.visits, miniature.warmup, whole.contents);
        Self((miniature.warmup < miniature.len()).then(|| (profile(), ShapeCache::default())))
    }

    /// The events on the whole trace, by the evidence of the miniature that this was made of.
    pub fn answer(&self, miniature: &Miniature, question: &Question) -> Events {
        let Some((profile, shapes)) = &self.0 else {
            return question.modelled.unwrap_or_default();
        };
        let (refined, sizes) = (
            Refined { profile, shapes },
            scaled(question.sizes, miniature),
        );
        let (mechanism, setup) = (question.mechanism, question.setup);
        let simulated = simulate(Accesses::Miniature(miniature), mechanism, sizes, setup.seed);
        let simulated = Events::of(&simulated, refined);
        let scale = 1.0 / miniature.share();
        let Some(whole) = question.modelled else {
            return Events::combine([simulated], |[count]| scale * count);
        };
        let modelled = Events::of(&refined.estimate(stand_in(mechanism), sizes), refined);
        Events::combine(
            [whole, modelled, simulated],
            |[whole, modelled, simulated]| {
                whole * (simulated.min(modelled) + (1.0 - modelled).max(0.0)) / modelled.max(1.0)
                    + scale * (simulated - modelled).max(0.0)
            },
        )
    }
}
