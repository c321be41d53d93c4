//! Properties of the models, through the library.

mod derived;
mod sampled;

use std::io::Cursor;

use proptest::prelude::*;
use tierform::explore::{standard_grid, validate};
use tierform::memory::{Limit, Memory, Metric, Model, Policy, PolicyKind, Record, Scheme};
use tierform::model::{Setup, Workload};
use tierform::trace::{Input, TraceOptions};

use crate::support::{SAMPLE, Scratch, assert_close, number, seeded};

const FIVE_COUNTS: [Metric; 5] = [
    Metric::DramReads,
    Metric::DramWrites,
    Metric::NvmReads,
    Metric::NvmWrites,
    Metric::Misses,
];

fn workload(accesses: &[(u64, bool)], warmup: u64) -> Workload {
    let line = |&(page, is_write): &(u64, bool)| {
        format!("{:#x} {}\n", page << 12, if is_write { 'W' } else { 'R' })
    };
    let input = Input::stream(
        "generated",
        Cursor::new(accesses.iter().map(line).collect::<String>()),
    );
    let mut options = TraceOptions::default();
    options.warmup = Some(warmup.into());
    Workload::read(vec![input], &options, Model::ALL, PolicyKind::ALL).unwrap()
}

fn evaluate(workload: &Workload, model: Model, [dram, nvm]: [u64; 2], policy: Policy) -> Record {
    workload
        .evaluate(
            model,
            &Memory::new(dram, nvm, policy).unwrap(),
            &Setup::default(),
        )
        .unwrap()
}

/// Mixed, read-only and write-only traces, with a warm-up that is often none.
fn traces() -> impl Strategy<Value = (Vec<(u64, bool)>, u64)> {
    let accesses = (1u64..40, prop_oneof![Just(0.0), Just(1.0), Just(0.3)]).prop_flat_map(
        |(pages, writes)| {
            prop::collection::vec(
                (
                    prop_oneof![0..pages, 0..pages.min(3)],
                    prop::bool::weighted(writes),
                ),
                1..500,
            )
        },
    );
    accesses.prop_flat_map(|all| (Just(all.clone()), prop_oneof![Just(0), 0..all.len() as u64]))
}

fn sizes() -> impl Strategy<Value = [u64; 2]> {
    prop::array::uniform2(prop_oneof![Just(1), 1u64..30, Just(1 << 40)])
}

fn policies() -> impl Strategy<Value = Policy> {
    let limit = || {
        prop_oneof![
            (0u32..40).prop_map(Limit::Finite),
            Just(u32::MAX.into()),
            Just(Limit::Infinite)
        ]
    };
    let mig = || prop_oneof![Just(0.0), Just(1.0), 0.0..1.0, Just(1e-30)];
    prop_oneof![
        (limit(), limit()).prop_map(|(threshold, write_threshold)| Policy::TwoLru {
            threshold,
            write_threshold
        }),
        mig().prop_map(|mig| Policy::Probabilistic { mig }),
        limit().prop_map(|expiration| Policy::ClockDwf { expiration }),
        mig().prop_map(|mig| Policy::Random { mig }),
    ]
}

