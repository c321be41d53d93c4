//! `formula` and `bank`. `tools/check_exports.py` runs the exports through outside programs.

mod chains;

use tierform::memory::{Memory, Model, PageSize, Policy, Scheme};
use tierform::model::{Setup, Workload};
use tierform::profile::Profiler;
use tierform::study::{self, Observer, Progress};
use tierform::{Cancel, Error};

use crate::support::{Scratch, assert_close, number};

const WORKED: &str = "formula --family single --state 2,2 --unique symbol";

const POINT: &str = "hit=7/10,in_nvm=2/7,mig=1/10,before=4/5";
const FILLS: &str = "[parameters]\nhot = 4\n[fault]\nread = 'nvm'\n\
                     [promote]\nread_threshold = 'hot'\nwrite_threshold = 'hot'";

/// Each command line, and then what it prints.
fn transcript(scratch: &Scratch, commands: &[&str]) -> String {
    let run = |command: &&str| format!("$ {command}\n{}", scratch.outputs(command, 0).concat());
    commands.iter().map(run).collect()
}

#[test]
fn the_worked_example_prints_in_every_form() {
    let scratch = Scratch::new();
    let forms = [
        (
            "",
            "unique*eviction + unique^2*eviction - unique^2*eviction^2",
        ),
        (
            "--form factored",
            "unique*eviction*(unique - unique*eviction + 1)",
        ),
        (
            "--form collected --by eviction",
            "eviction*(unique + unique^2) - unique^2*eviction^2",
        ),
        (
            "--form horner",
            "unique*(eviction + unique*(eviction*(1 - eviction)))",
        ),
        (
            "--form recurrence",
            "Markov(1,1) = unique*eviction\nMarkov(2,2) = unique*(1 - eviction)*Markov(1,1) + unique*eviction",
        ),
        (
            "--set eviction=0.25 --to sympy",
            "1/4*unique + 3/16*unique**2",
        ),
        ("--set unique=1,eviction=1/4,hit=0.3", "7/16"),
        (
            "--to mathematica --rename unique=p_u --terms 1",
            "(* Only 1 of 3 terms are shown: 2 more, of degree 3 to 4, are left out, so this is not the formula's value. *)\npU*eviction",
        ),
    ];
    for (options, expected) in forms {
        assert_eq!(
            scratch.text(&format!("{WORKED} {options}")).trim_end(),
            expected
        );
    }
}

#[test]
fn latex_uses_the_papers_notation_and_takes_new_names() {
    let scratch = Scratch::new();
    let latex = scratch.text("formula --state 2,2,dram,0 --dram 1 --nvm 1 --to latex --standalone --rename before=\\beta");
    for part in [
        "\\documentclass",
        "P(hit)",
        "P_{mig}",
        "${\\beta}$ & a hit lies ahead",
        "\\end{document}",
    ] {
        assert!(latex.contains(part), "no {part} in {latex}");
    }
    assert!(!latex.contains("P(before)"));
}

#[test]
fn a_state_beyond_the_bank_is_expanded_on_demand() {
    let scratch = Scratch::new();
    // Written for `uniform`, and one r past the built-in bank.
    let built_in = scratch.json("bank info")["sections"][0]["max_r"]
        .as_u64()
        .unwrap();
    let r = built_in + 1;
    scratch.write("bank", include_bytes!("../../formulas/built-in.bank"));
    scratch.text(&format!(
        "bank build --family uniform --max-r {r} --extend bank"
    ));
    let formula = format!("formula --family ordered --state {r},3,dram,1 --dram 3 --nvm 2");
    for options in ["--demoted --set hit=2/3,mig=1/2", &format!("--set {POINT}")] {
        let expanded = scratch.text(&format!("{formula} {options}"));
        assert_eq!(
            scratch.text(&format!("{formula} {options} --bank bank --term-limit 1")),
            expanded
        );
    }
    scratch.fails(&format!("{formula} --term-limit 1"), 2, &["too large"]);
}

