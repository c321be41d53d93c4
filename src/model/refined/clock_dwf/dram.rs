//! DRAM as a recency stack of the writes alone, blurred by its clock.
//!
//! A page written once has its bit clear, and lasts one lap of the hand. A page written again
//! while in DRAM lasts one to two, and longer if the hand overlooks it for its frequency. The
//! length of a lap is whatever fills the D frames.

use std::ops::Range;

use super::intervals::{interval, share_below};
use super::lifetime::Lifetime;
use crate::memory::Tiers;
use crate::model::fixed_point::root_between;
use crate::profile::{BOTTOM, History, Levels, Profile, WriteCell};

/// Empirical: the protection that an expiration gives was fitted up to this, and a longer one is
/// taken to add none.
pub const LONGEST_EXPIRATION: f64 = 8.0;

pub struct Dram {
    frames: f64,
    /// The pages ever written.
    pub written: f64,
    /// For each level of w, the share of the pages passing it that were rewritten.
    rewritten: Vec<f64>,
    /// The lifetime of a page written once, and of a rewritten one.
    once: Lifetime,
    again: Lifetime,
    /// The frames held from each level of w onward.
    onward: Vec<f64>,
}

/// Gaps between a page's writes.
#[derive(Clone, Copy, Default)]
struct Gaps {
    all: f64,
    /// Those that began with the page already in DRAM.
    rewritten: f64,
}

/// The chance that the page's last write found it in DRAM.
fn was_rewritten(cell: &WriteCell<[u64; 1]>, frames: f64, written: f64) -> f64 {
    match usize::from(cell.other) {
        BOTTOM => 0.0,
        level => share_below(frames, interval(level, written)),
    }
}

impl Dram {
    pub fn new(profile: &Profile, sizes: Tiers<u64>, expiration: f64) -> Self {
        let (tables, frames) = (&profile.tables.writes, sizes.dram as f64);
        let written = tables
            .first_writes
            .iter()
            .map(|cell| cell.sums[0] as f64)
            .sum::<f64>();
        let written = written.min(profile.pages() as f64);
        let levels = Levels::bin((written as u64).saturating_sub(1)) + 1;
        // The gaps between a page's writes, by the level at which they end.
        let mut gaps = vec![Gaps::default(); levels];
        let ends = tables
            .ages
            .iter()
            .filter(|cell| cell.is_write)
            .chain(&tables.final_ages);
        for cell in ends.filter(|cell| cell.history == History::Written) {
            let (sum, count) = (
                &mut gaps[usize::from(cell.level).min(levels - 1)],
                cell.sums[0] as f64,
            );
            sum.all += count;
            sum.rewritten += count * was_rewritten(cell, frames, written);
        }
        let (mut rewritten, mut deeper) = (vec![0.0; levels], Gaps::default());
        for (level, own) in gaps.iter().enumerate().rev() {
            // A gap passes the whole of each level above its own, and on average half of that.
            let part = 0.5 * f64::from(Levels::floor(level + 1) > Levels::floor(level) + 1);
            rewritten[level] =
                (deeper.rewritten + part * own.rewritten) / (deeper.all + part * own.all).max(1e-9);
            deeper.all += own.all;
            deeper.rewritten += own.rewritten;
        }

        let mut dram = Self {
            frames,
            written,
            rewritten,
            once: Lifetime::exactly(frames),
            again: Lifetime::exactly(frames),
            onward: Vec::new(),
        };
        if written > frames {
            // The fewer pages are rewritten, the more of those beat the mean frequency. The square
            // is empirical.
            let ordinary = 1.0 - dram.rewritten[Levels::bin(sizes.dram)];
            let laps = 2.0 + expiration.min(LONGEST_EXPIRATION) * ordinary * ordinary;
            let mut excess = |lap: f64| {
                dram.once = Lifetime::exactly(lap);
                dram.again = Lifetime {
                    least: lap,
                    most: laps * lap,
                };
                (0..levels)
                    .map(|level| dram.held_in(level, 0.0))
                    .sum::<f64>()
                    - frames
            };
            let (empty, full) = ((0.0, -frames), (frames, excess(frames)));
            let lap = root_between(empty, full, 1e-9 * frames, &mut excess);
            excess(lap);
        }
        dram.onward = vec![0.0; levels + 1];
        for level in (0..levels).rev() {
            dram.onward[level] = dram.onward[level + 1] + dram.held_in(level, 0.0);
        }
        dram
    }

    /// The frames held by the pages in a level of w, from `depth` on.
    fn held_in(&self, level: usize, depth: f64) -> f64 {
        let Range {
            start: from,
            end: to,
        } = interval(level, self.written);
        let [once, again] = [self.once, self.again]
            .map(|life| life.held_below(to) - life.held_below(from.max(depth).min(to)));
        once + self.rewritten[level] * (again - once)
    }

    /// The frames whose pages are not among the `v` most recently written.
    pub fn held_beyond(&self, v: f64) -> f64 {
        match Levels::bin(v as u64) {
            // Frames that no write has claimed hold the pages that a cold start parked there.
            _ if self.written <= self.frames => (self.frames - v).max(0.0),
            level if level < self.rewritten.len() => {
                self.held_in(level, v) + self.onward[level + 1]
            }
            _ => 0.0,
        }
    }

    /// The chance that an access to a written page finds it in DRAM.
    pub fn residence(&self, cell: &WriteCell<[u64; 1]>) -> f64 {
        let [once, again] =
            [self.once, self.again].map(|life| life.survival(interval(cell.level, self.written)));
        once + was_rewritten(cell, self.frames, self.written) * (again - once)
    }
}
