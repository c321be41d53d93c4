//! The calibrated model, its margins, and its check on the other models.

mod hard;

use std::io::Cursor;

use proptest::prelude::*;
use tierform::Error;
use tierform::memory::{Limit, Memory, Metric, Model, Policy, PolicyKind, Record, Scheme};
use tierform::model::{Setup, Workload};
use tierform::profile::Profile;
use tierform::trace::{Input, TraceOptions};

use crate::support::{assert_close, seeded};

const FILES: [&str; 4] = [
    "[fault]\nread = 'nvm'\nwrite = 'nvm'\n[promote]\nread_threshold = 3\nwrite_threshold = 'inf'",
    "[victim]\ndram = 'clock'\nnvm = 'fifo'\n[promote]\nread_threshold = 1\nwithin = 900\nlimit = 6\nper = 200",
    "[fault]\nread = 'dram-if-free'\n[promote]\ncounts = 'shared'\nread_threshold = 5\nwrite_weight = 2\nhalve_every = 700",
    "[victim]\nnvm = 'random'\n[promote]\nread_chance = 0.1\nwrite_chance = 0.6\nwrite_threshold = 1",
];

fn file(text: &str) -> Policy {
    Scheme::parse("mine", text).unwrap().policy(&[]).unwrap()
}

fn policies() -> Vec<Policy> {
    let expiration = Limit::Finite(8);
    let built_in = [
        Policy::two_lru(2),
        Policy::two_lru(24),
        Policy::Probabilistic { mig: 0.1 },
        Policy::Random { mig: 0.2 },
        Policy::ClockDwf { expiration },
    ];
    built_in.into_iter().chain(FILES.map(file)).collect()
}

/// 24 bits.
fn noise(n: u64) -> u64 {
    let mixed = (n ^ n >> 7).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mixed.rotate_left(29).wrapping_mul(0x2545_f491_4f6c_dd1d) >> 40
}

/// Bursts to a hot set that drifts, with a scan running through them.
fn drifting(accesses: u64, pages: u64) -> impl Iterator<Item = (u64, bool)> {
    (0..accesses).map(move |time| {
        let burst = time / 3;
        let hot =
            noise(burst) % (1 + noise(!burst) % (pages / 4 + 1)) + time * pages / accesses / 2;
        let page = if burst % 4 == 0 { burst / 4 } else { hot };
        (page % pages, noise(time << 20).is_multiple_of(3))
    })
}

fn looping(accesses: u64, pages: u64) -> impl Iterator<Item = (u64, bool)> {
    (0..accesses).map(move |time| (time % pages, time % 7 < 2))
}

fn read(accesses: impl Iterator<Item = (u64, bool)>, budget: u64, warmup: u64) -> Workload {
    let line = |(page, is_write): (u64, bool)| {
        format!("{:#x} {}\n", page << 12, if is_write { 'W' } else { 'R' })
    };
    let input = Input::stream("made", Cursor::new(accesses.map(line).collect::<String>()));
    let mut options = TraceOptions::default();
    (options.miniature, options.warmup) = (Some(budget), Some(warmup.into()));
    Workload::read(vec![input], &options, Model::ALL, PolicyKind::ALL).unwrap()
}

fn evaluate(workload: &Workload, model: Model, [dram, nvm]: [u64; 2], policy: Policy) -> Record {
    let mut setup = Setup::default();
    (setup.seed, setup.margins) = (5, true);
    let memory = Memory::new(dram, nvm, policy).unwrap();
    workload.evaluate(model, &memory, &setup).unwrap()
}

fn values(record: &Record) -> Vec<Option<f64>> {
    Metric::ALL
        .iter()
        .map(|&metric| record.get(metric))
        .collect()
}

fn saved(workload: &Workload) -> Workload {
    let bytes = workload.profile().to_bytes().unwrap();
    Workload::from_profile("saved", Profile::from_bytes(bytes).unwrap())
}

