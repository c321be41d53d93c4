//! What holds for every command: help, exit statuses, pipes and threads.

use std::io::Read;
use std::process::{Command, Stdio};

use tierform::trace::{Input, TraceOptions, TraceReader};
use tierform::{Error, Spelling};

use crate::support::{SAMPLE, Scratch};

#[test]
fn every_command_has_an_example_in_its_help_and_a_place_in_the_manual() {
    let scratch = Scratch::new();
    let (manual, completions) = (scratch.text("man"), scratch.text("completions bash"));
    let commands = [
        "profile",
        "eval",
        "sweep",
        "closed-form",
        "tune",
        "validate",
        "formula",
        "bank build",
        "bank info",
        "bank verify",
        "completions",
        "man",
    ];
    for command in commands {
        let help = scratch.text(&format!("{command} --help"));
        assert!(
            help.split_once("Example")
                .unwrap()
                .1
                .contains(&format!("tierform {command}"))
        );
        let short = scratch.text(&format!("{command} -h"));
        assert!(short.lines().count() <= 24, "{short}");
        assert!(
            manual.contains(&format!(".SH TIERFORM {}", command.to_uppercase())),
            "{command}"
        );
    }
    assert!(completions.contains("--write-threshold"));
}

#[test]
fn a_bad_call_exits_with_2_and_names_the_fix() {
    let scratch = Scratch::new();
    let cases = [
        ("eval example --dram 0 --nvm 0", "page"),
        ("eval example --dram 2", "--nvm"),
        ("eval example --dram 1KiB --nvm 2", "holds no page"),
        (
            "eval example --dram 2 --nvm 2 --policy random --mig 1.5",
            "from 0 to 1",
        ),
        (
            "eval example --dram 2 --nvm 2 --policy random --mig -0.1",
            "from 0 to 1",
        ),
        (
            "eval example --dram 2 --nvm 2 --policy random --mig nan",
            "not a number",
        ),
        (
            "eval example --dram 2 --nvm 2 --policy random",
            "needs --mig",
        ),
        (
            "eval example --dram 2 --nvm 2 --mig 0.5",
            "--policy probabilistic",
        ),
        (
            "eval example --dram 2 --nvm 2 --policy twolru",
            "did you mean `two-lru`",
        ),
        ("eval example --dram 2,3 --nvm 2", "sweep"),
        ("eval example --dram 2 --nvm 2 --hit 2", "from 0 to 1"),
        (
            "eval example --dram 2 --nvm 2 --page-size 3000",
            "power of two",
        ),
        ("formula --family single --state 2,3", "u = 3 exceeds r = 2"),
        ("formula --family ordered --state 4,2,dram,0", "--dram"),
        ("formula --state 4,2,nvm,5 --nvm 5", "outside"),
        ("formula --state 2,2 --set hti=1", "did you mean `hit`"),
        ("formula --state 1000,500,dram,0", "--term-limit"),
        ("bank build --max-r 500", "an estimated"),
        ("bank build --max-r 4000000000 -o huge", "--term-limit"),
        (
            "sweep example --dram 2 --nvm 2 --threshold 8..1",
            "reversed",
        ),
        ("sweep example --dram 1..9:0 --nvm 2", "step of 0"),
        (
            "sweep example --dram 1..9999 --nvm 1..9999 --threshold 0..9999",
            "--max-configurations",
        ),
        (
            "sweep example --dram 1..3 --nvm 1..3 --threshold 1..3 --plot x.svg",
            "3 axes",
        ),
        (
            "tune example --dram 2 --nvm 2 --minimize amat",
            "did you mean `amat_ns`",
        ),
        (
            "tune example --dram 2 --nvm 2 --maximize lifetime_years",
            "--access-rate",
        ),
        (
            "tune example --dram 2 --nvm 2 --minimize misses --subject-to misses=3",
            "METRIC<=VALUE",
        ),
        (
            "closed-form example --dram 2 --nvm 2 --metric misses --over mig=1..0",
            "reversed",
        ),
        (
            "closed-form example --dram 2 --nvm 2 --metric misses --over mig=0..1 --to prism",
            "prism",
        ),
        ("profile example -o example", "also an input"),
        (
            "eval example --json --csv",
            "--csv cannot be used with --json",
        ),
        ("eval example --caption x", "--caption needs --latex"),
        ("eval example --threads 0", "--threads: give from 1"),
        (
            "eval example --set nvm_wirte_ns=1",
            "did you mean `nvm_write_ns`",
        ),
        ("eval example --devices cx", "did you mean `cxl`"),
        ("eval example --dram -5% --nvm 1", "not a size"),
        (
            "tune example --dram 1 --nvm 1 --policy random --mig 0..1 --param mig=1",
            "twice",
        ),
        ("eval example --threshold 400%", "not a count"),
        (
            "sweep example --dram 1 --nvm 1 --threshold 2.5,4..8:x2",
            "threshold is 2.5",
        ),
        (
            "eval example --policy random --mig 1e-1000..1:0.000002",
            "one value",
        ),
    ];
    for (arguments, phrase) in cases {
        scratch.fails(arguments, 2, &[phrase]);
    }
}

