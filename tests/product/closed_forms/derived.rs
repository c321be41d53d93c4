//! Derived formulas: `refined`'s own equations, and the paper's closed form.

use super::{computed, facts, runs, with_runs, worst};
use crate::support::{Scratch, number};

const PAPER: &str = "short --dram 10% --nvm 60% --page-size 512 --model markov";

/// The chain is solved at each of hundreds of settings, which is quick for a short trace.
fn with_short_trace() -> Scratch {
    let (scratch, whole) = (Scratch::new(), runs(1000));
    let lines = whole.split_inclusive('\n').skip(40).take(400);
    scratch.write("short", lines.collect::<String>());
    scratch
}

const DERIVED: &str = "--shape derived --nvm rest";

#[test]
fn the_derived_formulas_code_gives_refineds_numbers() {
    let scratch = with_runs();
    scratch.text("profile runs --warmup 2000 -o warm");
    scratch.write(
        "own.toml",
        "[parameters]\nk = 1\n[promote]\nread_chance = 'k'\nwrite_chance = 0.5",
    );
    let fields = ["nvm_reads", "nvm_total_writes", "demotions", "memory_ns"];
    for (given, variable, range, values, sizes) in [
        ("runs", "threshold", "0..40", "0,1,7,8,9,23,40", "37"),
        (
            "runs --write-threshold inf",
            "threshold",
            "200..inf",
            "200,333,inf",
            "16",
        ),
        ("runs --sample 1/4", "threshold", "0..3", "0,3", "42"),
        ("warm", "threshold", "1..2", "1,2", "150..190"),
        (
            "runs --policy probabilistic",
            "mig",
            "0..1",
            "0,0.001,0.3,1",
            "9",
        ),
        ("runs --policy own.toml", "k", "0.5..1", "0.5,0.7,1", "120"),
    ] {
        let varies = sizes.contains("..");
        let dram = if varies { "--over dram=" } else { "--dram " };
        let over = format!("--over {variable}={range} {dram}{sizes}");
        let form = format!("{given} {DERIVED} --metric {} {over}", fields.join(","));
        let records = scratch.records(&format!(
            "sweep {given} --nvm rest --model refined --dram {sizes} --param {variable}={values}"
        ));
        let calls = fields.iter().flat_map(|field| {
            records.iter().map(move |record| {
                let setting = record[variable]
                    .as_f64()
                    .map_or("INFINITY".into(), |x| x.to_string());
                match varies {
                    true => format!("{field}({setting}, {})", record["dram_pages"]),
                    false => format!("{field}({setting})"),
                }
            })
        });
        let found = computed(&scratch, &form, calls);
        for (field, found) in fields.iter().zip(found.chunks(records.len())) {
            let error = worst(found, &records, field);
            assert!(error < 0.003, "{given}: {field} {error}");
        }
    }
}

#[test]
fn the_derived_formula_states_its_error_and_keeps_or_binds_the_latencies() {
    let scratch = with_runs();
    let given = "runs --dram 10% --nvm rest --run-time 0.01s";
    let form = format!("{given} --shape derived --over threshold=0..16 --keep devices");
    let sweep =
        |options: &str| scratch.records(&format!("sweep {given} --threshold 0..16 {options}"));
    let times = format!("{form} --metric run_slowdown --set dram_read_ns=70,dram_write_ns=70");
    let calls = (0..=16).map(|k| format!("run_slowdown({k}, 300, 900, 2)"));
    let keys = "dram_read_ns=70,dram_write_ns=70,nvm_read_ns=300,nvm_write_ns=900,overlap=2";
    let records = sweep(&format!("--model refined --set {keys}"));
    assert!(worst(&computed(&scratch, &times, calls), &records, "run_slowdown") < 0.003);

    let writes = format!("{form} --metric nvm_total_writes");
    let stated = facts(&scratch, &writes);
    let calls = (0..=17)
        .chain([99])
        .map(|k| format!("nvm_total_writes({k})"));
    let found = computed(&scratch, &writes, calls);
    let error = worst(
        &found[..17],
        &sweep("--model calibrated"),
        "nvm_total_writes",
    );
    assert!(stated["against"] == "calibrated" && stated["model"] == "refined");
    assert!(
        (error..1.02 * error).contains(&number(&stated, "worst_error")),
        "{error}"
    );
    // It has no weights for a higher threshold, and does not guess.
    assert!(found[17..].iter().all(|value| value.is_nan()));

    let layer = &stated["weights"]["layers"][0];
    let starts = layer["phases"]
        .as_array()
        .unwrap()
        .iter()
        .map(|runs| &runs["starts"]);
    let runs: f64 = starts
        .flat_map(|both| [0, 1].map(|kind| both[kind].as_f64().unwrap()))
        .sum();
    assert_eq!(number(layer, "depth"), 20.0);
    assert_eq!(runs, number(&sweep("--model simulated")[0], "promotions"));
}