#[test]
fn a_saved_trace_that_fits_the_budget_gives_the_simulation_itself() {
    let workload = read(drifting(6000, 200), 6000, 700);
    let profile = saved(&workload);
    for policy in policies() {
        for sizes in [[1, 1], [15, 50], [40, 900]] {
            let record = evaluate(&profile, Model::Calibrated, sizes, policy);
            let truth = evaluate(&workload, Model::Simulated, sizes, policy);
            assert_eq!(values(&record), values(&truth), "{policy}");
            assert_eq!(record.miniature_share, Some(1.0));
            assert_eq!(record.margin(Metric::NvmTotalWrites), Some(0.0));
        }
    }
}

#[test]
fn a_memory_of_one_kind_is_an_lru_stack_whatever_was_sampled() {
    let workload = read(drifting(6000, 200), 500, 700);
    for policy in policies() {
        for sizes in [[0, 30], [30, 0]] {
            let truth = evaluate(&workload, Model::Simulated, sizes, policy);
            let misses = workload.profile().lru_miss_ratio(30) * 5300.0;
            assert_close(truth.get(Metric::Misses).unwrap(), misses);
            for model in [Model::Refined, Model::Calibrated] {
                assert_eq!(
                    values(&evaluate(&workload, model, sizes, policy)),
                    values(&truth)
                );
            }
        }
    }
}

#[test]
fn a_sample_comes_close_to_simulation_and_its_margins_cover_it() {
    let workload = read(drifting(60_000, 2000), 5000, 0);
    let (mut errors, mut margins, mut covered) = (Vec::new(), Vec::new(), 0);
    for policy in policies() {
        for sizes in [[150, 400], [400, 1600]] {
            let record = evaluate(&workload, Model::Calibrated, sizes, policy);
            let truth = evaluate(&workload, Model::Simulated, sizes, policy);
            assert!(record.miniature_share.unwrap() < 0.3);
            for &metric in Metric::JUDGED {
                errors.push(truth.error(&record, metric).unwrap().abs());
                margins.push(record.margin(metric).unwrap());
                covered += usize::from(errors.last() <= margins.last());
            }
        }
    }
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    assert!(mean(&errors) < 0.015, "{errors:?}");
    assert!(mean(&margins) < 0.06, "{margins:?}");
    assert!(covered * 10 >= errors.len() * 9, "{covered}");
}

#[test]
fn a_memory_of_few_sampled_pages_has_a_wide_margin() {
    let workload = read(drifting(20_000, 2000), 1000, 0);
    let margin = |dram| {
        let record = evaluate(
            &workload,
            Model::Calibrated,
            [dram, 500],
            Policy::two_lru(2),
        );
        record.margin(Metric::NvmTotalWrites).unwrap()
    };
    assert!(margin(6) > 0.1 && margin(6) > 3.0 * margin(300));
}

#[test]
fn an_answer_does_not_depend_on_earlier_ones_or_on_saving() {
    let workload = read(drifting(20_000, 2000), 2000, 3000);
    let ask = |workload, policy| evaluate(workload, Model::Calibrated, [200, 500], policy);
    let fresh = saved(&workload);
    let alone = ask(&fresh, Policy::two_lru(7));
    for policy in policies() {
        ask(&workload, policy);
    }
    assert_eq!(ask(&workload, Policy::two_lru(7)), alone);
}

#[test]
fn a_loop_that_refined_gets_wrong_is_noticed_and_mended() {
    let workload = read(looping(60_000, 600), 12_000, 0);
    let ask = |model, sizes| evaluate(&workload, model, sizes, Policy::two_lru(40));
    let doubts = |sizes| workload.doubts(&[ask(Model::Refined, sizes)], &Setup::default());
    let truth = ask(Model::Simulated, [400, 420]);
    let error = |model| {
        ask(model, [400, 420])
            .error(&truth, Metric::NvmTotalWrites)
            .unwrap()
    };
    assert!(error(Model::Refined) > 0.1 && error(Model::Calibrated).abs() < 0.06);
    assert!(doubts([400, 420]).concat().contains("calibrated"));
    assert_eq!(doubts([60, 120]), [""; 0]);
}