#[test]
fn an_option_with_no_effect_earns_a_warning() {
    let scratch = Scratch::new();
    let exact = "closed-form example --dram 1 --nvm 1 --exact";
    let cases = [
        (
            exact,
            "--metric nonsense --over junk",
            "--metric and --over have no effect",
        ),
        (
            "formula --transitions",
            "--bank nosuch.bank",
            "--bank has no effect",
        ),
        (
            "sweep example --dram 1 --nvm 1",
            "--bank nosuch.bank",
            "--bank has no effect",
        ),
    ];
    for (command, idle, warning) in cases {
        let [[plain, quiet], [same, said]] =
            ["", idle].map(|more| scratch.outputs(&format!("{command} {more}"), 0));
        assert!(plain == same && said.contains(warning), "{said}");
        assert!(!quiet.contains("no effect"), "{quiet}");
    }
}

#[test]
#[cfg(unix)]
fn control_characters_never_reach_the_terminal() {
    let scratch = Scratch::new();
    scratch.write("a\x1b[2J\x07", "a000\nb000\na000\n");
    scratch.write("bad\x1b[2J", "a000 R\nnonsense\n");
    scratch.write("p.toml", "name = \"p\\u001b[31m\"");
    for arguments in [
        "eval a\x1b[2J\x07 --policy p.toml",
        "eval bad\x1b[2J",
        "eval missing\x1b[2J",
        "eval example --dram \x1b[2J --nvm 1",
        "eval example --\x1b[2J",
        "sweep a\x1b[2J\x07 example --dram 1 --nvm 1 --policy p.toml",
        "sweep a\x1b[2J\x07 example --dram 1 --nvm 1 --policy p.toml --json",
        "eval example --policy p.toml --relative-to 1",
        "tune a\x1b[2J\x07 --dram 1 --nvm 1 --policy p.toml --minimize misses --subject-to misses<0",
    ] {
        let output = scratch.command(arguments).output().unwrap();
        let all = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(
            !all.is_empty() && !all.contains(['\x1b', '\x07', '\u{2060}']),
            "{arguments:?}: {all:?}"
        );
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut child = Command::new(env!("CARGO_BIN_EXE_tierform"))
        .args(["profile", SAMPLE, "--head", "1e9"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 10])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &output.stderr[..]),
        (Some(0), &b""[..])
    );
}

#[test]
fn the_thread_count_changes_no_byte() {
    let scratch = Scratch::new();
    scratch.write("trace", std::fs::read(SAMPLE).unwrap());
    let outputs = [1, 3].map(|threads| {
        let run = |arguments: &str| scratch.text(&format!("{arguments} --threads {threads}"));
        run("profile trace -o profile");
        run("bank build --family uniform,ordered --max-r 7 -o bank");
        let sweep = run("sweep trace --dram 5%,9% --nvm 20% --policy random --mig 0.1,1 --model markov,refined,simulated --csv");
        let form = run("closed-form profile --dram 10% --nvm 20% --metric memory_ns --over threshold=1..32");
        (scratch.read("profile"), scratch.read("bank"), sweep, form)
    });
    assert!(outputs[0] == outputs[1]);
}

#[test]
fn a_public_string_names_an_option_in_plain_sight() {
    let mut options = TraceOptions::default();
    options.limit = Some(0);
    let open = |options: &TraceOptions| {
        TraceReader::open(vec![Input::stream("digits", &b"1000\n"[..])], options)
    };
    let Err(Error::Request(problem)) = open(&options) else {
        panic!("a limit of 0 was taken");
    };
    let mut reader = open(&TraceOptions::default()).unwrap();
    assert_eq!(reader.by_ref().count(), 1);
    let note = reader.reading().notes.concat();
    for (text, key) in [(problem, "limit"), (note, "radix")] {
        assert!(
            text.is_ascii() && text.contains(&format!("`{key}`")),
            "{text}"
        );
        assert!(Spelling::Flag.apply(&text).contains(&format!(" --{key} ")));
    }
}
