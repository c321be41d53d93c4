//! `closed-form`: the threshold law, the general fit, and what their exports compute.

mod derived;
mod law;

use std::fmt::Write;
use std::process::Command;

use serde_json::Value;
use tierform::explore::{Fit, Shape};
use tierform::memory::{Memory, Metric, Model, Policy};
use tierform::model::{Setup, Workload};
use tierform::profile::Profile;
use tierform::trace::Input;

use crate::support::{Scratch, assert_close, number};

/// The simulator's counts never change, so neither do the formulas that follow them.
const RUNS: &str = "runs --dram 10% --nvm 60% --page-size 512 --model simulated";

/// Runs of hits to 200 pages. Most are short, and every `long_every`th is long.
fn runs(long_every: u64) -> String {
    let (mut state, mut trace) = (1u64, String::new());
    let mut below = |bound: u64| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
        (state >> 33) % bound
    };
    for run in 0..4000 {
        let (page, mean) = (below(200), if run % long_every == 0 { 40 } else { 2 });
        loop {
            let kind = if below(3) == 0 { 'W' } else { 'R' };
            writeln!(trace, "{:#x} {kind}", 4096 * (page + 1)).unwrap();
            if below(mean) == 0 {
                break;
            }
        }
    }
    trace
}

fn with_runs() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("runs", runs(8));
    scratch
}

fn facts(scratch: &Scratch, options: &str) -> Value {
    serde_json::from_str(&scratch.text(&format!("closed-form {options} --to json"))).unwrap()
}

/// The values of some expressions in C, which call the exported functions.
fn computed(scratch: &Scratch, options: &str, calls: impl IntoIterator<Item = String>) -> Vec<f64> {
    let mut source = scratch.text(&format!("closed-form {options} --to c"));
    source += "#include <math.h>\n#include <stdio.h>\nint main(void) {\n";
    for call in calls {
        writeln!(source, "printf(\"%.17g\\n\", {call});").unwrap();
    }
    scratch.write("form.c", source + "}\n");
    let (source, program) = (scratch.path("form.c"), scratch.path("form"));
    let mut compiler = Command::new("cc");
    compiler.arg(source).arg("-o").arg(&program).arg("-lm");
    assert!(compiler.status().unwrap().success(), "{options}");
    let printed = String::from_utf8(Command::new(program).output().unwrap().stdout).unwrap();
    printed.lines().map(|line| line.parse().unwrap()).collect()
}

/// The worst relative error of some values, against a field of as many records.
fn worst(values: &[f64], records: &[Value], field: &str) -> f64 {
    assert_eq!(values.len(), records.len());
    let errors = (values.iter().zip(records))
        .map(|(value, record)| (value / number(record, field) - 1.0).abs());
    errors.max_by(f64::total_cmp).unwrap()
}

#[test]
fn no_stated_error_is_exceeded_however_long_the_range() {
    let scratch = with_runs();
    let profile = Profile::read(
        vec![Input::open(scratch.path("runs")).unwrap()],
        &Default::default(),
    );
    let (workload, setup) = (
        Workload::from_profile("runs", profile.unwrap()),
        Setup::default(),
    );
    let doublings = || (0..40).map(|i| libm::exp2(f64::from(i) * 0.77));
    let thresholds = (0..50).map(f64::from).chain(doublings().map(f64::floor));
    let thresholds: Vec<f64> = thresholds.chain([f64::INFINITY]).collect();
    let chances = (0..=20).map(|i| f64::from(i) / 20.0);
    let chances: Vec<f64> = chances.chain(doublings().map(f64::recip)).collect();
    for (over, shape, policy, values) in [
        (
            "threshold=0..10000000",
            Shape::General,
            Policy::two_lru(0),
            &thresholds,
        ),
        (
            "threshold=0..inf",
            Shape::Law,
            Policy::two_lru(0),
            &thresholds,
        ),
        (
            "mig=0..1",
            Shape::Law,
            Policy::Probabilistic { mig: 1.0 },
            &chances,
        ),
    ] {
        let mut fit = Fit::new(Metric::NvmTotalWrites, over.parse().unwrap());
        (fit.shape, fit.model) = (Some(shape), Model::Calibrated);
        let form = fit
            .run(&workload, &Memory::new(20, 120, policy).unwrap(), &setup)
            .unwrap();
        assert!(
            form.worst_error() < 0.1 && form.coefficients() <= 8,
            "{over}: {}",
            form.worst_error()
        );
        for &x in values.iter().filter(|&&x| x <= fit.over.range[1]) {
            let policy = policy.scheme().policy(&[(fit.over.variable.name(), x)]);
            let memory = Memory::new(20, 120, policy.unwrap()).unwrap();
            let record = workload.evaluate(fit.model, &memory, &setup).unwrap();
            let error = (form.value(x) / record.get(fit.metric).unwrap() - 1.0).abs();
            assert!(error <= form.worst_error(), "{over}: {error} at {x}");
        }
    }
}

