//! The stages against their definitions, worked out the slow way.

use std::collections::{BTreeMap, BTreeSet};

use super::*;
use crate::base::random::Random;
use crate::memory::ReadWrite;
use crate::trace::Touch;

/// Bursts over a skewed set of pages, numbered by first touch.
pub(super) fn touches(seed: u64, length: usize, pages: u64) -> Vec<Touch> {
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

pub(super) fn warmed_profile(arch: Arch, touches: &[Touch], batch: usize, warmup: u64) -> Profile {
    let pipeline = Pipeline::new(arch, None, warmup, Contents::all(Budget::fixed(5000)));
    finished(pipeline, touches, batch)
}

fn finished(mut pipeline: Pipeline, touches: &[Touch], batch: usize) -> Profile {
    for batch in touches.chunks(batch) {
        pipeline.take(batch, false).unwrap();
    }
    pipeline.take::<Touch>(&[], true).unwrap();
    Profile::from_pass(pipeline, Reading::default())
}

fn profile(arch: Arch, touches: &[Touch], batch: usize) -> Profile {
    warmed_profile(arch, touches, batch, 0)
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    pool.build().unwrap().install(work)
}

const PAIRS_ALONE: Contents = Contents {
    pairs: true,
    phases: false,
    runs: false,
    writes: false,
    miniature: None,
};

fn bare_pipeline() -> Pipeline {
    Pipeline::new(Arch::new(), None, 0, PAIRS_ALONE)
}

/// The miniature of touches whose pages are numbered by first touch, taken so many at a time.
pub(crate) fn sampled(touches: &[Touch], budget: u64, warmup: u64, batch: usize) -> Miniature {
    sampled_within(touches, Budget::fixed(budget), warmup, batch)
}

pub(crate) fn sampled_within(
    touches: &[Touch],
    budget: Budget,
    warmup: u64,
    batch: usize,
) -> Miniature {
    let contents = Contents {
        miniature: Some(budget),
        ..PAIRS_ALONE
    };
    let pipeline = Pipeline::new(Arch::new(), None, warmup, contents);
    finished(pipeline, touches, batch).miniature.unwrap()
}

fn bare_profile(touches: &[Touch]) -> Profile {
    finished(bare_pipeline(), touches, usize::MAX)
}

/// The same tables with nothing sampled.
fn unsampled(touches: &[Touch]) -> Profile {
    let further = ReadWrite::both(0);
    let visits: Vec<_> = touches
        .iter()
        .map(|&touch| Visit { touch, further })
        .collect();
    Profile::of_visits(&visits, 0, Contents::TABLES)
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
    // Past the thorough start, a few pages make long bursts that overlap.
    let touches = [touches(1, 280_000, 300), touches(1, 50_001, 12)].concat();
    let mut histogram = Vec::new();
    let mut short = BTreeMap::new();
    for (touch, pair) in touches.iter().zip(naive_pairs(&touches)) {
        match pair {
            None => histogram.push(ReadWrite::both(0)),
            Some((r, u)) => {
                histogram[u as usize][touch.is_write()] += 1;
                *short.entry((r, u)).or_insert(0) += 1;
            }
        }
    }
    short.retain(|&(r, _), _| r <= EXACT_R);

    let mut pipeline = bare_pipeline();
    let renumberings = on_threads(1, || {
        let renumbers = |batch: &&[Touch]| {
            let before = pipeline.across.now();
            pipeline.take(batch, false).unwrap();
            pipeline.across.now() < before
        };
        touches.chunks(250).filter(renumbers).count()
    });
    assert!(renumberings >= 2, "{renumberings} renumberings");
    let in_short_batches = Profile::from_pass(pipeline, Reading::default());

    for profile in [in_short_batches, bare_profile(&touches)] {
        let kept = profile.pairs().iter().filter(|pair| pair.r <= EXACT_R);
        let kept: BTreeMap<_, _> = kept.map(|p| ((p.r, p.u), p.count)).collect();
        assert_eq!(kept, short);
        assert_eq!(profile.distances.histogram().collect::<Vec<_>>(), histogram);
    }
}

#[test]
fn the_pairs_can_be_left_out_and_nothing_else_changes() {
    let touches = touches(8, 300_000, 2000);
    let [mut with, without] = [true, false].map(|pairs| {
        let contents = Contents {
            pairs,
            ..Contents::all(Budget::fixed(5000))
        };
        finished(
            Pipeline::new(Arch::new(), None, 0, contents),
            &touches,
            usize::MAX,
        )
    });
    assert!(!std::mem::take(&mut with.tables.pairs).is_empty());
    assert!(with == without);
}

#[test]
fn bursts_give_the_miniature_their_accesses_in_order() {
    let touches = touches(9, 300_003, 10);
    let miniature = sampled(&touches, 400_000, 0, usize::MAX);
    assert!(miniature.visits.iter().map(|visit| visit.touch).eq(touches));
}

#[test]
fn a_long_loop_has_one_pair_however_often_it_is_counted() {
    // The first wraps a 16-bit count, and the others need one and two tiers above the spans.
    for (pages, laps) in [(300, 1000), (70_000, 2), (530_000, 2)] {
        let lap = (0..pages).map(|page| Touch::new(page, false));
        let touches: Vec<_> = std::iter::repeat_n(lap, laps).flatten().collect();
        let profile = bare_profile(&touches);
        let (u, count) = (u64::from(pages - 1), u64::from(pages) * (laps as u64 - 1));
        assert_eq!(profile.pairs(), [Pair { r: u, u, count }]);
        assert_eq!([u, u + 1].map(|u| profile.distances.below(u)), [0, count]);
    }
}

#[test]
fn runs_at_every_depth_match_their_definition() {
    let touches = touches(2, 12_000, 120);
    let (profile, pairs) = (profile(Arch::new(), &touches, 512), naive_pairs(&touches));
    for (depth, cells) in profile.tables.runs.iter().enumerate().skip(1) {
        // Runs, further reads and further writes, by the start's level and kind.
        let mut expected: BTreeMap<_, [u64; 3]> = BTreeMap::new();
        let mut open = BTreeMap::new();
        for (touch, pair) in touches.iter().zip(&pairs) {
            let Some((_, u)) = *pair else { continue };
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
                sum[1] + cell.further.read,
                sum[2] + cell.further.write,
            ];
        }
        assert_eq!(found, expected, "depth level {depth}");
    }
}

