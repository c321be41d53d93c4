//! The correction that one sample of the pages gives.

use super::events::Events;
use super::question::Question;
use crate::memory::{Counts, Mechanism, ReadWrite, Tiers};
use crate::model::refined::{Refined, ShapeCache, accesses};
use crate::profile::miniature::Miniature;
use crate::profile::{Contents, Levels, Profile};
use crate::sim::simulate_all;

/// Empirical: a correction of this many times the sample's visible error is given half its weight.
const TRUST: f64 = 3.0;
/// Empirical: a count from the histogram has to be well above this to show an error.
const FEW: f64 = 30.0;

/// A miniature as `refined` sees it. There is nothing to see if it counts no access.
pub struct Sample {
    profile: Option<Profile>,
    shapes: ShapeCache,
    hottest_share: f64,
}

/// How much of its trace a miniature is, in pages and time together.
pub fn fraction(miniature: &Miniature, trace: &Profile) -> f64 {
    if miniature.has_gaps() {
        return miniature.accesses().total() as f64 / trace.accesses() as f64;
    }
    miniature.share()
}

/// The sizes in a miniature, in whole pages. T is scaled as one, so that a memory that holds the
/// whole trace holds the whole miniature. Both halves of each ratio see the same rounding.
pub fn scaled(question: &Question, miniature: &Miniature) -> Tiers<u64> {
    // Under `clock-dwf`, `refined` steps by some percent where D enters a level.
    let has_steps = matches!(question.mechanism, Mechanism::ClockDwf { .. })
        && question.sizes.dram < question.refined.profile.pages();
    scaled_by(question.sizes, miniature.share(), has_steps)
}

/// The counts of each question on a miniature.
pub fn simulate(miniature: &Miniature, questions: &[Question], seed: u64) -> Vec<Counts> {
    let job = |question: &Question| (question.mechanism, scaled(question, miniature));
    simulate_all(miniature, &Vec::from_iter(questions.iter().map(job)), seed)
}

/// With `keeps_level`, D is not rounded up into the next level of depth.
fn scaled_by(sizes: Tiers<u64>, share: f64, keeps_level: bool) -> Tiers<u64> {
    let scale = |pages: u64| (pages as f64 * share).round() as u64;
    let mut dram = scale(sizes.dram).max(1);
    if keeps_level {
        let level = Levels::range(Levels::bin(sizes.dram));
        dram -= u64::from(dram == scale(level.end) && dram > scale(level.start).max(1));
    }
    let nvm = scale(sizes.dram + sizes.nvm).saturating_sub(dram).max(1);
    Tiers { dram, nvm }
}

/// What one LRU stack would make of the accesses. It is exact for a trace and for its miniature.
struct Stack {
    accesses: ReadWrite<f64>,
    /// Those that it would not serve from DRAM.
    deep: ReadWrite<f64>,
    misses: f64,
}

impl Stack {
    fn new(model: Refined, sizes: Tiers<u64>) -> Self {
        let (accesses, shallow) = (accesses(model.profile), model.hits_above(sizes.dram as f64));
        Self {
            accesses,
            deep: ReadWrite::from_fn(|kind| accesses[kind] - shallow[kind]),
            misses: accesses.total() - model.hits_above((sizes.dram + sizes.nvm) as f64).total(),
        }
    }

    fn figures(&self) -> [f64; 6] {
        let nvm_hits = self.deep.total() - self.misses;
        [
            self.accesses.read,
            self.accesses.write,
            self.deep.read,
            self.deep.write,
            self.misses,
            nvm_hits,
        ]
    }
}

/// How a miniature stands to its trace, at one pair of sizes.
struct Scaling {
    /// The trace's accesses past DRAM for each of the miniature's.
    scale: f64,
    /// The most by which that scale is off for another known figure, as a logarithm, or what
    /// one hot page could do unseen.
    error: f64,
}

impl Scaling {
    fn new(whole: &Stack, part: &Stack, miniature: &Miniature, hottest_share: f64) -> Self {
        let (by_pages, deep) = (1.0 / miniature.share(), part.deep.total());
        let scale = (whole.deep.total() + by_pages) / (deep + 1.0);
        let figures = std::iter::zip(whole.figures(), part.figures());
        let ratios = figures.map(|(whole, part)| (whole + scale * FEW) / (part + FEW));
        let ratios = ratios.chain((!miniature.has_gaps()).then_some(by_pages));
        let errors = ratios.map(|ratio| libm::log(ratio / scale).abs());
        Self {
            scale,
            error: errors.fold(hottest_share, f64::max),
        }
    }

