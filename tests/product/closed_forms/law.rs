//! The law's terms, its second variable, and its advice.

use serde_json::Value;

use super::{RUNS, computed, facts, runs, with_runs, worst};
use crate::support::{Scratch, assert_close, number};

const WRITES: &str = "--metric nvm_total_writes";

#[test]
fn no_constant_is_negative_and_no_term_is_given_a_meaning() {
    let scratch = with_runs();
    for metric in ["nvm_total_writes", "nvm_reads", "dram_share"] {
        let fit = format!("{RUNS} --metric {metric} --over threshold=0..32");
        let table = facts(&scratch, &format!("{fit} --per-trace"));
        let row = table["constants"][0].as_object().unwrap();
        let is_term = |name: &&String| name.starts_with("c_") || name.starts_with("d_");
        let terms: Vec<&String> = row.keys().filter(is_term).collect();
        assert!(terms.iter().all(|&name| row[name].as_f64() > Some(0.0)));
        assert_eq!(table["shape"], "law");
        let text = scratch.text(&format!("closed-form {fit}"));
        assert!(!terms.is_empty() && !text.contains("stands for"), "{text}");
        assert_eq!(text.matches("constants are not unique").count(), 1);
    }
}

#[test]
fn the_law_is_the_shortest_that_will_do_and_its_advice_is_true() {
    let scratch = with_runs();
    let fit = |options: &str| {
        let given = format!("{RUNS} {WRITES} --over threshold=0..16");
        facts(&scratch, &format!("{given} {options}"))
    };
    let law = fit("--tolerance 1%");
    assert_eq!(law["tolerance_met"], true);
    assert_eq!(
        fit("--tolerance 1% --max-terms 20")["expression"],
        law["expression"]
    );

    let mut advised = 0;
    for most in [1, 3, 5] {
        let short = fit(&format!("--tolerance 0.0001% --max-terms {most}"));
        assert!(short["shape"] == "law" && number(&short, "coefficients") <= f64::from(most));
        let last = short["remarks"].as_array().unwrap().last().unwrap();
        if let Some((_, advice)) = last.as_str().unwrap().split_once("; --max-terms ") {
            let (most, error) = advice.trim_end_matches("%.").split_once(" gives ").unwrap();
            let long = number(
                &fit(&format!("--tolerance 0.0001% --max-terms {most}")),
                "worst_error",
            );
            assert!((100.0 * long / error.parse::<f64>().unwrap() - 1.0).abs() < 1e-9);
            assert!(long < number(&short, "worst_error"));
            advised += 1;
        }
    }
    assert!(advised > 0);
}

#[test]
fn a_lower_tolerance_never_gives_a_worse_formula() {
    let scratch = with_runs();
    for over in ["--dram 10% --over threshold=0..16", "--over dram=4..24"] {
        let given = "runs --nvm 60% --page-size 512 --model simulated --max-terms 5";
        let errors = [8.0, 2.0, 0.7, 0.6, 0.1].map(|percent| {
            let fit = format!("{given} {WRITES} {over} --tolerance {percent}%");
            number(&facts(&scratch, &fit), "worst_error")
        });
        assert!(errors.is_sorted_by(|a, b| a >= b), "{over}: {errors:?}");
        assert!(errors[0] > errors[4], "{over}: {errors:?}");
    }
}

#[test]
fn no_fit_makes_or_loses_a_read_a_write_or_a_page() {
    let scratch = with_runs();
    for (memory, pages) in [
        ("--dram 20 --nvm rest", ""),
        ("--dram 20 --nvm 100", ""),
        ("--nvm rest --over dram=10..40 --warmup 100", ", 33"),
    ] {
        let given = format!("runs {memory} --model simulated --over threshold=0..4 --max-terms 3");
        let fit = format!("{given} --metric memory_ns,amat_ns --keep devices");
        let sums = [
            "dram_reads(K) + nvm_reads(K) + dram_writes(K) + nvm_writes(K) + misses(K)",
            "promotions(K) + misses(K) - demotions(K)",
            "dram_reads(K) + nvm_reads(K)",
        ];
        let at = |k: u32| sums.map(|sum| sum.replace('K', &format!("{k}{pages}")));
        let values = computed(&scratch, &fit, [0, 1, 4].into_iter().flat_map(at));
        let memory = memory.replace("--over dram=10..40", "--dram 33");
        let record = &scratch.records(&format!("eval runs {memory} --model simulated"))[0];
        let of = |field| number(record, field);
        let read_hits = of("dram_reads") + of("nvm_reads");
        for sums in values.chunks(3) {
            assert_close(sums[0], of("accesses"));
            assert_close(sums[1], of("promotions") + of("misses") - of("demotions"));
            if memory.contains("rest") {
                assert_close(sums[2], read_hits);
            }
        }
    }
    // One field's counts are conserved too, though they are only steps toward it.
    let given = "runs --dram 20 --nvm rest --model simulated";
    let record = &scratch.records(&format!("eval {given}"))[0];
    let reads = number(record, "dram_reads") + number(record, "nvm_reads");
    let fit = "--metric memory_ns --keep devices --over threshold=0..4";
    let text = scratch.text(&format!("closed-form {given} {fit}"));
    assert!(
        text.contains(&format!("dram_reads = {reads} - nvm_reads\n")),
        "{text}"
    );
}