#[test]
fn a_bank_of_either_version_opens_whole_and_gives_the_same_formulas() {
    let scratch = Scratch::new();
    scratch.write("1", include_bytes!("../fixtures/v1.bank"));
    scratch.write("2", include_bytes!("../fixtures/v2.bank"));
    let formula = "formula --state 4,3,dram,0 --dram 2 --nvm 1";
    for version in [1, 2] {
        assert!(
            scratch
                .text(&format!("bank verify {version}"))
                .contains("ok")
        );
        let info = scratch.json(&format!("bank info {version}"));
        assert_eq!(info["format_version"], version);
        let banked = scratch.outputs(&format!("{formula} --bank {version}"), 0);
        assert_eq!(banked, [scratch.text(formula), String::new()]);
    }
}

#[test]
fn a_bank_to_r_32_is_small_and_says_what_it_saves() {
    let scratch = Scratch::new();
    scratch.text("bank build --max-r 32 -o bank");
    let info = scratch.json("bank info bank");
    assert!(number(&info, "bytes") < 1e5);
    assert!((0.9999..1.0).contains(&number(&info, "saved_by_deduplication")));
    assert!(scratch.text("bank info bank").contains("99.9977%"));
}

#[test]
fn a_label_numbers_the_last_line_of_a_polynomial() {
    let scratch = Scratch::new();
    for call in [
        "formula --state 3,2,dram,0 --dram 1 --nvm 1",
        "formula --state 3,2,dram,0 --dram 1 --nvm 1 --form recurrence",
        "closed-form example --dram 2 --nvm 2 --exact",
    ] {
        let latex = scratch.text(&format!("{call} --to latex --label eq:mine"));
        assert!(latex.contains("\\label{eq:mine}\n\\end{align}"), "{latex}");
        assert_eq!(
            latex.matches("\\notag").count(),
            latex.matches("\\\\\n").count()
        );
    }
    let [_, said] = scratch.outputs("formula --transitions --to latex --label eq:mine", 0);
    assert!(said.contains("--label has no effect"), "{said}");
}

#[test]
fn the_transition_table_takes_the_width_of_a_line() {
    for width in [120.0, 229.0, 400.0] {
        let latex =
            Scratch::new().text(&format!("formula --transitions --to latex --width {width}"));
        let columns = latex
            .split("p{")
            .skip(1)
            .filter_map(|rest| rest.split_once("pt}"));
        let taken: f64 = columns
            .filter_map(|column| column.0.parse::<f64>().ok())
            .sum();
        assert!((width - 30.0..width).contains(&taken), "{latex}");
    }
}

#[test]
fn the_transition_table_has_all_seventeen() {
    let table = Scratch::new().text("formula --transitions --family uniform");
    let mut numbers: Vec<u32> = table
        .lines()
        .skip(1)
        .map(|row| row.split_whitespace().next().unwrap().parse().unwrap())
        .collect();
    numbers.dedup();
    assert_eq!(numbers, (1..=17).collect::<Vec<_>>());
    assert!(table.contains("evict_nvm") && table.contains("folded into 12"));
}

#[test]
fn a_bank_is_built_described_extended_and_verified() {
    let scratch = Scratch::new();
    scratch.text("bank build --family ordered --unique symbol --max-r 3 -o grown");
    scratch.text("bank build --extend grown --max-r 4");
    scratch.text("bank build --extend --max-r 5 -o grown");
    scratch.text("bank build --family ordered --unique symbol --max-r 5 -o fresh");
    assert!(scratch.read("grown") == scratch.read("fresh"));
    assert!(scratch.text("bank verify grown").contains("ok"));
    let info = scratch.json("bank info grown");
    assert_eq!(
        [
            &info["states"],
            &info["bytes"],
            &info["sections"][0]["max_r"]
        ],
        [140, scratch.read("grown").len(), 5]
    );
    assert!(scratch.text("bank info").contains("saved_by_deduplication"));
}

