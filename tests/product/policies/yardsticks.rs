//! The fixed placements and the bound, against slow and plain ways to the same figures.

use proptest::prelude::*;
use tierform::explore::ReportRow;
use tierform::memory::{Devices, Memory, Metric, Model, Policy, Scheme};
use tierform::model::Setup;
use tierform::study::{self, Choice, Options, ReportRequest};

use super::{COUNTS, input, naive, workload};
use crate::support::{SAMPLE, Scratch, number, seeded};

const PAGES: u64 = 5;

fn any_trace() -> impl Strategy<Value = Vec<(u64, bool)>> {
    let burst = ((0..PAGES, any::<bool>()), 1..9usize);
    let bursts = prop::collection::vec(burst, 12..40);
    bursts.prop_map(|all| Vec::from_iter(all.iter().flat_map(|&(one, times)| vec![one; times])))
}

/// NVM's reads are sometimes the faster.
fn any_devices() -> impl Strategy<Value = Devices> {
    let choices = (0..4usize, 0..5usize);
    choices.prop_map(|(read, moving)| {
        let mut devices = Devices::default();
        devices.nvm_read_ns = [20.0, 100.0, 100.0, 350.0][read];
        devices.move_ns = [None, Some(0.0), Some(70.0), Some(400.0), Some(2e3)][moving];
        devices
    })
}

fn row(case: &Case, scheme: Scheme) -> ReportRow {
    let request = ReportRequest::default().with("dram", case.dram.to_string().as_str());
    let mut request = request.unwrap();
    request.inputs = vec![input(&case.trace).into()];
    request.trace.warmup = case.warmup.to_string().parse().ok();
    request.devices = Some(Choice::Given(case.devices.clone()));
    request.policy = Some(Choice::Given(scheme));
    let answer = study::report(&request, &()).unwrap().value;
    assert!(answer.report().is_bound_exact());
    answer.report().rows()[0].clone()
}

#[derive(Debug)]
struct Case {
    trace: Vec<(u64, bool)>,
    warmup: usize,
    dram: u32,
    devices: Devices,
}

prop_compose! {
    fn any_case()(trace in any_trace(), warmup in prop::sample::select(&[0, 0, 9][..]),
        dram in 1..4u32, devices in any_devices()) -> Case {
        Case { trace, warmup, dram, devices }
    }
}

impl Case {
    /// The least slowdown, by trying every set of pages in DRAM at every access.
    fn optimum(&self) -> f64 {
        let d = &self.devices;
        let promotion = (d.move_ns).unwrap_or(64.0 * (d.nvm_read_ns + d.dram_write_ns));
        let demotion = (d.move_ns).unwrap_or(64.0 * (d.dram_read_ns + d.nvm_write_ns));
        let sets = Vec::from_iter((0..1u32 << PAGES).filter(|set| set.count_ones() <= self.dram));
        let (mut times, mut seen, mut all_dram) = (vec![(0u32, 0.0)], 0, 0.0);
        for (time, &(page, is_write)) in self.trace.iter().enumerate() {
            let (bit, counts) = (1 << page, f64::from(time >= self.warmup));
            let [fast, slow] = [
                [d.dram_read_ns, d.dram_write_ns],
                [d.nvm_read_ns, d.nvm_write_ns],
            ]
            .map(|ns| ns[usize::from(is_write)] * f64::from(seen & bit != 0));
            let least = |&to: &u32| {
                let from = |&(from, so_far): &(u32, f64)| {
                    let moves = promotion * f64::from((to & !from & seen).count_ones())
                        + demotion * f64::from((from & !to).count_ones());
                    so_far + counts * (moves + if to & bit != 0 { fast } else { slow })
                };
                (to, times.iter().map(from).fold(f64::INFINITY, f64::min))
            };
            let touched = sets.iter().filter(|&set| set & !(seen | bit) == 0);
            times = touched.map(least).collect();
            (seen, all_dram) = (seen | bit, all_dram + counts * fast);
        }
        times.iter().map(|end| end.1).fold(f64::INFINITY, f64::min) / all_dram
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn no_policy_beats_the_bound(case in any_case(), keys in naive::any_keys(), which in 0..8usize) {
        let file = Scheme::parse("any", &keys.to_toml()).unwrap();
        let row = row(&case, Scheme::built_in().nth(which).unwrap_or(file));
        let others = [row.best.get(Metric::Slowdown), row.first_touch_slowdown, row.best_static_slowdown];
        for slowdown in others {
            prop_assert!(row.bound_slowdown.unwrap() <= slowdown.unwrap() + 1e-9);
        }
    }

    #[test]
    fn the_bound_lies_just_under_the_optimum(case in any_case()) {
        let bound = row(&case, Policy::FirstTouch.scheme()).bound_slowdown.unwrap();
        let optimum = case.optimum();
        prop_assert!(bound <= optimum + 1e-9, "{bound} is above {optimum}");
        // The bound does not charge for moving out of DRAM's way where NVM is the faster.
        if case.devices.nvm_read_ns > case.devices.dram_read_ns {
            prop_assert!(bound > 0.9 * optimum, "{bound} is far under {optimum}");
        }
    }

    #[test]
    fn first_touch_from_the_totals_is_its_simulation(case in any_case(), nvm in 1..6u64) {
        let workload = workload(&case.trace, case.warmup, Model::Calibrated);
        let memory = Memory::new(case.dram.into(), nvm, Policy::FirstTouch).unwrap();
        let [calibrated, simulated] = [Model::Calibrated, Model::Simulated].map(|model| {
            let record = workload.evaluate(model, &memory, &Setup::default()).unwrap();
            COUNTS.map(|count| record.get(count))
        });
        prop_assert_eq!(calibrated, simulated);
    }
}

#[test]
fn the_best_static_placement_follows_the_devices() {
    let scratch = Scratch::new();
    // The first page is read five times more, the second written twice, and the third read once.
    let trace = "1000\n".repeat(6) + "2000\n2000 W\n2000 W\n3000\n3000\n";
    scratch.write("three", trace);
    let rows =
        scratch.records("sweep three --dram 1 --nvm 2 --policy best-static --devices paper,cxl");
    let hits = |row| ["dram_reads", "dram_writes", "nvm_fills"].map(|field| number(row, field));
    let hits = Vec::from_iter(rows.iter().map(hits));
    assert_eq!(hits, [[0.0, 2.0, 2.0], [5.0, 0.0, 2.0]]);
    let too_small = "eval three --dram 1 --nvm 1 --policy best-static";
    scratch.fails(too_small, 2, &["holds all 3 pages", "--nvm rest"]);
}

#[test]
fn fixed_placements_owe_nothing_to_the_sample() {
    let slowdowns = |options: &str| {
        let rows = Scratch::new().records(&format!(
            "sweep {SAMPLE} --limit 40000 --dram 20% --nvm rest --policy first-touch,best-static {options}"
        ));
        Vec::from_iter(rows.iter().map(|row| number(row, "slowdown")))
    };
    assert_eq!(slowdowns("--miniature 500"), slowdowns("--model simulated"));
}
