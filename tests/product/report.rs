//! `report`: its records, and its verdict in each kind of case.

use crate::support::{SAMPLE, Scratch, assert_close, number};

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
        "It would take 95% with first touch",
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
        "Here a move is taken to cost 1000000 µs",
        "Next to nothing",
    ];
    says(
        &scratch,
        &format!("{dear} --max-slowdown 5% --dram 10%..90%:20%"),
        &phrases,
    );
    let enough = "50% of the footprint (40 KiB) keeps the slowdown under 52%, with first touch";
    says(&scratch, &format!("{dear} --max-slowdown 1.52"), &[enough]);
    says(&scratch, "phases --policy best-static", &["never moves"]);
    scratch.fails("report phases --max-slowdown 0.1", 2, &["such as 10%"]);
}

#[test]
fn tiny_traces_and_extreme_sizes_have_a_report_and_a_figure() {
    let scratch = Scratch::new();
    scratch.write("one", "0x1000 R\n");
    says(&scratch, "one --plot one.svg", &["None. Everything in NVM"]);
    says(&scratch, "example --dram 0,100%,1GiB", &["100% of the"]);
    says(
        &scratch,
        "example --dram 1GiB",
        &["DRAM? 100% of the footprint (20 KiB)"],
    );
    scratch.fails("report example --set dram_read_ns=0", 2, &["above 0"]);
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

#[test]
fn a_run_time_makes_it_size_and_draw_by_the_programs_slowdown() {
    let (scratch, phases) = (with_phases(), "phases --devices cxl");
    let phrases = [
        "memory time alone",
        "--run-time",
        "no cache filter and with no warm-up",
    ];
    says(&scratch, phases, &phrases);
    // All of the 7,980 reads would add 157 ns each, or 1.25 ms.
    let phrases = [
        "None. Everything in NVM",
        "it is 1.063",
        "upper estimate",
        "years",
    ];
    says(
        &scratch,
        &format!("{phases} --run-time 20ms --plot a.svg"),
        &phrases,
    );
    assert!(
        String::from_utf8(scratch.read("a.svg"))
            .unwrap()
            .contains("of the program")
    );
    // A program that ran for a hundredth of its reads' time hides them, but not its moves.
    says(&scratch, &format!("{phases} --dram 5"), &["Yes, "]);
    let hurried = format!("{phases} --dram 5 --run-time 9us");
    says(&scratch, &hurried, &["No. At no size"]);
    let row = &scratch.records(&format!("report {hurried}"))[0];
    let [own, first_touch, best_static, bound] = ["", "first_touch_", "best_static_", "bound_"]
        .map(|name| number(row, &format!("{name}run_slowdown")));
    assert_close(first_touch, 1.0 + 0.75 * 157.0 / 114.0);
    assert!(bound <= best_static && best_static <= first_touch && first_touch < own);
    assert!(bound > number(row, "bound_slowdown"));
}

#[test]
fn migration_pays_just_while_a_move_costs_under_the_break_even() {
    let scratch = with_phases();
    for time in ["", "--run-time 3ms"] {
        let phases = format!("phases --dram 5 {time} --set move_ns");
        let row = &scratch.records(&format!("report {phases}=1e6"))[0];
        let even = number(row, "break_even_move_ns");
        says(
            &scratch,
            &format!("{phases}={}", 0.99 * even),
            &["Yes, ", "a move costs under"],
        );
        says(&scratch, &format!("{phases}={}", 1.01 * even), &["No. "]);
    }
    let alike = "phases --dram 5 --set nvm_read_ns=50";
    says(&scratch, alike, &["even if moves were free"]);
    assert!(scratch.records(&format!("report {alike}"))[0]["break_even_move_ns"].is_null());
}

#[test]
fn several_policies_each_have_the_rows_that_they_would_have_alone() {
    let scratch = with_phases();
    scratch.write(
        "own.toml",
        "[parameters]\nperiod = 900\n[epoch]\nevery = 'period'",
    );
    let report = "report phases --devices cxl --dram 3,5 --policy";
    let rows = scratch.records(&format!("{report} probabilistic,own.toml --plot a.svg"));
    for (at, (policy, lacked)) in [("probabilistic", "period"), ("own.toml", "mig")]
        .iter()
        .enumerate()
    {
        for (size, alone) in scratch
            .records(&format!("{report} {policy}"))
            .iter()
            .enumerate()
        {
            let mut row = rows[2 * size + at].clone();
            assert!(
                row.as_object_mut()
                    .unwrap()
                    .remove(*lacked)
                    .unwrap()
                    .is_null()
            );
            assert_eq!(row, *alone);
        }
    }
    let figure = String::from_utf8(scratch.read("a.svg")).unwrap();
    assert!(figure.contains(">probabilistic<") && figure.contains(">own<"));
    scratch.write("two-lru.toml", "");
    scratch.fails(
        &format!("{report} two-lru,two-lru.toml"),
        2,
        &["two policies"],
    );
}

#[test]
fn the_fixed_placements_are_searched_to_the_whole_percent() {
    let scratch = Scratch::new();
    // A hundred pages are read alike, so 81 in DRAM leave 19% of the reads twice as slow.
    let access = |time: u64| format!("{:#x} R\n", (time % 100) << 12);
    scratch.write("loop", String::from_iter((0..1000).map(access)));
    let phrases = ["81% of the footprint", "81% with the best static placement"];
    says(&scratch, "loop --max-slowdown 19.5%", &phrases);
    // `refined` is far too low on a loop, and the bound must not follow it there.
    let bounds = |model: &str| {
        let rows = scratch.records(&format!(
            "report loop --devices cxl --dram 5..95:10 --model {model}"
        ));
        Vec::from_iter(rows.iter().map(|row| number(row, "bound_slowdown")))
    };
    assert_eq!(bounds("refined"), bounds("simulated"));
}

#[test]
fn a_margin_counts_against_every_claim() {
    let scratch = Scratch::new();
    scratch.text(&format!(
        "profile {SAMPLE} --limit 30000 --miniature 4000 -o small"
    ));
    let rows = scratch.records("report small --devices cxl --threshold 4 --dram 10%..90%:10%");
    let bounds = Vec::from_iter(rows.iter().map(|row| number(row, "bound_slowdown")));
    assert!(bounds.is_sorted_by(|a, b| a >= b), "{bounds:?}");

    let options = "small --devices cxl --threshold 4 --dram 30%";
    let [own, margin] = ["slowdown", "slowdown_margin"].map(|field| number(&rows[2], field));
    let limited = |margins: f64| {
        format!(
            "{options} --max-slowdown {}",
            own * (1.0 + margins * margin)
        )
    };
    says(&scratch, &limited(1.1), &["DRAM? 30% of the footprint"]);
    says(
        &scratch,
        &limited(0.5),
        &["DRAM? Not clear", "it is not clear: two-lru gives"],
    );
    let even = number(&rows[2], "break_even_move_ns") - 4096.0 / 26.0;
    says(
        &scratch,
        &format!("{options} --set move_ns={even}"),
        &["pay? Not clear"],
    );
}

#[test]
fn a_bound_from_a_few_pages_gets_a_warning() {
    says(
        &with_phases(),
        "phases --miniature 20 --dram 50%",
        &["too few pages for bound_slowdown"],
    );
}

#[test]
fn a_setting_that_serves_as_well_as_any_stays_from_size_to_size() {
    let scratch = with_phases();
    scratch.write("twice", scratch.read("phases").repeat(2));
    let last = |sizes: &str| {
        let rows = scratch.records(&format!("report twice --devices cxl --dram {sizes}"));
        rows[rows.len() - 1]["threshold"].clone()
    };
    // With everything in DRAM, every threshold is as good as any other.
    assert_eq!([last("5"), last("5,20")], [0, 0]);
    assert_eq!(last("20"), "inf");
}

#[test]
fn noise_does_not_pass_for_a_better_setting_than_first_touch() {
    let scratch = Scratch::new();
    let stay = "[fault]\nread = 'dram-if-free'\nwrite = 'dram-if-free'";
    scratch.write(
        "own.toml",
        format!("[parameters]\nn = 9000\n{stay}\n[epoch]\nevery = 'n'"),
    );
    let options = "--limit 12000 --miniature 1500 --set move_ns=1e6 --dram 20%..80%:20%";
    for row in scratch.records(&format!("report {SAMPLE} {options} --policy own.toml")) {
        assert_eq!(row["slowdown"], row["first_touch_slowdown"]);
        assert_eq!(row["slowdown_margin"], 0);
    }
}
