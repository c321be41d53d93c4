//! Baselines, totals, defined fields, suites and tables for papers.

use serde_json::Value;

use crate::support::{EXAMPLE, SAMPLE, Scratch, assert_close, number};

const OTHER: &str = "1000\n2000 W\n3000\n1000 W\n2000\n3000 W\n1000\n1000\n2000 W\n";

#[test]
fn a_baseline_is_one_lru_stack_whatever_the_policy_and_the_model() {
    let scratch = Scratch::new();
    let sweep = format!("sweep {SAMPLE} --limit 40000 --warmup 5000");
    let stack = &scratch.records(&format!(
        "{sweep} --dram 20 --nvm 30 --threshold 0 --model simulated"
    ))[0];
    let rows = scratch.records(&format!(
        "{sweep} --dram 0,50 --total 50 --policy two-lru,clock-dwf,random --mig 0.5 \
         --model markov,refined,calibrated,simulated"
    ));
    assert_eq!(rows.len(), 24);
    let misses = number(stack, "misses");
    for row in rows {
        let (tier, fills) = if row["dram_pages"] == 0 {
            ("nvm", misses)
        } else {
            ("dram", 0.0)
        };
        for kind in ["reads", "writes"] {
            let hits =
                number(stack, &format!("dram_{kind}")) + number(stack, &format!("nvm_{kind}"));
            assert_eq!(number(&row, &format!("{tier}_{kind}")), hits, "{row}");
        }
        let moves =
            ["misses", "nvm_fills", "promotions", "demotions"].map(|field| number(&row, field));
        assert_eq!(moves, [misses, fills, 0.0, 0.0], "{row}");
    }
    scratch.fails("eval example --dram 0 --nvm 0", 2, &["both have 0 pages"]);
}

#[test]
fn nvm_takes_the_rest_of_the_footprint_or_of_a_total() {
    let scratch = Scratch::new();
    let sizes = |options: &str| {
        let rows = scratch.records(&format!("sweep example {options}"));
        Vec::from_iter(
            rows.iter()
                .map(|row| format!("{}+{}", row["dram_pages"], row["nvm_pages"])),
        )
    };
    assert_eq!(sizes("--dram 1,40%,9 --nvm rest"), ["1+4", "2+3", "9+0"]);
    assert_eq!(
        sizes("--dram 4KiB..16KiB:x2 --total 16KiB"),
        ["1+3", "2+2", "4+0"]
    );
    assert_eq!(sizes("--total 2"), ["0+2", "1+1", "2+0"]);
    scratch.fails(
        "sweep example --dram 1..9 --total 4",
        2,
        &["larger than the total"],
    );
    scratch.fails(
        "sweep example --dram 1 --nvm 2 --total 4",
        2,
        &["leave out --nvm"],
    );
    let [_, err] = scratch.outputs("eval example --dram 8KiB --nvm 1MiB", 0);
    assert!(
        err.contains("a DRAM of 8KiB comes to only 2 page(s)"),
        "{err}"
    );
}

#[test]
fn results_can_be_relative_to_a_baseline_and_per_access() {
    let scratch = Scratch::new();
    scratch.write("slow", "dram_read_ns = 70");
    let sweep = "sweep example --dram 0..3 --total 3 --devices slow";
    let plain = scratch.records(sweep);
    for (baseline, row) in [("all-nvm", 0), ("all-dram", 3), ("2", 1)] {
        let scaled = scratch.records(&format!("{sweep} --relative-to {baseline} --per-access"));
        for (own, scaled) in plain.iter().zip(&scaled) {
            let ratio = number(own, "memory_ns") / number(&plain[row], "memory_ns");
            assert_close(number(scaled, "memory_ns_relative"), ratio);
            assert_close(
                number(scaled, "misses_per_access"),
                number(own, "misses") / 11.0,
            );
        }
    }
    scratch.fails(&format!("{sweep} --relative-to 5"), 2, &["from 1 to 4"]);
    scratch.fails(
        &format!("{sweep} --metric misses_relative"),
        2,
        &["needs --relative-to"],
    );
}