/// The five counts, promotions and demotions of one literal LRU stack.
fn lru_stack(accesses: &[(u64, bool)], warmup: u64, [dram, nvm]: [u64; 2]) -> [f64; 7] {
    let (mut stack, mut counts) = (Vec::new(), [0.0; 7]);
    for (now, &(page, is_write)) in (0..).zip(accesses) {
        counts = if now == warmup { [0.0; 7] } else { counts };
        let depth = stack
            .iter()
            .position(|held| *held == page)
            .map_or(u64::MAX, |depth| depth as u64);
        let class = if depth < dram + nvm {
            2 * usize::from(depth >= dram) + usize::from(is_write)
        } else {
            4
        };
        counts[class] += 1.0;
        counts[5] += f64::from(class == 2 || class == 3);
        counts[6] += f64::from(class >= 2 && stack.len() as u64 >= dram);
        stack.retain(|held| *held != page);
        stack.insert(0, page);
    }
    counts
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn every_model_accounts_for_every_access((accesses, warmup) in traces(), sizes in sizes(), policy in policies()) {
        let workload = workload(&accesses, warmup);
        for &model in Model::ALL {
            let record = evaluate(&workload, model, sizes, policy);
            let value = |metric| record.get(metric).unwrap();
            assert_close(FIVE_COUNTS.map(value).iter().sum(), (accesses.len() as u64 - warmup) as f64);
            prop_assert!(value(Metric::Misses) >= value(Metric::ColdMisses), "{:?}", record);
            for metric in Metric::ALL {
                prop_assert!(record.get(*metric).is_none_or(|value| value >= 0.0), "{} in {:?}", metric, record);
            }
            let writes = value(Metric::DramWrites) + value(Metric::NvmWrites);
            prop_assert!(workload.profile().writes() > 0 || writes == 0.0);
        }
    }

    #[test]
    fn promoting_at_once_is_the_lru_stack((accesses, warmup) in traces(), sizes in sizes()) {
        let (workload, expected) = (workload(&accesses, warmup), lru_stack(&accesses, warmup, sizes));
        for policy in [Policy::two_lru(0), Policy::Probabilistic { mig: 1.0 }] {
            for model in [Model::Refined, Model::Simulated, Model::Calibrated] {
                let record = evaluate(&workload, model, sizes, policy);
                let metrics = FIVE_COUNTS.into_iter().chain([Metric::Promotions, Metric::Demotions]);
                prop_assert_eq!(metrics.map(|metric| record.get(metric).unwrap()).collect::<Vec<_>>(), expected);
            }
        }
    }

    #[test]
    fn a_dram_that_holds_the_footprint_serves_every_reuse((accesses, warmup) in traces(), policy in policies()) {
        let workload = workload(&accesses, warmup);
        let record = evaluate(&workload, Model::Refined, [workload.profile().pages(), 1], policy);
        assert_close(record.get(Metric::Misses).unwrap(), record.get(Metric::ColdMisses).unwrap());
        assert_close(record.get(Metric::NvmTotalWrites).unwrap(), 0.0);
        assert_close(record.get(Metric::DramShare).unwrap(), 1.0);
    }
}

#[test]
fn each_kind_of_access_has_its_own_threshold() {
    // Page 0 is demoted, and then read three times and written three times.
    let accesses = [
        (0, false),
        (1, false),
        (0, false),
        (0, false),
        (0, false),
        (0, true),
        (0, true),
        (0, true),
    ];
    let workload = workload(&accesses, 0);
    for (threshold, write_threshold, served) in [(1, 9, 2.0), (9, 1, 5.0), (9, 9, 6.0)] {
        let policy = Policy::TwoLru {
            threshold: threshold.into(),
            write_threshold: write_threshold.into(),
        };
        let record = evaluate(&workload, Model::Simulated, [1, 1], policy);
        assert_eq!(
            record.get(Metric::NvmReads).unwrap() + record.get(Metric::NvmWrites).unwrap(),
            served
        );
    }
}

#[test]
fn clock_dwf_gives_the_counts_that_were_worked_out_step_by_step() {
    // Two frames in each memory. A page is a letter, and a capital writes it.
    let steps = [
        ("ab", "read faults take DRAM's free frames"),
        ("cd", "and then fill NVM"),
        ("Ac", "a DRAM write and an NVM read set the bits of a and c"),
        ("e", "NVM's hand spares c, and e replaces d"),
        (
            "E",
            "e is promoted: a's frequency becomes 1, and b is demoted into e's frame",
        ),
        ("b", "an NVM read sets b's bit"),
        (
            "F",
            "hot is 0.5, so a is overlooked, or with no expiration demoted; else e is. c leaves",
        ),
        ("a", "in DRAM if it was overlooked, and else in NVM"),
        ("c", "a miss, and a fill"),
    ];
    let letters = steps.iter().flat_map(|step| step.0.bytes());
    let accesses: Vec<_> = letters
        .map(|letter| {
            (
                letter.to_ascii_lowercase().into(),
                letter.is_ascii_uppercase(),
            )
        })
        .collect();
    let moves = [Metric::Promotions, Metric::Demotions, Metric::NvmFills];
    for (expiration, expected) in [
        (1u32, [1, 2, 2, 0, 7, 1, 2, 4]),
        (0, [0, 2, 3, 0, 7, 1, 2, 4]),
    ] {
        let policy = Policy::ClockDwf {
            expiration: expiration.into(),
        };
        let record = evaluate(&workload(&accesses, 0), Model::Simulated, [2, 2], policy);
        let counts = FIVE_COUNTS
            .iter()
            .chain(&moves)
            .map(|&metric| record.get(metric).unwrap());
        assert!(counts.eq(expected.map(f64::from)), "{record:?}");
    }
}