#[test]
fn the_series_prints_in_every_language() {
    let printed = transcript(
        &Scratch::new(),
        &[
            "formula --form series",
            "formula --form series --to latex",
            "formula --form series --to python",
            "formula --form series --to sympy --family uniform",
            "formula --form series --to mathematica --demoted --rename demoted=d",
            "formula --form series --to json --family single",
            "formula --form series --state 300,120,nvm,1 --nvm 40 --set hit=1/2 --rename markov=M",
        ],
    );
    insta::assert_snapshot!(printed);
}

#[test]
fn a_state_far_beyond_any_expansion_has_an_exact_value() {
    let scratch = Scratch::new();
    let far = "formula --state 300,120,dram,0 --dram 60 --nvm 70";
    let fraction = scratch.text(&format!("{far} --set {POINT}"));
    assert_eq!(
        scratch.text(&format!("{far} --set {POINT} --form series")),
        fraction
    );
    let (above, below) = fraction.trim().split_once('/').unwrap();
    let shortened = |digits: &str| {
        digits[..digits.len() + 20 - below.len()]
            .parse::<f64>()
            .unwrap()
    };
    // From the exported Python, which works in floats and by another method.
    assert_close(shortened(above) / shortened(below), 0.27824672884344437);

    let beyond = format!("formula --state 30000,12000,dram,0 --dram 20 --nvm 40 --set {POINT}");
    scratch.fails(&beyond, 2, &["too large", "--term-limit"]);
    scratch.fails("formula --form series --unique symbol", 2, &["u/r"]);
    scratch.fails("formula --family ordered", 2, &["--state", "--form series"]);
}

#[test]
fn a_policy_file_has_formulas_with_to_nvm() {
    let scratch = Scratch::new();
    scratch.write("fills.toml", FILLS);
    let printed = transcript(
        &scratch,
        &[
            "formula --policy fills.toml --transitions",
            "formula --policy fills.toml --transitions --to python",
            "formula --policy fills.toml --state 1,1,dram,0 --dram 1 --demoted",
            "formula --policy fills.toml --state 1,1,dram,0 --dram 1 --demoted --param hot=8",
        ],
    );
    insta::assert_snapshot!(printed);
    let state = "--state 7,4,dram,0 --dram 2 --nvm 2";
    let plain = scratch.text(&format!("formula {state}"));
    for policy in [
        "two-lru",
        "probabilistic",
        "clock-dwf",
        "fills.toml --set to_nvm=0",
    ] {
        assert_eq!(
            scratch.text(&format!("formula {state} --policy {policy}")),
            plain
        );
    }
    // Every fault passes DRAM by and every hit lies there, so only unique hits advance the page.
    let edge = "--state 3,2,dram,0 --dram 2 --demoted --set to_nvm=1,in_nvm=0";
    assert_eq!(
        scratch.text(&format!("formula --policy fills.toml {edge}")),
        "hit^2\n"
    );
}

#[test]
fn markov_counts_fills_and_names_the_key_that_it_cannot_take() {
    let scratch = Scratch::new();
    let eval = "eval example --dram 1 --nvm 2 --model markov --policy p.toml";
    let record = |file: &str| {
        scratch.write("p.toml", file);
        scratch.records(eval).remove(0)
    };
    let by_reads = record(FILLS);
    assert_close(
        number(&by_reads, "nvm_fills"),
        number(&by_reads, "misses") * 9.0 / 11.0,
    );
    let if_free = record("[fault]\nread = 'dram-if-free'\nwrite = 'dram-if-free'");
    assert_close(
        number(&if_free, "nvm_fills"),
        number(&if_free, "misses") - 1.0,
    );
    let stated = record("[promote]\nwithin = 9\n[markov]\nmig = 'write_share / 2'");
    assert_close(number(&stated, "markov_mig"), 1.0 / 11.0);

    for (file, phrases) in [
        ("[victim]\nnvm = 'fifo'", ["victim.nvm", "calibrated"]),
        (
            "[victim]\ndram = 'fifo'",
            ["victim.dram", "return its page to the head"],
        ),
        (
            "[promote]\nhalve_every = 9",
            ["promote.halve_every", "markov.mig"],
        ),
        (
            "[markov]\nmig = '1 + write_share'",
            ["markov.mig", "from 0 to 1"],
        ),
    ] {
        scratch.write("p.toml", file);
        scratch.fails(eval, 2, &phrases);
    }
}

