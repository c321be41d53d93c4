//! Answers from a sample of the pages.

use std::fmt::Write;

use serde_json::Value;

use crate::support::{Scratch, assert_close, number};

const ACCESSES: u64 = 400_000;

/// A folder with `trace`, of 12,000 pages that cool toward the last, and its profile `quarter`.
/// With `hot`, one late page takes every other access.
fn scratch(hot: bool) -> Scratch {
    let mut text = String::new();
    for time in 0..ACCESSES {
        let bits = (time / 2).pow(2).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 16;
        let page = match hot && time > 50_000 && time % 2 == 1 {
            true => 50_000,
            false => (bits >> 24) % (500 + bits % 11_500),
        };
        let mark = if time % 3 == 0 { 'W' } else { 'R' };
        writeln!(text, "{:#x} {mark}", page << 12).unwrap();
    }
    let scratch = Scratch::new();
    scratch.write("trace", text);
    scratch.text("profile trace --sample 1/4 -o quarter");
    scratch
}

fn error(found: &Value, truth: &Value, field: &str) -> f64 {
    (number(found, field) / number(truth, field) - 1.0).abs()
}

#[test]
fn every_model_and_policy_scales_to_the_whole_trace_and_its_exact_totals() {
    let scratch = scratch(false);
    scratch.write("epochs.toml", "[epoch]\nevery = 20000\nlimit = 150");
    let cases = [
        "--nvm 4000 --model refined",
        "--nvm 4000 --model markov",
        "--nvm 4000 --model calibrated",
        "--nvm 4000 --model simulated",
        "--nvm 4000 --model refined --policy clock-dwf",
        "--nvm rest --model calibrated --policy epochs.toml",
        "--nvm rest --model calibrated --policy first-touch",
        "--nvm rest --model calibrated --policy best-static",
    ];
    for case in cases {
        let [sampled, exact] = ["trace --sample 1/4", "trace"].map(|input| {
            scratch
                .records(&format!("eval {input} --dram 2000 {case}"))
                .remove(0)
        });
        assert_eq!(number(&sampled, "sample_share"), 0.25);
        assert_eq!(number(&sampled, "dram_pages"), 2000.0);
        let counts = [
            "dram_reads",
            "dram_writes",
            "nvm_reads",
            "nvm_writes",
            "misses",
        ];
        let sum = counts.iter().map(|field| number(&sampled, field)).sum();
        assert_close(sum, ACCESSES as f64);
        for field in ["nvm_total_writes", "nvm_reads", "hit_ratio"] {
            assert!(error(&sampled, &exact, field) < 0.05, "{case}: {field}");
        }
    }
}

#[test]
fn a_saved_sample_remembers_its_rate_and_its_margins_include_its_noise() {
    let scratch = scratch(false);
    let [sampled, exact] = ["quarter", "trace"].map(|of| scratch.json(&format!("profile {of}")));
    assert_eq!(number(&sampled, "sample_share"), 0.25);
    assert_eq!(sampled["writes"], exact["writes"]);
    assert!(error(&sampled, &exact, "pages") < 0.01);
    scratch.fails("profile quarter --sample 1/8", 2, &["made with 1/4"]);
    let pairs = scratch.text("profile quarter --pairs");
    let counts = (pairs.lines().skip(1)).map(|line| line.rsplit(',').next().unwrap());
    assert_eq!(
        counts.map(|n| n.parse::<u64>().unwrap()).sum::<u64>(),
        ACCESSES
    );

    // The miniature holds the whole sample, so the margin is the sample's alone.
    let [own, truth] = ["quarter --model calibrated", "trace --model simulated"]
        .map(|call| scratch.records(&format!("eval {call}")).remove(0));
    let margin = number(&own, "nvm_total_writes_margin");
    assert!(error(&own, &truth, "nvm_total_writes") < margin && margin < 0.08);

    // Where only first touches miss, the hit ratio is as uncertain as the footprint.
    let [own, truth] = ["quarter --model calibrated", "trace --model simulated"].map(|call| {
        scratch
            .records(&format!("eval {call} --dram 10% --nvm rest"))
            .remove(0)
    });
    let (off, margin) = (
        error(&own, &truth, "hit_ratio"),
        number(&own, "hit_ratio_margin"),
    );
    assert!(
        0.0 < off && off < margin && margin < 0.002,
        "{off} {margin}"
    );
}

#[test]
fn a_report_and_a_law_come_from_a_sample() {
    let scratch = scratch(false);
    let [sampled, exact] = ["quarter", "trace"].map(|input| {
        scratch
            .records(&format!("report {input} --dram 20% --devices cxl"))
            .remove(0)
    });
    for field in ["slowdown", "best_static_slowdown", "bound_slowdown"] {
        assert!(error(&sampled, &exact, field) < 0.03, "{field}");
    }
    let law = "--dram 10% --nvm rest --metric nvm_total_writes --over threshold=0..8";
    assert!(
        scratch
            .text(&format!("closed-form quarter {law}"))
            .contains("nvm_total_writes = ")
    );
}

#[test]
fn too_few_pages_and_a_hot_one_that_decides_the_result_get_warnings() {
    let scratch = scratch(true);
    let [_, few] = scratch.outputs("profile trace --sample 1/100", 0);
    assert!(few.contains("has only 1"), "{few}");
    let [_, hot] = scratch.outputs("sweep quarter --dram 1% --nvm rest --policy first-touch", 0);
    assert!(hot.contains("a few hot pages decide it"), "{hot}");
}
