//! Traces that must be refused, each with a message of its own.

use std::io::{Cursor, Read};

use proptest::prelude::*;
use tierform::profile::Profile;
use tierform::trace::{Format, Input, TraceOptions, TraceReader};

use crate::support::{Scratch, seeded};
use crate::traces::{COMPRESSIONS, gzip, written_as};

#[test]
fn utf16_without_its_mark_is_named() {
    let scratch = Scratch::new();
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        scratch.write(
            "wide",
            Vec::from_iter("a000 R\n".encode_utf16().flat_map(unit)),
        );
        scratch.fails("profile wide", 1, &["no byte-order mark", "UTF-8"]);
    }
}

#[test]
fn each_bad_trace_names_its_file_its_place_and_its_cause() {
    let scratch = Scratch::new();
    let mut tar = vec![0; 1024];
    tar[257..262].copy_from_slice(b"ustar");
    let champsim = written_as(Format::Champsim);
    let cases: [(&[u8], &[&str]); 19] = [
        (b"", &["is empty"]),
        (b"# nothing\n\n", &["is empty"]),
        (
            b"a000 R\nb000 W\n\nc0g0 R\n",
            &[
                "line 4",
                "`c0g0 R`",
                "HEX_ADDRESS [R|W]",
                "--skip-bad-lines",
            ],
        ),
        (b"0xZZ R\na000 R\nb000 W\n", &["line 1"]),
        (
            b"a000 R\nb000 W\nLD 0x10\n",
            &["line 3", "would fit --format ramulator2"],
        ),
        (b"10000000000000000 R\na000 R\nb000 R\n", &["64 bits"]),
        (
            b"0 4096\n1 8192\n",
            &["both `ramulator` and `dinero`", "--format"],
        ),
        (b"R 0,1,3,7,9\n", &["DRAM coordinates"]),
        (
            b"0x10 READ 1\n0x10 READ 2\n0x10 PREFETCH 3\n",
            &["`PREFETCH` is not a known command"],
        ),
        (b"op,address\nR,1.4E+14\n", &["line 2", "spreadsheet"]),
        (
            b"7 4096\n8 4096\n9 52,428,864\n",
            &["line 3", "thousands separator"],
        ),
        (b"op,address\n1,4096\n", &["--write-marks"]),
        (
            b"address,op\n#REF!,R\n16,W\n",
            &["line 2", "spreadsheet's error"],
        ),
        (
            b"7,web,0,Rread,0,8,4\n8,web,0,Read,0,8,4\n",
            &["line 1", "`Rread`"],
        ),
        (
            b"1,web,0,Read,0,1152921504606846976,4\n",
            &["line 1", "at most 1048576 pages"],
        ),
        (b" L ffffffffffffffff,8\n", &["64-bit address space"]),
        (
            b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n",
            &["Git LFS pointer"],
        ),
        (&gzip(&tar), &["tar archive"]),
        (
            &champsim[..champsim.len() - 5],
            &["record 9", "partial ChampSim record of 59 bytes"],
        ),
    ];
    for (bytes, phrases) in cases {
        scratch.write("bad.trace", bytes);
        scratch.fails(
            "profile bad.trace",
            1,
            &[&["error: bad.trace"], phrases].concat(),
        );
    }
    scratch.fails(
        "profile example --max-pages 4",
        1,
        &["limit of 4 distinct pages", "--max-pages"],
    );
    scratch.fails("profile missing", 1, &["missing"]);
    scratch.text("profile example -o saved");
    scratch.fails(
        "profile saved example",
        1,
        &["saved: this is a saved profile"],
    );
}

#[test]
fn a_truncated_stream_is_an_error_and_not_a_shorter_trace() {
    let scratch = Scratch::new();
    let text: String = (0..50_000)
        .map(|line| format!("{:#x} R\n", line * 7919))
        .collect();
    for (name, compress) in COMPRESSIONS {
        let whole = compress(text.as_bytes());
        for length in [whole.len() / 2, whole.len() - 1] {
            scratch.write("cut", &whole[..length]);
            scratch.fails(
                "profile cut --skip-bad-lines",
                1,
                &[&format!("cut: the {name} stream is truncated")],
            );
        }
    }
}

#[test]
fn an_endless_line_is_refused_without_being_read() {
    for (start, filler, line) in [("", b'1', 1), ("", 0, 1), ("a000 R\nb000 W\n", b'f', 3)] {
        let input = Input::stream("endless", Cursor::new(start).chain(std::io::repeat(filler)));
        let message = Profile::read(vec![input], &TraceOptions::default())
            .unwrap_err()
            .to_string();
        assert!(
            message.starts_with(&format!("endless, line {line}")) && message.contains("1 MiB"),
            "{message}"
        );
    }
}

#[test]
fn a_trace_without_writes_gets_a_warning() {
    let scratch = Scratch::new();
    scratch.write("reads", "a000\nb000\n");
    assert!(
        scratch.outputs("eval reads --dram 1 --nvm 1", 0)[1]
            .contains("warning: reads: the trace has no write marks")
    );
    scratch.write("absorbed", "a000 W\nb000 R\n");
    assert!(
        scratch.outputs("eval absorbed --cache 2MiB --dram 1 --nvm 1", 0)[1]
            .contains("warning: absorbed: no write left the cache")
    );
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn no_bytes_make_a_reader_panic(
        source in prop::sample::select(Format::ALL),
        read_as in prop::option::of(prop::sample::select(Format::ALL)),
        edits in prop::collection::vec(
            (any::<prop::sample::Index>(), 0usize..20, prop_oneof![any::<u8>(), prop::sample::select(&b"\n\"0x,; \t#9"[..])], 0usize..20),
            0..12,
        ),
        (skips, filters, compresses) in any::<(bool, bool, bool)>(),
    ) {
        let mut bytes = if compresses && skips { gzip(&written_as(source)) } else { written_as(source) };
        for (at, removed, byte, repeats) in edits {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + removed), std::iter::repeat_n(byte, repeats));
        }
        let mut options = TraceOptions::default();
        options.format = read_as;
        options.skip_bad_lines = skips;
        options.cache = filters.then(|| "1KiB,2".parse().unwrap());
        options.limit = Some(1000);
        let reader = TraceReader::open(vec![Input::stream("fuzzed", Cursor::new(bytes))], &options).unwrap();
        if let Err(error) = reader.collect::<Result<Vec<_>, _>>() {
            prop_assert!(error.to_string().starts_with("fuzzed"), "{}", error);
        }
    }
}