/// Passes over some pages, with every third access a write.
fn cycle(pages: u64, passes: usize) -> Workload {
    let mut profiler = Profiler::new(PageSize::default());
    for (at, page) in (0..pages).cycle().take(passes * pages as usize).enumerate() {
        profiler.access(page << 12, at % 3 == 0).unwrap();
    }
    Workload::from_profile("cycle", profiler.finish().unwrap())
}

fn from_file(text: &str) -> Policy {
    Scheme::parse("file", text).unwrap().policy(&[]).unwrap()
}

#[test]
fn markov_takes_a_built_in_policy_and_its_file_alike() {
    let scratch = Scratch::with_sample();
    let chances = "[promote]\nread_chance = 0.2\nwrite_chance = 0.2\n";
    let random = format!("{chances}[victim]\ndram = 'random'\nnvm = 'random'");
    for (built_in, file) in [
        (
            "two-lru --threshold 3 --write-threshold 20",
            "[promote]\nread_threshold = 3\nwrite_threshold = 20",
        ),
        ("probabilistic --mig 0.2", chances),
        ("random --mig 0.2", &random),
    ] {
        scratch.write("p.toml", file);
        let [ours, theirs] = [built_in, "p.toml"].map(|policy| {
            scratch.records(&format!(
                "eval sample --dram 10% --nvm 20% --model markov --policy {policy}"
            ))
        });
        for count in [
            "dram_reads",
            "nvm_writes",
            "misses",
            "promotions",
            "demotions",
            "nvm_fills",
        ] {
            assert_eq!(
                number(&ours[0], count),
                number(&theirs[0], count),
                "{count}"
            );
        }
    }
    let memory = Memory::new(2, 2, from_file("[victim]\ndram = 'fifo'")).unwrap();
    let refusal = cycle(5, 3).evaluate(Model::Markov, &memory, &Setup::default());
    assert!(matches!(refusal, Err(Error::Unsupported { .. })));
}

#[test]
fn a_reuse_too_short_to_miss_is_settled_and_not_banked() {
    let banked = |nvm| {
        let memory = Memory::new(2, nvm, Policy::two_lru(1)).unwrap();
        let record = cycle(5, 20).evaluate(Model::Markov, &memory, &Setup::default());
        let coverage = record.unwrap().coverage.unwrap();
        [coverage.bank, coverage.settled].map(|share| (100.0 * share).round())
    };
    // Every reuse has r = 4.
    assert_eq!(banked(4), [95.0, 5.0]);
    assert_eq!(banked(5), [0.0, 100.0]);
}

#[test]
fn markov_says_which_conservation_laws_it_breaks() {
    let laws = |pages, dram, nvm, policy, model| {
        let (workload, memory) = (cycle(pages, 30), Memory::new(dram, nvm, policy).unwrap());
        let record = workload.evaluate(model, &memory, &Setup::default());
        workload.broken_laws(&record.unwrap()).join("; ")
    };
    let by_chance = Policy::Random { mig: 0.5 };
    assert!(laws(50, 10, 40, by_chance, Model::Markov).contains("fits in memory"));
    assert!(laws(50, 50, 10, by_chance, Model::Markov).contains("fits in DRAM"));
    assert!(laws(50, 10, 900, Policy::two_lru(1), Model::Markov).contains("more promotions"));
    assert_eq!(laws(50, 10, 20, Policy::two_lru(0), Model::Markov), "");
    assert_eq!(laws(50, 10, 40, by_chance, Model::Refined), "");
}

