//! A course of one stage in each memory, or in one of them, with rooms of any size.
//!
//! With r = 100 and u = 1, say, the one unique access falls anywhere, and on average only half of the
//! repeats come before it and can advance the target.
//!
//! Give each access a uniform time in [0, 1]. The sequence ends at its last unique access, at a
//! time x with x^u uniform, and each repeat falls before it with chance x. Given x, the advances
//! in one memory are a sum of two binomials. Two memories in series are replaced by one whose
//! crossing time has the same three moments, unless a small slow room makes that a poor likeness.

use super::square;
use super::tail::{first_given_total, tail};
use crate::chain::{Course, Tier};
use crate::memory::Tiers;

/// Beyond this many standard deviations, a value is taken as 0 or 1.
const CERTAIN: f64 = 4.5;

/// The time to cross a slow room up to this size is too skewed to match by moments.
const SMALL_ROOM: f64 = 24.0;

/// Summing over the slow stage's end pays only if the other is this many times as fast.
const MUCH_FASTER: f64 = 1.2;

/// The sequence ends before the time 1 − this/u with a chance of e to minus this, under a millionth.
const EARLIEST: f64 = 14.0;

/// A margin that varies by less than this many standard deviations is as good as a constant.
const FLAT_MARGIN: f64 = 0.15;

/// The quadrature covers margins up to this many standard deviations. The rest has a chance of 5e-4.
const IN_DOUBT: f64 = 3.5;

/// Halving so often finds the ends of that range to a two-thousandth of the times.
const HALVINGS: u32 = 11;

/// The margins, in standard deviations, at which the fast stage is taken to be crossed and not to be.
const SURE_AND_LOST: [f64; 2] = [3.0, -2.5];

/// The margin at which the slow stage is taken to have ended.
const ENDED: f64 = 3.2;

/// Gauss–Legendre nodes on [0, 1], with their weights.
const QUADRATURE: [(f64, f64); 6] = [
    (0.033_765_242_898_424, 0.085_662_246_189_585),
    (0.169_395_306_766_868, 0.180_380_786_524_069),
    (0.380_690_406_958_402, 0.233_956_967_286_346),
    (0.619_309_593_041_598, 0.233_956_967_286_346),
    (0.830_604_693_233_132, 0.180_380_786_524_069),
    (0.966_234_757_101_576, 0.085_662_246_189_585),
];

/// Something about the unique accesses, and the same about the repeats.
type ByAccess = [f64; 2];

fn dot(a: ByAccess, b: ByAccess) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// One memory to cross.
#[derive(Clone, Copy)]
struct Stage {
    room: f64,
    chances: ByAccess,
}

impl Stage {
    /// The stage when only this share of the repeats comes in time.
    fn until(self, x: f64) -> Self {
        let chances = [self.chances[0], self.chances[1] * x];
        Self { chances, ..self }
    }

    /// The advances expected over the whole sequence.
    fn rate(&self, counts: ByAccess) -> f64 {
        dot(counts, self.chances).max(1e-30)
    }

    fn is_crossed(&self, counts: ByAccess, chances: ByAccess) -> f64 {
        match self.room {
            0.0 => 1.0,
            room => tail([0, 1].map(|kind| (counts[kind], chances[kind])), room),
        }
    }
}

/// The time to cross two stages, as a share of the sequence, if advances were Poisson.
struct Crossing {
    mean: f64,
    variance: f64,
    /// Half the third cumulant.
    skew: f64,
    /// The share of the crossing that one access of each kind contributes.
    progress: ByAccess,
}

impl Crossing {
    #[inline(always)]
    fn of(stages: Tiers<Stage>, counts: ByAccess) -> Self {
        let Tiers { dram, nvm } = stages.map(|stage| {
            let wait = 1.0 / stage.rate(counts);
            let mean = stage.room * wait;
            let variance = mean * wait;
            Self {
                mean,
                variance,
                skew: variance * wait,
                progress: stage.chances.map(|chance| variance * chance),
            }
        });
        let mean = dram.mean + nvm.mean;
        Self {
            mean,
            variance: dram.variance + nvm.variance,
            skew: dram.skew + nvm.skew,
            progress: [0, 1].map(|kind| (dram.progress[kind] + nvm.progress[kind]) / mean),
        }
    }

    /// The room of one stage with the same mean and variance.
    fn room(&self) -> f64 {
        self.mean * self.mean / self.variance
    }

    /// About how many standard deviations early the crossing ends. The square root of a gamma
    /// variable is nearly normal.
    fn margin(&self) -> f64 {
        2.0 * ((self.mean / self.variance).sqrt() - self.room().sqrt())
    }

