//! The derived formula behind `refined`.

use tierform::memory::{Metric, Model, Policy};
use tierform::model::Workload;
use tierform::profile::Profile;

use super::{evaluate, workload};
use crate::support::{SAMPLE, Scratch, assert_close, number};

#[test]
fn a_loop_gives_the_numbers_that_the_manual_works_out_by_hand() {
    let accesses = Vec::from_iter((0..9).map(|time| (time % 3, false)));
    let workload = workload(&accesses, 0);
    let count = |policy, metric| {
        let record = evaluate(&workload, Model::Refined, [1, 2], policy);
        record.get(metric).unwrap()
    };
    let by_chance = Policy::Probabilistic { mig: 0.5 };
    assert_close(count(by_chance, Metric::NvmReads), 6.0);
    assert_close(count(by_chance, Metric::Demotions), 5.0);
    let passed = (33f64.sqrt() - 5.0) / 4.0;
    for (metric, at_two) in [(Metric::NvmReads, 6.0), (Metric::Promotions, 2.0)] {
        let found = count(Policy::two_lru(1), metric);
        assert!((found - at_two * (1.0 - passed)).abs() < 1e-4, "{found}");
    }
}

#[test]
fn a_page_that_is_read_whole_is_promoted_at_a_threshold_just_below_its_lines() {
    let laps = (0..60).flat_map(|_| (0..100).flat_map(|page| [(page, false); 64]));
    let workload = workload(&Vec::from_iter(laps), 0);
    for threshold in [16, 63, 64] {
        let [refined, truth] = [Model::Refined, Model::Simulated]
            .map(|model| evaluate(&workload, model, [10, 90], Policy::two_lru(threshold)));
        let error = refined.error(&truth, Metric::Promotions).unwrap();
        assert!(error.abs() < 0.1, "{threshold}: {error}");
    }
}

#[test]
fn phases_that_differ_each_have_a_depth_of_their_own() {
    // Single accesses scatter over 300 pages, and then long runs go round 120 of them.
    let scattered = (0..60_000u64).map(|time| (time.pow(2) % 100_003 % 300, time % 4 == 0));
    let rounds = (0..60_000).map(|time| (time / 20 % 120, time % 20 > 15));
    let workload = workload(&Vec::from_iter(scattered.chain(rounds)), 0);
    for sizes in [[60, 240], [60, 120]] {
        for policy in [Policy::two_lru(8), Policy::Probabilistic { mig: 0.05 }] {
            let [refined, truth] = [Model::Refined, Model::Simulated]
                .map(|model| evaluate(&workload, model, sizes, policy));
            let error = refined.error(&truth, Metric::NvmTotalWrites).unwrap();
            assert!(error.abs() < 0.06, "{sizes:?} {policy}: {error}");
        }
    }
}

#[test]
fn a_trace_and_its_saved_profile_give_the_same_numbers() {
    let scratch = Scratch::with_sample();
    let sweep = "--dram 3,1%,20% --nvm 30%,rest --threshold 2,64";
    let of_trace = scratch.records(&format!("sweep {SAMPLE} {sweep}"));
    let of_profile = scratch.records(&format!("sweep sample {sweep}"));
    assert_eq!(of_trace.len(), 12);
    for (a, b) in of_trace.iter().zip(&of_profile) {
        assert_eq!(number(a, "nvm_total_writes"), number(b, "nvm_total_writes"));
    }
}

#[test]
fn an_older_profile_keeps_its_numbers_when_it_is_saved_again() {
    let old = Profile::from_bytes(include_bytes!("../../fixtures/v3.profile").to_vec()).unwrap();
    let again = Profile::from_bytes(old.to_bytes().unwrap()).unwrap();
    let [old, again] = [old, again].map(|profile| {
        let workload = Workload::from_profile("old", profile);
        evaluate(&workload, Model::Refined, [8, 20], Policy::two_lru(4))
    });
    assert!(old.get(Metric::Promotions).unwrap() > 0.0);
    assert_eq!(old, again);
}
