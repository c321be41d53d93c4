//! `record`, with a script in Valgrind's place. `tools/check_record.py` tries the real one.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::time::Duration;

use crate::support::Scratch;

/// As Lackey, it logs stores to three pages. Then it runs the program, which inherits the log.
const VALGRIND: &str = r#"#!/bin/sh
while [ "$1" != -- ]; do
  case $1 in --log-file=*) exec 9> "${1#*=}" ;; esac
  shift
done
shift
printf ' S 00001000,8\n S 00002ffc,8\n==1== \n' >&9
PATH=$REAL_PATH exec "$@"
"#;
const TRACE: &str = "0x1000 R\n0x2fc0 R\n0x1000 W\n0x3000 R\n0x2fc0 W\n";

fn with_valgrind() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("valgrind", VALGRIND);
    fs::set_permissions(scratch.path("valgrind"), PermissionsExt::from_mode(0o755)).unwrap();
    scratch
}

/// Records `sh -c script`, behind a cache of one line.
fn record(scratch: &Scratch, options: &str, script: &str) -> assert_cmd::Command {
    let mut command = scratch.command(&format!("record --cache 64,1 {options} -- /bin/sh -c"));
    command
        .arg(script)
        .env("REAL_PATH", std::env::var_os("PATH").unwrap())
        .env("PATH", scratch.path(""))
        .timeout(Duration::from_secs(60));
    command
}

fn errors(assert: &assert_cmd::assert::Assert) -> String {
    String::from_utf8_lossy(&assert.get_output().stderr).into()
}

#[test]
fn the_program_keeps_its_streams_its_arguments_and_its_status() {
    let scratch = with_valgrind();
    let mut command = record(&scratch, "-o p", r#"cat; echo "$@"; echo own >&2; exit 7"#);
    let done = command
        .args(["sh", "a,b", "$HOME;*", "--force"])
        .write_stdin("in\n")
        .assert();
    let said = errors(&done.code(7).stdout("in\na,b $HOME;* --force\n"));
    for phrase in [
        "note: recording with Lackey",
        "\nown\n",
        "exit status: 7",
        "wrote: p: 5 accesses",
    ] {
        assert!(said.contains(phrase), "{said}");
    }
    let summary = scratch.json("profile p");
    assert_eq!(
        (&summary["pages"], &summary["writes"]),
        (&3.into(), &2.into())
    );
}

#[test]
fn a_trace_is_compressed_by_its_name_and_replaces_only_a_trace() {
    let scratch = with_valgrind();
    let starts: [(_, &[u8]); 5] = [
        ("t", b"0x"),
        ("t.gz", b"\x1f\x8b"),
        ("t.zst", b"\x28\xb5"),
        ("t.xz", b"\xfd7"),
        ("t.bz2", b"BZ"),
    ];
    for (name, start) in starts.into_iter().chain([starts[1]]) {
        record(&scratch, &format!("--trace {name}"), "")
            .assert()
            .success();
        assert!(scratch.read(name).starts_with(start), "{name}");
        assert_eq!(scratch.text(&format!("profile {name} --head 9")), TRACE);
    }
    scratch.write("notes", "keep this");
    record(&scratch, "--trace notes", "").assert().code(2);
    assert_eq!(scratch.read("notes"), b"keep this");
}

#[test]
fn no_ending_loses_the_profile() {
    for (options, script, code, signal) in [
        ("", "kill -SEGV $$", Some(139), None),
        (
            "",
            "sleep 20 > /dev/null 2>&1 & echo $! > child",
            Some(0),
            None,
        ),
        ("", "kill -INT $PPID $$", None, Some(2)),
        ("", "kill -TERM $PPID; exec sleep 100", None, Some(15)),
        ("--trace /dev/full", "", Some(1), None),
    ] {
        let scratch = with_valgrind();
        let output = record(&scratch, &format!("-o p {options}"), script)
            .output()
            .unwrap();
        assert_eq!(
            (output.status.code(), output.status.signal()),
            (code, signal),
            "{script}: {output:?}"
        );
        assert_eq!(scratch.json("profile p")["accesses"], 5, "{script}");
        if let Ok(child) = fs::read_to_string(scratch.path("child")) {
            assert!(
                Path::new("/proc").join(child.trim()).join("fd/9").exists(),
                "it was waited for"
            );
            record(&scratch, "-o p", &format!("kill {child}"))
                .assert()
                .success();
        }
    }
}

#[test]
fn a_limit_ends_a_program_that_would_never_end() {
    let scratch = with_valgrind();
    let script = "exec yes ' L 00005ffc,8' >&9";
    record(&scratch, "-o p --limit 1000 --warmup 100", script)
        .assert()
        .success();
    assert_eq!(scratch.json("profile p")["accesses"], 900);
}

#[test]
fn every_command_repeats_what_went_wrong() {
    let scratch = with_valgrind();
    let mut command = record(&scratch, "-o p", "kill -SEGV $$");
    command.assert().code(139);
    assert_eq!(
        scratch.json("profile p")["command"],
        "/bin/sh -c 'kill -SEGV $$'"
    );
    for line in ["profile p", "eval p --dram 1 --nvm 1", "report p"] {
        let said = errors(&scratch.command(line).assert());
        assert!(
            said.contains("SIGSEGV") && !said.contains("no format"),
            "{line}: {said}"
        );
    }
}

#[test]
fn a_file_that_the_program_writes_is_not_replaced() {
    for option in ["-o", "--trace"] {
        let scratch = with_valgrind();
        let mut command = record(&scratch, &format!("{option} made"), "echo precious > made");
        assert!(errors(&command.assert().code(1)).contains("recorded-1-made"));
        assert_eq!(scratch.read("made"), b"precious\n");
        assert_eq!(scratch.json("profile recorded-1-made")["accesses"], 5);
    }
}

#[test]
fn a_run_that_is_cut_short_in_its_warmup_is_saved_whole() {
    for (warmup, script) in [
        ("99", "kill -INT $PPID $$"),
        ("99", "exit 3"),
        ("signal", ""),
    ] {
        let scratch = with_valgrind();
        let mut command = record(&scratch, &format!("-o p --warmup {warmup}"), script);
        assert!(
            errors(&command.assert()).contains("within the warm-up"),
            "{script}"
        );
        assert_eq!(scratch.json("profile p")["accesses"], 5, "{script}");
    }
    let scratch = with_valgrind();
    record(&scratch, "-o p --warmup 99", "").assert().code(1);
}

#[test]
fn a_signal_ends_the_warmup() {
    let scratch = with_valgrind();
    let script = "yes ' L 00005ffc,8' | head -n 1000000 >&9; kill -USR1 $PPID; sleep 1; \
        yes ' S 00005ffc,8' | head -n 1000 >&9";
    let said = errors(
        &record(&scratch, "-o p --warmup signal", script)
            .assert()
            .success(),
    );
    assert!(said.contains("kill -USR1 "), "{said}");
    let summary = scratch.json("profile p");
    let [warmup, counted] = ["warmup", "accesses"].map(|key| summary[key].as_u64().unwrap());
    // What Lackey's reader holds at the signal is counted.
    assert!(warmup > 1000 && counted >= 3000, "{summary}");
    assert_eq!(warmup + counted, 5 + 2_000_001 + 3999);
}

#[test]
fn a_timed_program_runs_twice_on_the_same_input() {
    let scratch = with_valgrind();
    scratch.write("input", "from a file\n");
    let timed = || {
        record(
            &scratch,
            "-o p --timed --limit 3",
            r#"read line; echo "$line""#,
        )
    };
    let done = timed()
        .write_stdin("piped\n")
        .assert()
        .stdout("piped\npiped\n");
    assert!(errors(&done).contains("runs twice"));
    assert!(scratch.json("profile p")["access_rate"].as_f64().unwrap() > 5.0);

    let script = r#""$0" record -o p --timed -- /bin/sh -c 'read line; echo "$line"' < input"#;
    let mut shell = assert_cmd::Command::new("/bin/sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_tierform")]);
    shell
        .current_dir(scratch.path(""))
        .env("PATH", scratch.path(""));
    shell.assert().stdout("from a file\nfrom a file\n");

    let mut unlike = record(
        &scratch,
        "-o p --timed",
        "[ -e ran ] || { : > ran; exit 1; }",
    );
    assert!(errors(&unlike.assert().success()).contains("no access rate"));
    assert!(scratch.json("profile p")["access_rate"].is_null());
}

