//! Policy files: their meaning, their mistakes, and their parameters in every command.

mod costs;
mod naive;
mod yardsticks;

use proptest::prelude::*;
use tierform::memory::{Memory, Metric, Model, PolicyKind, Scheme};
use tierform::model::{Setup, Workload};
use tierform::trace::{Input, Trace, TraceOptions};

use crate::support::{SAMPLE, Scratch, number, seeded};
use naive::Keys;

const COUNTS: [Metric; 8] = [
    Metric::DramReads,
    Metric::DramWrites,
    Metric::NvmReads,
    Metric::NvmWrites,
    Metric::Misses,
    Metric::Promotions,
    Metric::Demotions,
    Metric::NvmFills,
];

fn input(accesses: &[(u64, bool)]) -> Input {
    let line = |&(page, is_write): &(u64, bool)| {
        format!("{:#x} {}\n", page << 12, if is_write { 'W' } else { 'R' })
    };
    let text: String = accesses.iter().map(line).collect();
    Input::stream("made", std::io::Cursor::new(text))
}

fn workload(accesses: &[(u64, bool)], warmup: usize, model: Model) -> Workload {
    let mut options = TraceOptions::default();
    options.format = "plain".parse().ok();
    options.warmup = warmup.to_string().parse().ok();
    let trace = Trace::read(vec![input(accesses)], &options);
    Workload::from_trace("made", trace.unwrap(), &[model], &[PolicyKind::File])
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_simulator_agrees_with_a_naive_one_on_any_file(
        keys in naive::any_keys(),
        accesses in prop::collection::vec((0..12u64, any::<bool>()), 40..400),
        (dram, nvm) in (1..5u64, 1..7u64),
        warmup in 0..30usize,
        seed in 0..4u64,
    ) {
        let policy = Scheme::parse("any", &keys.to_toml()).unwrap().policy(&[]).unwrap();
        let mut setup = Setup::default();
        setup.seed = seed;
        let memory = Memory::new(dram, nvm, policy).unwrap();
        let record = workload(&accesses, warmup, Model::Simulated).evaluate(Model::Simulated, &memory, &setup).unwrap();
        let expected = Keys::simulate(&keys, [dram, nvm], &accesses, warmup, seed);
        prop_assert_eq!(COUNTS.map(|count| record.get(count).unwrap() as u64), expected);
    }
}

#[test]
fn each_built_in_policy_as_a_file_gives_the_same_counts_under_every_model() {
    let scratch = Scratch::new();
    let chances = "[parameters]\nmig = 1\n[promote]\nread_chance = 'mig'\nwrite_chance = 'mig'\n";
    let files = [
        (
            "two-lru --threshold 3 --write-threshold 1",
            "[promote]\nread_threshold = 3\nwrite_threshold = 1".to_owned(),
        ),
        ("two-lru --threshold 0", String::new()),
        ("probabilistic --mig 0.2", chances.to_owned()),
        (
            "random --mig 0.2",
            format!("{chances}[victim]\ndram = 'random'\nnvm = 'random'"),
        ),
    ];
    for (built_in, text) in files {
        scratch.write("own.toml", text);
        let counts = |policy: &str| {
            let records = scratch.records(&format!(
                "sweep {SAMPLE} --limit 60000 --miniature 8000 --dram 10% --nvm 20% --policy {policy} \
                 --model markov,refined,calibrated,simulated"
            ));
            Vec::from_iter(
                records
                    .iter()
                    .map(|record| COUNTS.map(|count| number(record, count.name()))),
            )
        };
        let values = if built_in.contains("--mig") {
            "--param mig=0.2"
        } else {
            ""
        };
        assert_eq!(
            counts(&format!("own.toml {values}")),
            counts(built_in),
            "{built_in}"
        );
    }
}

#[test]
fn a_seed_gives_the_counts_that_it_gave_in_release_1() {
    let sweep =
        format!("sweep {SAMPLE} --limit 50000 --dram 20 --nvm 50 --model simulated --seed 5");
    let records = Scratch::new().records(&format!(
        "{sweep} --policy probabilistic,random --mig 0.3,1"
    ));
    let moves = records
        .iter()
        .map(|record| ["misses", "promotions"].map(|field| number(record, field)));
    assert_eq!(
        Vec::from_iter(moves),
        [
            [7344.0, 1582.0],
            [7315.0, 3711.0],
            [7700.0, 2250.0],
            [7573.0, 5185.0]
        ]
    );
}