#[test]
fn a_calibrated_forms_error_includes_the_margin() {
    let scratch = with_runs();
    let given = "runs --dram 20% --nvm 60% --page-size 512 --miniature 2000 --model calibrated";
    let fit = format!("{given} --metric nvm_total_writes --over threshold=1..4");
    let records = scratch.records(&format!("sweep {given} --threshold 1..4 --margins"));
    let values = computed(
        &scratch,
        &fit,
        (1..=4).map(|k| format!("nvm_total_writes({k})")),
    );
    let margin = number(&records[3], "nvm_total_writes_margin");
    let stated = number(&facts(&scratch, &fit), "worst_error");
    assert!(margin > 0.0 && stated >= worst(&values, &records, "nvm_total_writes") + margin);
}

#[test]
fn streamed_pages_get_a_term_of_their_own() {
    let scratch = Scratch::new();
    let line = |i: u32| format!("{:#x}\n", 4096 + 64 * (i % (64 * 30)));
    scratch.write("stream", (0..64 * 30 * 8).map(line).collect::<String>());
    let fit =
        "stream --dram 4 --nvm 40 --model simulated --metric promotions --over threshold=0..100";
    let (with, without) = (
        facts(&scratch, &format!("{fit} --max-terms 2 --shape law")),
        facts(&scratch, &format!("{fit} --max-terms 1")),
    );
    assert_eq!(
        (&with["streamed"], &with["classes"]),
        (&true.into(), &1.into())
    );
    assert!(number(&with, "worst_error") < number(&without, "worst_error") / 2.0);
}

#[test]
fn kept_latencies_serve_other_devices_and_can_be_bound() {
    let scratch = with_runs();
    let fit = format!("{RUNS} --metric memory_ns --over threshold=0..32 --keep devices");
    let stated = facts(&scratch, &fit);
    let at_any = number(&stated["errors_at_any_latencies"], "memory_ns");
    assert!(number(&stated, "worst_error") <= at_any && at_any < 0.1);
    let devices = [
        [80, 80, 170, 170],
        [0, 0, 1, 0],
        [1, 0, 0, 0],
        [0, 7, 0, 9000],
    ];
    let calls = |[a, b, c, d]: [u32; 4]| {
        (0..=32).map(move |k| format!("memory_ns({k}, {a}, {b}, {c}, {d})"))
    };
    let values = computed(&scratch, &fit, devices.into_iter().flat_map(calls));
    for ([a, b, c, d], values) in devices.into_iter().zip(values.chunks(33)) {
        let keys = format!("dram_read_ns={a},dram_write_ns={b},nvm_read_ns={c},nvm_write_ns={d}");
        scratch.write("devices", keys.replace(',', "\n"));
        let records = scratch.records(&format!("sweep {RUNS} --threshold 0..32 --devices devices"));
        let (error, bound) = (
            worst(values, &records, "memory_ns"),
            facts(&scratch, &format!("{fit} --set {keys}")),
        );
        assert!(error <= at_any, "{keys}");
        assert!(
            (error..=1.01 * error).contains(&number(&bound, "worst_error")),
            "{keys}"
        );
        assert_eq!(bound["symbols"], serde_json::json!(["threshold"]));
    }
}

