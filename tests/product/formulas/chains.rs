//! Chain files, mixes of victims, and symbols that are defined by expressions.

use super::{POINT, transcript};
use crate::support::{Scratch, assert_close, number};

const LRU_DRAM: &str = "[[dram]]\nroom = 'rest'\nunique = '1 - hit*in_nvm*(1 - mig)'\n\
                        repeat = '1 - hit + hit*in_nvm*mig'\n";
const LRU_NVM: &str = "[[nvm]]\nroom = 'rest'\nunique = '1 - hit*before'\nrepeat = '1 - hit'\n";
const RANDOM_DRAM: &str = "[[dram]]\nroom = 'rest'\n\
                           unique_out = 'evict_dram*(1 - hit + hit*in_nvm*mig)'\n\
                           repeat_out = 'evict_dram*(1 - hit + hit*in_nvm*mig)'\n";
const RANDOM_NVM: &str = "[[nvm]]\nroom = 'rest'\nunique_out = 'evict_nvm*(1 - hit)'\n\
                          repeat_out = 'evict_nvm*(1 - hit)'\n";
const STATE: &str = "--state 6,4,dram,1 --dram 3 --nvm 2";

fn with_examples() -> Scratch {
    let scratch = Scratch::new();
    scratch.write(
        "oldest.toml",
        include_str!("../../../examples/chains/three-oldest.toml"),
    );
    scratch.write(
        "far.toml",
        include_str!("../../../examples/chains/near-and-far.toml"),
    );
    scratch
}

#[test]
fn a_file_and_a_policy_with_the_same_victims_have_the_same_formula() {
    let scratch = Scratch::new();
    for (in_dram, dram) in [("clock", LRU_DRAM), ("random", RANDOM_DRAM)] {
        for (in_nvm, nvm) in [("lru", LRU_NVM), ("random", RANDOM_NVM)] {
            scratch.write("chain.toml", format!("{dram}{nvm}"));
            scratch.write(
                "policy.toml",
                format!("[victim]\ndram = '{in_dram}'\nnvm = '{in_nvm}'"),
            );
            for options in ["", "--demoted", "--unique symbol --form factored"] {
                let [of_file, of_policy] = ["--chain chain.toml", "--policy policy.toml"]
                    .map(|source| scratch.text(&format!("formula {source} {STATE} {options}")));
                assert!(of_file.contains("hit"));
                assert_eq!(of_file, of_policy, "{in_dram} {in_nvm} {options}");
            }
        }
    }
}

#[test]
fn the_examples_are_lru_where_their_own_symbols_say_so() {
    let scratch = with_examples();
    let state = "--state 9,7,dram,0 --dram 4 --nvm 3";
    let lru = scratch.text(&format!("formula {state} --set {POINT}"));
    for (file, same, other) in [
        ("oldest.toml", "e2=0,e3=0", "e2=1/4,e3=0"),
        ("far.toml", "near=4/5,far=4/5", "near=1/2,far=4/5"),
    ] {
        let value = |own| {
            scratch.text(&format!(
                "formula --chain {file} {state} --set {POINT},{own}"
            ))
        };
        assert_eq!(value(same), lru);
        assert_ne!(value(other), lru);
    }
}

#[test]
fn a_chain_file_prints_in_every_form() {
    let printed = transcript(
        &with_examples(),
        &[
            "formula --chain oldest.toml --form series",
            "formula --chain far.toml --form series --to latex",
            "formula --chain far.toml --transitions",
            "formula --chain oldest.toml --state 2,2,dram,1 --dram 3 --nvm 1 --form recurrence",
            "formula --chain far.toml --state 5,4,nvm,1 --nvm 4 --to prism",
        ],
    );
    insta::assert_snapshot!(printed);
}

#[test]
fn a_bank_serves_a_file_unless_a_stage_has_a_way_out() {
    let scratch = with_examples();
    scratch.text("bank build --max-r 9 -o bank");
    for (file, is_idle) in [("far.toml", false), ("oldest.toml", true)] {
        let call = format!("formula --chain {file} --state 9,6,dram,0 --dram 3 --nvm 4");
        let [formula, said] = scratch.outputs(&format!("{call} --bank bank"), 0);
        assert_eq!(formula, scratch.text(&call));
        assert_eq!(said.contains("served nothing"), is_idle, "{said}");
    }
}

