//! Logs in which a line's meaning depends on the others, however far apart they are.

use std::io::{Cursor, Read};

use tierform::profile::Profile;
use tierform::trace::{Input, TraceOptions};

use super::writers::entry;
use super::{read, read_all, shown, with};

/// More than the sample that detection sees.
fn long(line: &str) -> String {
    format!("{line}\n").repeat((1 << 20) / line.len() + 100)
}

const TIMED: &str = "7: ctrl: recvTimingReq: request WriteReq addr 0x80 size 64";
const STORED: &str = "7: global: Write from cpu.data of size 8 on address 0x80 data 0x1 C";
const FULL: &str = "7: ctrl: Write queue full, not accepting";
const LOADED: &str = "0: global: Write from functional of size 8 on address 0x5000 data 0x1 C";

#[test]
fn a_request_counts_once_however_often_the_log_shows_it() {
    let block = |lines: &[&str]| {
        Vec::from_iter(
            lines
                .iter()
                .map(|line| format!("8,0 0 1 0.1 7 {line} + 1 [a]")),
        )
        .join("\n")
    };
    for (log, expected) in [
        ([LOADED, STORED].join("\n"), "80!"),
        ([TIMED, FULL, TIMED, FULL, TIMED, STORED, TIMED].join("\n"), "80! 80!"),
        (format!("1: ctrl: recvAtomic: ReadExReq 0x40\n2: ctrl: recvAtomic: CleanEvict 0x0\n{TIMED}"), "40 80!"),
        (long(LOADED) + &[TIMED, STORED].join("\n"), "80!"),
        ([TIMED, &long("7: ctrl: Read queue limit 32, current size 32"), FULL, TIMED].join("\n"), "80!"),
        (block(&["D W 1", "D R 2", "R W 1", "D W 1", "C W 1", "D W 1"]), "200! 400 200!"),
        (block(&["C R 9", "Q W 1", "D W 1", "R W 1", "D W 1", "Q W 1"]), "200! 200!"),
        ("3 1: W0.T5 read 8 byte(s) @ 0x40\n4 1: W1.T5 read 8 byte(s) @ 0x40\n5 1: W0.T6 write 8 byte(s) @ 0x40".into(), "40 40@1 40!"),
    ] {
        assert_eq!(shown(&[&log], &TraceOptions::default()), expected, "{log:.300}");
    }
}

#[test]
fn a_log_that_changes_its_kind_of_line_says_so() {
    let options = TraceOptions::default();
    assert!(shown(&[&(long(STORED) + TIMED)], &options).contains("would now be counted twice"));
    let short = format!("{TIMED}\n{}", format!("{STORED}\n").repeat(9));
    let tail = format!("{STORED}\n").repeat(long(TIMED).lines().count() + 300);
    for log in [short, long(TIMED) + &tail] {
        let input = Input::stream("log", Cursor::new(log));
        let profile = Profile::read(vec![input], &options).unwrap();
        let mut saved = Vec::new();
        profile.write(&mut saved).unwrap();
        let loaded = Profile::load(Input::stream("saved", Cursor::new(saved))).unwrap();
        assert!(loaded.warnings()[0].contains("more of them at the memory"));
    }
}

#[test]
fn each_process_of_a_drmemtrace_has_its_own_pages() {
    let run = |process, kind| [entry(24, 4, process), entry(kind, 8, 0x40).repeat(20_000)].concat();
    let trace = [entry(25, 0, 7), run(5, 0), run(6, 1), run(5, 0)].concat();
    let (accesses, _) = read_all(&[&trace], &TraceOptions::default()).unwrap();
    assert_eq!(accesses.len(), 60_000);
    assert!(
        accesses
            .iter()
            .all(|access| access.device == u32::from(access.is_write))
    );
}

#[test]
fn perf_script_is_read_with_any_fields_that_hold_the_address() {
    for (lines, expected) in [
        (
            "GC Thread #1 31 [001] 9.5: 4 cpu/mem-stores/P: 7f40 5080144 |OP STORE| 0 4012 f+0x1 (/a)",
            "7f40!",
        ),
        (
            "a 31/32 mem-loads:pp: 7f40\n\t4012 f+0x1 (/a)\n\nb 33/33 mem-loads:pp: 7f40",
            "7f40 7f40@1",
        ),
        (
            "9.5: ibs_op//: 7f40 144 |OP STORE|\n9.6: ibs_op//: 0 1 |OP N/A|",
            "7f40!",
        ),
        (
            "a 31 9.5: 4 cpu/mem-stores/P: 4012 f+0x1 (/a)",
            "no data address",
        ),
    ] {
        let found = shown(&[lines], &TraceOptions::default());
        assert!(
            found == expected || found.starts_with("trace") && found.contains(expected),
            "{found}"
        );
    }
}

#[test]
fn fetches_are_left_out_wherever_a_format_marks_them() {
    let options = with(|options| options.fetches = Some(false));
    for trace in [
        "2,r,64,64,256,500\n3,w,128,64,0,900",
        "r,64,64,256,500,4198400\nw,128,64,0,900,4198404",
        "0x40 IFETCH 1\n0x80 WRITE 2",
        "op,address\nifetch,0x40\nstore,0x80",
    ] {
        assert_eq!(shown(&[trace], &TraceOptions::default()), "40 80!");
        assert_eq!(shown(&[trace], &options), "80!");
    }
    let ticks_and_counters = "r,64,64,256,4198400\nr,128,64,768,4198404\nr,192,64,1280,4198408";
    assert_eq!(shown(&[ticks_and_counters], &options), "40 80 c0");
}

#[test]
fn lackey_lines_are_not_lost_without_a_count() {
    let good = " L 04a2b000,8\n".repeat(30);
    for broken in [
        "04a2bffc,8",
        " S 04a2",
        " S 04a2bffc,8 L 04a2c000,8",
        " S 04a2bffc,8 and more",
    ] {
        let trace = format!("{good}{broken}\n{good}");
        let refusal = read(trace.as_bytes(), &TraceOptions::default()).unwrap_err();
        assert!(refusal.starts_with("trace, line 31"), "{refusal}");
    }
    let trace = format!("{good}S is 5\nsum 12345678\n");
    let (_, reading) = read_all(&[trace.as_bytes()], &TraceOptions::default()).unwrap();
    assert!(reading.notes[0].starts_with("skipped 2 record(s)"));
}

#[test]
fn a_header_is_found_behind_any_length_of_comments() {
    let trace =
        long("# a remark of some length").repeat(2) + "# op size addr\nW 8 64\nR 8 72\nR 8 oops\n";
    let (refusal, lines) = (
        shown(&[&trace], &TraceOptions::default()),
        trace.lines().count(),
    );
    assert!(
        refusal.starts_with(&format!("trace, line {lines}: `R 8 oops`")),
        "{refusal}"
    );
}

#[test]
fn a_profile_with_a_bad_header_is_refused_without_being_read() {
    let endless = Cursor::new(b"\x89TFPROF\n").chain(std::io::repeat(0));
    let refusal = Profile::load(Input::stream("zeros", endless)).unwrap_err();
    assert!(
        refusal
            .to_string()
            .contains("its header fails its checksum")
    );
}
