//! Tuning a parameter that may take any value in an interval.
//!
//! A grid shows where the best lies and where the bounds begin to bind. Each is then closed in on.

use super::judge::Judge;
use super::search::Pick;
use crate::Result;
use crate::memory::Parameter;

const GRID: usize = 32;
const HALVINGS: usize = 30;

/// Values from end to end: evenly spaced, and as many again crowded towards the lower end, where a
/// chance matters most.
pub(super) fn grid([low, high]: [f64; 2]) -> Vec<f64> {
    let even = (0..=GRID).map(|i| i as f64 / GRID as f64);
    let crowded = (1..GRID).map(|i| libm::exp2(-(i as f64) / 3.0));
    let mut values: Vec<f64> = even
        .chain(crowded)
        .map(|share| between(low, high, share))
        .collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

fn between(low: f64, high: f64, share: f64) -> f64 {
    (low * (1.0 - share) + high * share).clamp(low, high)
}

#[derive(Clone)]
struct Probe {
    value: f64,
    pick: Pick,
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
    let probe_all = |values: Vec<f64>| -> Result<Vec<Probe>> {
        let configuration = |&value: &f64| Ok((sizes, policy.with(parameter.name(), value)?));
        let configurations = values
            .iter()
            .map(configuration)
            .collect::<Result<Vec<_>>>()?;
        let picks = values.into_iter().zip(judge.examine_all(&configurations)?);
        Ok(picks.map(|(value, pick)| Probe { value, pick }).collect())
    };
    let probe = |value: f64| Ok::<_, crate::Error>(probe_all(vec![value])?.remove(0));
    let mut probes = probe_all(grid(interval))?;

    // Close in on each boundary, keeping the side on which the bound holds.
    let mut edges = Vec::new();
    for bound in &judge.search.bounds {
        let holds = |probe: &Probe| probe.pick.records.iter().all(|record| bound.holds(record));
        for pair in probes.windows(2) {
            let (mut inside, mut outside) = match (holds(&pair[0]), holds(&pair[1])) {
                (true, false) => (pair[0].clone(), pair[1].value),
                (false, true) => (pair[1].clone(), pair[0].value),
                _ => continue,
            };
            for _ in 0..HALVINGS {
                match probe(inside.value.midpoint(outside))? {
                    middle if holds(&middle) => inside = middle,
                    middle => outside = middle.value,
                }
            }
            edges.push(inside);
        }
    }
    probes.extend(edges);

    // Close in on the best. A histogram's steps leave ripples in a model, which would trap a search
    // that did not first scan between the best value's neighbours.
    let standing = |probe: &Probe| judge.standing(&probe.pick, place);
    let best_of = |probes: &mut Vec<Probe>| {
        probes.sort_by(|a, b| a.value.total_cmp(&b.value));
        probes.dedup_by_key(|probe| probe.value);
        let by_standing =
            |&a: &usize, &b: &usize| standing(&probes[a]).order(&standing(&probes[b]));
        let at = (0..probes.len()).min_by(by_standing).unwrap_or(0);
        let sides = [at.saturating_sub(1), (at + 1).min(probes.len() - 1)];
        (probes[at].clone(), sides.map(|side| probes[side].value))
    };
    let (best, [low, high]) = best_of(&mut probes);
    let scan = (0..=GRID).map(|i| between(low, high, i as f64 / GRID as f64));
    let mut scan = probe_all(scan.collect())?;
    scan.push(best);
    let (mut best, mut sides) = best_of(&mut scan);
    for _ in 0..HALVINGS {
        let wider = usize::from(sides[1] - best.value > best.value - sides[0]);
        let next = probe(best.value.midpoint(sides[wider]))?;
        if standing(&next) < standing(&best) {
            sides[1 - wider] = std::mem::replace(&mut best, next).value;
        } else {
            sides[wider] = next.value;
        }
    }
    probes.push(best);
    Ok(probes.into_iter().map(|probe| probe.pick).collect())
}
