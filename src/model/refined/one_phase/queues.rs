//! Two LRU queues under any rule of promotion.
//!
//! A reuse misses if u ≥ T. Pages left in NVM take no DRAM frame, so DRAM reaches to a depth θ
//! between D and T, and the runs that start in NVM are those whose first access has θ ≤ u < T.
//! θ is solved for as if both edges were sharp, and the estimate then blurs them.

use std::cell::OnceCell;

use super::runs::{Fate, Shapes};
use super::{probabilistic, two_lru};
use crate::memory::{Counts, ReadWrite, Tiers};
use crate::model::fixed_point::root_between;
use crate::model::refined::derived::Promotion;
use crate::model::refined::histograms::{Refined, evictions};
use crate::profile::{Levels, Profile};

/// The hits that NVM serves, and the promotions that follow.
#[derive(Default)]
struct NvmHits {
    hits: ReadWrite<f64>,
    promotions: f64,
}

pub struct Queues<'a> {
    model: Refined<'a>,
    profile: &'a Profile,
    /// D.
    frames: u64,
    /// T, or the footprint if that is less.
    total: u64,
    /// Those of one LRU memory of T pages.
    lru_hits: ReadWrite<f64>,
    misses: f64,
    promotion: Promotion,
    /// The fates at the floor of each depth level, worked out when first needed.
    fates: Vec<OnceCell<ReadWrite<Fate>>>,
}

impl<'a> Queues<'a> {
    pub fn new(model: Refined<'a>, sizes: Tiers<u64>, promotion: Promotion) -> Self {
        let profile = model.profile;
        let total = (sizes.dram + sizes.nvm).min(profile.pages());
        let lru_hits = model.hits_above(total as f64);
        Self {
            model,
            profile,
            frames: sizes.dram,
            total,
            lru_hits,
            misses: profile.accesses() as f64 - lru_hits.total(),
            promotion,
            fates: vec![OnceCell::new(); Levels::bin(total) + 1],
        }
    }

    pub fn estimate(&self) -> Counts {
        let (depth, frames) = (self.depth(), self.frames as f64);
        let sharp = self.sharp(depth);
        if depth <= frames {
            return sharp;
        }
        // The stack's depth at a page's exit depends on the memory that it was left in. Empirical:
        // no gain over LRU is taken, for one lies just behind a cliff and proved unreliable.
        let exits = self.exits(depth).map(|exit| self.model.hits_above(exit));
        let end = self.ending_in_dram(depth, &sharp);
        let hits = ReadWrite::from_fn(|kind| {
            let (early, late) = (exits.nvm[kind], exits.dram[kind]);
            (early + end * (late - early)).min(self.lru_hits[kind])
        });
        // The share of recent pages that NVM holds varies from phase to phase, and θ with it. The
        // width and the weights are empirical.
        let spread = (depth - frames) * frames / depth;
        let mut mean = NvmHits::default();
        for (shift, weight) in [(-spread, 0.25), (0.0, 0.5), (spread, 0.25)] {
            let nvm = self.nvm_hits((depth + shift).min(self.total as f64), hits);
            mean.hits = ReadWrite::from_fn(|kind| mean.hits[kind] + weight * nvm.hits[kind]);
            mean.promotions += weight * nvm.promotions;
        }
        self.counts(hits, mean)
    }

    /// The counts if DRAM ends exactly at this depth, and memory at T.
    pub fn sharp(&self, depth: f64) -> Counts {
        self.counts(self.lru_hits, self.nvm_hits(depth, self.lru_hits))
    }

    /// The accesses with u ≥ `depth`, first touches included.
    fn runs(&self, depth: f64) -> f64 {
        self.profile.accesses() as f64 - self.model.hits_above(depth).total()
    }

    /// The share of runs that end with their page in DRAM.
    fn ending_in_dram(&self, depth: f64, counts: &Counts) -> f64 {
        match self.runs(depth) {
            0.0 => 1.0,
            runs => (counts.misses + counts.promotions) / runs,
        }
    }

    /// The depths at which a page leaves memory, by the memory that it was left in.
    ///
    /// A demoted page goes to the head of NVM. So older DRAM pages that are not used again overtake
    /// a page left in NVM, and a page left in DRAM overtakes newer NVM pages of that kind.
    fn exits(&self, depth: f64) -> Tiers<f64> {
        let total = self.total as f64;
        if self.total == self.profile.pages() {
            return Tiers::both(total);
        }
        let stale = (self.misses * self.profile.distances.dwell(depth) / depth).min(1.0);
        let frames = depth.min(self.frames as f64);
        Tiers {
            dram: total + stale * (depth - frames),
            nvm: (total - stale * frames).max(depth),
        }
    }

