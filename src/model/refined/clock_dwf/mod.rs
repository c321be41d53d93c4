//! `clock-dwf`: which accesses find their page in DRAM, and then which of the rest miss.

mod dram;
mod intervals;
mod lifetime;
mod parked;

use std::ops::Range;

pub use dram::LONGEST_EXPIRATION;

use crate::memory::{Counts, Tiers};
use crate::profile::{BOTTOM, History, LEVELS, Levels, Profile, SHALLOW, WriteCell};
use dram::Dram;
use intervals::{interval, share_below};
use lifetime::Lifetime;

/// The cells of the `reuses` table whose u may be this much or more.
fn reuses_from(profile: &Profile, depth: u64) -> &[WriteCell<[u64; 4]>] {
    let (cells, level) = (
        &profile.tables.writes.reuses,
        Levels::bin(depth).min(BOTTOM),
    );
    &cells[cells.partition_point(|cell| usize::from(cell.other) < level)..]
}

/// The accesses of one history, level and kind.
#[derive(Clone, Copy, Default)]
struct Class {
    all: f64,
    in_dram: f64,
}

/// What DRAM serves of each class.
struct Residence(Vec<Class>);

impl Residence {
    /// The odd ones write.
    const CLASSES_PER_HISTORY: usize = 2 * LEVELS;

    fn new(profile: &Profile, sizes: Tiers<u64>, dram: &Dram) -> Self {
        let stays_until = parked::departures(profile, sizes);
        let mut sums = vec![Class::default(); 4 * Self::CLASSES_PER_HISTORY];
        for cell in &profile.tables.writes.ages {
            let in_dram = match (cell.history, stays_until.get(usize::from(cell.level))) {
                (History::Written, _) => dram.residence(cell),
                (History::New, _) | (_, None) => 0.0,
                (_, Some(&until)) => {
                    let ranks = interval(cell.level, profile.pages() as f64);
                    let written = interval(cell.other, dram.written + 1.0);
                    share_below(sizes.dram as f64, ranks) * share_below(until, written)
                }
            };
            let (sum, count) = (&mut sums[Self::index(cell)], cell.sums[0] as f64);
            sum.all += count;
            sum.in_dram += count * in_dram;
        }
        Self(sums)
    }

    fn index<S>(cell: &WriteCell<S>) -> usize {
        cell.history as usize * Self::CLASSES_PER_HISTORY
            + 2 * usize::from(cell.level)
            + usize::from(cell.is_write)
    }

    fn of<S>(&self, cell: &WriteCell<S>) -> f64 {
        let Class { all, in_dram } = self.0[Self::index(cell)];
        in_dram / all.max(1.0)
    }
}

/// How many pages pass through NVM in one lap of its hand.
///
/// A page read just once has its bit clear, and lasts one lap. Any other lasts one to two. NVM
/// holds N pages, so the mean lifetime is N.
fn nvm_lap(profile: &Profile, sizes: Tiers<u64>, residence: &Residence) -> f64 {
    let (tables, total) = (&profile.tables.writes, (sizes.dram + sizes.nvm) as f64);
    let (mut all, mut once) = (0.0, 0.0);
    let mut count = |history, pages: f64| {
        all += pages;
        once += pages * f64::from(history == History::ReadOnce);
    };
    for cell in reuses_from(profile, sizes.dram + sizes.nvm)
        .iter()
        .filter(|cell| cell.history != History::New)
    {
        if cell.sums[1] as f64 >= total * cell.sums[0] as f64 {
            count(
                cell.history,
                cell.sums[0] as f64 * (1.0 - residence.of(cell)),
            );
        }
    }
    // Pages that are never used again pass through too.
    let gone = (1.0 - total / profile.pages() as f64).max(0.0);
    tables
        .final_ages
        .iter()
        .for_each(|cell| count(cell.history, cell.sums[0] as f64 * gone));
    sizes.nvm as f64 / (1.5 - 0.5 * once / all.max(1e-9))
}