#[test]
fn a_huge_room_with_a_way_out_costs_no_more_than_r() {
    let scratch = Scratch::new();
    let stage = "room = 'rest'\nunique = 0.25\nunique_out = 0.5\n";
    scratch.write("c.toml", format!("[[dram]]\n{stage}[[nvm]]\n{stage}"));
    let call = "formula --chain c.toml --state 3,3,dram,0 --dram 1e12 --nvm 1e12";
    // At least two of the three accesses must take it out.
    assert_eq!(scratch.text(call), "1/2\n");
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let (scratch, text) = (Scratch::new(), format!("{LRU_DRAM}{LRU_NVM}"));
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [windows.into_bytes(), wide] {
        scratch.write("c.toml", bytes);
        assert_eq!(
            scratch.text(&format!("formula --chain c.toml {STATE}")),
            scratch.text(&format!("formula {STATE}"))
        );
    }
}

#[test]
fn a_bad_file_names_its_line_and_the_fix() {
    let scratch = Scratch::new();
    let many = "[[nvm]]\nroom = 1\n".repeat(65);
    for (nvm, options, line, phrase) in [
        ("room = 2\nuniqe = 'p'", "", 7, "did you mean `unique`"),
        ("room = 2\nunique = 'hit/n'", "", 7, "divides by a symbol"),
        ("room = 2\nunique = 'p/0'", "", 7, "divides by 0"),
        ("room = 2\nunique = 'sqrt(p)'", "", 7, "calls a function"),
        ("room = 2\nunique = 'p^n'", "", 7, "exponent"),
        ("room = 2\nunique = '(p^9)^9'", "", 7, "at most 16"),
        ("room = 2\nunique = '(1+a+b+c+d)^16'", "", 7, "1000 terms"),
        (
            "room = 2\nunique = 'a*b*c*d*e*f'",
            "",
            7,
            "at most 8 symbols",
        ),
        (
            "room = 2\nunique = 'unique'",
            "",
            7,
            "leave that symbol out",
        ),
        (
            "room = 2\nunique = '1 -'",
            "",
            7,
            "needs a number or a name",
        ),
        ("room = 2\nunique = true", "", 7, "in quotes"),
        ("room = 2\nunique = 1.5", "", 7, "comes to 3/2"),
        ("room = 2\nunique = '2*p'", "--set p=0.6", 7, "comes to 6/5"),
        (
            "room = 2\nrepeat = 'p'\nrepeat_out = 'p'",
            "--set p=0.6",
            8,
            "`repeat` + `repeat_out`",
        ),
        ("room = 2", "--set hit=2,in_nvm=1,mig=0", 3, "comes to -1"),
        ("unique = 1", "", 5, "needs a `room`"),
        ("room = 0", "", 6, "at least 1"),
        ("room = 3", "", 6, "add up to 3, but --nvm is 2"),
        ("room = 1", "", 6, "let one room be \"rest\""),
        (
            "room = 'rest'\n[[nvm]]\nroom = 'rest'",
            "",
            8,
            "only one stage",
        ),
        ("room = 2\n[[disk]]", "", 7, "unknown key `disk`"),
        (&format!("room = 1\n{many}"), "", 133, "at most 64 stages"),
    ] {
        scratch.write("c.toml", format!("{LRU_DRAM}[[nvm]]\n{nvm}\n"));
        let call = format!("formula --chain c.toml {STATE} {options}");
        scratch.fails(&call, 1, &[&format!("c.toml, line {line}:"), phrase]);
    }
    for (file, phrase) in [
        (LRU_DRAM, "no stage for NVM"),
        ("[dram]\nroom = 1", "[[dram]]"),
    ] {
        scratch.write("c.toml", file);
        scratch.fails(&format!("formula --chain c.toml {STATE}"), 1, &[phrase]);
    }
    scratch.fails("formula --chain c.toml --family single", 2, &["keep one"]);
}

