//! The cost of a move, named devices, `slowdown`, and policies and devices made from values.

use serde_json::json;
use tierform::memory::{Devices, Memory, Metric, Model, Policy, Record, Scheme};
use tierform::model::Setup;

use super::workload;
use crate::support::{Scratch, assert_close, number};

/// In one page of DRAM and one of NVM: four misses, of which one is no first touch, a read from NVM,
/// a write to DRAM, a promotion and four demotions.
fn evaluated(setup: &Setup) -> Record {
    let accesses = [0, 1, 0, 0, 2, 1].into_iter().zip(0..);
    let accesses = Vec::from_iter(accesses.map(|(page, time)| (page, time == 3)));
    let memory = Memory::new(1, 1, Policy::two_lru(0)).unwrap();
    let record =
        workload(&accesses, 0, Model::Simulated).evaluate(Model::Simulated, &memory, setup);
    record.unwrap()
}

fn priced(devices: Devices, metric: Metric) -> f64 {
    let mut setup = Setup::default();
    setup.devices = devices;
    evaluated(&setup).get(metric).unwrap()
}

fn with(settings: &[(&str, f64)]) -> Devices {
    let mut devices = Devices::default();
    for &(key, value) in settings {
        devices.set(key, value).unwrap();
    }
    devices
}

#[test]
fn a_move_costs_what_the_devices_say_and_else_a_line_at_a_time() {
    let cases = [
        (with(&[]), 64.0 * (150.0 + 4.0 * 400.0)),
        (with(&[("move_ns", 0.0)]), 0.0),
        (with(&[("move_gb_per_s", 2.0)]), 5.0 * 2048.0),
        (
            with(&[("move-ns", 52.0), ("move.gb_per_s", 2.0)]),
            5.0 * 2100.0,
        ),
    ];
    for (devices, moves) in cases {
        assert_close(priced(devices, Metric::MemoryNs), (150.0 + moves) / 6.0);
    }
}

#[test]
fn slowdown_counts_a_miss_unless_it_is_a_first_touch() {
    let time = 271.0 + 114.0 + 5.0 * (1000.0 + 4096.0 / 26.0) + 5e6;
    let cxl = Devices::named("cxl").unwrap();
    assert_close(priced(cxl, Metric::Slowdown), time / (3.0 * 114.0));
    let free = with(&[("dram_read_ns", 0.0), ("dram_write_ns", 0.0)]);
    assert_eq!(priced(free, Metric::Slowdown), f64::INFINITY);
}

#[test]
fn a_program_waits_for_memory_no_longer_than_it_runs() {
    // Its two reads that are not first touches would take 100 ns in DRAM.
    let others = 5.0 * 10.0 + 1000.0;
    for (run_ns, overlap, exposed) in [(400.0, 1.0, 1.0), (400.0, 4.0, 0.25), (50.0, 1.0, 0.5)] {
        let mut setup = Setup::default();
        setup.devices = with(&[("move_ns", 10.0), ("disk_ns", 1e3), ("overlap", overlap)]);
        setup.run_time = Some(run_ns / 1e9);
        let expected = 1.0 + (exposed * 50.0 + others) / run_ns;
        assert_close(
            evaluated(&setup).get(Metric::RunSlowdown).unwrap(),
            expected,
        );
    }
    assert_eq!(evaluated(&Setup::default()).get(Metric::RunSlowdown), None);
}

#[test]
fn a_run_time_in_any_unit_is_an_access_rate() {
    let scratch = Scratch::new();
    let ask = |speed: &str| {
        scratch
            .records(&format!("eval example --dram 2 --nvm 3 {speed}"))
            .remove(0)
    };
    let by_rate = ask("--access-rate 0.1");
    for time in ["110", "110s", "1.1e5ms", "1m50s", "0h1m50.000s"] {
        let by_time = ask(&format!("--run-time {time}"));
        for field in ["run_slowdown", "lifetime_years"] {
            assert_close(number(&by_time, field), number(&by_rate, field));
        }
    }
    assert!(ask("")["run_slowdown"].is_null());
    assert_eq!(
        ask("--run-time 1s --define run_slowdown=7")["run_slowdown"],
        7
    );
    let sweep = "sweep example --dram 2 --nvm 3";
    for (options, phrase) in [
        ("--run-time 0s", "a time above 0"),
        ("--run-time 3kg", "such as 10.7s"),
        ("--run-time 1s --access-rate 5", "keep one"),
        ("--run-time 1s example", "one program"),
        ("--metric run_slowdown", "--run-time"),
        ("--set overlap=0.5", "from 1"),
    ] {
        scratch.fails(&format!("{sweep} {options}"), 2, &[phrase]);
    }
}

