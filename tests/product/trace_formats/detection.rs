//! Each format's own rules, and the files that only look like it.

use tierform::trace::{Format, TraceOptions};

use super::{as_format, read, read_all};

#[test]
fn what_merely_parses_as_a_format_is_not_taken_for_it() {
    let rows = |row: &dyn Fn(u64) -> String| (1..60).map(row).collect::<String>();
    let scattered = |row: u64| row * 7919 % 1009;
    for (text, format, phrase) in [
        (
            rows(&|n| format!("1,{n},2a,4096,{}\n", scattered(n))),
            Format::Dinero,
            "`address_column` 5",
        ),
        (
            rows(&|n| format!("{} {}\n", n % 2, scattered(n) * 64)),
            Format::Dinero,
            "`radix` decimal",
        ),
        (
            rows(&|n| format!("{},{:x}\n", n % 2, scattered(n) * 64)),
            Format::Dinero,
            "by blanks",
        ),
        (
            rows(&|n| format!("{} {:#x}\n", n % 4, scattered(n) * 64)),
            Format::Dinero,
            "labels 3 to 5",
        ),
        (
            rows(&|n| format!("{}\n", scattered(n))),
            Format::Plain,
            "`address_unit`",
        ),
        (
            rows(&|n| format!("s {:#x} {}\n", scattered(n) * 4, n % 3)),
            Format::Lackey,
            "`op_column` 1",
        ),
        (
            rows(&|n| format!("{} 64\n", scattered(n) * 4096)),
            Format::Ramulator,
            "second column",
        ),
        (
            rows(&|n| format!("{n} {} 8192\n", scattered(n) * 64)),
            Format::Ramulator,
            "`size_column` 3",
        ),
        (
            rows(&|n| format!("{:#x} WRITE 8192\n", scattered(n) * 64)),
            Format::Dramsim,
            "may be a size",
        ),
        (
            rows(&|n| format!("{n} W 0x401000 {:#x}\n", n << 12)),
            Format::Nvmain,
            "`address_column` 4",
        ),
        (
            rows(&|n| format!("0x4010: W {:#x} {}\n", scattered(n) * 64, n % 4)),
            Format::Pin,
            "does not look like sizes",
        ),
        (
            rows(&|n| format!("w {:#x} 64\n", scattered(n) * 64)),
            Format::Dinero,
            "hex size",
        ),
        (
            rows(&|n| format!("{n} 0 {} 4096 1\n", scattered(n) << 12)),
            Format::Disksim,
            "like bytes",
        ),
        (
            rows(&|n| format!("0,{},4096,w,0.{n:03}\n", scattered(n) << 12)),
            Format::Spc,
            "like bytes",
        ),
        (
            rows(&|n| format!("0,W,{},8,{n}\n", scattered(n))),
            Format::Alibaba,
            "whole sectors",
        ),
        (
            format!("kind where\n{}", rows(&|n| format!("1 {:x}\n", n << 12))),
            Format::Dinero,
            "names no known column",
        ),
    ] {
        let refusal = read(text.as_bytes(), &TraceOptions::default()).expect_err(&text);
        assert!(refusal.contains(phrase), "{refusal}");
        assert!(refusal.contains(&format!("`format` {format}")), "{refusal}");
        assert!(read(text.as_bytes(), &as_format(format)).is_ok(), "{text}");
    }
}

#[test]
fn each_format_follows_its_source() {
    let (r, w) = (|address| (address, false), |address| (address, true));
    for (text, format, expected) in [
        (
            "9 0x40\n0 128 0xc0",
            Format::Ramulator,
            vec![r(0x40), r(0x80), w(0xc0)],
        ),
        (
            "Ramulator trace\n9 64\n7 128",
            Format::Ramulator,
            vec![r(0x40), r(0x80)],
        ),
        ("where what\n0x40 W", Format::Plain, vec![w(0x40)]),
        (
            "i 40 4\nm ff8 10\nc 80 40\nw c0 4",
            Format::Dinero,
            vec![r(0x40), r(0xff8), r(0x1000), w(0xc0)],
        ),
        (
            "0 7ffe0b10 4\n1 a0 4",
            Format::Dinero,
            vec![r(0x7ffe_0b10), w(0xa0)],
        ),
        (
            "1 0 8 1 a1\n2 0 8 1 10\n3 0 9 1 1",
            Format::Disksim,
            vec![r(0x1000), w(0x1000), r(0x1200)],
        ),
        (
            "L 10,1\n M 20,1",
            Format::Lackey,
            vec![r(0x10), r(0x20), w(0x20)],
        ),
        (
            "5: read 0x40\n6: write 0x80 0xff",
            Format::Dramsys,
            vec![r(0x40), w(0x80)],
        ),
        ("0x4010: W (nil)\n#eof", Format::Pin, vec![w(0)]),
        (
            "time,host,disk,type,offset,size,took\n1,a,0,Write,512,512,9",
            Format::Msr,
            vec![w(0x200)],
        ),
        (
            "time,host,disk,type,size,offset,took\n1,a,0,Write,512,1024,9",
            Format::Csv,
            vec![w(0x400)],
        ),
        (
            "1,1,0x40,0x0,3,0x42,a:b\n1,1,0x40,0x80,3,0x1,a:b\n1,1,0x40,0xc0,3,0x44,a:b",
            Format::Perf,
            vec![w(0xc0)],
        ),
        (
            "8,0 0 1 0.1 7 C W 8 + 1 [0]\n8,0 0 2 0.2 7 C WS 0 [0]\nCPU0 (8,0):\n Reads Queued: 0, 0KiB",
            Format::Blkparse,
            vec![w(0x1000)],
        ),
        (
            "1: ctrl: recvTimingReq: request WriteReq addr 0x40 size 8\n1: global: Write from cpu of size 8 on address 0x40",
            Format::Gem5,
            vec![w(0x40)],
        ),
    ] {
        let (_, reading) = read_all(&[text.as_bytes()], &TraceOptions::default()).expect(text);
        assert_eq!(reading.format, Some(format), "{text}");
        assert_eq!(
            read(text.as_bytes(), &TraceOptions::default()),
            Ok(expected),
            "{text}"
        );
    }
}

#[test]
fn skipping_is_not_advised_when_it_would_lose_the_writes() {
    let reads = "0x40 R\n".repeat(40);
    for (text, is_advised) in [
        (format!("{reads}0x4g R\n{reads}"), true),
        (format!("{reads}Segmentation fault\n"), true),
        (format!("{}0x4g W\n", "0x40 W\n".repeat(40)), true),
        (format!("{reads}0x40 W 0xff\n{reads}"), false),
        (format!("{reads}0x40 W\n0x40 WB\n"), false),
        (format!("{reads}{}", "0x40 R 8\n".repeat(20)), false),
    ] {
        let refusal = read(text.as_bytes(), &TraceOptions::default()).unwrap_err();
        assert_eq!(refusal.contains("skip_bad_lines"), is_advised, "{refusal}");
    }
}
