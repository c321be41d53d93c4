//! Two LRU queues under any rule of promotion.
//!
//! A reuse misses if u ≥ T. Pages left in NVM take no DRAM frame, so DRAM reaches to a depth θ
//! between D and T, and the runs that start in NVM are those whose first access has θ ≤ u < T.
//! θ is solved for as if both edges were sharp, and the estimate then blurs them.

use std::cell::OnceCell;

use crate::memory::{Counts, Memory};
use crate::model::fixed_point::root_between;
use crate::profile::{Levels, Profile, SHAPES};

/// Runs of one shape that start in NVM.
#[derive(Clone, Copy, Debug)]
pub struct Runs {
    /// 0 if the first access reads, and 1 if it writes.
    pub first: usize,
    /// Their share of the runs that start in NVM.
    pub weight: f64,
    /// The mean reads and writes after the first access.
    pub further: [f64; 2],
}

/// What becomes of the runs with one kind of first access, each summed with its weight.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Fate {
    /// The runs themselves.
    pub weight: f64,
    pub promoted: f64,
    /// The reads and writes that NVM serves after the first access.
    pub served: [f64; 2],
}

/// What NVM makes of the hits.
#[derive(Default)]
struct Placed {
    /// The reads and writes that it serves.
    nvm: [f64; 2],
    promotions: f64,
}

pub struct Queues<'a, F> {
    profile: &'a Profile,
    memory: &'a Memory,
    /// T, or the footprint if that is less.
    total: u64,
    misses: f64,
    rule: F,
    /// The fates at the floor of each depth level, worked out when first needed.
    fates: Vec<OnceCell<[Fate; 2]>>,
}

impl<'a, F: Fn(&[Runs], f64) -> [Fate; 2]> Queues<'a, F> {
    /// `rule` takes the runs that start in NVM, and the chance that a page left there next misses.
    pub fn new(profile: &'a Profile, memory: &'a Memory, rule: F) -> Self {
        let total = memory.total_pages().min(profile.pages());
        Self {
            profile,
            memory,
            total,
            misses: (profile.accesses() - profile.distances.below(total)) as f64,
            rule,
            fates: vec![OnceCell::new(); Levels::bin(total) + 1],
        }
    }

    pub fn estimate(&self) -> Counts {
        let (depth, frames) = (self.depth(), self.memory.dram_pages as f64);
        let sharp = self.sharp(depth);
        if depth <= frames {
            return sharp;
        }
        // The stack's depth at a page's exit depends on the memory that it was left in. Any gain
        // from that lies just behind a cliff in the histogram and is unreliable, so none is taken.
        let distances = &self.profile.distances;
        let [early, late] = self.exits(depth).map(|exit| distances.kinds_below(exit));
        let (end, lru) = (self.ending_in_dram(depth, &sharp), self.lru_hits());
        let hits =
            [0, 1].map(|kind| (early[kind] + end * (late[kind] - early[kind])).min(lru[kind]));
        // The share of recent pages that NVM holds varies from phase to phase, and θ with it.
        let spread = (depth - frames) * frames / depth;
        let mut mean = Placed::default();
        for (shift, weight) in [(-spread, 0.25), (0.0, 0.5), (spread, 0.25)] {
            let placed = self.placed((depth + shift).min(self.total as f64), hits);
            mean.nvm = [0, 1].map(|kind| mean.nvm[kind] + weight * placed.nvm[kind]);
            mean.promotions += weight * placed.promotions;
        }
        self.counts(hits, mean)
    }

    /// The counts if DRAM ends exactly at this depth, and memory at T.
    pub fn sharp(&self, depth: f64) -> Counts {
        let hits = self.lru_hits();
        self.counts(hits, self.placed(depth, hits))
    }

    fn lru_hits(&self) -> [f64; 2] {
        self.profile.distances.kinds_below(self.total as f64)
    }

    /// The accesses with u ≥ `depth`, first touches included.
    fn runs(&self, depth: f64) -> f64 {
        let [reads, writes] = self.profile.distances.kinds_below(depth);
        self.profile.accesses() as f64 - reads - writes
    }

    /// The share of runs that end with their page in DRAM.
    fn ending_in_dram(&self, depth: f64, counts: &Counts) -> f64 {
        match self.runs(depth) {
            0.0 => 1.0,
            runs => (counts.misses + counts.promotions) / runs,
        }
    }

    /// The depths at which a page leaves memory, if it was left in NVM and if in DRAM.
    ///
    /// A demoted page goes to the head of NVM. So older DRAM pages that are not used again overtake
    /// a page left in NVM, and a page left in DRAM overtakes newer NVM pages of that kind.
    fn exits(&self, depth: f64) -> [f64; 2] {
        let total = self.total as f64;
        if self.total == self.profile.pages() {
            return [total; 2];
        }
        let stale = (self.misses * self.profile.distances.dwell(depth) / depth).min(1.0);
        let frames = depth.min(self.memory.dram_pages as f64);
        [
            (total - stale * frames).max(depth),
            total + stale * (depth - frames),
        ]
    }

