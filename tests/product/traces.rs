//! Traces that must be read, and read the same however they were written.

use std::io::{Cursor, Write};

use tierform::profile::Profile;
use tierform::trace::{Format, Input, TraceOptions};

use crate::support::{EXAMPLE, Scratch, number};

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

/// The stream as a tool writes it. A format without sizes gets a record for each page.
pub fn written_as(format: Format) -> Vec<u8> {
    let has_sizes = matches!(
        format,
        Format::Lackey | Format::Pin | Format::Msr | Format::Disksim | Format::Csv
    );
    let split = STREAM.iter().flat_map(|&(address, size, w)| {
        let second = (address + size - 1) & !4095;
        [(address, size, w)]
            .into_iter()
            .chain((!has_sizes && second > address).then_some((second, size, w)))
    });
    let mut bytes = match format {
        Format::Lackey => "==7== Lackey, an example Valgrind tool\nI  00108f20,4\nhello, world\n",
        Format::Nvmain => "NVMV1\n",
        Format::Pin => "#\n# Memory Access Trace\n#\n",
        Format::Csv => "time,op,address,size\n",
        _ => "",
    }
    .as_bytes()
    .to_vec();
    for (time, (address, size, w)) in (10..).zip(split) {
        let pick = |read, write| if w { write } else { read };
        let mark = pick("R", "W");
        let record = |words: usize, store: usize, load: usize| {
            let slot = |at| {
                if at == 0 {
                    0x40_1000
                } else {
                    address * u64::from(at == if w { store } else { load })
                }
            };
            (0..words)
                .flat_map(|at| slot(at).to_le_bytes())
                .collect::<Vec<u8>>()
        };
        let line = match format {
            Format::Plain => format!("{address:#x} {mark}"),
            Format::Ramulator => format!("{time} {address} {mark}"),
            Format::Ramulator2 => format!("{} {address}", pick("LD", "ST")),
            Format::Dramsim => format!("{address:#X} {} {time}", pick("P_LOCK_WR", "P_MEM_WR")),
            Format::Nvmain => format!("{time} {mark} {address:#x} 00ff00ff 0"),
            Format::Usimm => format!("{time} {mark} {address:#x}{}", pick(" 0x40112c", "")),
            Format::Lackey => format!(
                "{} {} {address:08x},{size}",
                if time == 12 { "50% # done" } else { "" },
                pick("L", "S")
            ),
            Format::Pin => format!("0x55d0c2a01b37: {mark} {address:#x} {size} 0x1"),
            Format::Dinero => format!("{} {address:x} text\n4 0", pick("0", "1")),
            Format::Msr => format!(
                "{time},web,0,{},{address},{size},410",
                pick("Read", "Write")
            ),
            Format::Disksim => format!(
                "{time}.5 3 {} {} {}",
                address / 512,
                size / 512,
                pick("1", "0")
            ),
            Format::Csv => format!("{time},{},{address},{size}", pick("load", "store")),
            binary => {
                bytes.extend(if binary == Format::Champsim {
                    record(8, 3, 5)
                } else {
                    record(12, 6, 7)
                });
                continue;
            }
        };
        writeln!(bytes, "{line}").unwrap();
    }
    bytes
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
    for &format in Format::ALL {
        let bytes = written_as(format);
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
    for format in Format::ALL
        .iter()
        .filter(|format| !matches!(format, Format::Champsim | Format::Cloudsuite))
    {
        let clean = String::from_utf8(written_as(*format)).unwrap();
        let separator = if clean.contains(",web") || *format == Format::Csv {
            ","
        } else {
            " "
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
            format!("Memory trace of run 7\n\n{clean}"),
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
        for variant in variants
            .clone()
            .map(String::into_bytes)
            .into_iter()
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
