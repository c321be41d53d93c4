//! `report`: its records, and its verdict in each kind of case.

use crate::support::{SAMPLE, Scratch, number};

/// Four phases, each of which keeps to five pages of its own.
fn with_phases() -> Scratch {
    let scratch = Scratch::new();
    let access = |time: u64| format!("{:#x} R\n", (time / 2000 * 5 + time % 5) << 12);
    scratch.write("phases", String::from_iter((0..8000).map(access)));
    scratch
}

#[track_caller]
fn says(scratch: &Scratch, arguments: &str, phrases: &[&str]) {
    let text = scratch.outputs(&format!("report {arguments}"), 0).concat();
    let line = Vec::from_iter(text.split_whitespace()).join(" ");
    for phrase in phrases {
        assert!(line.contains(phrase), "no `{phrase}` in:\n{text}");
    }
    assert!(!line.contains("NaN"), "{text}");
}

#[test]
fn a_row_is_the_best_setting_and_agrees_with_a_sweep() {
    let (scratch, input) = (
        Scratch::new(),
        format!("{SAMPLE} --limit 8000 --devices cxl"),
    );
    let rows = scratch.records(&format!("report {input} --dram 10%"));
    let sweep = |options: String| {
        let rows = scratch.records(&format!(
            "sweep {input} --dram 10% --nvm rest --model simulated {options}"
        ));
        Vec::from_iter(rows.iter().map(|row| number(row, "slowdown")))
    };
    let [own, first_touch, best_static] = ["", "first_touch_", "best_static_"]
        .map(|name| number(&rows[0], &format!("{name}slowdown")));
    assert_eq!(
        sweep(format!(
            "--policy two-lru,first-touch,best-static --threshold {}",
            rows[0]["threshold"].to_string().trim_matches('"')
        )),
        [own, first_touch, best_static]
    );
    let others = sweep("--threshold 0..40,inf".to_owned());
    assert!(others.iter().all(|other| own < 1.005 * other), "{own}");
}

#[test]
fn the_least_size_that_keeps_the_limit_is_found_between_the_usual_ones() {
    let phrases = [
        "25% of the footprint (20 KiB) keeps the slowdown under 10%, with two-lru",
        "First touch needs more than 90%",
        "Yes, ",
        "beats the best static placement",
        "With 25% in DRAM, a placement that knew the future",
        "assumed: dram_write_ns",
    ];
    says(&with_phases(), "phases --devices cxl", &phrases);
}

#[test]
fn the_verdict_says_when_migration_never_pays_or_no_size_is_enough() {
    let scratch = with_phases();
    let dear = "phases --set move_ns=1e9";
    let phrases = [
        "More than 90% of the footprint",
        "still 10%, with first touch",
        "Even the bound is over the limit",
        "No. At no size",
        "No policy could gain",
        "Next to nothing",
    ];
    says(&scratch, &format!("{dear} --max-slowdown 5%"), &phrases);
    let enough = "50% of the footprint (40 KiB) keeps the slowdown under 52%, with first touch";
    says(&scratch, &format!("{dear} --max-slowdown 1.52"), &[enough]);
    says(&scratch, "phases --policy best-static", &["never moves"]);
    scratch.fails("report phases --max-slowdown 0.1", 2, &["such as 10%"]);
}

#[test]
fn tiny_traces_and_extreme_sizes_have_a_report_and_a_figure() {
    let scratch = Scratch::new();
    scratch.write("one", "0x1000 R\n");
    says(&scratch, "one --plot one.svg", &["100% of the footprint"]);
    says(&scratch, "example --dram 0,100%,1GiB", &["100% of the"]);
    says(&scratch, "example --latex --plot a.svg", &["\\toprule"]);
    let figure = String::from_utf8(scratch.read("a.svg")).unwrap();
    for name in ["first touch", "best static", "two-lru", "bound"] {
        assert!(figure.contains(name), "{name}");
    }
    let sizes = scratch.records("report example");
    let sizes = Vec::from_iter(sizes.iter().map(|row| number(row, "dram_pages")));
    assert_eq!(sizes, [1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn every_parameter_of_a_file_is_searched_unless_it_is_given() {
    let scratch = with_phases();
    let parameters = "[parameters]\nhot = 4000\nseen = 1\n";
    let rules = "[fault]\nread = 'nvm'\n[promote]\nread_threshold = 'hot'\nread_chance = 'seen'";
    scratch.write("own.toml", format!("{parameters}{rules}"));
    let report = "report phases --devices cxl --dram 5 --policy own.toml";
    let found = |options: &str| {
        let rows = scratch.records(&format!("{report} {options}"));
        ["hot", "seen", "nvm_pages"].map(|field| number(&rows[0], field))
    };
    assert_eq!(found(""), [0.0, 1.0, 20.0]);
    assert_eq!(found("--param hot=9,3 --param seen=0.5"), [3.0, 0.5, 20.0]);
}

#[test]
fn a_bound_from_a_sample_is_called_an_estimate() {
    let options = format!("{SAMPLE} --limit 30000 --miniature 4000 --dram 20% --threshold 4");
    let phrases = ["bound (estimate)", "The bound is an estimate", "±"];
    says(&Scratch::new(), &options, &phrases);
}

#[test]
fn an_old_profile_leaves_out_what_it_cannot_know_and_says_why() {
    let scratch = Scratch::new();
    for (version, knows_more) in [(1, false), (2, true)] {
        let folder = env!("CARGO_MANIFEST_DIR");
        let options = format!("{folder}/tests/fixtures/v{version}.profile --dram 20%");
        says(&scratch, &options, &["earlier release", "left out"]);
        let row = &scratch.records(&format!("report {options}"))[0];
        assert!(number(row, "slowdown") >= 1.0 && row["best_static_slowdown"].is_null());
        assert_eq!(row["bound_slowdown"].is_number(), knows_more);
    }
}