#[test]
fn a_defined_field_may_use_the_record_the_devices_and_earlier_definitions() {
    let scratch = Scratch::new();
    let eval = "eval example --dram 1 --nvm 2 --model refined --define";
    let record = &scratch.records(&format!(
        "{eval} cost=dram_pages+0.25*nvm_pages --define wear=cost*nvm_write_ns/page_size --define none=0/0"
    ))[0];
    assert_eq!(
        [number(record, "cost"), number(record, "wear")],
        [1.5, 1.5 * 350.0 / 4096.0]
    );
    assert_eq!(record["none"], Value::Null);
    let mistakes = [
        ("cost=dram_page", "did you mean `dram_pages`"),
        ("misses=1", "is taken"),
        ("a=1 --define a=2", "is taken"),
        ("a=(1", "needs `)`"),
        ("a=a+1", "unknown field `a`"),
        ("$a=1", "is not a name"),
    ];
    for (definition, phrase) in mistakes {
        scratch.fails(&format!("{eval} {definition}"), 2, &[phrase]);
    }
}

/// The first of the least.
fn least(rows: Vec<&Value>, cost: impl Fn(&Value) -> f64) -> &Value {
    rows.into_iter()
        .min_by(|a, b| cost(a).total_cmp(&cost(b)))
        .unwrap()
}

#[test]
fn tuning_a_defined_field_equals_brute_force_with_and_without_pruning() {
    let scratch = Scratch::new();
    scratch.text(&format!(
        "profile {SAMPLE} --limit 30000 --miniature 4000 -o part"
    ));
    for model in ["refined", "calibrated"] {
        let space = format!(
            "part --model {model} --dram 8%..48%:8% --nvm 10%..50%:10% --threshold 0..64:8 \
             --define cost=dram_pages+0.25*nvm_pages+memory_ns"
        );
        let margins = if model == "calibrated" {
            "--margins"
        } else {
            ""
        };
        let rows = scratch.records(&format!("sweep {space} {margins}"));
        let cautious = |row: &Value| {
            number(row, "amat_ns") * (1.0 + row["amat_ns_margin"].as_f64().unwrap_or(0.0))
        };
        let budget = cautious(&rows[75]) * 1.001;
        let keeps = |row: &&Value| cautious(row) <= budget && number(row, "dram_pages") <= 128.0;
        let brute = least(rows.iter().filter(keeps).collect(), |row| {
            number(row, "cost")
        });
        assert_ne!(
            brute,
            least(rows.iter().collect(), |row| number(row, "cost"))
        );
        let bounds = format!("amat_ns<={}us,dram_pages<=512KiB", budget / 1e3);
        let winners = scratch.records(&format!(
            "tune {space} --minimize cost --subject-to {bounds}"
        ));
        assert_eq!(&winners[0], brute, "{model}");
    }
}

#[test]
fn a_bound_must_hold_at_the_far_end_of_the_margin() {
    let scratch = Scratch::new();
    scratch.text(&format!(
        "profile {SAMPLE} --limit 30000 --miniature 4000 -o part"
    ));
    let memory = "part --model calibrated --dram 20% --nvm 30%";
    let record = &scratch.records(&format!("eval {memory}"))[0];
    let [writes, margin] =
        ["nvm_total_writes", "nvm_total_writes_margin"].map(|field| number(record, field));
    for (side, margins, status) in [
        ("<=", 0.9, 1),
        ("<=", 1.1, 0),
        (">=", -0.9, 1),
        (">=", -1.1, 0),
    ] {
        let bound = format!(
            "nvm_total_writes{side}{}",
            writes * (1.0 + margins * margin)
        );
        let [_, err] = scratch.outputs(
            &format!("tune {memory} --minimize misses --subject-to {bound}"),
            status,
        );
        assert_eq!(err.contains("margin counted"), status == 1, "{err}");
    }
}