    /// The reuses with `from` ≤ u < `to`, within T.
    fn reuses(&self, from: u64, to: u64) -> f64 {
        let below = |depth: u64| self.profile.distances.below(depth.min(self.total));
        (below(to) - below(from)) as f64
    }

    fn fates_at(&self, level: usize) -> &[Fate; 2] {
        self.fates[level].get_or_init(|| {
            // The table gives shapes. How many runs of the last level start short of T is exact.
            let (last, distances) = (Levels::bin(self.total), &self.profile.distances);
            let range = Levels::range(last);
            let whole = distances.below(range.end) - distances.below(range.start);
            let kept = self.reuses(range.start, range.end) / whole.max(1) as f64;
            // A trace of a single access of each kind keeps both fates defined.
            let mut sums = [[0.0; 3]; SHAPES];
            sums[..2].fill([1e-9, 0.0, 0.0]);
            let cells = self.profile.tables.runs[level].iter();
            for cell in cells.take_while(|cell| usize::from(cell.start) <= last) {
                let share = if usize::from(cell.start) == last {
                    kept
                } else {
                    1.0
                };
                let sum = &mut sums[usize::from(cell.shape)];
                let counts = [cell.runs, cell.further[0], cell.further[1]];
                *sum = std::array::from_fn(|i| sum[i] + share * counts[i] as f64);
            }
            let all: f64 = sums.iter().map(|sum| sum[0]).sum();
            let used = sums.iter().enumerate().filter(|(_, sum)| sum[0] > 0.0);
            let runs = used.map(|(shape, &[runs, reads, writes])| Runs {
                first: shape % 2,
                weight: runs / all,
                further: [reads / runs, writes / runs],
            });
            let [exit, _] = self.exits(Levels::floor(level).max(1) as f64);
            let missed = (self.runs(exit) / (self.misses + all)).min(1.0);
            (self.rule)(&runs.collect::<Vec<_>>(), missed)
        })
    }

    fn placed(&self, depth: f64, hits: [f64; 2]) -> Placed {
        let shallow = self.profile.distances.kinds_below(depth);
        let starts = [0, 1].map(|kind| (hits[kind] - shallow[kind]).max(0.0));
        let (mut nvm, mut promotions) = (starts, 0.0);
        if starts != [0.0; 2] {
            // Runs merge as θ passes the u of their first access, so that is what to interpolate by.
            let level = Levels::bin(depth as u64);
            let range = Levels::range(level);
            let passed = shallow[0] + shallow[1] - self.reuses(0, range.start);
            let onward = match self.reuses(range.end, u64::MAX) {
                0.0 => 0.0,
                _ => (passed / self.reuses(range.start, range.end).max(1.0)).clamp(0.0, 1.0),
            };
            let here = self.fates_at(level);
            let next = self.fates_at(level + usize::from(onward > 0.0));
            for ((here, next), runs) in here.iter().zip(next).zip(starts) {
                // In this form two equal fates give that fate unrounded, so LRU's counts are exact.
                let per_run = |at_here: f64, at_next: f64| {
                    let (from, to) = (at_here / here.weight, at_next / next.weight);
                    from + onward * (to - from)
                };
                promotions += runs * per_run(here.promoted, next.promoted);
                nvm = [0, 1]
                    .map(|kind| nvm[kind] + runs * per_run(here.served[kind], next.served[kind]));
            }
        }
        let nvm = [0, 1].map(|kind| nvm[kind].min(hits[kind]));
        Placed { nvm, promotions }
    }

    fn counts(&self, hits: [f64; 2], Placed { nvm, promotions }: Placed) -> Counts {
        let misses = self.profile.accesses() as f64 - hits[0] - hits[1];
        Counts {
            dram: [0, 1].map(|kind| hits[kind] - nvm[kind]).into(),
            nvm: nvm.into(),
            misses,
            promotions,
            demotions: super::evictions(self.profile, self.memory.dram_pages, promotions + misses),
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
        last * end + (depth - last) * end.midpoint(all) - self.memory.dram_pages as f64
    }

    /// θ. Plain iteration oscillates, so it is bracketed: first between two levels' floors, which
    /// needs the fates at few of them, and then within the level.
    pub fn depth(&self) -> f64 {
        let at = |depth: u64| (depth as f64, self.excess(depth as f64));
        let (mut low, mut high) = (self.memory.dram_pages, self.total);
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
            *(if at(middle).1 < -tolerance {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        match at(low) {
            // Every page is promoted at once, and DRAM is the top of one LRU stack.
            (depth, excess) if excess >= -tolerance => depth,
            low => root_between(low, at(high), tolerance, |depth| self.excess(depth)),
        }
    }
}
