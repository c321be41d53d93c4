//! Tuning a parameter that may take any value in an interval.
//!
//! A grid shows where the best lies and where the bounds begin to bind. Each is then closed in on.

use super::judge::Judge;
use super::search::Pick;
use crate::Result;
use crate::explore::minimum::{Minimiser, Probe};
use crate::memory::Parameter;

/// The even steps of the first scan.
const GRID: usize = 32;
/// These leave a billionth of a step, which no output shows.
const HALVINGS: usize = 30;
/// A histogram's steps leave ripples in a model, which would trap a search that only halved. So
/// the first round is a finer scan.
const ROUNDS: [u32; 16] = [16, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2];

/// Values from end to end: evenly spaced, and as many again crowded towards the lower end, where a
/// chance matters most.
pub(super) fn grid([low, high]: [f64; 2]) -> Vec<f64> {
    let even = (0..=GRID).map(|i| i as f64 / GRID as f64);
    let crowded = (1..GRID).map(|i| libm::exp2(-(i as f64) / 3.0));
    let mut values: Vec<f64> = even
        .chain(crowded)
        .map(|share| between([low, high], share))
        .collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

fn between([low, high]: [f64; 2], share: f64) -> f64 {
    (low * (1.0 - share) + high * share).clamp(low, high)
}

/// Picks that include the best in the interval for the configuration at `place`.
pub(super) fn candidates(
    judge: &Judge<'_>,
    place: u64,
    parameter: &Parameter,
    interval: [f64; 2],
) -> Result<Vec<Pick>> {
    let (sizes, policy) = judge.listing.get(place)?;
    if policy.get(parameter.name()).is_none() {
        return Ok(vec![judge.examine(sizes, policy)?]);
    }
    let examine = |values: &[f64]| {
        let configuration = |&value: &f64| Ok((sizes, policy.with(parameter.name(), value)?));
        let configurations: Result<Vec<_>> = values.iter().map(configuration).collect();
        judge.examine_all(&configurations?)
    };
    let values = grid(interval);
    let mut probes: Vec<Probe<Pick>> = values.iter().copied().zip(examine(&values)?).collect();

    // Close in on each boundary, keeping the side on which the bound holds.
    let mut edges = Vec::new();
    for bound in &judge.search.bounds {
        let holds = |pick: &Pick| pick.records.iter().all(|record| bound.holds(record));
        for pair in probes.windows(2) {
            let (mut inside, mut outside) = match (holds(&pair[0].1), holds(&pair[1].1)) {
                (true, false) => (pair[0].clone(), pair[1].0),
                (false, true) => (pair[1].clone(), pair[0].0),
                _ => continue,
            };
            for _ in 0..HALVINGS {
                let middle = inside.0.midpoint(outside);
                match examine(&[middle])?.remove(0) {
                    pick if holds(&pick) => inside = (middle, pick),
                    _ => outside = middle,
                }
            }
            edges.push(inside);
        }
    }
    probes.extend(edges);

    let minimiser = Minimiser {
        parts: &ROUNDS,
        between: &between,
        order: &|a, b| judge.standing(a, place).order(&judge.standing(b, place)),
    };
    probes.extend(minimiser.least(probes.clone(), examine)?);
    Ok(probes.into_iter().map(|(_, pick)| pick).collect())
}
