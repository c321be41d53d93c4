//! Traces for which a sample of the pages is a poor guide.

use super::*;

fn zipf(accesses: u64, pages: u64) -> impl Iterator<Item = (u64, bool)> {
    (0..accesses).map(move |time| {
        let unit = (noise(time) + 1) as f64 / f64::from(1 << 24);
        let rank = libm::pow(unit, -1.0 / 0.3) as u64;
        (rank % pages, noise(!time).is_multiple_of(4))
    })
}

/// Every page in order, and then some accesses.
fn after_a_scan(
    pages: u64,
    later: impl Iterator<Item = (u64, bool)>,
) -> impl Iterator<Item = (u64, bool)> {
    (0..pages).map(|page| (page, false)).chain(later)
}

/// The warnings, if there are any. Otherwise each figure is within 2% or twice its margin.
#[track_caller]
fn right_or_doubted(workload: &Workload, sizes: [u64; 2], policy: Policy) -> String {
    let [record, truth] =
        [Model::Calibrated, Model::Simulated].map(|model| evaluate(workload, model, sizes, policy));
    let doubts = workload.doubts(std::slice::from_ref(&record), &Setup::default());
    let counts = [
        Metric::Promotions,
        Metric::Demotions,
        Metric::NvmFills,
        Metric::Slowdown,
    ];
    for &metric in Metric::JUDGED.iter().chain(&counts) {
        let (error, margin) = (
            truth.error(&record, metric).unwrap(),
            record.margin(metric).unwrap(),
        );
        let is_right = error.abs() <= f64::max(0.02, 2.0 * margin);
        assert!(
            is_right || !doubts.is_empty(),
            "{metric}: {error} ± {margin}"
        );
    }
    doubts.concat()
}

#[test]
fn reads_that_come_before_a_write_are_served_where_the_page_was() {
    let updates = (0..60_000).map(|time| (noise(time / 12) % 300, time % 12 >= 9));
    let workload = read(updates, 12_000, 0);
    let expiration = 8.into();
    let [record, truth] = [Model::Calibrated, Model::Simulated].map(|model| {
        evaluate(
            &workload,
            model,
            [120, 180],
            Policy::ClockDwf { expiration },
        )
    });
    assert!(record.error(&truth, Metric::NvmReads).unwrap().abs() < 0.01);
}

#[test]
fn hot_pages_that_stay_where_they_land_widen_the_margin_and_get_a_warning() {
    let stay = "[fault]\nread = 'dram-if-free'\nwrite = 'dram-if-free'\n[promote]\nwrite_threshold = 'inf'";
    for first in [1000, 1400, 1901] {
        let later = (0..40_000).map(|time| match time % 4 {
            0 => (noise(time) % 2000, false),
            _ => (first + time / 4 % 4, true),
        });
        let workload = read(after_a_scan(2000, later), 3000, 0);
        let policy = file(&format!("{stay}\nread_threshold = 9"));
        assert!(right_or_doubted(&workload, [600, 1400], policy).contains("hot pages"));
        let [record, truth] = [Model::Calibrated, Model::Simulated]
            .map(|model| evaluate(&workload, model, [600, 1400], policy));
        let error = truth.error(&record, Metric::DramShare).unwrap();
        assert!(error.abs() <= 2.0 * record.margin(Metric::DramShare).unwrap());
        assert_eq!(
            right_or_doubted(&workload, [600, 1400], Policy::two_lru(4)),
            ""
        );
    }
}

#[test]
fn a_long_trace_of_few_pages_keeps_its_start_and_its_rate_limit() {
    let later =
        (0..80_000).map(|time| (255 - noise(time) % (1 + noise(!time) % 256), time % 3 == 0));
    let workload = read(after_a_scan(256, later), 20_000, 0);
    let limited = file("[promote]\nlimit = 40\nper = 10_000");
    let fixed = file(
        "[fault]\nread = 'dram-if-free'\n[promote]\nread_threshold = 'inf'\nwrite_threshold = 'inf'",
    );
    assert_eq!(right_or_doubted(&workload, [80, 176], limited), "");
    right_or_doubted(&workload, [80, 176], fixed);
    let record = evaluate(&workload, Model::Calibrated, [80, 176], limited);
    assert!(record.get(Metric::Promotions).unwrap() <= 40.0 * 9.0);
}

#[test]
fn hot_pages_at_a_stride_get_their_share_of_the_sample() {
    for stride in [32, 34, 55] {
        let later = (0..40_000).map(|time| match time % 2 {
            0 => (noise(time) % 4000, false),
            _ => (noise(time) % (4000 / stride) * stride, true),
        });
        let workload = read(after_a_scan(4000, later), 9000, 0);
        assert_eq!(
            right_or_doubted(&workload, [160, 3840], Policy::two_lru(4)),
            ""
        );
    }
}

