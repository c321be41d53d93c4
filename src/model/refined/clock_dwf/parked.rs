//! The pages that a cold start parks in DRAM without their being written.
//!
//! The page of rank k < D takes frame k, and stays until the hand gets there. The hand moves one
//! frame for each page that is first written, unless that page is itself parked further on. With
//! few writes it never arrives, and the page's reads are DRAM's for the whole trace.

use std::ops::Range;

use super::intervals::{interval, share_below};
use crate::memory::Tiers;
use crate::profile::{History, LEVELS, Levels, Profile};

/// For each level of rank below D, how many pages have been written when its pages leave DRAM.
pub fn departures(profile: &Profile, sizes: Tiers<u64>) -> Vec<f64> {
    let (frames, pages) = (sizes.dram.min(profile.pages()), profile.pages() as f64);
    let levels = Levels::bin(frames - 1) + 1;
    // First writes by the level of how many came before: all, and those parked at each rank.
    let (mut all, mut parked) = ([0.0; LEVELS], vec![[0.0; LEVELS]; levels]);
    for cell in profile
        .tables
        .writes
        .first_writes
        .iter()
        .filter(|c| c.history != History::Written)
    {
        let (count, order) = (cell.sums[0] as f64, usize::from(cell.other));
        all[order] += count;
        if let Some(row) = parked.get_mut(usize::from(cell.level)) {
            row[order] += count * share_below(frames as f64, interval(cell.level, pages));
        }
    }
    let mut departures = vec![f64::INFINITY; levels];
    let mut further_on = [0.0; LEVELS];
    for (level, own) in parked.iter().enumerate().rev() {
        let Range {
            start: from,
            end: to,
        } = interval(level, frames as f64);
        let mut frames_to_go = from.midpoint(to) + 0.5;
        for order in 0..LEVELS {
            let moves = all[order] - further_on[order] - 0.5 * own[order];
            if moves >= frames_to_go && frames < profile.pages() {
                departures[level] = Levels::floor(order) as f64 + all[order] * frames_to_go / moves;
                break;
            }
            frames_to_go -= moves;
        }
        further_on = std::array::from_fn(|order| further_on[order] + own[order]);
    }
    departures
}
