//! `formula` and `bank`. `tools/check_exports.py` runs the exports through outside programs.

use crate::support::Scratch;

const WORKED: &str = "formula --family single --state 2,2 --unique symbol";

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
    scratch.text("bank build --family ordered --max-r 13 -o bank");
    let formula = "formula --family ordered --state 13,7,dram,1 --dram 4 --nvm 3";
    for options in [
        "",
        "--demoted",
        "--set hit=2/3",
        "--set hit=0.7,mig=0.1,in_nvm=1/4,before=4/5",
    ] {
        let expanded = scratch.text(&format!("{formula} {options}"));
        assert_eq!(
            scratch.text(&format!("{formula} {options} --bank bank --term-limit 1")),
            expanded
        );
    }
    scratch.fails(&format!("{formula} --term-limit 1"), 2, &["too large"]);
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
