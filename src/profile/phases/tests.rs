use std::collections::BTreeMap;

use pulp::Arch;

use super::*;
use crate::profile::tests::{touches, warmed_profile};
use crate::trace::Touch;

type Weights = BTreeMap<(u8, u8), [u64; 4]>;

/// The accesses and exits in each cell at one depth, by following the definition.
fn naive(touches: &[Touch], warmup: usize, depth: usize) -> Weights {
    let bin = |count: u64| (0..).find(|&bin| counts_in(bin).contains(&count)).unwrap() as u8;
    let (mut stack, mut runs, mut weights) = (Vec::new(), BTreeMap::new(), Weights::new());
    for (time, touch) in touches.iter().enumerate() {
        let (page, kind) = (touch.page(), touch.is_write());
        if let Some(u) = stack.iter().position(|&other| other == page) {
            stack.remove(u);
            if u >= depth {
                runs.insert(page, ReadWrite::both(0));
            }
        }
        stack.insert(0, page);
        if let Some(counts) = runs.get_mut(&page) {
            let before = counts.map(bin);
            counts[kind] += 1;
            if time >= warmup {
                let sums = weights.entry((before.read, before.write)).or_default();
                sums[usize::from(kind)] += 1;
                sums[2 + usize::from(kind)] += u64::from(counts.map(bin) != before);
            }
        }
    }
    weights
}

/// The profile's weights beside the definition's, at some depths.
fn found_and_defined(touches: &[Touch], warmup: usize) -> Vec<(Weights, Weights)> {
    let profile = warmed_profile(Arch::new(), touches, usize::MAX, warmup as u64);
    let phases = profile.phases.unwrap();
    assert!((MOST_PHASES / 2..=MOST_PHASES).contains(&phases.first_touches.len()));
    assert!(phases.fit(&profile.distances));
    let pair = |table: &DepthTable| {
        let mut found = Weights::new();
        let cells = table.strata.iter().flatten().flat_map(|own| own.cells());
        for cell in cells.filter(|cell| cell.accesses.total() > 0) {
            let sums = found.entry((cell.bins.read, cell.bins.write)).or_default();
            let more = [cell.accesses, cell.exits].map(|own| [own.read, own.write]);
            (sums.iter_mut().zip(more.concat())).for_each(|(sum, more)| *sum += more);
        }
        (found, naive(touches, warmup, table.depth as usize))
    };
    phases.depths.iter().step_by(3).map(pair).collect()
}

#[test]
fn a_short_trace_has_the_weights_of_the_definition_at_every_depth() {
    for (seed, warmup) in [(1, 0), (2, 3000)] {
        // Long enough for phases to be joined, with so few runs that all are picked.
        let visits = touches(seed, 9000, 300).into_iter();
        let touches = Vec::from_iter(visits.flat_map(|touch| [touch; 10]));
        for (found, defined) in found_and_defined(&touches, warmup) {
            assert_eq!(found, defined);
        }
    }
}

#[test]
fn picked_runs_weigh_as_much_as_all_the_runs() {
    let pairs = found_and_defined(&touches(1, 90_000, 300), 0);
    assert!(pairs.iter().any(|(found, defined)| found != defined));
    for (found, defined) in pairs {
        let accesses = |sums: &[u64; 4]| (sums[0] + sums[1]) as f64;
        for (cell, sums) in defined.iter().filter(|cell| accesses(cell.1) > 5000.0) {
            let ratio = accesses(&found[cell]) / accesses(sums);
            assert!((0.9..1.1).contains(&ratio), "{cell:?}: {ratio}");
        }
    }
}

#[test]
fn a_long_trace_follows_a_sample_that_scales_to_its_runs() {
    let profile = warmed_profile(Arch::new(), &touches(3, 600_000, 40_000), usize::MAX, 0);
    let phases = profile.phases.as_ref().unwrap();
    assert!(phases.stride > 1 && phases.fit(&profile.distances));
    let table = phases
        .depths
        .iter()
        .find(|table| table.depth == 2048)
        .unwrap();
    let exact: u64 = table.starts.iter().map(|starts| starts.total()).sum();
    let cells = table.strata.iter().flatten().flat_map(|own| own.cells());
    let starts = cells.filter(|cell| cell.bins == ReadWrite::both(0));
    let followed: u64 = starts.map(|cell| cell.accesses.total()).sum();
    let ratio = (followed * phases.stride) as f64 / exact as f64;
    assert!((0.9..1.1).contains(&ratio), "{ratio}");
}
