//! Traces that must be read, and read the same however they were written.

use std::io::{Cursor, Write};

use tierform::profile::Profile;
use tierform::trace::{Format, Input, TraceOptions};

use crate::support::{EXAMPLE, Scratch, number};
use crate::trace_formats::writers::{Request, SPELLINGS, Spelling};

/// Address, size and whether it writes. The fourth crosses a page boundary.
const STREAM: [(u64, u64, bool); 8] = [
    (0x7f00_0000_a000, 512, false),
    (0x7f00_0000_b200, 512, true),
    (0x7f00_0000_a400, 512, false),
    (0x7f00_0000_be00, 1024, false),
    (0x0004_0000, 512, false),
    (0x7f00_0000_c000, 512, true),
    (0x0004_0200, 512, false),
    (0x7f00_0000_a000, 512, false),
];

fn stream() -> [Request; 8] {
    STREAM.map(|(address, size, is_write)| Request {
        address,
        size,
        is_write,
    })
}

pub fn written_as(format: Format) -> Vec<u8> {
    Spelling::usual(format).write(&stream())
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

type Compress = fn(&[u8]) -> Vec<u8>;

pub const COMPRESSIONS: [(&str, Compress); 4] = [
    ("gzip", gzip),
    ("bzip2", bzip2),
    ("xz", |bytes| liblzma::encode_all(bytes, 1).unwrap()),
    ("zstd", |bytes| zstd::encode_all(bytes, 1).unwrap()),
];

fn profile(bytes: impl Into<Vec<u8>>) -> Profile {
    let bytes = bytes.into();
    let input = Input::stream("stream", Cursor::new(bytes.clone()));
    Profile::read(vec![input], &TraceOptions::default())
        .unwrap_or_else(|e| panic!("{e}\n{}", String::from_utf8_lossy(&bytes)))
}

#[test]
fn one_stream_gives_one_profile_in_every_format_and_compression() {
    let expected = profile(written_as(Format::Plain));
    assert_eq!(
        (expected.accesses(), expected.writes(), expected.pages()),
        (9, 2, 4)
    );
    for spelling in SPELLINGS {
        let (format, bytes) = (spelling.format, spelling.write(&stream()));
        let (front, back) = bytes.split_at(bytes.len() / 3);
        let members = COMPRESSIONS.map(|(_, compress)| [compress(front), compress(back)].concat());
        for found in members.into_iter().chain([bytes.clone()]).map(profile) {
            assert_eq!(found.reading().format, Some(format));
            assert!(found == expected, "{format}");
        }
    }
}

#[test]
fn files_as_people_save_them_give_the_same_profile() {
    let expected = profile(written_as(Format::Plain));
    for &format in Format::ALL
        .iter()
        .filter(|format| Spelling::usual(**format).is_text())
    {
        let clean = String::from_utf8(written_as(format)).unwrap();
        let separator = match format {
            Format::Msr | Format::Csv | Format::Spc | Format::Alibaba => ",",
            _ => " ",
        };
        let each_record = |change: &dyn Fn(&str) -> String| {
            let kept = |line: &str| {
                if line.contains('#') {
                    line.to_owned()
                } else {
                    change(line)
                }
            };
            clean
                .lines()
                .map(|line| kept(line) + "\n")
                .collect::<String>()
        };
        let variants = [
            clean.replace('\n', "\r\n"),
            clean.replace('\n', "\r"),
            format!("\u{feff}{clean}"),
            clean.replace('\n', "\n\n  \n# a comment\n;;;\n"),
            format!("Memory trace of run 7\n\n```text\n{clean}```\n"),
            clean.trim_end().to_owned(),
            clean.to_uppercase(),
            clean.to_lowercase().replace("done l", "done L"),
            each_record(&|line| line.replace(separator, "\t")),
            each_record(&|line| line.trim().replace(separator, ";")),
            each_record(&|line| {
                line.split(separator)
                    .map(|cell| format!("\"{cell}\""))
                    .collect::<Vec<_>>()
                    .join(",")
            }),
        ];
        let utf16 = [u16::to_le_bytes, u16::to_be_bytes]
            .map(|unit| variants[2].encode_utf16().flat_map(unit).collect());
        // Nobody edits a tool's log, and without their own separators the rest are any table.
        let kept = match format {
            Format::Perf | Format::Blkparse => 6,
            Format::Dramsys | Format::Spc | Format::Alibaba => 8,
            _ => variants.len(),
        };
        for variant in variants
            .into_iter()
            .take(kept)
            .map(String::into_bytes)
            .chain(utf16)
        {
            assert!(
                profile(variant.clone()) == expected,
                "{}",
                String::from_utf8_lossy(&variant)
            );
        }
    }
}

#[test]
fn each_format_keeps_its_own_rules() {
    let scratch = Scratch::new();
    let cases = [
        ("10\n20 w", "", "0x10 R\n0x20 W"),
        ("10\n20 w", "--radix decimal", "0xa R\n0x14 W"),
        ("7 4096 8192", "", "0x1000 R\n0x2000 W"),
        ("LD 0x10\nST 16", "", "0x10 R\n0x10 W"),
        (
            "I  00000100,4\n M 00000ffc,8\n L 00000010,0",
            "",
            "0xffc R\n0x1000 R\n0xffc W\n0x1000 W",
        ),
        ("I  00000100,4", "--fetches", "0x100 R"),
        ("2 a0\n3 b0\n5 0", "", "0xa0 R\n0xb0 R"),
        ("2 a0\n3 b0\n5 0", "--no-fetches", "0xb0 R"),
        (
            "7,a,0,Read,0,1,1\n8,b,0,Read,0,1,1\n9,a,1,Write,0,1,1",
            "",
            "0x0 R\n0x0 R # device 1\n0x0 W # device 2",
        ),
        ("lba;is_write\n8;1", "", "0x1000 W"),
        (
            "time,op,address,size,remark\n1,write,4096,8,fine",
            "",
            "0x1000 W",
        ),
        (
            "ip kind where\n7 x 10\n7 y 20",
            "--address-column where --op-column 2 --write-marks y --radix hex",
            "0x10 R\n0x20 W",
        ),
        (
            "3,1\n4,0",
            "--address-column 1 --op-column 2 --write-marks 1 --address-unit page",
            "0x3000 W\n0x4000 R",
        ),
        ("ffffffffffffffff W", "", "0xffffffffffffffff W"),
    ];
    for (trace, options, expected) in cases {
        scratch.write("trace", trace);
        assert_eq!(
            scratch
                .text(&format!("profile trace --head 9 {options}"))
                .trim_end(),
            expected,
            "{trace}"
        );
    }
}

#[test]
fn the_cache_filter_passes_misses_and_dirty_victims() {
    // One set of two ways. The reread of 0x0 makes 0x40 the first victim, and it is clean.
    let scratch = Scratch::new();
    scratch.write(
        "trace",
        " S 00000008,8\n L 00000040,8\n L 00000000,8\n L 00000080,8\n L 000000fc,8\n",
    );
    let reached = scratch.text("profile trace --cache 128,2 --head 99");
    assert_eq!(reached, "0x0 R\n0x40 R\n0x80 R\n0xc0 R\n0x0 W\n0x100 R\n");
    let warning = |options: &str| {
        scratch.outputs(&format!("profile trace {options}"), 0)[1].contains("no cache filter")
    };
    assert_eq!([warning(""), warning("--cache 128,2")], [true, false]);
}

#[test]
fn several_files_are_one_trace_and_a_limit_stops_before_a_bad_line() {
    let scratch = Scratch::new();
    let (front, back) = EXAMPLE.split_at(15);
    scratch.write("front", gzip(front.trim_end().as_bytes()));
    scratch.write("back", format!("{back}0xzz R\n"));
    assert_eq!(
        scratch.text("profile front back --limit 11 --pairs"),
        scratch.text("profile example --pairs")
    );
    let summary = scratch.json("profile front back --skip-bad-lines");
    let fields = [
        "records",
        "skipped",
        "bad_lines",
        "writes",
        "first_touches",
        "max_hit_ratio",
    ];
    assert_eq!(
        fields.map(|field| number(&summary, field)),
        [11.0, 1.0, 1.0, 2.0, 5.0, 6.0 / 11.0]
    );
}

#[test]
fn a_warm_up_fills_the_memory_without_being_counted() {
    let scratch = Scratch::new();
    let eval = "--dram 2 --nvm 3 --model markov,refined,simulated --json";
    let counted = scratch.text(&format!("eval example --warmup 6 {eval}"));
    let piped = scratch
        .command(&format!("eval - --warmup 55% {eval}"))
        .write_stdin(EXAMPLE)
        .output()
        .unwrap();
    assert_eq!(counted.as_bytes(), piped.stdout);
    for record in serde_json::from_str::<Vec<serde_json::Value>>(&counted).unwrap() {
        assert_eq!(
            ["accesses", "cold_misses"].map(|field| number(&record, field)),
            [5.0, 0.0]
        );
        assert!(record["model"] == "markov" || record["misses"] == 0);
    }
    for warmup in ["11", "100%"] {
        scratch.fails(
            &format!("profile example --warmup {warmup}"),
            1,
            &["covers the whole trace"],
        );
    }
}

#[test]
fn the_reader_says_what_it_used_and_what_it_left_out() {
    let scratch = Scratch::new();
    scratch.write(
        "table",
        "Run 7\nTime,Host,LBN,Op,Size,Queue\n1,a,8,2a,512,3\n",
    );
    scratch.write("unknown", "when,kind,where\n1,R,4096\n2,W,8256\n");
    scratch.write("empty-requests", "s 0x1000 0\nl 0x2000 0\ns 0x3000 4\n");
    scratch.write("marked", "7 4096 W\n");
    scratch.write("samples", "cpu/mem-stores/P: 7ffc51e0\n");
    let calls = [
        ("table", 0),
        ("unknown", 1),
        ("empty-requests", 1),
        ("empty-requests --format lackey --cache 64,1", 0),
        ("marked", 0),
        ("samples", 0),
    ];
    let said = calls.map(|(call, status)| {
        let [_, said] = scratch.outputs(&format!("profile {call}"), status);
        format!("$ {call}\n{said}")
    });
    insta::assert_snapshot!(said.concat());
}

#[test]
fn a_compressed_profile_opens() {
    let scratch = Scratch::new();
    let summary = scratch.text("profile example -o saved");
    for (_, compress) in COMPRESSIONS {
        scratch.write("packed", compress(&scratch.read("saved")));
        assert_eq!(scratch.text("profile packed"), summary);
    }
}
