//! Derived formulas: `refined`'s own equations, and the paper's closed form.

use super::{computed, facts, runs, worst};
use crate::support::{Scratch, number};

const PAPER: &str = "short --dram 10% --nvm 60% --page-size 512 --model markov";

/// The chain is solved at each of hundreds of settings, which is quick for a short trace.
fn with_short_trace() -> Scratch {
    let (scratch, whole) = (Scratch::new(), runs(1000));
    let lines = whole.split_inclusive('\n').skip(40).take(400);
    scratch.write("short", lines.collect::<String>());
    scratch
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