#[test]
fn a_reserved_name_is_worked_round() {
    let scratch = Scratch::new();
    for (options, expected) in [
        ("python --rename eviction=t_0", "def markov(unique, t_0_):"),
        (
            "python --rename eviction=m_1_1 --form recurrence",
            "(unique, m_1_1_):",
        ),
        (
            "python --rename eviction=lambda,unique=lambda_,markov=math",
            "def math_(lambda_, lambda__):",
        ),
        (
            "c --rename eviction=double,markov=sqrtf",
            "double sqrtf_(double unique, double double_)",
        ),
        (
            "sympy --rename eviction=E,unique=beta",
            "Symbol('beta')*Symbol('E') + ",
        ),
        ("mathematica --rename eviction=E", "unique*e + "),
        ("mathematica --rename eviction=pU,unique=p_u", "pU*myPU + "),
        ("prism --rename eviction=u", "const double u_;"),
        ("text --rename eviction=1/n", "unique*(1/n) + "),
        (
            "text --rename eviction=unique,unique=eviction",
            "eviction*unique + eviction^2*unique",
        ),
        (
            "latex --rename eviction=P_{a,b=1},unique=f(a,b),markov=M",
            "{M}(2,2) = \\\\\n& \\quad {f(a,b)} \\, {P_{a,b=1}}",
        ),
    ] {
        let text = scratch.text(&format!("{WORKED} --to {options}"));
        assert!(text.contains(expected), "{options}: {text}");
    }
    for (options, problem) in [
        ("latex --rename eviction=P_{a", "balance"),
        ("latex --rename eviction=a}{b", "balance"),
        ("latex --rename eviction=5%", "backslash"),
        ("latex --rename eviction=a\\", "backslash"),
        ("latex --rename eviction=μ", "\\mu"),
        ("latex --rename eviction=p,unique=p", "names unique too"),
        ("python --rename eviction=unique", "names unique too"),
        ("python --rename eviction=f()", "identifier"),
        ("python --rename eviction=e,unique", "SYMBOL=NAME"),
    ] {
        scratch.fails(&format!("{WORKED} --to {options}"), 2, &[problem]);
    }
}

#[test]
fn no_number_outgrows_its_language() {
    let scratch = Scratch::new();
    let huge = "formula --family single --state 1100,1100 --to c";
    let [code, note] = scratch.outputs(huge, 0);
    assert!(
        code.contains("leaves(1100.0, 1100.0,") && !code.contains("inf"),
        "{code}"
    );
    assert!(note.contains("overflow"));
    scratch.fails(
        &format!("{huge} --form horner"),
        2,
        &["overflow", "--form recurrence"],
    );

    let model = scratch.text(&format!(
        "{WORKED} --to prism --set eviction=1e-12,unique=1/3"
    ));
    assert!(model.contains("eviction = 1/1000000000000.0;") && model.contains("unique = 1/3;"));
    scratch.fails("formula --state 3000000000,2 --to prism", 2, &["32 bits"]);
}

#[test]
fn a_bank_that_serves_nothing_is_noted() {
    let scratch = Scratch::new();
    scratch.text("bank build --family uniform --max-r 17 -o bank");
    let eval = "eval example --dram 1 --nvm 2 --model markov";
    for (call, is_idle) in [
        (format!("{eval} --policy random --mig 0.5"), false),
        (
            eval.replace("--nvm 2", "--nvm 20")
                .replace("--dram 1", "--dram 20"),
            true,
        ),
        ("formula --state 3,2,dram,0".into(), false),
        ("formula --state 18,2".into(), true),
    ] {
        let [_, said] = scratch.outputs(&format!("{call} --bank bank"), 0);
        assert_eq!(said.contains("bank served nothing"), is_idle, "{call}");
    }
}

#[test]
fn a_cancelled_build_leaves_no_bank() {
    struct AfterThreeLayers(Cancel);
    impl Observer for AfterThreeLayers {
        fn progress(&self, progress: Option<Progress<'_>>) {
            if progress.is_some_and(|progress| progress.done == 3) {
                self.0.cancel();
            }
        }

        fn cancel(&self) -> Cancel {
            self.0.clone()
        }
    }
    let scratch = Scratch::new();
    let options = serde_json::json!({"max_r": 6, "output": scratch.path("bank")});
    let request = serde_json::from_value(options).unwrap();
    let outcome = study::bank_build(&request, &AfterThreeLayers(Cancel::default()));
    assert!(matches!(outcome, Err(Error::Cancelled)));
    assert!(!scratch.path("bank").exists());
}
