//! One configuration, and the counts that any events make of it.

use super::events::Events;
use super::filling::{Arrivals, fills_dram_first};
use crate::memory::{Counts, Mechanism, ReadWrite, Tiers};
use crate::model::refined::{Case, Refined, accesses};

/// `refined` bins depths by octaves, so it errs alike on a trace and on a half, a quarter or an
/// eighth of its pages. A larger miniature falls into other bins, which was seen to shift a count by
/// up to this share. All of its halves shift alike, so they cannot show that.
const BINNING: f64 = 0.03;

/// One configuration, and what `refined` says of it on the whole trace.
pub struct Question<'a> {
    pub refined: Refined<'a>,
    pub mechanism: Mechanism,
    pub sizes: Tiers<u64>,
    /// The case that `refined` takes it for, and the events of that. It is `None` if the miniature
    /// is to answer alone.
    pub modelled: Option<(Case, Events)>,
    /// By what share `refined` may differ between the trace and the miniature for no reason.
    pub mismatch: f64,
}

impl<'a> Question<'a> {
    /// One that the miniature answers alone.
    pub fn new(refined: Refined<'a>, mechanism: Mechanism, sizes: Tiers<u64>) -> Self {
        Self {
            refined,
            mechanism,
            sizes,
            modelled: None,
            mismatch: 0.0,
        }
    }

    /// Lets `refined` take part as this case, beside a miniature with this share of the pages.
    pub fn model_as(&mut self, case: Case, share: f64) {
        self.mismatch = if share > 0.5 { BINNING } else { 0.0 };
        let counts = self.refined.estimate(case, self.sizes);
        self.modelled = Some((case, Events::of(&counts, self.refined, self.mechanism)));
    }

    /// The most promotions that these hits and the policy's limits allow.
    fn most_promotions(&self, hits: ReadWrite<f64>, nvm_hits: f64) -> f64 {
        let Mechanism::Rules(rules) = self.mechanism else {
            return hits.write;
        };
        let profile = self.refined.profile;
        let start = profile.reading().warmup as f64;
        let last = start + profile.accesses() as f64 - 1.0;
        let periods = |length: f64| (last / length).floor() - (start / length).floor() + 1.0;
        let at_hits = nvm_hits.min(rules.limit * periods(rules.per));
        if rules.epoch.every.is_finite() {
            return at_hits + rules.epoch.limit * periods(rules.epoch.every);
        }
        at_hits
    }

    /// Every count on the whole trace, after cutting some events to what is possible there.
    pub fn counts(&self, events: Events) -> Counts {
        let (profile, sizes) = (self.refined.profile, self.sizes);
        let (accesses, reuses) = (
            accesses(profile),
            profile.reuses().map(|count| count as f64),
        );
        let holds_all = sizes.dram + sizes.nvm >= profile.pages();
        let hits = if holds_all && fills_dram_first(self.mechanism) {
            reuses
        } else {
            ReadWrite::from_fn(|kind| (reuses[kind] - events.repeat_misses[kind]).max(0.0))
        };
        let misses = ReadWrite::from_fn(|kind| accesses[kind] - hits[kind]);
        let nvm = ReadWrite::from_fn(|kind| events.nvm_hits[kind].min(hits[kind]));
        let promotions = events
            .promotions
            .min(self.most_promotions(hits, nvm.total()));
        let arrivals = Arrivals::new(self.mechanism, misses, promotions);
        let (demotions, nvm_fills) =
            (events.filling).demotions_and_fills(&arrivals, profile, self.mechanism, sizes.dram);
        Counts {
            dram: ReadWrite::from_fn(|kind| hits[kind] - nvm[kind]),
            nvm,
            misses: misses.total(),
            promotions,
            demotions,
            nvm_fills,
        }
    }
}
