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
    fn the_quick_way_moves_the_same_pages(
        seed: u64, warmup in 0..3000u64, sizes in sizes(), threshold in thresholds(),
    ) {
        let rules = Rules { threshold, ..Rules::default() };
        prop_assert!(is_plain(&rules));
        let [quick, plain] = both_ways(&miniature(seed, 9000, warmup), Mechanism::Rules(rules), sizes);
        prop_assert_eq!(moves(&quick), moves(&plain));
        for kind in [false, true] {
            // It only estimates where in its visit a page is promoted.
            prop_assert!((quick.nvm[kind] - plain.nvm[kind]).abs() <= 0.25 * plain.promotions + 1.0);
            prop_assert!((quick.dram[kind] + quick.nvm[kind] - plain.dram[kind] - plain.nvm[kind]).abs() < 1e-6);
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
fn the_quick_way_promotes_each_kind_of_hit_with_its_chance() {
    let chance = ReadWrite::from([0.02, 0.3]);
    let rules = Rules {
        chance,
        ..Rules::default()
    };
    let [quick, plain] = both_ways(&miniature(1, 300_000, 0), Mechanism::Rules(rules), [20, 60]);
    assert!((quick.promotions / plain.promotions - 1.0).abs() < 0.03);
    assert!((quick.nvm.total() / plain.nvm.total() - 1.0).abs() < 0.03);
}