#[test]
fn a_fall_to_nothing_is_fitted_and_the_model_has_the_last_word_on_the_optimum() {
    let scratch = Scratch::new();
    let line = |i: u32| format!("{:#x}\n", 4096 * (1 + i % 50));
    scratch.write("loop", (0..50 * 100).map(line).collect::<String>());
    let given = "loop --dram 10% --nvm rest --model simulated";
    let fit = format!("{given} {WRITES} --over threshold=0..1e5 --optimum --max-terms 3");
    let law = facts(&scratch, &fit);
    assert!(number(&law, "classes") > 0.0 && number(&law["optimum"], "setting") >= 99.0);

    // A constant is as good at one end as at the other.
    let fit = format!("{given} {WRITES} --over threshold=0..120 --optimum --tolerance 50%");
    let saw = "saw=abs(promotions-500)+1";
    let fit = fit.replace(
        WRITES,
        &format!("--define {saw} --metric saw --max-terms 3"),
    );
    let best = &facts(&scratch, &fit)["optimum"];
    let records = scratch.records(&format!("sweep {given} --define {saw} --threshold 0..120"));
    let least = records
        .iter()
        .map(|r| number(r, "saw"))
        .fold(f64::MAX, f64::min);
    assert_eq!(
        number(&records[number(best, "setting") as usize], "saw"),
        least
    );
    assert!(number(&best["overruled"], "shortfall") > 0.5, "{best}");
}

#[test]
fn an_optimum_says_which_way_is_best() {
    let scratch = with_runs();
    for (definition, phrase) in [
        ("2*promotions", "the least x"),
        ("1/promotions", "the greatest x"),
    ] {
        let fit = format!("{RUNS} --define x={definition} --metric x --over threshold=0..4");
        let text = scratch.text(&format!("closed-form {fit} --optimum --max-terms 3"));
        assert!(text.contains(phrase), "{text}");
    }
}

#[test]
fn a_range_is_given_in_the_arguments_unit_and_latex_shows_it_with_the_error() {
    let scratch = with_runs();
    let over = "--over threshold=0..2 --over dram=5%..10% --max-terms 3";
    let fit = format!("closed-form runs --nvm rest --model simulated {WRITES} {over} --to");
    let python = scratch.text(&format!("{fit} python"));
    assert!(
        python.contains("dram_pages from 10 to 20 (5% to 10%)"),
        "{python}"
    );
    let latex = scratch.text(&format!("{fit} latex"));
    let shown = "\nFor $0 \\le K \\le 2$ and $10 \\le D \\le 20$, the worst error is ";
    assert!(latex.contains(shown), "{latex}");
}

#[test]
fn run_slowdown_keeps_the_latencies_and_the_overlap() {
    let scratch = with_runs();
    let given = "runs --dram 10% --nvm rest --model simulated --run-time 0.002s --devices cxl";
    let fit = format!("{given} --metric run_slowdown --over threshold=0..8 --keep devices");
    // The exposure is limited by the run's time in the first, and by the overlap in the second.
    for (read, overlap) in [(200, 1), (60, 4)] {
        let keys = format!("dram_read_ns={read},overlap={overlap}");
        let records = scratch.records(&format!("sweep {given} --set {keys} --threshold 0..8"));
        let others = "114, 271, 271, 1000, 26";
        let calls = (0..=8).map(|k| format!("run_slowdown({k}, {read}, {others}, {overlap})"));
        let error = worst(&computed(&scratch, &fit, calls), &records, "run_slowdown");
        assert!(error < 0.02, "{keys}: {error}");
    }
}

#[test]
fn runs_of_one_length_get_a_step() {
    let scratch = Scratch::new();
    let line = |i: u32| format!("{:#x} W\n", 4096 * (1 + i / 6 % 30));
    scratch.write("records", (0..1800).map(line).collect::<String>());
    let fit = "closed-form records --dram 4 --nvm 40 --metric promotions --over threshold=0..16";
    let text = scratch.text(fit);
    assert!(text.contains("if threshold < 6 else"), "{text}");
}

