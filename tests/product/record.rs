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
    fs::remove_file(scratch.path("valgrind")).unwrap();
    let said = errors(&record(&scratch, "-o p", "").assert().code(1));
    assert!(said.contains("apt install valgrind"), "{said}");
}
