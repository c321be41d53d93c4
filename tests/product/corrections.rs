//! Questions whose answers turn on zeros, infinities, units and names of the user's own.

use crate::support::{Scratch, number};

const SIZES: &str = "--dram 4 --nvm 60";

/// `busy` wears NVM, and less so at a higher threshold. `small` fits in DRAM.
fn suite() -> Scratch {
    let scratch = Scratch::new();
    let lines = |pages: u64| {
        let line = |i: u64| {
            format!(
                "{:x} {}\n",
                (i * i % pages + 1) << 12,
                ["R", "W"][i as usize % 2]
            )
        };
        (0..3000).map(line).collect::<String>()
    };
    scratch.write("busy", lines(61));
    scratch.write("small", lines(3));
    scratch
}

#[test]
fn a_workload_that_never_wears_nvm_does_not_hide_the_others() {
    let scratch = suite();
    let best = |inputs: &str, aim: &str| {
        let call = format!("tune {inputs} {SIZES} --threshold 0..64 {aim}");
        number(&scratch.records(&call)[0], "threshold")
    };
    for aim in [
        "--minimize nvm_total_writes",
        "--maximize lifetime_accesses",
    ] {
        let alone = best("busy", aim);
        assert!(alone > 0.0);
        for summary in ["geomean", "mean", "worst"] {
            let suite = format!("busy small --per-trace --summary {summary}");
            assert_eq!(best(&suite, aim), alone, "{aim} {summary}");
        }
    }
}

#[test]
fn one_baseline_of_zero_leaves_the_other_traces_scaled() {
    let call = format!("sweep small busy {SIZES} --threshold 0,64 --relative-to 1");
    let [out, err] = suite().outputs(&call, 0);
    assert!(out.contains("nvm_total_writes_relative"), "{out}");
    assert!(err.contains("nvm_total_writes is 0 or infinite"), "{err}");
}

#[test]
fn a_bound_takes_the_unit_of_a_defined_field() {
    let scratch = suite();
    let call = |expression: &str, bound: &str| {
        format!(
            "tune busy --dram 1..16 --nvm rest --define b={expression} --maximize dram_pages \
             --subject-to b<={bound}"
        )
    };
    for (expression, bound, pages) in [
        ("dram_pages*page_size", "32KiB", 8.0),
        ("page_size*dram_pages/2", "5pages", 10.0),
        ("2*dram_pages", "32KiB", 4.0),
        ("dram_pages", "20%", 6.0),
        ("dram_pages*page_size", "20%", 6.0),
    ] {
        let best = &scratch.records(&call(expression, bound))[0];
        assert_eq!(number(best, "dram_pages"), pages, "{expression} {bound}");
    }
    for expression in ["dram_pages*4096", "amat_ns", "dram_pages*nvm_pages"] {
        scratch.fails(&call(expression, "32KiB"), 2, &["no value of b"]);
    }
}

#[test]
fn a_baseline_keeps_a_bound_against_itself() {
    let scratch = Scratch::with_sample();
    let bound = "--relative-to 1 --minimize amat_ns --subject-to nvm_total_writes_relative<=1";
    for sizes in ["--dram 10% --nvm 20%", "--dram 100% --nvm 1"] {
        let call = format!("tune sample {sizes} --model calibrated {bound}");
        assert_eq!(scratch.records(&call).len(), 1);
    }
}

#[test]
fn an_undefined_value_never_wins() {
    let scratch = suite();
    let call = |x: &str| format!("tune busy {SIZES} --threshold 0..8 --define x={x} --minimize x");
    scratch.fails(
        &call("sqrt(-amat_ns)"),
        2,
        &["no configuration has a value of x"],
    );
    let best = &scratch.records(&call("sqrt(threshold-3)"))[0];
    assert_eq!(number(best, "threshold"), 3.0);
}

#[test]
fn a_defined_name_is_not_replaced_by_a_scaled_field() {
    let scratch = suite();
    for (name, scale) in [
        ("misses_per_access", "--per-access"),
        ("misses_relative", "--relative-to 1"),
    ] {
        let call = format!("sweep busy {SIZES} --define {name}=7 {scale} --columns misses,{name}");
        let text = scratch.text(&call);
        let words: Vec<&str> = text.split_whitespace().collect();
        assert_eq!((words.len(), words[0]), (4, "misses"), "{text}");
        assert_eq!(number(&scratch.records(&call)[0], name), 7.0);
    }
}

#[test]
fn a_defined_field_is_better_the_way_that_its_parts_are() {
    let scratch = suite();
    let front = |definition: &str, field: &str| {
        let call = format!(
            "tune busy {SIZES} --threshold 0..16 --define x={definition} --pareto {field},dram_share"
        );
        let records = scratch.records(&call);
        Vec::from_iter(records.iter().map(|record| number(record, "threshold")))
    };
    let expected = front("1", "lifetime_accesses");
    for definition in [
        "lifetime_accesses",
        "1/nvm_total_writes",
        "-nvm_total_writes",
    ] {
        assert_eq!(front(definition, "x"), expected, "{definition}");
    }
    assert_ne!(front("lifetime_accesses", "min:x"), expected);
}

#[test]
fn a_name_that_was_the_users_to_define_still_is() {
    let scratch = suite();
    scratch.write(
        "own.toml",
        "[parameters]\nslowdown = 3\n[promote]\nread_threshold = 'slowdown'",
    );
    for own in [
        "--define move_ns=2 --define slowdown=move_ns+1",
        "--policy own.toml",
    ] {
        let call = format!("tune busy {SIZES} {own} --minimize amat_ns --subject-to slowdown<=3");
        assert_eq!(number(&scratch.records(&call)[0], "slowdown"), 3.0, "{own}");
    }
}