    /// The same, knowing that the numbers of accesses are fixed, which narrows the spread.
    fn sharp_margin(&self, counts: ByAccess) -> f64 {
        let squares = dot(counts, self.progress.map(|share| share * share));
        let narrowing = 1.0 - self.mean / self.variance * squares;
        self.margin() / (narrowing.max(0.0) + 2.0 / self.room()).min(1.0).sqrt()
    }
}

pub struct Sequence {
    stages: Tiers<Stage>,
    counts: ByAccess,
}

impl Sequence {
    pub fn new(course: &Course<f64>, r: f64, u: f64) -> Self {
        let mut stages = Tiers::both(Stage {
            room: 0.0,
            chances: [0.0; 2],
        });
        for stage in &course.0 {
            *match stage.tier {
                Tier::Dram => &mut stages.dram,
                Tier::Nvm => &mut stages.nvm,
            } = Stage {
                room: stage.room as f64,
                chances: [stage.on.unique, stage.on.repeat],
            };
        }
        let counts = [u, r - u];
        Self { stages, counts }
    }

    #[inline(always)]
    fn crossing(&self, x: f64) -> Crossing {
        Crossing::of(self.stages.map(|stage| stage.until(x)), self.counts)
    }

    /// A time before which the sequence ends with a chance under a millionth.
    fn earliest_end(&self) -> f64 {
        (1.0 - EARLIEST / self.counts[0]).max(0.0)
    }

    /// A quick test of whether the value is 0 (`Some(false)`) or 1. As r or u grows, the answer
    /// goes from 0 through `None` to 1, so a caller can bisect.
    pub fn certainty(&self) -> Option<bool> {
        if self.crossing(1.0).margin() < -CERTAIN {
            return Some(false);
        }
        (self.crossing(self.earliest_end()).margin() > CERTAIN).then_some(true)
    }

    pub fn value(&self) -> f64 {
        let [u, repeats] = self.counts;
        if self.stages.dram.room + self.stages.nvm.room > u + repeats {
            return 0.0;
        }
        let Tiers { dram, nvm } = self.stages;
        if dram.room == 0.0 || nvm.room != 1.0 {
            return self.mean_over_ends(self.stages, self.counts, |x| self.given_end(x));
        }
        // With one NVM frame, the last unique access makes the outcome jump as soon as DRAM is
        // crossed, so that case needs a quadrature of its own.
        self.by_last_unique(|stages, counts| {
            let given_end = |x| through_both(stages.map(|stage| stage.until(x)), counts);
            self.mean_over_ends(stages, counts, given_end)
        })
    }

    /// The last unique access can only matter in NVM, so it is taken apart from the rest.
    fn by_last_unique(&self, leaves: impl Fn(Tiers<Stage>, ByAccess) -> f64) -> f64 {
        let (Tiers { dram, nvm }, before_last) =
            (self.stages, [self.counts[0] - 1.0, self.counts[1]]);
        let leaves = |room| {
            leaves(
                Tiers {
                    dram,
                    nvm: Stage { room, ..nvm },
                },
                before_last,
            )
        };
        (1.0 - nvm.chances[0]) * leaves(nvm.room) + nvm.chances[0] * leaves(nvm.room - 1.0)
    }

    /// The mean over x of a chance of crossing these stages with these accesses.
    fn mean_over_ends(
        &self,
        stages: Tiers<Stage>,
        counts: ByAccess,
        given_end: impl Fn(f64) -> f64,
    ) -> f64 {
        let u = self.counts[0];
        let margin =
            |x| Crossing::of(stages.map(|stage| stage.until(x)), counts).sharp_margin(counts);
        let (earliest, latest) = (margin(self.earliest_end()), margin(1.0));
        if latest < -CERTAIN || earliest > CERTAIN {
            return f64::from(latest > 0.0);
        }
        // If the spread of x barely moves the margin, its mean stands for it.
        if latest - margin((u - 1.0) / (u + 1.0)) < FLAT_MARGIN {
            return given_end(u / (u + 1.0)).clamp(0.0, 1.0);
        }
        // Otherwise integrate over y = x^u, where the outcome is in doubt.
        let y_at = |level: f64| {
            if !(earliest..latest).contains(&level) {
                return f64::from(level >= latest);
            }
            let (mut low, mut high) = (self.earliest_end(), 1.0f64);
            for _ in 0..HALVINGS {
                let middle = low.midpoint(high);
                if margin(middle) < level {
                    low = middle;
                } else {
                    high = middle;
                }
            }
            libm::exp(u * libm::log(high))
        };
        let (low, high) = (y_at(-IN_DOUBT), y_at(IN_DOUBT));
        let at = |(node, weight): (f64, f64)| {
            // Squaring the node tames the steep rise of y^(1/u) from 0.
            let y = low + (high - low) * node * node;
            2.0 * node * weight * given_end(libm::exp(libm::log(y) / u))
        };
        (1.0 - high + (high - low) * QUADRATURE.into_iter().map(at).sum::<f64>()).clamp(0.0, 1.0)
    }