#[test]
fn the_limit_at_infinity_is_the_count_there() {
    let scratch = with_runs();
    let truth = scratch.records(&format!("eval {RUNS} --threshold inf"));
    for metric in ["nvm_total_writes", "nvm_reads"] {
        let fit = format!("{RUNS} --metric {metric} --over threshold=0..inf --max-terms 5");
        let limit = computed(&scratch, &fit, [format!("{metric}(INFINITY)")]);
        assert!(worst(&limit, &truth, metric) < 5e-4, "{metric}: {limit:?}");
    }
}

#[test]
fn a_law_in_two_variables_holds_between_its_rows_for_each_trace() {
    let scratch = with_runs();
    scratch.write("longer", runs(3));
    let given = "--nvm rest --page-size 512 --model simulated";
    let over = format!("{WRITES} --over dram=8..40 --over threshold=0..4 --max-terms 5");
    let check = |trace: &str, fit: &str, row: &str, stated: &Value| {
        let records = scratch.records(&format!(
            "sweep {trace} {given} --dram 8..40 --threshold 0..4"
        ));
        let call = |record: &Value| {
            let (k, pages) = (&record["threshold"], &record["dram_pages"]);
            format!("nvm_total_writes({k}, {pages}{row})")
        };
        let values = computed(&scratch, fit, records.iter().map(call));
        let error = worst(&values, &records, "nvm_total_writes");
        assert!(
            error <= number(stated, "worst_error") && error < 0.04,
            "{error}"
        );
    };
    let fit = format!("runs {given} {over}");
    let stated = facts(&scratch, &format!("{fit} --plot law.svg"));
    assert_eq!(
        stated["symbols"],
        serde_json::json!(["threshold", "dram_pages"])
    );
    assert!((2..=10).contains(&stated["constants"].as_array().unwrap().len()));
    check("runs", &fit, "", &stated);
    let figure = String::from_utf8(scratch.read("law.svg")).unwrap();
    assert!(figure.contains(">DRAM size (pages)<") && figure.contains(">threshold 4<"));

    let fit = format!("runs longer --per-trace {given} {over}");
    check(
        "longer",
        &fit,
        ", &CONSTANTS[1]",
        &facts(&scratch, &fit)["rows"][1],
    );
}

#[test]
fn slowdown_keeps_the_latencies_and_the_cost_of_a_move() {
    let scratch = with_runs();
    let given = "runs --dram 10% --nvm rest --page-size 512 --model simulated --devices cxl";
    let fit = format!("{given} --metric slowdown --over threshold=0..8 --keep devices");
    let keys = "dram_read_ns=60,dram_write_ns=70,nvm_read_ns=200,nvm_write_ns=900,move_ns=400,move_gb_per_s=2";
    let records = scratch.records(&format!("sweep {given} --threshold 0..8 --set {keys}"));
    let calls = (0..=8).map(|k| format!("slowdown({k}, 60, 70, 200, 900, 400, 2)"));
    let error = worst(&computed(&scratch, &fit, calls), &records, "slowdown");
    let at_any = number(
        &facts(&scratch, &fit)["errors_at_any_latencies"],
        "slowdown",
    );
    assert!(error < 0.02 && error <= at_any, "{error}, {at_any}");
}

#[test]
fn two_laws_of_one_metric_have_different_labels() {
    let scratch = with_runs();
    let label = |options: &str| {
        let fit = format!("closed-form {RUNS} {WRITES} --max-terms 3 --to latex {options}");
        let text = scratch.text(&fit);
        text.split("\\label{")
            .nth(1)
            .unwrap()
            .split('}')
            .next()
            .unwrap()
            .to_owned()
    };
    assert_ne!(
        label("--over threshold=0..4"),
        label("--over threshold=0..5")
    );
    assert_eq!(label("--over threshold=0..4 --label eq:mine"), "eq:mine");
}

#[test]
fn a_deep_definition_is_no_longer_than_its_text() {
    let scratch = with_runs();
    for (open, close) in [("abs(", ")"), ("max(1,", ")"), ("sqrt(1+1/", ")")] {
        let deep = format!("x={}amat_ns{}", open.repeat(26), close.repeat(26));
        let fit =
            format!("closed-form {RUNS} --define {deep} --metric x,amat_ns --over threshold=0..2");
        for target in ["latex", "sympy"] {
            assert!(
                scratch
                    .text(&format!("{fit} --max-terms 1 --to {target}"))
                    .len()
                    < 9000
            );
        }
    }
}

#[test]
fn a_profile_without_a_miniature_says_what_its_error_leaves_out() {
    let scratch = Scratch::new();
    scratch.write("old", include_bytes!("../../fixtures/v1.profile"));
    let stated = facts(
        &scratch,
        &format!("old --dram 10% --nvm 20% {WRITES} --over threshold=0..4"),
    );
    assert!(stated["model"] == "refined" && stated["against"] == "refined");
    assert!(
        stated["remarks"]
            .to_string()
            .contains("leaves out the refined model's own error")
    );
}