#[test]
fn a_mistake_in_a_file_is_placed_and_the_nearest_right_name_given() {
    let scratch = Scratch::new();
    let mistakes = [
        (
            "[promote]\nread_treshold = 1",
            "did you mean `read_threshold`",
        ),
        ("\n[promot]", "did you mean `promote`"),
        (
            "[fault]\nread = 'dram-if-fre'",
            "did you mean `dram-if-free`",
        ),
        ("[victim]\nwithin = 5", "belongs under [promote]"),
        ("[victim]\nname = 'late'", "above the first table"),
        ("[victim]\ndram = lru", "quotes round words"),
        ("[promote]\nread_chance = 1.5", "from 0 to 1"),
        ("[promote]\nread_threshold = 2.5", "whole number"),
        ("[promote]\nhalve_every = 0", "from 1 to"),
        ("[promote]\nlimit = 3", "`limit` and `per` go together"),
        (
            "[promote]\nwithin = 'hto'\n[parameters]\nhot = 1",
            "did you mean `hot`",
        ),
        (
            "[parameters]\np = 2\n[promote]\nread_chance = 'p'",
            "from 0 to 1",
        ),
        ("\n[epoch]", "needs `every`"),
        ("[epoch]\nevery = 0", "from 1 to"),
        ("[epoch]\nhistory = 'half'", "did you mean `halve`"),
        ("[fault]\nlimit = 1", "under [promote] or under [epoch]"),
        ("[parameters]\nmisses = 2", "is taken"),
        ("[parameters]\n'a b' = 2", "is not a name"),
        (
            "[markov]\nmig = 'write_shar/2'",
            "did you mean `write_share`",
        ),
    ];
    let eval = "eval example --dram 1 --nvm 2 --policy";
    for (text, phrase) in mistakes {
        scratch.write("own.toml", text);
        scratch.fails(
            &format!("{eval} own.toml"),
            1,
            &["own.toml, line 2", phrase],
        );
    }
    scratch.write(
        "own.toml",
        "[parameters]\nhot = 1\n[promote]\nread_threshold = 'hot'",
    );
    scratch.fails(
        &format!("{eval} own.toml --param hto=2"),
        2,
        &["did you mean `hot`"],
    );
    scratch.fails(
        &format!("{eval} own.toml --param hot=-1"),
        2,
        &["hot is -1"],
    );
    scratch.fails(
        &format!("{eval} own.toml --param hot=1 --param hot=2"),
        2,
        &["twice"],
    );
    scratch.fails(&format!("{eval} tow-lru"), 2, &["did you mean `two-lru`"]);
    scratch.fails(&format!("{eval} missing.toml"), 1, &["missing.toml"]);
}

#[test]
fn a_files_parameters_are_swept_and_tuned_and_become_fields() {
    let scratch = Scratch::new();
    scratch.write("own.toml", "[parameters]\nhot = 1\nthreshold = 2\n[promote]\nread_threshold = 'hot'\nwrite_threshold = 'threshold'");
    let space = "example --dram 1 --nvm 3 --policy two-lru,own.toml --param hot=0..1,inf";
    let rows = scratch.records(&format!("sweep {space}"));
    let settings = rows.iter().map(|row| {
        format!(
            "{} {} {} {}",
            row["model"], row["policy"], row["threshold"], row["hot"]
        )
    });
    assert_eq!(
        Vec::from_iter(settings.map(|text| text.replace('"', ""))),
        [
            "calibrated two-lru 4 null",
            "calibrated own 2 0",
            "calibrated own 2 1",
            "calibrated own 2 inf"
        ]
    );
    let winners = scratch.records(&format!("tune {space} --maximize promotions"));
    assert_eq!(number(&winners[0], "hot"), 0.0);
}

#[test]
fn every_example_policy_loads_and_moves_pages() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/policies");
    let files = std::fs::read_dir(folder)
        .unwrap()
        .map(|file| file.unwrap().path().display().to_string());
    let files = Vec::from_iter(files).join(",");
    let rows = Scratch::new().records(&format!(
        "sweep {SAMPLE} --limit 60000 --dram 10% --nvm 20% --policy {files}"
    ));
    assert_eq!(rows.len(), 6);
    assert!(rows.iter().all(|row| number(row, "promotions") > 0.0));
}