    fn given_end(&self, x: f64) -> f64 {
        let Tiers { dram, nvm } = self.stages.map(|stage| stage.until(x));
        if let Some(alone) = [(dram, nvm), (nvm, dram)]
            .iter()
            .find(|pair| pair.1.room == 0.0)
        {
            return alone.0.is_crossed(self.counts, alone.0.chances);
        }
        self.by_last_unique(|stages, counts| {
            through_both(stages.map(|stage| stage.until(x)), counts)
        })
    }
}

fn through_both(stages: Tiers<Stage>, counts: ByAccess) -> f64 {
    if stages.dram.room + stages.nvm.room > counts[0] + counts[1] {
        return 0.0;
    } else if stages.nvm.room == 0.0 {
        return stages.dram.is_crossed(counts, stages.dram.chances);
    }
    let Tiers { dram: a, nvm: b } = stages;
    let (slow, fast) = if a.rate(counts) < b.rate(counts) {
        (a, b)
    } else {
        (b, a)
    };
    if slow.room <= SMALL_ROOM && fast.rate(counts) > MUCH_FASTER * slow.rate(counts) {
        return one_after_the_other(slow, fast, counts);
    }
    // One gamma variable after a delay has the crossing's three cumulants.
    let crossing = Crossing::of(stages, counts);
    let rate = crossing.variance / crossing.skew;
    let room = crossing.variance * rate * rate;
    let delay = crossing.mean - room / rate;
    if delay >= 1.0 {
        return 0.0;
    }
    // These trials advance at that rate after the delay, and narrow the spread as the real ones do.
    let trials = [0, 1].map(|kind| {
        let advances = crossing.progress[kind] * rate;
        let chance = (advances * crossing.mean * rate / room).clamp(1e-15, 1.0);
        (counts[kind] * advances * (1.0 - delay) / chance, chance)
    });
    tail(trials, room)
}

/// Sums over the time s at which the slower stage ends. Accesses are exchangeable, so it may as
/// well come first. Given s, the accesses that did not advance it are again independent trials.
fn one_after_the_other(slow: Stage, fast: Stage, counts: ByAccess) -> f64 {
    const STEPS: u32 = 12;
    let fast_is_crossed = |s: f64| {
        let idle = slow.chances.map(|chance| 1.0 - s * chance);
        let chances = [0, 1].map(|kind| (1.0 - s) * fast.chances[kind] / idle[kind]);
        // Some of the slow stage's advances were unique accesses, and the rest repeats.
        let trials = [0, 1].map(|kind| (counts[kind], s * slow.chances[kind]));
        let given = |(uniques, chance): (f64, f64)| {
            let left = [counts[0] - uniques, counts[1] - (slow.room - uniques)];
            chance * fast.is_crossed(left.map(|n| n.max(0.0)), chances)
        };
        first_given_total(trials, slow.room)
            .into_iter()
            .map(given)
            .sum::<f64>()
    };
    // Before `sure` the fast stage has time to spare, and after `lost` it has too little.
    let [sure, lost] = SURE_AND_LOST.map(|deviations: f64| {
        let needed = square((fast.room.sqrt() + deviations / 2.0).max(0.0)) / fast.rate(counts);
        (1.0 - needed).max(0.0)
    });
    let slow_by = |s: f64| slow.is_crossed(counts, slow.chances.map(|chance| s * chance));
    // No step is spent after the slow stage has surely ended.
    let lost = lost.min(sure.max(square(slow.room.sqrt() + ENDED / 2.0) / slow.rate(counts)));
    let (width, mut ended) = ((lost - sure) / f64::from(STEPS), slow_by(sure));
    let mut sum = ended;
    for step in 1..=STEPS {
        let s = sure + width * f64::from(step);
        let before = std::mem::replace(&mut ended, slow_by(s));
        sum += (ended - before) * fast_is_crossed(s - width / 2.0);
    }
    sum
}
