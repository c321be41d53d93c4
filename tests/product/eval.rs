//! `eval`: the record, the metrics and the devices file.

use serde_json::json;

use crate::support::{SAMPLE, Scratch, assert_close, number};

#[test]
fn the_papers_example_has_the_papers_weights() {
    let pairs = Scratch::new().text("profile example --pairs");
    assert_eq!(pairs, "r,u,count\n0,0,1\n1,1,2\n2,2,2\n7,4,1\ninf,inf,5\n");
}

#[test]
fn a_small_trace_is_solved_exactly_and_hit_substitutes() {
    // With D = N = 1 only the two (1,1) reuses are in doubt. d = 1/3, and from NVM such a page
    // leaves with chance 1 − hit/3. So Miss = 8/11 + (2/11)(2/3)(1 − hit/3), and hit = 3/19.
    let scratch = Scratch::new();
    let eval = "eval example --dram 1 --nvm 1 --policy probabilistic --mig 1 --model markov";
    let solved = &scratch.records(eval)[0];
    assert_close(number(solved, "hit_ratio"), 3.0 / 19.0);
    assert_eq!(solved["exact_root"], true);
    let substituted = &scratch.records(&format!("{eval} --hit 0.75"))[0];
    assert_close(number(substituted, "misses"), 9.0);
    let formula = scratch.text("closed-form example --dram 1 --nvm 1 --exact --to sympy");
    assert!(formula.contains("hit") && formula.contains("mig") && !formula.contains('.'));
}

#[test]
fn metrics_follow_from_the_counts_and_the_devices() {
    let scratch = Scratch::new();
    scratch.write(
        "devices",
        "disk_ns = 1000\nendurance = 1e6\nwear_levelling = 0.5\n[nvm]\nwrite_ns = 500\n",
    );
    let eval = "eval example --dram 1 --nvm 2 --threshold 1 --model simulated --devices devices --access-rate 1e3";
    let record = &scratch.records(eval)[0];
    let counts = [
        "dram_reads",
        "dram_writes",
        "nvm_reads",
        "nvm_writes",
        "misses",
        "promotions",
        "demotions",
    ];
    assert_eq!(
        counts.map(|field| number(record, field)),
        [1.0, 1.0, 2.0, 1.0, 6.0, 0.0, 5.0]
    );
    let in_memory = 2.0 * 50.0 + 2.0 * 100.0 + 500.0;
    assert_close(number(record, "amat_ns"), (in_memory + 6000.0) / 11.0);
    assert_close(
        number(record, "memory_ns"),
        (in_memory + 64.0 * 5.0 * 550.0) / 11.0,
    );
    assert_close(number(record, "nvm_total_writes"), 321.0);
    let lifetime = 1e6 * 128.0 * 0.5 * 11.0 / 321.0;
    assert_close(number(record, "lifetime_accesses"), lifetime);
    assert_close(
        number(record, "lifetime_years"),
        lifetime / 1e3 / 31_557_600.0,
    );
    assert_eq!([&record["mig"], &record["expiration"]], [&json!(null); 2]);
}

#[test]
fn a_devices_file_is_read_as_people_save_it_and_its_mistakes_are_named() {
    let scratch = Scratch::new();
    let eval = "eval example --dram 1 --nvm 2 --devices devices";
    scratch.write("devices", "nvm_write_ns = 900\n");
    let clean = scratch.text(eval);
    let utf16: Vec<u8> = "\u{feff}# PCM\r\nNVM_write_ns = 900"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    scratch.write("devices", utf16);
    assert_eq!(scratch.text(eval), clean);
    let mistakes = [
        ("\nnvm_wirte_ns = 9", "did you mean `nvm_write_ns`"),
        ("\nnvm_write_ns = 3,5", "decimal point"),
        ("\nnvm_write_ns = -1", "from 0"),
        ("\nwear_levelling = nan", "at most 1"),
    ];
    for (text, phrase) in mistakes {
        scratch.write("devices", text);
        scratch.fails(eval, 1, &["devices, line 2", phrase]);
    }
}