pub fn estimate(profile: &Profile, sizes: Tiers<u64>, expiration: f64) -> Counts {
    let dram = Dram::new(profile, sizes, expiration);
    let residence = Residence::new(profile, sizes, &dram);
    let lap = nvm_lap(profile, sizes, &residence);
    let (frames, pages) = (sizes.dram as f64, profile.pages() as f64);

    // The table has only the early part of the shallow reuses, which stands for them all.
    let mut tabled = [0.0; SHALLOW as usize];
    for cell in profile
        .tables
        .writes
        .reuses
        .iter()
        .take_while(|cell| u32::from(cell.other) < SHALLOW)
    {
        tabled[usize::from(cell.other)] += cell.sums[0] as f64;
    }
    let stands_for = |u: u8| {
        let all = || profile.distances.below(u64::from(u) + 1) - profile.distances.below(u.into());
        tabled
            .get(usize::from(u))
            .map_or(1.0, |tabled: &f64| all() as f64 / tabled.max(1.0))
    };

    let mut counts = Counts::<f64>::default();
    let mut missed = vec![0.0; residence.0.len()];
    // No page leaves NVM before a lap has passed.
    for cell in reuses_from(profile, lap as u64) {
        let count = cell.sums[0] as f64;
        if cell.history == History::New {
            // The first D faults take free DRAM frames, and so move no page.
            let Range {
                start: from,
                end: to,
            } = interval(cell.level, pages);
            let free = share_below(frames, from.max(pages - profile.first_touches() as f64)..to);
            counts.misses += count;
            if cell.is_write {
                counts.demotions += count * (1.0 - free);
            } else {
                counts.nvm_fills += count * (1.0 - free);
            }
        } else if let kept @ ..1.0 = survival_in_nvm(cell, sizes, &dram, lap) {
            missed[Residence::index(cell)] += count * stands_for(cell.other) * (1.0 - kept);
        }
    }
    let reused = Residence::CLASSES_PER_HISTORY * History::New as usize;
    for (class, (&Class { all, in_dram }, missed)) in
        residence.0[..reused].iter().zip(missed).enumerate()
    {
        let outside = (all - in_dram).max(0.0);
        let missed = outside * (missed / all.max(1.0)).min(1.0);
        counts.dram[class % 2 == 1] += in_dram;
        counts.misses += missed;
        if class % 2 == 1 {
            counts.dram.write += outside - missed;
            counts.promotions += outside - missed;
            counts.demotions += outside;
        } else {
            counts.nvm.read += outside - missed;
            counts.nvm_fills += missed;
        }
    }
    counts.misses = counts.misses.min(profile.accesses() as f64);
    counts
}

/// The chance that a reuse whose page is not in DRAM finds it in NVM.
fn survival_in_nvm(cell: &WriteCell<[u64; 4]>, sizes: Tiers<u64>, dram: &Dram, lap: f64) -> f64 {
    let [_, u, v, footprint] = cell.sums.map(|sum| sum as f64 / cell.sums[0] as f64);
    if footprint <= (sizes.dram + sizes.nvm) as f64 {
        return 1.0;
    }
    // The page's depth among the pages outside DRAM is u less the DRAM pages among those u. The v
    // written since are among them. Any other is as likely to have been passed over as any page.
    let passed_over = (footprint - 1.0 - u).max(0.0);
    let stale = dram.held_beyond(v) * passed_over / (footprint - 1.0 - v).max(1.0);
    let depth = u + 0.5 - sizes.dram as f64 + stale.min(passed_over);
    let Range {
        start: from,
        end: to,
    } = interval(cell.other, footprint);
    let spread = (u + 0.5 - from).min(to - u - 0.5).max(0.5);
    let most = if cell.history == History::ReadOnce {
        lap
    } else {
        2.0 * lap
    };
    Lifetime { least: lap, most }.survival(depth - spread..depth + spread)
}
