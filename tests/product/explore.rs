//! `sweep` and `tune`.

use serde_json::Value;

use crate::support::{EXAMPLE, SAMPLE, Scratch, number};

#[test]
fn each_sweep_row_equals_eval_and_rows_keep_their_order() {
    let scratch = Scratch::with_sample();
    let rows = scratch.records(
        "sweep sample --dram 5%..10%:5% --nvm 20%,1MiB --threshold 1,inf --model markov,refined",
    );
    let mut expected = Vec::new();
    for dram in ["5%", "10%"] {
        for (nvm, threshold) in [("20%", "1"), ("20%", "inf"), ("1MiB", "1"), ("1MiB", "inf")] {
            expected.extend(scratch.records(&format!(
                "eval sample --dram {dram} --nvm {nvm} --threshold {threshold}"
            )));
        }
    }
    assert_eq!(rows, expected);
    let csv = scratch.text("sweep sample --dram 5% --nvm 20% --csv");
    let fields: Vec<&str> = rows[0]
        .as_object()
        .unwrap()
        .keys()
        .map(String::as_str)
        .collect();
    assert_eq!(csv.lines().next().unwrap(), fields.join(","));
}

#[test]
fn a_sweep_crosses_traces_with_device_files() {
    let scratch = Scratch::new();
    scratch.write("other", "1000\n1000 W\n");
    scratch.write("fast", "disk_ns = 10");
    scratch.write("slow", "disk_ns = 1e9");
    let rows = scratch.records("sweep example other --dram 1 --nvm 1 --devices fast,slow");
    let labels = rows.iter().map(|row| {
        format!(
            "{}/{}",
            row["trace"].as_str().unwrap(),
            row["devices"].as_str().unwrap()
        )
    });
    assert_eq!(
        labels.collect::<Vec<_>>(),
        ["example/fast", "example/slow", "other/fast", "other/slow"]
    );
    assert_eq!(number(&rows[2], "amat_ns"), 30.0);
    assert_eq!(
        scratch.records("sweep example other --join --dram 1 --nvm 1")[0]["accesses"],
        13
    );
}

fn best<'a>(rows: impl Iterator<Item = &'a Value>, cost: impl Fn(&Value) -> f64) -> &'a Value {
    rows.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap()
}

#[test]
fn tune_finds_an_optimum_inside_the_range() {
    // Small pages make moves cheap, and slow reads make staying in NVM dear.
    let scratch = Scratch::new();
    scratch
        .command("profile --page-size 256 -o small")
        .arg(SAMPLE)
        .assert()
        .success();
    scratch.write("devices", "nvm_read_ns = 3000\nnvm_write_ns = 400\n");
    let memory = "small --dram 10% --nvm 20% --devices devices";
    for (policy, range, dense, field, top) in [
        (
            "probabilistic",
            "--mig 0..1",
            "--mig 0..1:0.002",
            "mig",
            1.0,
        ),
        (
            "two-lru",
            "--threshold 0..200",
            "--threshold 0..200",
            "threshold",
            200.0,
        ),
    ] {
        let rows = scratch.records(&format!("sweep {memory} --policy {policy} {dense}"));
        let brute = best(rows.iter(), |row| number(row, "memory_ns"));
        let winner = &scratch.records(&format!(
            "tune {memory} --policy {policy} {range} --minimize memory_ns"
        ))[0];
        assert!(
            number(brute, field) > 0.0 && number(brute, field) < top,
            "{brute}"
        );
        assert!(number(winner, "memory_ns") <= number(brute, "memory_ns") * (1.0 + 1e-9));
        assert!((number(winner, field) - number(brute, field)).abs() <= 0.002);
    }
}