#[test]
fn the_derived_formula_shows_its_equations_and_the_runs_by_length() {
    let scratch = Scratch::new();
    // Each page has a run of three reads and a write in each of five passes.
    let line = |i: u32| {
        format!(
            "{:#x} {}\n",
            4096 * (1 + i / 4 % 8),
            ["R", "R", "R", "W"][i as usize % 4]
        )
    };
    scratch.write("passes", (0..4 * 8 * 5).map(line).collect::<String>());
    let shown = [
        "--dram 2 --over threshold=0..4 --metric nvm_total_writes",
        "--over mig=0.1..1 --over dram=2..4 --metric memory_ns --keep devices --to latex --label eq:t",
    ];
    let text = |options| scratch.text(&format!("closed-form passes {DERIVED} {options}"));
    insta::assert_snapshot!(shown.map(text).join("\n"));
}

#[test]
fn what_has_no_derived_formula_is_refused_with_its_fix() {
    let scratch = Scratch::new();
    scratch.write("old", include_bytes!("../../fixtures/v1.profile"));
    for (options, status, phrase) in [
        (
            "example --dram 1 --nvm 1 --over threshold=0..4",
            2,
            "--nvm rest",
        ),
        (
            "example --dram 1 --nvm rest --over mig=0..1 --policy random",
            2,
            "two LRU queues",
        ),
        (
            "example --dram 1 --nvm rest --over expiration=0..4",
            2,
            "two LRU queues",
        ),
        ("example --dram 1 --over nvm=5..9", 2, "not in nvm_pages"),
        (
            "example --dram 1,2 --nvm rest --over mig=0..1",
            2,
            "for one memory",
        ),
        (
            "example --dram 1 --nvm rest --over mig=0..1 --model calibrated",
            2,
            "no equations",
        ),
        (
            "example --nvm 2 --over dram=1..3 --model markov",
            2,
            "in one variable",
        ),
        (
            "example --dram 50 --nvm 1 --over mig=0..1",
            1,
            "smaller DRAM",
        ),
        (
            "old --dram 10% --nvm rest --over mig=0..1",
            1,
            "make it again",
        ),
    ] {
        let line = format!("closed-form --shape derived --metric nvm_writes {options}");
        scratch.fails(&line, status, &[phrase]);
    }
}

#[test]
fn the_papers_closed_form_is_markov_where_it_is_held_and_in_drams_share() {
    let scratch = with_short_trace();
    scratch.write("own.toml", "[parameters]\nk = 1\n[fault]\nread = 'nvm'\n[promote]\nread_threshold = 'k'\nwrite_chance = 0.5");
    let thresholds = ["1", "0", "2", "4", "7", "8", "11", "16", "20"];
    let fields = ["dram_share", "amat_ns", "nvm_total_writes", "memory_ns"];
    for (policy, variable, range, values) in [
        ("two-lru", "threshold", "0..20", &thresholds[..]),
        ("own.toml", "k", "0..20", &thresholds[..]),
        ("probabilistic", "mig", "0..1", &["0.16", "0", "0.5", "1"]),
        ("random", "mig", "0.5..1", &["0.5", "1"]),
    ] {
        let given = format!("{PAPER} --policy {policy}");
        let metrics = fields.join(",");
        let form = format!("{given} --shape derived --metric {metrics} --over {variable}={range}");
        let record = |x: &&str| {
            scratch
                .records(&format!("eval {given} --param {variable}={x}"))
                .remove(0)
        };
        let records = Vec::from_iter(values.iter().map(record));
        let stated = facts(&scratch, &form);
        assert!(stated["shape"] == "derived" && stated["against"] == "markov");
        let calls = fields
            .iter()
            .flat_map(|field| values.iter().map(move |x| format!("{field}({x})")));
        let found = computed(&scratch, &form, calls);
        for (field, found) in fields.iter().zip(found.chunks(values.len())) {
            let error = worst(found, &records, field);
            assert!(
                error <= number(&stated["errors"], field),
                "{policy}: {field} {error}"
            );
            assert!(*field != "dram_share" || error < 1e-5, "{policy}: {error}");
            assert!(
                worst(&found[..1], &records[..1], field) < 1e-4,
                "{policy}: {field}"
            );
        }
    }
}

#[test]
fn the_papers_closed_form_shows_its_own_equations() {
    let scratch = with_short_trace();
    let form = "--shape derived --metric amat_ns --over threshold=0..16 --keep devices";
    insta::assert_snapshot!(scratch.text(&format!("closed-form {PAPER} {form}")));
}