    /// One count on the trace: `refined`'s there, times `simulated` / `modelled` on the miniature.
    ///
    /// That ratio holds for as much of the count as `refined` explains. What the simulation has
    /// beyond it is scaled up instead, so a model that is near 0 is never multiplied.
    ///
    /// Say that `refined` gives 1,000 on the trace and 100 on a miniature whose scale is 8. If the
    /// simulation gives 90, the count is 900. If it gives 130, the count is 1,000 + 8·30.
    fn corrected(&self, [whole, modelled, simulated]: [f64; 3]) -> f64 {
        let explained = (simulated.min(modelled) + (1.0 - modelled).max(0.0)) / modelled.max(1.0);
        whole * explained + self.scale * (simulated - modelled).max(0.0)
    }

    /// Falls back to the scaled simulation as the correction outgrows anything that the sample can
    /// account for. Beside a cliff, `refined` can differ between trace and miniature for no reason.
    /// It does so too for a correction that is no larger than the model's own `mismatch`.
    fn restrained(&self, [corrected, simulated]: [f64; 2], mismatch: f64) -> f64 {
        // One event more on each side keeps the logarithm finite.
        let shift = libm::log((corrected / self.scale + 1.0) / (simulated + 1.0));
        let leeway = TRUST * self.error + 1.0 / (simulated + 1.0).sqrt();
        let noise = mismatch / shift.abs().max(f64::EPSILON);
        let weight = 1.0 / (1.0 + libm::pow(shift / leeway, 4.0) + noise * noise);
        let scaled = self.scale * simulated;
        scaled + weight * (corrected - scaled)
    }
}

impl Sample {
    /// It has those of `refined`'s tables that the whole trace's profile has.
    pub fn of(miniature: &Miniature, whole: &Profile) -> Self {
        let contents = Contents {
            pairs: false,
            ..whole.contents
        };
        let profile = || Profile::of_visits(&miniature.visits, miniature.warmup, contents);
        let hottest = miniature.totals().iter().map(|total| total.total()).max();
        Self {
            profile: (miniature.warmup < miniature.len()).then(profile),
            shapes: ShapeCache::default(),
            hottest_share: hottest.unwrap_or(0) as f64 / miniature.accesses().total().max(1) as f64,
        }
    }

    /// The events on the whole trace, from a [simulation](simulate) of the miniature that this was
    /// made of.
    pub fn answer(&self, miniature: &Miniature, question: &Question, simulated: &Counts) -> Events {
        let (Some(profile), shapes) = (&self.profile, &self.shapes) else {
            return question
                .modelled
                .map(|(_, events)| events)
                .unwrap_or_default();
        };
        let (refined, mechanism) = (Refined { profile, shapes }, question.mechanism);
        let sizes = scaled(question, miniature);
        let simulated = Events::of(simulated, refined, mechanism);
        let Some((case, whole)) = question.modelled else {
            let scale = 1.0 / fraction(miniature, question.refined.profile);
            return Events::combine([simulated], |[count]| scale * count);
        };
        let modelled = Events::of(&refined.estimate(case, sizes), refined, mechanism);
        let stack = Stack::new(question.refined, question.sizes);
        let scaling = Scaling::new(
            &stack,
            &Stack::new(refined, sizes),
            miniature,
            self.hottest_share,
        );
        let corrected = Events::combine([whole, modelled, simulated], |counts| {
            scaling.corrected(counts)
        });
        if let Mechanism::ClockDwf { .. } = mechanism {
            // Its NVM hits go to pages that are never written, of which a stack says nothing.
            return corrected;
        }
        // `refined`'s misses follow the exact histogram, and are as steep beside a cliff as the truth.
        Events {
            repeat_misses: corrected.repeat_misses,
            ..Events::combine([corrected, simulated], |counts| {
                scaling.restrained(counts, question.mismatch)
            })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sixteenth_of_a_dram_can_be_kept_four_octaves_of_levels_lower() {
        for (dram, share) in (128..9000).flat_map(|dram| [(dram, 0.06249), (dram, 0.06251)]) {
            let frames = scaled_by(Tiers { dram, nvm: 999 }, share, true).dram;
            assert_eq!(Levels::bin(frames) + 16, Levels::bin(dram), "{dram}");
            assert!(frames.abs_diff(dram / 16) <= 1);
        }
    }
}
