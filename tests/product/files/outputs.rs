//! The rule for outputs: no command loses a file.

use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use crate::support::{EXAMPLE, Scratch};

const MEMORY: &str = "--dram 1 --nvm 2";
const POLICY: &str = "name = \"mine\"\n";

/// Each command that draws, less its input.
fn plotters() -> [String; 5] {
    [
        "profile".to_owned(),
        format!("sweep {MEMORY}"),
        format!("validate {MEMORY} --policy two-lru --threshold 1"),
        format!("closed-form {MEMORY} --metric memory_ns --over mig=0.1..1"),
        format!("tune {MEMORY} --threshold 0..2 --pareto dram_share,nvm_total_writes"),
    ]
}

/// Runs a line of shell in which `tierform` is the binary. Returns its status and standard error.
fn shell(scratch: &Scratch, line: &str) -> (i32, String) {
    let script = format!("tierform() {{ \"$0\" \"$@\"; }}; {line}");
    let output = Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_tierform")])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    let err = String::from_utf8(output.stderr).unwrap();
    (output.status.code().unwrap(), err)
}

fn listing(scratch: &Scratch) -> Vec<(String, Vec<u8>)> {
    let entry = |entry: std::io::Result<std::fs::DirEntry>| {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let bytes = std::fs::read(scratch.path(&name)).unwrap_or_default();
        (name, bytes)
    };
    let mut all: Vec<_> = scratch.path("").read_dir().unwrap().map(entry).collect();
    all.sort();
    all
}

/// The line must be refused before it reads a trace, and leave every file as it was.
#[track_caller]
fn refuses(scratch: &Scratch, line: &str, status: i32, phrase: &str) {
    let before = listing(scratch);
    let (found, err) = shell(scratch, line);
    assert_eq!(found, status, "{line}: {err}");
    assert!(
        err.starts_with("error: ") && err.contains(phrase),
        "{line}: {err}"
    );
    assert!(listing(scratch) == before, "{line} changed a file");
}

#[track_caller]
fn succeeds(scratch: &Scratch, line: &str) -> String {
    let (status, err) = shell(scratch, line);
    assert_eq!(status, 0, "{line}: {err}");
    err
}

#[test]
fn a_forgotten_name_does_not_cost_the_first_trace() {
    let scratch = Scratch::new();
    scratch.write("a.trace", EXAMPLE);
    scratch.write("b.trace", EXAMPLE);
    let lines = plotters().map(|command| format!("{command} --plot *.trace"));
    let others = ["profile -o *.trace", "bank build --max-r 2 -o a.trace"];
    for line in lines.iter().map(String::as_str).chain(others) {
        let line = format!("tierform {line}");
        refuses(&scratch, &line, 2, "a.trace exists and is not");
        refuses(&scratch, &line, 2, "--force");
        succeeds(&scratch, &format!("{line} --force"));
        assert_ne!(scratch.read("a.trace"), EXAMPLE.as_bytes());
        scratch.write("a.trace", EXAMPLE);
    }
}

#[test]
fn no_name_for_an_input_can_be_an_output_even_by_force() {
    let scratch = Scratch::new();
    succeeds(&scratch, "ln example hard; ln -s example soft; mkdir d");
    for command in plotters() {
        for rest in [
            "example --plot d/../example",
            "example --plot hard",
            "soft --plot example",
            "example --plot soft",
            "- --plot example < example",
            "/dev/stdin --plot example < example",
            "example --plot - >> example",
        ] {
            let line = format!("tierform {command} --force {rest}");
            refuses(&scratch, &line, 2, "is also an input");
        }
    }
    let line = "tierform profile - -o example --force < example";
    refuses(&scratch, line, 2, "is also an input");
}

#[test]
fn devices_banks_and_policies_are_inputs_too() {
    let scratch = Scratch::new();
    scratch.write("devices.toml", "");
    scratch.write("other.toml", "");
    scratch.write("mine.toml", POLICY);
    scratch.text("bank build --max-r 2 -o bank");
    for command in &plotters()[1..] {
        for rest in [
            "--devices devices.toml --plot devices.toml",
            "--model markov --bank bank --plot bank",
        ] {
            let line = format!("tierform {command} example --force {rest}");
            refuses(&scratch, &line, 2, "is also an input");
        }
    }
    for rest in [
        "--devices devices.toml,other.toml --plot other.toml",
        "--policy two-lru,mine.toml --plot mine.toml",
    ] {
        let line = format!("tierform sweep example {MEMORY} --force {rest}");
        refuses(&scratch, &line, 2, "is also an input");
    }
}

#[test]
fn two_outputs_cannot_share_a_file() {
    let scratch = Scratch::new();
    succeeds(&scratch, "ln -s new dangling; touch empty");
    for rest in [
        "-o new --plot ./new",
        "-o new --plot dangling",
        "-o - --plot /dev/stdout",
        "--plot empty > empty",
    ] {
        let line = format!("tierform profile example --force {rest}");
        refuses(&scratch, &line, 2, "give each a name of its own");
    }
    succeeds(
        &scratch,
        "tierform profile example -o /dev/null --plot /dev/null > /dev/null",
    );
}