#[test]
fn write_distances_match_their_definition() {
    let touches = touches(3, 150_000, 12);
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
    let tables = unsampled(&touches).tables.writes;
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
fn a_short_trace_is_not_sampled() {
    let touches = touches(5, 20_000, 300);
    assert!(profile(Arch::new(), &touches, 999).tables == unsampled(&touches).tables);
}

/// The runs at a depth level, and their further reads and writes.
fn run_totals(profile: &Profile, depth: usize) -> [u64; 3] {
    profile.tables.runs[depth].iter().fold([0; 3], |sum, cell| {
        [
            sum[0] + cell.runs,
            sum[1] + cell.further.read,
            sum[2] + cell.further.write,
        ]
    })
}

/// The accesses by history and kind.
fn age_totals(profile: &Profile) -> [u64; 8] {
    let mut totals = [0; 8];
    for cell in &profile.tables.writes.ages {
        totals[2 * cell.history as usize + usize::from(cell.is_write)] += cell.sums[0];
    }
    totals
}

#[test]
fn the_sample_of_a_long_trace_stands_for_all_of_it() {
    let touches = touches(6, 600_000, 60);
    let (sampled, full) = (
        profile(Arch::new(), &touches, usize::MAX),
        unsampled(&touches),
    );
    assert!(sampled.tables.runs != full.tables.runs);
    for depth in Levels::bin(SHALLOW.into())..Levels::bin(32) {
        for (found, truth) in run_totals(&sampled, depth)
            .into_iter()
            .zip(run_totals(&full, depth))
        {
            assert!(
                found.abs_diff(truth) < truth / 30,
                "{found}, not {truth}, at {depth}"
            );
        }
    }
    assert_eq!(age_totals(&sampled).iter().sum::<u64>(), 600_000);
}

#[test]
fn visits_are_tabled_as_their_accesses_would_be() {
    let mut random = Random::new(7);
    let visit = |touch| Visit {
        touch,
        further: ReadWrite::both(()).map(|()| random.below(9).saturating_sub(4) as u16),
    };
    let visits: Vec<_> = touches(7, 3000, 400).into_iter().map(visit).collect();
    let accesses: Vec<_> = visits.iter().flat_map(|visit| visit.touches()).collect();
    let (merged, full) = (
        Profile::of_visits(&visits, 0, Contents::TABLES),
        unsampled(&accesses),
    );
    assert_eq!(merged.distances, full.distances);
    assert_eq!(merged.tables.runs, full.tables.runs);
    assert_eq!(merged.tables.writes.reuses, full.tables.writes.reuses);
    assert_eq!(age_totals(&merged), age_totals(&full));
}

#[test]
fn a_page_that_is_hit_without_a_break_keeps_its_whole_run() {
    // The run outlasts the thorough start, and the 16 bits that count a page's accesses.
    let mut touches: Vec<_> = (0..=SHALLOW).map(|page| Touch::new(page, false)).collect();
    touches.extend((0..280_001).map(|at| Touch::new(0, at % 4 == 1)));
    let profile = profile(Arch::new(), &touches, usize::MAX);
    assert_eq!(run_totals(&profile, SHALLOW as usize), [1, 210_000, 70_000]);
}

#[test]
fn vector_instructions_threads_and_the_length_of_a_round_change_nothing() {
    let (touches, warmup) = (touches(4, 450_000, 30_000), 70_001);
    let scalar = on_threads(1, || {
        warmed_profile(Arch::Scalar, &touches, Chunk::LENGTH, warmup)
    });
    assert_eq!(age_totals(&scalar).iter().sum::<u64>(), 450_000 - warmup);
    assert!(
        scalar
            == on_threads(2, || warmed_profile(
                Arch::new(),
                &touches,
                2 * Chunk::LENGTH,
                warmup
            ))
    );
    assert!(
        scalar
            == on_threads(5, || warmed_profile(
                Arch::new(),
                &touches,
                5 * Chunk::LENGTH,
                warmup
            ))
    );
}

#[test]
fn counts_and_gaps_pass_two_to_the_thirty_second() {
    let mut pipeline = bare_pipeline();
    let first = [Touch::new(0, false), Touch::new(1, false)];
    pipeline.take(&first, true).unwrap();
    pipeline.across.skip([5 << 32, 0].into());
    pipeline.take(&[Touch::new(0, true)], true).unwrap();
    let profile = Profile::from_pass(pipeline, Reading::default());
    assert_eq!(profile.accesses(), (5 << 32) + 3);
    let longest = profile.pairs().last().unwrap();
    assert_eq!((longest.r, longest.u), ((5 << 32) + 1, 1));
}