#[test]
fn several_metrics_are_one_system_that_conserves_the_accesses() {
    let scratch = with_runs();
    let given =
        format!("{RUNS} --access-rate 1e6 --define edp=amat_ns*sqrt(nvm_total_writes)/nvm_pages");
    let fields = [
        "hit_ratio",
        "dram_share",
        "amat_ns",
        "memory_ns",
        "nvm_total_writes",
        "lifetime_years",
        "edp",
    ];
    let fit = format!(
        "{given} --metric {} --over threshold=0..32",
        fields.join(",")
    );
    let stated = facts(&scratch, &fit);
    let records = scratch.records(&format!("sweep {given} --threshold 0..32"));
    let calls = fields
        .iter()
        .flat_map(|field| (0..=32).map(move |k| format!("{field}({k})")));
    let sum = "dram_reads(5) + dram_writes(5) + nvm_reads(5) + nvm_writes(5) + misses(5)";
    let values = computed(&scratch, &fit, calls.chain([sum.to_owned()]));
    for (field, values) in fields.iter().zip(values.chunks(33)) {
        let (error, stated) = (
            worst(values, &records, field),
            number(&stated["errors"], field),
        );
        assert!(
            error <= stated && stated <= 1.01 * error && stated < 0.03,
            "{field}: {error}, {stated}"
        );
    }
    assert_close(values[values.len() - 1], number(&records[0], "accesses"));
}

#[test]
fn a_lifetime_keeps_its_endurance_and_a_linear_definition_its_latencies() {
    let scratch = with_runs();
    let given = format!("{RUNS} --define cost=2*promotions+nvm_write_ns*nvm_writes/10");
    scratch.write(
        "devices",
        "endurance = 1e6\nwear_levelling = 0.5\nnvm_write_ns = 900",
    );
    let records = scratch.records(&format!(
        "sweep {given} --threshold 0..16 --devices devices"
    ));
    for (field, symbols) in [("lifetime_accesses", "1e6, 0.5"), ("cost", "900")] {
        let fit = format!("{given} --metric {field} --over threshold=0..16 --keep devices");
        let values = computed(
            &scratch,
            &fit,
            (0..=16).map(|k| format!("{field}({k}, {symbols})")),
        );
        assert!(worst(&values, &records, field) < 0.02, "{field}");
    }
}

#[test]
fn a_table_has_a_row_of_constants_for_each_trace_and_size() {
    let scratch = with_runs();
    scratch.write("longer", runs(3));
    let given = "runs longer --dram 5%,10% --nvm 60% --page-size 512 --model simulated";
    let fit = format!("{given} --per-trace --metric lifetime_accesses --over threshold=0..16");
    let (stated, records) = (
        facts(&scratch, &fit),
        scratch.records(&format!("sweep {given} --threshold 0..16")),
    );
    let calls = (0..4).flat_map(|row| {
        (0..=16).map(move |k| format!("lifetime_accesses({k}, &CONSTANTS[{row}])"))
    });
    let values = computed(&scratch, &fit, calls);
    for (row, (values, records)) in values.chunks(17).zip(records.chunks(17)).enumerate() {
        let stated = &stated["rows"][row];
        assert_eq!(
            (&stated["trace"], &stated["dram_pages"]),
            (&records[0]["trace"], &records[0]["dram_pages"])
        );
        assert!(worst(values, records, "lifetime_accesses") <= number(stated, "worst_error"));
    }
    insta::assert_snapshot!(scratch.text(&format!("closed-form {fit}")));
}

#[test]
fn the_optimums_formula_is_where_the_law_is_least() {
    let scratch = with_runs();
    let latencies = [(0, 0), (30_000, 60)];
    for (variable, range, ends) in [
        ("threshold", "1..40", [1.0, 40.0]),
        ("mig", "0.02..1", [0.02, 1.0]),
    ] {
        let given =
            "runs --dram 10% --nvm 60% --page-size 256 --model simulated --metric memory_ns";
        let fit = format!(
            "{given} --over {variable}={range} --optimum --max-terms 5 --tolerance 0.01% --limit 9000"
        );
        let calls =
            latencies.map(|(read, write)| format!("best_{variable}(50, 50, {read}, {write})"));
        let bests = computed(&scratch, &fit, calls);
        assert!(
            ends.contains(&bests[0]) && !ends.contains(&bests[1]),
            "{bests:?}"
        );
        // The setting in the facts is the best that a search finds.
        for ((read, write), best) in latencies.into_iter().zip(bests) {
            let bound = facts(
                &scratch,
                &format!("{fit} --set nvm_read_ns={read},nvm_write_ns={write}"),
            );
            let searched = number(&bound["optimum"], "setting");
            let step = if variable == "mig" { 1e-3 * best } else { 0.99 };
            assert!((searched - best).abs() <= step, "{searched} and {best}");
        }
    }
}