#[test]
fn a_sample_leaves_the_trace_whole() {
    let scratch = with_valgrind();
    let script = "for page in $(seq 100 999); do echo \" L ${page}000,8\"; done >&9";
    record(&scratch, "-o p --trace t --sample 1/4", script)
        .assert()
        .success();
    assert_eq!(scratch.json("profile p")["sample_share"], 0.25);
    assert_eq!(scratch.json("profile t")["pages"], 903);
}

#[test]
fn what_would_spoil_a_run_is_found_before_it() {
    let scratch = with_valgrind();
    for (options, code, phrase) in [
        ("", 2, "-o app.profile"),
        ("-o nowhere/p", 1, "cannot write nowhere/p"),
        ("-o p --trace nowhere/t", 1, "cannot write nowhere/t"),
        ("-o p --trace p", 2, "two outputs"),
        ("-o example", 2, "--force"),
        ("-o -", 2, "the program's"),
        ("-o p --limit 0", 2, "--limit"),
        ("-o p --miniature 0", 2, "--miniature"),
    ] {
        let said = errors(
            &record(&scratch, options, "echo ran")
                .assert()
                .code(code)
                .stdout(""),
        );
        assert!(said.contains(phrase), "{options}: {said}");
    }
    scratch.fails(
        "record -o p -- no-such-program",
        1,
        &["no-such-program", "PATH"],
    );
    scratch.fails("record -o p -- ./example", 1, &["not an executable"]);
    scratch.fails(
        "record -o example --force -- cat example",
        2,
        &["also an input"],
    );
    scratch.write("old", "\x7fELF\x01");
    fs::set_permissions(scratch.path("old"), PermissionsExt::from_mode(0o755)).unwrap();
    scratch.fails("record -o p -- ./old", 1, &["32-bit", "64 bits"]);
    fs::remove_file(scratch.path("valgrind")).unwrap();
    let said = errors(&record(&scratch, "-o p", "").assert().code(1));
    assert!(said.contains("apt install valgrind"), "{said}");
}