#[test]
fn a_memory_of_a_few_frames_gets_a_warning_whose_advice_works() {
    let ask = |budget| {
        right_or_doubted(
            &read(zipf(30_000, 3000), budget, 0),
            [10, 3000],
            file(FILES[2]),
        )
    };
    let doubts = ask(3000);
    assert!(
        doubts.contains("frames") && doubts.ends_with(" 30000"),
        "{doubts}"
    );
    assert_eq!(ask(30_000), "");
}

#[test]
fn the_check_finds_refined_at_its_worst_wherever_that_lies_in_a_sweep() {
    let workload = read(looping(60_000, 600), 12_000, 0);
    let ask = |threshold| {
        evaluate(
            &workload,
            Model::Refined,
            [400, 420],
            Policy::two_lru(threshold),
        )
    };
    let (mut sweep, setup) = (vec![ask(0); 200], Setup::default());
    assert_eq!(workload.doubts(&sweep, &setup), [""; 0]);
    sweep[1] = ask(40);
    assert!(
        workload
            .doubts(&sweep, &setup)
            .concat()
            .contains("calibrated")
    );
}

#[test]
fn the_order_in_which_faults_come_decides_the_fills_and_the_demotions() {
    let policy = Policy::ClockDwf {
        expiration: 8.into(),
    };
    let written = || (0..400).map(|page| (page, true));
    let reads = || (0..40_000).map(|time| (400 + noise(time) % 1600, false));
    let orders = [
        (read(written().chain(reads()), 6000, 0), [0.0, 1400.0]),
        (read(reads().chain(written()), 6000, 0), [400.0, 1000.0]),
    ];
    for (workload, expected) in orders {
        let record = evaluate(&workload, Model::Calibrated, [600, 1400], policy);
        assert!(record.miniature_share.unwrap() < 0.3);
        let counts = [Metric::Demotions, Metric::NvmFills].map(|count| record.get(count).unwrap());
        assert_eq!(counts, expected);
    }
}

#[test]
fn a_warmup_that_sends_pages_to_nvm_leaves_dram_free() {
    let later = (0..40_000).map(|time| (noise(time) % 2000, time % 100 == 0));
    let workload = read(after_a_scan(2000, later), 6000, 2000);
    let policy = file("[fault]\nread = 'nvm'\n[promote]\nread_threshold = 'inf'");
    let record = evaluate(&workload, Model::Calibrated, [600, 2000], policy);
    assert!(record.get(Metric::Promotions).unwrap() > 300.0);
    assert_eq!(record.get(Metric::Demotions), Some(0.0));
}

#[test]
fn epochs_that_chase_a_few_hot_pages_are_within_their_margins() {
    let stay = "[fault]\nread = 'dram-if-free'\nwrite = 'dram-if-free'\n[epoch]";
    for shift in [331, 577, 1201] {
        // The pages are ranked anew four times.
        let ranked = zipf(80_000, 2000).zip(0..);
        let ranked = ranked
            .map(|((rank, is_write), time)| ((rank + time / 20_000 * shift) % 2000, is_write));
        let workload = read(after_a_scan(2000, ranked), 6000, 0);
        for epoch in ["every = 10_000\nlimit = 1", "every = 10_000", "every = 500"] {
            let policy = file(&format!("{stay}\n{epoch}"));
            let [record, truth] = [Model::Calibrated, Model::Simulated]
                .map(|model| evaluate(&workload, model, [200, 1800], policy));
            let error = record.error(&truth, Metric::Slowdown).unwrap();
            let margin = record.margin(Metric::Slowdown).unwrap();
            assert!(
                error.abs() <= 2.0 * margin,
                "{shift}, {epoch}: {error} ± {margin}"
            );
        }
    }
}

#[test]
fn a_miniature_of_most_of_the_pages_is_within_its_margins() {
    let workload = read(drifting(60_000, 2000), 18_000, 0);
    for (dram, threshold) in [(200, 1), (600, 2), (600, 4), (1000, 2)] {
        let (sizes, policy) = ([dram, 2000 - dram], Policy::two_lru(threshold));
        let share = evaluate(&workload, Model::Calibrated, sizes, policy).miniature_share;
        assert!((0.6..0.9).contains(&share.unwrap()), "{share:?}");
        assert_eq!(right_or_doubted(&workload, sizes, policy), "");
    }
}