#[test]
fn the_optimum_of_any_law_is_near_the_simulators_and_is_plotted() {
    let scratch = with_runs();
    scratch.write("devices", "nvm_read_ns = 300");
    let given = format!("{RUNS} --devices devices");
    let records = scratch.records(&format!("sweep {given} --threshold 0..100"));
    for (metric, sign) in [("memory_ns", 1.0), ("lifetime_accesses", -1.0)] {
        let fit =
            format!("{given} --metric {metric} --over threshold=0..100 --optimum --tolerance 2%");
        let found = &facts(&scratch, &format!("{fit} --plot best.svg"))["optimum"];
        let value = number(&records[number(found, "setting") as usize], metric);
        let best = sign
            * records
                .iter()
                .map(|r| sign * number(r, metric))
                .fold(f64::MAX, f64::min);
        assert_close(number(found, "shortfall"), (value / best - 1.0).abs());
        assert!(number(found, "shortfall") < 0.015, "{found}");
    }
    assert!(
        String::from_utf8(scratch.read("best.svg"))
            .unwrap()
            .contains(">NVM write latency (ns)<")
    );
}

#[test]
fn a_size_is_fitted_in_pieces_that_meet_at_the_cliff() {
    let scratch = Scratch::new();
    let page = |i: u32| format!("{:#x}\n", 4096 * (1 + i % 3000));
    scratch.write("loop", (0..30_000).map(page).collect::<String>());
    for (options, variable) in [
        ("--nvm 1000 --over dram=1..5000", "dram"),
        ("--dram 1000 --over nvm=1%..200%", "nvm"),
    ] {
        let fit = format!("loop {options} --metric misses --threshold 0 --model simulated");
        let calls = [30, 1999, 2000, 5000].map(|pages| format!("misses({pages})"));
        assert_eq!(
            computed(&scratch, &fit, calls),
            [30_000.0, 30_000.0, 3000.0, 3000.0],
            "{variable}"
        );
        let stated = facts(&scratch, &fit);
        assert!(stated["remarks"].to_string().contains("in 2 pieces"));
        assert_eq!(stated["coefficients"], 2);
    }
}

#[test]
fn any_parameter_of_a_policy_file_can_be_the_variable() {
    let scratch = with_runs();
    let file = "[parameters]\nhot = 2\nL_1 = 0.5\ngap = 50\n[promote]\nread_threshold = 'hot'\nwrite_chance = 'L_1'\nwithin = 'gap'";
    scratch.write("own.toml", file);
    for (variable, range, others, shape) in [
        ("hot", "0..12", "--param gap=9", "law"),
        ("gap", "0..12", "--param hot=3", "general"),
    ] {
        let given = format!("{RUNS} --policy own.toml --param L_1=1 {others}");
        let fit = format!("{given} --metric memory_ns --over {variable}={range}");
        let stated = facts(&scratch, &fit);
        let records = scratch.records(&format!("sweep {given} --param {variable}={range}"));
        let values = computed(&scratch, &fit, (0..=12).map(|x| format!("memory_ns({x})")));
        assert!(worst(&values, &records, "memory_ns") <= number(&stated, "worst_error"));
        assert!(
            stated["shape"] == shape
                && stated["policy"]
                    .as_str()
                    .unwrap()
                    .contains(&others[8..].replace('=', " "))
        );
    }
    // The variable has the name that a class's run would have had.
    let text = scratch.text(&format!(
        "closed-form {RUNS} --policy own.toml --metric memory_ns --over L_1=0..1 --per-trace"
    ));
    assert!(text.contains("L_1x*L_1/(L_1x*L_1 + 1 - L_1)"), "{text}");
}

#[test]
fn the_stated_error_is_against_the_truth_whatever_the_model() {
    let scratch = with_runs();
    let given = "runs --dram 10% --nvm 60% --page-size 512";
    let fit = format!("{given} --metric nvm_total_writes --over threshold=0..16 --model markov");
    let records = scratch.records(&format!("sweep {RUNS} --threshold 0..16"));
    let values = computed(
        &scratch,
        &fit,
        (0..=16).map(|k| format!("nvm_total_writes({k})")),
    );
    let (error, checked) = (
        worst(&values, &records, "nvm_total_writes"),
        facts(&scratch, &format!("{fit} --check")),
    );
    assert!((error..=1.01 * error).contains(&number(&checked, "worst_error")));
    // This trace is kept whole, so the miniature knows as much.
    let unchecked = facts(&scratch, &fit);
    assert!(checked["against"] == "simulated" && unchecked["against"] == "calibrated");
    assert_eq!(checked["worst_error"], unchecked["worst_error"]);
    assert!(number(&unchecked["errors_of_fit"], "nvm_total_writes") < error / 2.0);
    assert!(
        unchecked["remarks"]
            .to_string()
            .contains("--model calibrated is nearer")
    );
}