#[test]
fn tune_stops_at_a_constraint_that_binds() {
    let scratch = Scratch::with_sample();
    let memory = "sample --dram 10% --nvm 20% --policy probabilistic";
    let rows = scratch.records(&format!("sweep {memory} --mig 0..1:0.002"));
    let budget =
        number(&rows[100], "nvm_total_writes").midpoint(number(&rows[101], "nvm_total_writes"));
    let brute = best(
        rows.iter()
            .filter(|row| number(row, "nvm_total_writes") <= budget),
        |row| -number(row, "dram_share"),
    );
    let tune = format!(
        "tune {memory} --mig 0..1 --maximize dram_share --subject-to nvm_total_writes<={budget}"
    );
    let winner = &scratch.records(&tune)[0];
    assert!((budget * (1.0 - 1e-6)..=budget).contains(&number(winner, "nvm_total_writes")));
    assert!(
        number(winner, "dram_share") >= number(brute, "dram_share")
            && number(winner, "mig") < 0.202
    );
}

#[test]
fn tune_finds_the_smallest_dram_and_checks_it_in_simulation() {
    let scratch = Scratch::new();
    let tune = "tune example --dram 1..5 --nvm 1 --threshold 0 --minimize dram_pages --subject-to";
    let records = scratch.records(&format!("{tune} hit_ratio>=45% --check"));
    assert_eq!(
        records
            .iter()
            .map(|r| format!("{} {}", r["model"], r["dram_pages"]))
            .collect::<Vec<_>>(),
        ["\"refined\" 2", "\"simulated\" 2"]
    );
    let [out, err] = scratch.outputs(&format!("{tune} hit_ratio>=0.9 --json"), 1);
    assert!(
        out == "[]\n" && err.contains("nothing is feasible") && err.contains("DRAM 4 pages"),
        "{err}"
    );
}

#[test]
fn the_pareto_front_is_every_row_that_no_other_beats() {
    let scratch = Scratch::with_sample();
    let space = "sample --dram 5%,10%,15% --nvm 20% --threshold 0..12";
    let rows = scratch.records(&format!("sweep {space}"));
    let costs = |row: &Value| [-number(row, "dram_share"), number(row, "nvm_total_writes")];
    let beats = |a: [f64; 2], b: [f64; 2]| a != b && a[0] <= b[0] && a[1] <= b[1];
    let mut front: Vec<_> = rows
        .iter()
        .map(costs)
        .filter(|own| !rows.iter().any(|row| beats(costs(row), *own)))
        .collect();
    front.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let found = scratch.records(&format!(
        "tune {space} --pareto dram_share,nvm_total_writes"
    ));
    assert!(front.len() > 3 && front.len() < rows.len());
    assert_eq!(found.iter().map(costs).collect::<Vec<_>>(), front);
}

#[test]
#[cfg(unix)]
fn a_file_name_stays_text_in_every_output() {
    let (scratch, name) = (Scratch::new(), "=<b>&\"x\",$_%\\{\n\u{1}é.trace");
    scratch.write(name, EXAMPLE);
    let run = |options: &str| {
        let output = scratch
            .command(&format!("sweep example --dram 1..2 --nvm 1 {options}"))
            .arg(name)
            .output()
            .unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    assert!(run("--csv --plot plot.svg").contains("\"'=<b>&\"\"x\"\",$_%\\{\n\u{fffd}é.trace\""));
    let svg = String::from_utf8(scratch.read("plot.svg")).unwrap();
    assert!(svg.contains("=&#60;b&#62;&#38;&#34;x") && !svg.contains('\u{1}'));
    assert!(run("--latex").contains("=\\textless{}b\\textgreater{}\\&\\texttt{\\char34}x\\texttt{\\char34},\\$\\_\\%\\textbackslash{}\\{"));
}

#[test]
fn one_tier_warns_that_it_drops_the_policys_victims() {
    let scratch = Scratch::new();
    for (memory, warns) in [
        ("--dram 2 --nvm 0 --policy random --mig 1", true),
        ("--dram 0,1 --nvm 2 --policy clock-dwf", true),
        ("--dram 2 --nvm 1 --policy random --mig 1", false),
        ("--dram 2 --nvm 0 --policy two-lru", false),
    ] {
        let [_, said] = scratch.outputs(&format!("sweep example {memory} --model simulated"), 0);
        assert_eq!(said.contains("those counts are LRU's"), warns, "{memory}");
    }
}