    /// The reuses with `from` ≤ u < `to`, within T.
    fn reuses(&self, from: u64, to: u64) -> f64 {
        let below = |depth: u64| self.profile.distances.below(depth.min(self.total));
        (below(to) - below(from)) as f64
    }

    fn fates_at(&self, level: usize) -> &ReadWrite<Fate> {
        self.fates[level].get_or_init(|| {
            let gather = || Shapes::gather(self.profile, level, self.total);
            let shapes = self.model.shapes.pooled.get((level, self.total), gather);
            let exit = self.exits(Levels::floor(level).max(1) as f64).nvm;
            // The chance that a page which is left in NVM next misses.
            let missed = (self.runs(exit) / (self.misses + shapes.runs)).min(1.0);
            match self.promotion {
                Promotion::Thresholds(threshold) => two_lru::fates(&shapes, missed, threshold),
                Promotion::Chances(chance) => probabilistic::fates(&shapes, chance),
            }
        })
    }

    fn nvm_hits(&self, depth: f64, hits: ReadWrite<f64>) -> NvmHits {
        let shallow = self.model.hits_above(depth);
        let starts = ReadWrite::from_fn(|kind| (hits[kind] - shallow[kind]).max(0.0));
        let (mut nvm, mut promotions) = (starts, 0.0);
        if starts.total() > 0.0 {
            // Runs merge as θ passes the u of their first access, so that is what to interpolate by.
            let level = Levels::bin(depth as u64);
            let range = Levels::range(level);
            let passed = shallow.total() - self.reuses(0, range.start);
            let onward = match self.reuses(range.end, u64::MAX) {
                0.0 => 0.0,
                _ => (passed / self.reuses(range.start, range.end).max(1.0)).clamp(0.0, 1.0),
            };
            // In this form two equal fates give that fate unrounded, so LRU's counts are exact.
            let between = |from: f64, to: f64| from + onward * (to - from);
            let here = self.fates_at(level);
            let next = self.fates_at(level + usize::from(onward > 0.0));
            for first in [false, true] {
                let (here, next, runs) = (here[first], next[first], starts[first]);
                promotions += runs * between(here.promoted, next.promoted);
                nvm = ReadWrite::from_fn(|kind| {
                    nvm[kind] + runs * between(here.served[kind], next.served[kind])
                });
            }
        }
        NvmHits {
            hits: ReadWrite::from_fn(|kind| nvm[kind].min(hits[kind])),
            promotions,
        }
    }

    fn counts(&self, hits: ReadWrite<f64>, nvm: NvmHits) -> Counts {
        let misses = self.profile.accesses() as f64 - hits.read - hits.write;
        Counts {
            dram: ReadWrite::from_fn(|kind| hits[kind] - nvm.hits[kind]),
            nvm: nvm.hits,
            misses,
            promotions: nvm.promotions,
            demotions: evictions(self.profile, self.frames, nvm.promotions + misses),
            nvm_fills: 0.0,
        }
    }

    /// How many more pages than D the depths below θ would keep in DRAM.
    fn excess(&self, depth: f64) -> f64 {
        let (counts, accesses) = (self.sharp(depth), self.profile.accesses() as f64);
        // The depths held by pages after their run's last access.
        let last = (self.runs(depth) * self.profile.distances.dwell(depth)).min(depth);
        let end = self.ending_in_dram(depth, &counts);
        // The share of accesses that leave their page in DRAM.
        let all = 1.0 - (counts.nvm.total() - counts.promotions) / accesses;
        // Empirical: a page in the middle of a run is in DRAM with the midpoint of the two chances.
        last * end + (depth - last) * end.midpoint(all) - self.frames as f64
    }

    /// θ. Plain iteration oscillates, so it is bracketed: first between two levels' floors, which
    /// needs the fates at few of them, and then within the level.
    pub fn depth(&self) -> f64 {
        let at = |depth: u64| (depth as f64, self.excess(depth as f64));
        let (mut low, mut high) = (self.frames, self.total);
        let tolerance = 1e-10 * low as f64;
        if low >= high {
            return high as f64;
        }
        while Levels::bin(low) < Levels::bin(high - 1) {
            let middle = Levels::floor(
                Levels::bin(low)
                    .midpoint(Levels::bin(high - 1) + 1)
                    .max(Levels::bin(low) + 1),
            );
            if at(middle).1 < -tolerance {
                low = middle;
            } else {
                high = middle;
            }
        }
        match at(low) {
            // Every page is promoted at once, and DRAM is the top of one LRU stack.
            (depth, excess) if excess >= -tolerance => depth,
            low => root_between(low, at(high), tolerance, |depth| self.excess(depth)),
        }
    }
}