#[test]
fn every_export_names_its_trace_sizes_policy_range_and_error() {
    let scratch = with_runs();
    let fit = format!("closed-form {RUNS} --metric nvm_total_writes --over threshold=0..7");
    for target in [
        "text",
        "latex",
        "sympy",
        "python",
        "c",
        "mathematica",
        "json",
    ] {
        let [out, err] = scratch.outputs(&format!("{fit} --to {target}"), 0);
        assert!(target != "sympy" || (out.lines().count() == 1 && !out.contains('=')));
        let said = if target == "sympy" { err } else { out };
        for phrase in [
            "For runs: two-lru; DRAM 20 pages, NVM 120 pages",
            "threshold from 0 to 7",
            "Worst error",
        ] {
            assert!(said.contains(phrase), "{target}: no `{phrase}` in {said}");
        }
    }
    let shown = [
        "",
        "--to latex --rename nvm_total_writes=W",
        "--max-terms 1",
    ];
    insta::assert_snapshot!(
        shown
            .map(|options| scratch.text(&format!("{fit} {options}")))
            .join("\n")
    );
    let system = format!("closed-form {RUNS} --over threshold=0..7 --keep devices --metric");
    let shown = [
        "amat_ns,lifetime_accesses",
        "memory_ns --optimum --max-terms 5 --tolerance 0.01%",
    ];
    insta::assert_snapshot!(
        "systems",
        shown
            .map(|options| scratch.text(&format!("{system} {options}")))
            .join("\n")
    );
}

#[test]
fn a_request_that_makes_no_sense_is_refused_with_its_fix() {
    let scratch = with_runs();
    scratch.text("profile runs -o saved");
    for (options, phrase) in [
        ("--over treshold=0..4", "threshold"),
        ("--over threshold=0.5..4", "whole number"),
        ("--over threshold=inf..inf", "reversed"),
        ("--over mig=0..2", "from 0 to 1"),
        ("--over threshold", "NAME=A..B"),
        ("--over mig=0..1 --policy two-lru", "has no mig"),
        ("--over threshold=0..4 --threshold 2", "varies threshold"),
        ("--over dram=1..4", "varies dram_pages"),
        ("--over threshold=0..4 --set nvm_wrte_ns=1", "nvm_write_ns"),
        ("--over threshold=0..4 --set endurance=0", "above 0"),
        (
            "--over threshold=0..4 --optimum --metric amat_ns",
            "one metric",
        ),
        ("--over expiration=0..4 --optimum", "threshold or a chance"),
        (
            "--over threshold=0..4 --per-trace --shape general",
            "--shape",
        ),
        ("--over threshold=0..4 --max-terms 0", "--max-terms"),
        ("--over threshold=0..4 --over mig=0..1", "and dram"),
        ("--over threshold=0..4 --over nvm=1..4", "and dram"),
        (
            "--over threshold=0..4 --over dram=1..4",
            "varies dram_pages",
        ),
        ("--over threshold=0..4 --to latex --label a}b", "--label"),
    ] {
        scratch.fails(
            &format!("closed-form example --dram 2 --nvm 2 --metric misses {options}"),
            2,
            &[phrase],
        );
    }
    let memory = "closed-form saved --dram 10% --nvm 20%";
    scratch.fails(
        &format!("{memory} --metric misses --over threshold=0..4 --check"),
        1,
        &["needs the trace"],
    );
    scratch.fails(
        &format!("{memory} --exact"),
        1,
        &["% of the accesses are out of reach"],
    );
    let from_none = "closed-form example --nvm 2 --metric misses --over mig=0..1 --over dram=0..4";
    scratch.fails(from_none, 2, &["1 page or more"]);
    let unworn = "closed-form example --dram 9 --nvm 2 --metric lifetime_accesses --over mig=0..1";
    scratch.fails(unworn, 1, &["no finite value at mig = 0"]);
}
