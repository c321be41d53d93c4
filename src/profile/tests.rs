//! The stages against their definitions, worked out the slow way.

use std::collections::{BTreeMap, BTreeSet};

use super::*;
use crate::base::random::Random;

/// Bursts over a skewed set of pages, numbered by first touch.
fn touches(seed: u64, length: usize, pages: u64) -> Vec<Touch> {
    let (mut random, mut ids, mut page) = (Random::new(seed), BTreeMap::new(), 0);
    let next = |_| {
        if random.below(4) > 0 {
            let bound = 1 + random.below(pages);
            page = random.below(bound);
        }
        let count = ids.len() as u32;
        Touch::new(*ids.entry(page).or_insert(count), random.below(3) == 0)
    };
    (0..length).map(next).collect()
}

fn profile(arch: Arch, touches: &[Touch], batch: usize) -> Profile {
    let mut pipeline = Pipeline::new(arch, 0, Parts::ALL);
    touches
        .chunks(batch)
        .for_each(|batch| pipeline.take(batch.to_vec()));
    pipeline.finish(Reading::default())
}

/// Each access's (r, u), from a literal LRU stack.
fn naive_pairs(touches: &[Touch]) -> Vec<Option<(u64, u64)>> {
    let mut stack: Vec<(usize, usize)> = Vec::new();
    let pair = |(now, touch): (usize, &Touch)| {
        let depth = stack.iter().position(|entry| entry.0 == touch.page());
        let pair = depth.map(|u| ((now - stack.remove(u).1 - 1) as u64, u as u64));
        stack.insert(0, (touch.page(), now));
        pair
    };
    touches.iter().enumerate().map(pair).collect()
}

#[test]
fn distances_and_short_pairs_are_exact_across_renumberings() {
    let touches = touches(1, 60_000, 700);
    let profile = profile(Arch::new(), &touches, 1000);
    let mut distances = vec![[0; 2]; profile.pages() as usize];
    let mut short = BTreeMap::new();
    for (touch, pair) in touches.iter().zip(naive_pairs(&touches)) {
        let Some((r, u)) = pair else { continue };
        distances[u as usize][usize::from(touch.is_write())] += 1;
        *short.entry((r, u)).or_insert(0) += 1;
    }
    short.retain(|&(r, _), _| r <= EXACT_R);
    let kept = profile.pairs().iter().filter(|pair| pair.r <= EXACT_R);
    assert_eq!(
        kept.map(|p| ((p.r, p.u), p.count))
            .collect::<BTreeMap<_, _>>(),
        short
    );
    assert_eq!(profile.tables.distances, distances);
}

#[test]
fn runs_at_every_depth_match_their_definition() {
    let touches = touches(2, 5000, 120);
    let profile = profile(Arch::new(), &touches, 512);
    for (depth, cells) in profile.tables.runs.iter().enumerate().skip(1) {
        // Runs, further reads and further writes, by the start's level and kind.
        let mut expected: BTreeMap<_, [u64; 3]> = BTreeMap::new();
        let mut open = BTreeMap::new();
        for (touch, pair) in touches.iter().zip(naive_pairs(&touches)) {
            let Some((_, u)) = pair else { continue };
            if u >= Levels::floor(depth) {
                let start = (Levels::bin(u), touch.is_write());
                open.insert(touch.page(), start);
                expected.entry(start).or_default()[0] += 1;
            } else if let Some(start) = open.get(&touch.page()) {
                expected.entry(*start).or_default()[1 + usize::from(touch.is_write())] += 1;
            }
        }
        let mut found: BTreeMap<_, [u64; 3]> = BTreeMap::new();
        for cell in cells {
            let sum = found
                .entry((cell.start.into(), cell.shape % 2 == 1))
                .or_default();
            *sum = [
                sum[0] + cell.runs,
                sum[1] + cell.further[0],
                sum[2] + cell.further[1],
            ];
        }
        assert_eq!(found, expected, "depth level {depth}");
    }
}

#[test]
fn write_distances_match_their_definition() {
    let touches = touches(3, 60_000, 40);
    let (mut by_level, mut total_v) = (BTreeMap::new(), 0);
    let written = |span: &[Touch]| {
        let writes = span.iter().filter(|touch| touch.is_write());
        writes
            .map(|touch| touch.page())
            .collect::<BTreeSet<_>>()
            .len() as u64
    };
    for (now, touch) in touches.iter().enumerate() {
        let since = |same: &dyn Fn(&Touch) -> bool| {
            Some(written(
                &touches[touches[..now].iter().rposition(same)? + 1..now],
            ))
        };
        if let Some(w) = since(&|earlier| earlier.page() == touch.page() && earlier.is_write()) {
            *by_level.entry(Levels::bin(w)).or_insert(0) += 1;
            total_v += since(&|earlier| earlier.page() == touch.page()).unwrap();
        }
    }
    let tables = profile(Arch::new(), &touches, 100).tables.writes;
    let mut found = BTreeMap::new();
    for cell in tables
        .ages
        .iter()
        .filter(|cell| cell.history == History::Written)
    {
        *found.entry(usize::from(cell.level)).or_insert(0) += cell.sums[0];
    }
    assert_eq!(found, by_level);
    let rewritten = tables
        .reuses
        .iter()
        .filter(|cell| cell.history == History::Written);
    assert_eq!(rewritten.map(|cell| cell.sums[2]).sum::<u64>(), total_v);
}

#[test]
fn vector_instructions_threads_and_batch_sizes_change_nothing() {
    let touches = touches(4, 400_000, 30_000);
    let scalar = profile(Arch::Scalar, &touches, 777);
    assert!(scalar == profile(Arch::new(), &touches, 8192));
    let trace = Trace {
        reading: Reading::default(),
        pages: scalar.pages(),
        touches,
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    assert!(scalar == pool.install(|| Profile::of(&trace)));
}

#[test]
fn counts_and_gaps_pass_two_to_the_thirty_second() {
    let mut pipeline = Pipeline::new(Arch::new(), 0, Parts::ALL);
    pipeline.take(vec![Touch::new(0, false), Touch::new(1, false)]);
    pipeline.reuse.skip(5 << 32);
    pipeline.take(vec![Touch::new(0, true)]);
    let profile = pipeline.finish(Reading::default());
    assert_eq!(profile.accesses(), (5 << 32) + 3);
    let longest = profile.pairs().last().unwrap();
    assert_eq!((longest.r, longest.u), ((5 << 32) + 1, 1));
}