#[test]
fn a_symbol_may_have_any_name_and_any_value_that_makes_chances() {
    let scratch = Scratch::new();
    let digits = "0.1234567890123456789012345";
    let nvm = format!("[[nvm]]\nroom = 1\nunique = 'x*{digits}'");
    scratch.write("c.toml", format!("{LRU_DRAM}{nvm}"));
    let state = "formula --chain c.toml --state 1,1,nvm,0";
    let [value, said] = scratch.outputs(&format!("{state} --set x=8,z=1"), 0);
    assert_eq!(value, "246913578024691357802469/250000000000000000000000\n");
    assert!(said.contains("unknown symbol `z`"), "{said}");
    let series = scratch.text(&format!("{state} --form series"));
    assert!(
        series.contains("*x_\n") && series.contains("a_nvm*x"),
        "{series}"
    );
}

#[test]
fn a_definition_comes_to_a_value_once_its_symbols_have_one() {
    let scratch = Scratch::new();
    scratch.write(
        "p.toml",
        "[parameters]\nk = 4\n[markov]\nmig = 'min(1, 1/(1 + k))'",
    );
    let expected = scratch.text(&format!("formula {STATE} --set mig=1/3"));
    for options in [
        "--set mig=1/(1+k),k=2",
        "--set k=2*j,mig=max(1/(1+k),0),j=1",
        "--policy p.toml --param k=2",
        "--policy p.toml --set k=2",
        "--policy p.toml --set mig=1/3",
    ] {
        assert_eq!(
            scratch.text(&format!("formula {STATE} {options}")),
            expected
        );
    }
    for (set, phrase) in [
        ("mig=1/(1+k),k=-1", "no number"),
        ("mig=k/0", "no number"),
        ("mig=nan", "no number"),
        ("mig=k/2,k=3", "from 0 to 1"),
        ("mig=sqrt(2)", "from 0 to 1"),
        ("mig=k,k=mig", "defined by itself"),
        ("mig=1/(1+k),kk=2", "did you mean `k`"),
        ("mig=1/(1+", "needs a number"),
    ] {
        scratch.fails(&format!("formula {STATE} --set {set}"), 2, &[phrase]);
    }
}

#[test]
fn a_definition_makes_every_export_a_function_of_its_symbols() {
    let call = "formula --state 1,1,dram,0 --dram 1 --demoted --set mig=1/(1+k),in_nvm=1 --to";
    let targets = [
        "text",
        "latex",
        "sympy",
        "python",
        "c",
        "mathematica",
        "json",
    ];
    let mut calls = Vec::from(targets.map(|target| format!("{call} {target}")));
    calls.push(format!("{call} text --form series"));
    calls.push(format!("{call} python --form recurrence").replace("1/(1+k)", "min(1,1/k)"));
    let scratch = Scratch::new();
    insta::assert_snapshot!(transcript(
        &scratch,
        &Vec::from_iter(calls.iter().map(String::as_str))
    ));
    let model = scratch.text(&format!("{call} prism"));
    assert!(
        model.contains("const double k;\nconst double mig = 1/(1 + k);"),
        "{model}"
    );
}

#[test]
fn markov_takes_a_mix_of_victims() {
    let scratch = Scratch::new();
    scratch.write("p.toml", "[victim]\nnvm = 'random'\n[markov]\nmig = 0.1");
    let memory = "example --dram 2 --nvm 2 --policy p.toml";
    let record = scratch
        .records(&format!("eval {memory} --model markov --hit 0.5"))
        .remove(0);
    assert!(record["markov_before"].is_null());
    let (in_nvm, mut misses) = (number(&record, "markov_in_nvm"), 5.0);
    // Equation 7 by hand, over the pairs of the example.
    for (pair, count) in [("1,1", 2.0), ("2,2", 2.0), ("7,4", 1.0)] {
        for (start, chance) in [("dram", 1.0 - in_nvm), ("nvm", in_nvm)] {
            let value = scratch.text(&format!(
                "formula --policy p.toml --state {pair},{start},0 --dram 2 \
                 --set hit=0.5,evict_nvm=0.5,in_nvm={in_nvm}"
            ));
            let (above, below) = value.trim().split_once('/').unwrap_or((value.trim(), "1"));
            misses +=
                count * chance * above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap();
        }
    }
    assert_close(number(&record, "misses"), misses);
}