#[test]
fn one_setting_serves_a_suite_by_its_mean_or_its_worst() {
    let scratch = Scratch::new();
    scratch.write("other", OTHER);
    let space = "example other --dram 1..3 --total 4 --threshold 0..2 --model simulated \
                 --define score=abs(memory_ns-3500)";
    let rows = scratch.records(&format!("sweep {space}"));
    let (first, second) = rows.split_at(9);
    let summaries = [
        ("mean", f64::midpoint as fn(f64, f64) -> f64),
        ("geomean", |a, b| a * b),
        ("worst", f64::max),
    ];
    let mut picks = Vec::new();
    for (name, summary) in summaries {
        let score =
            |at: &usize| summary(number(&first[*at], "score"), number(&second[*at], "score"));
        let best = (0..9).min_by(|a, b| score(a).total_cmp(&score(b))).unwrap();
        let winners = scratch.records(&format!(
            "tune {space} --minimize score --per-trace --summary {name}"
        ));
        assert_eq!(
            winners,
            [first[best].clone(), second[best].clone()],
            "{name}"
        );
        picks.push(best);
    }
    assert!(picks.iter().any(|pick| *pick != picks[0]), "{picks:?}");
    let [_, err] = scratch.outputs(&format!("tune {space} --minimize score"), 0);
    assert!(err.contains("joined and read as one"), "{err}");
}

#[test]
fn a_check_that_fails_in_simulation_fails_the_command() {
    let scratch = Scratch::new();
    let tune =
        "tune example --dram 2 --nvm 3 --model markov --minimize misses --subject-to misses>5.01";
    scratch.text(tune);
    let [out, err] = scratch.outputs(&format!("{tune} --check"), 1);
    assert!(
        out.contains("simulated") && err.contains("in simulation"),
        "{err}"
    );
}

#[test]
fn tables_for_people_keep_their_look() {
    let scratch = Scratch::new();
    scratch.write("first.trace", EXAMPLE);
    scratch.write("second_one.trace", OTHER);
    let suite =
        "sweep first.trace second_one.trace --dram 4KiB,8KiB --total 16KiB --model simulated";
    insta::assert_snapshot!("suite", scratch.text(suite));
    insta::assert_snapshot!(
        "suite_for_a_paper",
        scratch.text(&format!("{suite} --latex --relative-to all-nvm"))
    );
    let policies = "sweep first.trace --dram 1 --nvm 2 --policy two-lru,random,clock-dwf --threshold 1,inf --mig 0.1,1";
    insta::assert_snapshot!(
        "policies_for_a_paper",
        scratch.text(&format!("{policies} --model simulated --latex"))
    );
    let eval = "eval first.trace --dram 1 --nvm 2 --define cost=dram_pages+nvm_pages/4";
    insta::assert_snapshot!(
        "one_memory",
        scratch.text(&format!("{eval} --model calibrated,simulated --per-access"))
    );
    let chosen = format!("{eval} --model simulated --columns cost,policy,misses");
    assert_eq!(
        scratch.text(&chosen),
        "cost  policy   misses\n 1.5  two-lru       6\n"
    );
    assert_eq!(
        scratch.json(&chosen),
        scratch.json(&format!("{eval} --model simulated"))
    );
}

#[test]
fn a_table_too_wide_for_one_column_says_so_and_takes_two() {
    let columns =
        "model,policy,hit_ratio,amat_ns,memory_ns,promotions,demotions,lifetime_accesses,misses";
    let [out, err] = Scratch::new().outputs(
        &format!("sweep example --dram 1,2 --nvm 2 --latex --columns {columns}"),
        0,
    );
    assert!(
        out.contains("\\begin{table*}") && err.contains("needs two columns"),
        "{out}{err}"
    );
}

#[test]
fn a_result_that_cannot_be_trusted_says_so() {
    let scratch = Scratch::new();
    let line = |at: u32| format!("{:#x} {}\n", (at % 50) << 12, ["R", "W"][at as usize % 2]);
    scratch.write("loop", String::from_iter((0..5000).map(line)));
    let [_, err] = scratch.outputs("sweep loop --dram 10..40 --nvm rest --model markov", 0);
    assert!(
        err.contains("which no memory can do") && err.contains("use --model calibrated"),
        "{err}"
    );
    let [_, err] = scratch.outputs("sweep loop --dram 10..40 --nvm rest --threshold 0", 0);
    assert!(!err.contains("warning"), "{err}");
}