#[test]
fn refined_takes_a_chance_for_each_kind_of_access() {
    let accesses: Vec<_> = (0..30_000u64)
        .map(|time| ((time / 4).pow(2) % 1009 % 120, time.pow(3) % 1013 % 3 == 0))
        .collect();
    let scheme = Scheme::parse(
        "writes",
        "[promote]\nread_chance = 0.02\nwrite_chance = 0.7",
    );
    let (workload, policy) = (workload(&accesses, 0), scheme.unwrap().policy(&[]).unwrap());
    let [refined, truth] = [Model::Refined, Model::Simulated]
        .map(|model| evaluate(&workload, model, [10, 60], policy));
    for metric in [Metric::Promotions, Metric::NvmReads, Metric::NvmWrites] {
        assert!(
            refined.error(&truth, metric).unwrap().abs() < 0.08,
            "{metric}"
        );
    }
}

#[test]
fn the_clock_ends_its_sweep_when_no_page_expires_and_all_are_equally_hot() {
    let twice_each = (0..3).flat_map(|page| [(page, true); 2]);
    let accesses: Vec<_> = twice_each.chain([(3, true)]).collect();
    let policy = Policy::ClockDwf {
        expiration: Limit::Infinite,
    };
    assert_eq!(
        evaluate(&workload(&accesses, 0), Model::Simulated, [3, 1], policy).get(Metric::Demotions),
        Some(1.0)
    );
}

#[test]
fn refined_beats_markov_and_stays_close_to_simulation_on_the_sample() {
    let inputs = vec![Input::open(SAMPLE).unwrap()];
    let workload = Workload::read(
        inputs,
        &TraceOptions::default(),
        Model::ALL,
        PolicyKind::ALL,
    );
    let mut grid = standard_grid().unwrap();
    grid.iter_mut()
        .for_each(|space| space.models = vec![Model::Markov, Model::Refined]);
    let rows = validate([workload], &grid, &Setup::default(), || {})
        .unwrap()
        .accuracy(false);
    let (markov, refined) = rows.split_at(rows.len() / 2);
    assert_eq!(refined.len(), PolicyKind::ALL.len() * Metric::JUDGED.len());
    for (markov, refined) in markov.iter().zip(refined) {
        let is_random = refined.policy == PolicyKind::Random;
        assert!(
            refined.mean < if is_random { 0.15 } else { 0.05 },
            "{refined:?}"
        );
        assert!(refined.mean <= refined.p95 && refined.p95 <= refined.worst);
        assert!(refined.mean < markov.mean, "{refined:?} {markov:?}");
    }
}

#[test]
fn promoting_at_once_is_exact_between_depth_levels() {
    let records = Scratch::with_sample().records(
        "sweep sample --dram 2%..40%:3% --nvm 20%,80% --policy two-lru,probabilistic \
         --threshold 0 --mig 1",
    );
    assert_eq!(records.len(), 52);
    for record in &records {
        let nvm_hits = number(record, "nvm_reads") + number(record, "nvm_writes");
        assert_eq!(number(record, "promotions"), nvm_hits);
        assert_eq!(number(record, "demotions").fract(), 0.0);
    }
}