#[test]
fn an_expiration_that_refined_cuts_short_gets_a_note() {
    let workload = read(looping(600, 20), 600, 0);
    let doubts = |model, expiration: u32| {
        let expiration = expiration.into();
        let record = evaluate(&workload, model, [20, 1], Policy::ClockDwf { expiration });
        workload.doubts(&[record], &Setup::default()).concat()
    };
    assert!(doubts(Model::Refined, 9).contains("acts as 8"));
    assert_eq!(
        doubts(Model::Refined, 8) + &doubts(Model::Calibrated, 9),
        ""
    );
}

#[test]
fn a_model_that_cannot_answer_says_what_is_in_the_way() {
    let refusal = |workload: &Workload, model, policy| {
        let memory = Memory::new(2, 2, policy).unwrap();
        let error = workload
            .evaluate(model, &memory, &Setup::default())
            .unwrap_err();
        assert!(matches!(error, Error::Unsupported { .. }), "{error}");
        error.to_string()
    };
    let workload = read(looping(60, 9), 60, 0);
    let keys = ["fault.read", "victim.dram", "fault.read", "victim.nvm"];
    for (text, key) in FILES.into_iter().zip(keys) {
        let message = refusal(&workload, Model::Refined, file(text));
        assert!(
            message.contains(key) && message.contains("`calibrated`"),
            "{message}"
        );
    }
    let old = Input::open(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/fixtures/v1.profile"
    ));
    let old = Workload::from_profile("old", Profile::load(old.unwrap()).unwrap());
    assert!(refusal(&old, Model::Calibrated, Policy::two_lru(1)).contains("needs a new profile"));
}

#[test]
fn a_sweep_gives_the_points_that_come_before_a_failure() {
    use tierform::explore::{Space, sweep};

    let trace = vec![Input::stream(
        "loop",
        &b"a000 R\nb000 W\nc000 R\na000 R\n"[..],
    )];
    let (options, known) = (TraceOptions::default(), [PolicyKind::TwoLru]);
    let workload = Workload::read(trace, &options, &[Model::Refined], &known).unwrap();
    let mut space = Space::new(vec![1.into()], vec![1.into()]);
    (space.models, space.policies) = (vec![Model::Refined], vec![known[0], PolicyKind::ClockDwf]);
    let mut seen = Vec::new();
    let outcome = sweep(&[workload], &space, &Setup::default(), |point| {
        seen.push(point.records[0].memory.policy.kind());
        Ok(())
    });
    assert!(
        outcome
            .unwrap_err()
            .to_string()
            .contains("was not read for")
    );
    assert_eq!(seen, known);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn accesses_and_pages_are_conserved_however_little_was_sampled(
        pages in prop_oneof![1..8u64, 1..300u64], budget in prop_oneof![1..9u64, 1..2500u64],
        warmup in prop_oneof![Just(0), 0..2400u64], policy in prop::sample::select(policies()),
        sizes in prop::array::uniform2(prop_oneof![1..4u64, 1..200u64, Just(1 << 40)]),
    ) {
        let workload = read(drifting(2400, pages), budget, warmup);
        let record = evaluate(&workload, Model::Calibrated, sizes, policy);
        for &metric in Metric::ALL {
            prop_assert!(record.get(metric).is_none_or(|value| value >= 0.0), "{}", metric);
            prop_assert!(record.margin(metric).is_none_or(f64::is_finite), "{}", metric);
        }
        let count = |metric| record.get(metric).unwrap();
        let writes = count(Metric::DramWrites) + count(Metric::NvmWrites);
        let reads = count(Metric::DramReads) + count(Metric::NvmReads);
        assert_close(reads + writes + count(Metric::Misses), (2400 - warmup) as f64);
        prop_assert!(writes <= workload.profile().writes() as f64 + 1e-6);
        prop_assert!(count(Metric::Misses) >= count(Metric::ColdMisses));

        let to_dram = count(Metric::Misses) - count(Metric::NvmFills) + count(Metric::Promotions);
        let gain = to_dram - count(Metric::Demotions);
        prop_assert!((-1e-6..=sizes[0].min(pages) as f64 + 1e-6).contains(&gain), "{:?}", record);
        prop_assert!(count(Metric::Promotions) <= count(Metric::Demotions) + count(Metric::NvmFills) + warmup as f64 + 1e-6);
    }
}