#[test]
fn tiny_traces_and_huge_memories_get_right_answers() {
    let scratch = Scratch::new();
    for (trace, hit_ratio) in [("a000 W", 0.0), ("a000\na008 W", 0.5), ("a000\nb000", 0.0)] {
        scratch.write("tiny", trace);
        for sizes in ["--dram 1 --nvm 1", "--dram 1TiB --nvm 1PiB"] {
            let sweep = format!(
                "sweep tiny {sizes} --policy two-lru,probabilistic,clock-dwf,random --mig 0.5"
            );
            for record in scratch.records(&format!("{sweep} --model markov,refined,simulated")) {
                assert_close(number(&record, "hit_ratio"), hit_ratio);
            }
        }
    }
    let never_written = &scratch.records("eval example --dram 9 --nvm 9 --model refined")[0];
    assert_eq!(
        (
            number(never_written, "nvm_total_writes"),
            &never_written["lifetime_accesses"]
        ),
        (0.0, &json!(null))
    );
}

#[test]
fn a_saved_profile_answers_as_its_trace_does_but_cannot_be_simulated() {
    let scratch = Scratch::with_sample();
    for policy in [
        "two-lru --write-threshold inf",
        "probabilistic --mig 0.2",
        "clock-dwf",
        "random --mig 0.2",
    ] {
        let options = format!("--dram 10% --nvm 20% --json --policy {policy}");
        let from_trace = scratch
            .command(&format!("eval - {options}"))
            .pipe_stdin(SAMPLE)
            .unwrap()
            .output()
            .unwrap();
        assert_eq!(
            scratch.text(&format!("eval sample {options}")).as_bytes(),
            from_trace.stdout
        );
    }
    let markov = &scratch.records("eval sample --dram 10% --nvm 20% --policy random --mig 0.2")[0];
    let shares = [
        "settled_share",
        "bank_share",
        "recursion_share",
        "limit_share",
    ]
    .map(|field| number(markov, field));
    assert!(shares.iter().all(|share| *share > 0.0) && markov["exact_root"] == false);
    assert_close(shares.iter().sum(), 1.0);
    scratch.fails(
        "eval sample --dram 9 --nvm 9 --model simulated",
        1,
        &["sample", "needs the trace"],
    );
}

#[test]
fn a_users_bank_covers_more_of_the_accesses_and_changes_no_answer() {
    let scratch = Scratch::with_sample();
    scratch.text("bank build --family uniform --max-r 19 -o bank");
    let eval = "eval sample --dram 10% --nvm 20% --policy random --mig 0.2 --model markov";
    let [plain, banked] =
        ["", "--bank bank"].map(|bank| scratch.records(&format!("{eval} {bank}")).remove(0));
    assert!(number(&banked, "bank_share") > number(&plain, "bank_share"));
    assert_close(number(&banked, "hit_ratio"), number(&plain, "hit_ratio"));
}

#[test]
fn calibrated_leads_the_table_and_the_others_show_their_distance_or_error() {
    let scratch = Scratch::new();
    let header = |models: &str| {
        let table = scratch.text(&format!("eval example --dram 1 --nvm 2 {models}"));
        assert!(table.contains("endurance of 1e8") && table.contains("isolated exactly"));
        Vec::from_iter(table.lines().nth(2).unwrap().split_whitespace()).join(" ")
    };
    assert_eq!(
        header(""),
        "calibrated margin refined markov refined off by markov off by"
    );
    assert_eq!(header("--model markov,refined"), "markov refined");
    assert_eq!(
        header("--model markov,refined,simulated"),
        "markov refined simulated markov error refined error"
    );
}

#[test]
fn eval_needs_no_option_and_says_what_it_assumed() {
    let scratch = Scratch::with_sample();
    let [table, said] = scratch.outputs("eval sample --devices cxl --set nvm_read_ns=321", 0);
    assert!(table.starts_with("DRAM 272 pages, NVM 2455 pages") && table.contains("NVM 321/"));
    assert!(
        said.contains("--dram 10% --nvm rest") && !said.contains("warning"),
        "{said}"
    );
    // Scripts get the records of earlier releases, which nothing stands beside.
    let [json, said] = scratch.outputs("eval sample --json", 0);
    let records: Vec<serde_json::Value> = serde_json::from_str(&json).unwrap();
    assert_eq!(
        Vec::from_iter(records.iter().map(|own| &own["model"])),
        ["markov", "refined"]
    );
    assert!(said.contains("`markov` is about"), "{said}");
}

#[test]
fn a_profile_with_no_miniature_still_answers() {
    let scratch = Scratch::new();
    scratch.write("old", include_bytes!("../fixtures/v1.profile"));
    let [table, said] = scratch.outputs("eval old", 0);
    assert!(
        table.contains("refined") && said.contains("no miniature"),
        "{table}{said}"
    );
    scratch.fails("eval old --model calibrated", 1, &["miniature"]);
}