#[test]
fn an_output_replaces_only_its_own_kind() {
    let scratch = Scratch::new();
    let writers = [
        ("profile example -o", "profile"),
        ("bank build --max-r 2 -o", "bank"),
        ("profile example --plot", "figure.svg"),
    ];
    for (command, file) in writers {
        scratch.write(file, "");
        scratch.text(&format!("{command} {file}"));
    }
    for (command, own) in writers {
        for (_, file) in writers {
            let line = format!("tierform {command} {file}");
            match file == own {
                true => drop(succeeds(&scratch, &line)),
                false => refuses(&scratch, &line, 2, "--force"),
            }
        }
    }
    for (file, foreign) in [
        ("paper.tex", &b"\\documentclass{article}\n"[..]),
        ("paper.pdf", b"%PDF-1.5\n1 0 obj\n"),
        ("photo.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"),
    ] {
        let line = format!("tierform profile example --plot {file}");
        succeeds(&scratch, &format!("{line} && {line}"));
        scratch.write(file, foreign);
        refuses(&scratch, &line, 2, "--force");
    }
}

#[test]
fn an_output_that_cannot_be_written_is_found_before_the_work() {
    let scratch = Scratch::new();
    succeeds(&scratch, "mkdir d; ln -s loop loop");
    for (name, phrase) in [
        ("none/x.svg", "cannot write none/x.svg"),
        ("d", "this is a folder"),
        ("new/", "this is a folder"),
        ("loop", "circle"),
    ] {
        let line = format!("tierform sweep example {MEMORY} --plot {name}");
        refuses(&scratch, &line, 1, phrase);
    }
}

#[test]
fn standard_output_takes_a_file_alone_and_keeps_what_it_had() {
    let scratch = Scratch::new();
    let sweep = format!("tierform sweep example {MEMORY} --csv --plot");
    succeeds(&scratch, &format!("{sweep} figure.svg"));
    for rest in ["/dev/stdout >> log", "- >> log", "/dev/fd/3 3>> log"] {
        scratch.write("log", "earlier\n");
        let err = succeeds(&scratch, &format!("{sweep} {rest}"));
        assert!(scratch.read("log") == [b"earlier\n", &scratch.read("figure.svg")[..]].concat());
        assert_eq!(err.contains("hit_ratio"), !rest.contains("fd/3"), "{rest}");
    }
    for command in ["profile example", "bank build --max-r 3"] {
        let line = format!("tierform {command} -o");
        succeeds(
            &scratch,
            &format!("{line} named --force && {line} - | cat > piped"),
        );
        assert!(scratch.read("named") == scratch.read("piped"));
    }
    assert!(!scratch.path("-").exists());
}

#[test]
fn a_link_survives_and_its_target_is_written() {
    let scratch = Scratch::new();
    succeeds(
        &scratch,
        "ln -s target link; tierform profile example -o link",
    );
    assert!(scratch.path("link").is_symlink());
    assert_eq!(scratch.json("profile target")["accesses"], 11);
}

#[test]
fn a_closed_pipe_does_not_cost_the_figure() {
    let scratch = Scratch::new();
    let sweep = "sweep example --dram 1..2 --nvm 2 --threshold 0..999 --csv --plot";
    scratch.text(&format!("{sweep} whole.svg"));
    let mut child = Command::new(env!("CARGO_BIN_EXE_tierform"))
        .args(sweep.split(' ').chain(["cut.svg"]))
        .current_dir(scratch.path(""))
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    assert!(child.wait().unwrap().success());
    assert!(scratch.read("cut.svg") == scratch.read("whole.svg"));
}

#[test]
fn a_bank_that_reached_further_is_replaced_with_a_warning() {
    let scratch = Scratch::new();
    let warns = |options: &str| {
        let err = succeeds(&scratch, &format!("tierform bank build -o bank {options}"));
        err.lines()
            .find(|line| line.starts_with("warning"))
            .map(str::to_owned)
    };
    assert_eq!(warns("--max-r 4"), None);
    assert_eq!(warns("--max-r 5"), None);
    assert_eq!(warns("--extend --family single --max-r 2"), None);
    let warning = warns("--family uniform,single --max-r 3").unwrap();
    assert!(warning.contains("`uniform` with unique exact to r = 5"));
}

#[test]
fn an_interrupt_leaves_the_earlier_file_and_no_partial_one() {
    let scratch = Scratch::new();
    scratch.text("bank build --max-r 2 -o bank");
    let before = listing(&scratch);
    for (name, number) in [("INT", 2), ("TERM", 15)] {
        let mut child = Command::new(env!("CARGO_BIN_EXE_tierform"))
            .args("bank build --max-r 400 --term-limit 1e12 -o bank".split(' '))
            .current_dir(scratch.path(""))
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let is_partial =
            |file: &(String, Vec<u8>)| file.0.ends_with(".partial") && !file.1.is_empty();
        while !listing(&scratch).iter().any(is_partial) {
            assert_eq!(child.try_wait().unwrap(), None);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        succeeds(&scratch, &format!("kill -{name} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert!(listing(&scratch) == before);
    }
}