#[test]
fn a_key_of_the_devices_is_an_axis_of_a_sweep() {
    let (scratch, memory) = (Scratch::new(), "example --dram 2 --nvm 3 --devices cxl");
    let sweep = format!("sweep {memory} --set move_ns=100..300:100,disk_ns=9,nvm-read-ns=200,400");
    let rows = scratch.records(&format!("{sweep} --plot keys.svg"));
    assert_eq!(rows.len(), 6);
    for row in &rows {
        let keys = format!(
            "move_ns={},nvm_read_ns={}",
            row["move_ns"], row["nvm_read_ns"]
        );
        let alone = scratch.records(&format!("sweep {memory} --set {keys}"));
        assert_eq!(row["slowdown"], alone[0]["slowdown"]);
    }
    assert!(
        rows.windows(2)
            .all(|two| two[0]["slowdown"] != two[1]["slowdown"])
    );
    let figure = String::from_utf8(scratch.read("keys.svg")).unwrap();
    assert!(figure.contains("move (ns)") && figure.contains("NVM read 400 ns"));
    let table = scratch.text(&sweep);
    assert!(
        table.contains("move_ns") && table.contains("slowdown"),
        "{table}"
    );
    scratch.fails(
        &format!("eval {memory} --set move_ns=1,2"),
        2,
        &["tierform sweep"],
    );
}

#[test]
fn named_devices_say_what_they_assume_until_it_is_set() {
    let mut cxl = Devices::named_or_load("cxl").unwrap();
    assert!(cxl.to_string().ends_with("nvm_write_ns, move_ns"));
    cxl.set("move_ns", 500.0).unwrap();
    assert!(cxl.to_string().ends_with("nvm_write_ns"));
    assert!(cxl.set("move_gb_per_s", 0.0).is_err());
    assert_eq!(cxl.move_gb_per_s, Some(26.0));
    assert_eq!(Devices::named("cxl-linux").unwrap().move_ns, Some(12e3));
    assert_eq!(Devices::named("paper"), Some(Devices::default()));
    let error = Devices::named_or_load("cxi").unwrap_err();
    assert!(error.to_string().contains("did you mean `cxl`"));
}

#[test]
fn values_meet_the_same_checks_as_a_file() {
    let scheme = |values: serde_json::Value| Scheme::from_map("own", values.as_object().unwrap());
    let values = json!({"parameters": {"n": 5}, "epoch": {"every": "n", "limit": "inf"}});
    let text = "[parameters]\nn = 5\n[epoch]\nevery = 'n'";
    assert_eq!(scheme(values).unwrap(), Scheme::parse("own", text).unwrap());
    let mistakes = [
        (json!({"promote": {"read_chance": 2}}), "from 0 to 1"),
        (json!({"epoch": {}}), "needs `every`"),
        (json!({"epoch": {"every": null}}), "one number or word"),
        (json!({"a = 1\nb": 1}), "unknown key"),
    ];
    for (values, phrase) in mistakes {
        let error = scheme(values).unwrap_err();
        let is_right = error.is_bad_call() && error.to_string().contains(phrase);
        assert!(is_right, "{error}");
    }
    let values = json!({"nvm": {"write_ns": 500}, "move_ns": 1e3});
    assert_eq!(
        Devices::from_map(values.as_object().unwrap()).unwrap(),
        with(&[("nvm_write_ns", 500.0), ("move_ns", 1000.0)])
    );
}
