use proptest::prelude::*;

use super::*;
use crate::base::random::{Random, seeded};
use crate::memory::Counting;
use crate::profile::tests::sampled;
use crate::trace::{Reading, Touch};

/// A miniature of bursts to pages of uneven heat, with visits merged and some pages left out.
fn miniature(seed: u64, accesses: usize, warmup: u64) -> Miniature {
    let (mut random, mut touches, mut footprint) = (Random::new(seed), Vec::new(), 0);
    for _ in 0..accesses / 3 {
        let reach = random.below(300) + 1;
        let page = random.below(reach).min(footprint);
        footprint = footprint.max(page + 1);
        let burst = 0..1 + random.below(5);
        touches.extend(burst.map(|_| Touch::new(page as u32, random.below(3) == 0)));
    }
    sampled(&touches, accesses as u64 / 5, warmup, usize::MAX)
}

/// The same accesses, one by one.
fn expanded(miniature: &Miniature) -> Trace {
    let touches = |visits: &[Visit]| {
        visits
            .iter()
            .flat_map(|visit| visit.touches())
            .collect::<Vec<_>>()
    };
    Trace {
        reading: Reading {
            warmup: touches(&miniature.visits[..miniature.warmup]).len() as u64,
            ..Reading::default()
        },
        touches: touches(&miniature.visits),
        pages: miniature.pages(),
    }
}

fn both_ways(miniature: &Miniature, mechanism: Mechanism, [dram, nvm]: [u64; 2]) -> [Counts; 2] {
    let trace = expanded(miniature);
    let sources = [Accesses::Miniature(miniature), Accesses::Trace(&trace)];
    sources.map(|accesses| simulate(accesses, mechanism, Tiers { dram, nvm }, 1))
}

/// In a lane, and access by access.
fn quick_and_plain(miniature: &Miniature, rules: Rules, [dram, nvm]: [u64; 2]) -> [Counts; 2] {
    let (mechanism, sizes) = (Mechanism::Rules(rules), Tiers { dram, nvm });
    assert!(shared_rules(miniature, mechanism).is_some());
    let plain = simulate(Accesses::Trace(&expanded(miniature)), mechanism, sizes, 1);
    [simulate_all(miniature, &[(mechanism, sizes)], 1)[0], plain]
}

fn moves(counts: &Counts) -> [f64; 4] {
    [
        counts.misses,
        counts.promotions,
        counts.demotions,
        counts.nvm_fills,
    ]
}

fn sizes() -> impl Strategy<Value = [u64; 2]> {
    prop::array::uniform2(prop_oneof![1..4u64, 1..200u64])
}

fn thresholds() -> impl Strategy<Value = ReadWrite<f64>> {
    let threshold = prop_oneof![4 => (0..9).prop_map(f64::from), 1 => Just(f64::INFINITY)];
    prop::array::uniform2(threshold).prop_map(ReadWrite::from)
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_lane_moves_the_same_pages_if_memory_holds_all_or_is_one_stack(
        seed: u64, warmup in 0..3000u64, sizes in sizes(), threshold in thresholds(), holds_all: bool,
    ) {
        let (threshold, nvm) = if holds_all { (threshold, 300) } else { (ReadWrite::both(0.0), sizes[1]) };
        let rules = Rules { threshold, ..Rules::default() };
        let [quick, plain] = quick_and_plain(&miniature(seed, 9000, warmup), rules, [sizes[0], nvm]);
        prop_assert_eq!(moves(&quick), moves(&plain));
        for kind in [false, true] {
            // It only estimates where in its visit a page is promoted.
            prop_assert!((quick.nvm[kind] - plain.nvm[kind]).abs() <= 0.25 * plain.promotions + 1.0);
            prop_assert!((quick.dram[kind] + quick.nvm[kind] - plain.dram[kind] - plain.nvm[kind]).abs() < 1e-6);
        }
    }

    #[test]
    fn a_lane_depends_on_neither_its_neighbours_nor_the_instructions(
        seed: u64, jobs in prop::collection::vec((thresholds(), sizes(), 0..4), 1..40),
    ) {
        let job = |(threshold, [dram, nvm], kind): (_, [u64; 2], _)| {
            let rules = match kind {
                0 => Rules { chance: ReadWrite::from([0.1, 0.5]), ..Rules::default() },
                _ => Rules { threshold, ..Rules::default() },
            };
            (rules, Tiers { dram, nvm })
        };
        let (miniature, jobs) = (miniature(seed, 3000, 100), Vec::from_iter(jobs.into_iter().map(job)));
        let all = Vec::from_iter(jobs.iter().map(|job| (Mechanism::Rules(job.0), job.1)));
        for (job, together) in jobs.iter().zip(simulate_all(&miniature, &all, 1)) {
            prop_assert_eq!(two_queues::simulate_portably(&miniature, &[*job], 1)[0], together);
        }
    }

    #[test]
    fn a_visit_does_what_its_accesses_do(
        seed: u64, warmup in 0..3000u64, sizes in sizes(), threshold in thresholds(),
        victim in prop::array::uniform2(prop::sample::select(Victim::ALL)),
        fault in prop::array::uniform2(prop::sample::select(Landing::ALL)),
        counts in prop::sample::select(Counting::ALL), chance in prop_oneof![Just(1.0), Just(0.4)],
    ) {
        let rules = Rules {
            fault: fault.into(),
            victim: Tiers { dram: victim[0], nvm: victim[1] },
            counts,
            threshold,
            chance: ReadWrite::both(chance),
            write_weight: 2.0,
            ..Rules::default()
        };
        let miniature = miniature(seed, 9000, warmup);
        let [merged, plain] = both_ways(&miniature, Mechanism::Rules(rules), sizes);
        prop_assert_eq!(merged, plain);

        let [merged, plain] = both_ways(&miniature, Mechanism::ClockDwf { expiration: 2.0 }, sizes);
        prop_assert_eq!(merged, plain);
    }
}

#[test]
fn a_lane_evicts_nearly_the_same_pages() {
    let miniature = miniature(1, 300_000, 0);
    for (threshold, sizes) in [
        (1.0, [10, 30]),
        (4.0, [5, 50]),
        (8.0, [40, 20]),
        (64.0, [9, 50]),
    ] {
        let rules = Rules {
            threshold: ReadWrite::both(threshold),
            ..Rules::default()
        };
        let [quick, plain] = quick_and_plain(&miniature, rules, sizes);
        assert!(plain.misses > 10.0 * miniature.pages() as f64);
        assert!((quick.misses / plain.misses - 1.0).abs() < 0.015);
        assert!((quick.promotions / plain.promotions - 1.0).abs() < 0.03);
    }
}

#[test]
fn a_lane_promotes_each_kind_of_hit_with_its_chance() {
    let chance = ReadWrite::from([0.02, 0.3]);
    let rules = Rules {
        chance,
        ..Rules::default()
    };
    let [quick, plain] = quick_and_plain(&miniature(1, 300_000, 0), rules, [20, 60]);
    assert!((quick.promotions / plain.promotions - 1.0).abs() < 0.03);
    assert!((quick.nvm.total() / plain.nvm.total() - 1.0).abs() < 0.03);
}
