//! Binary traces, archives, and what is recognised but not read.

use std::io::{Cursor, Write};

use proptest::prelude::*;
use tierform::trace::{Format, TraceOptions};
use zip::write::SimpleFileOptions;

use super::writers::{GEM5_HEADER, SPELLINGS, Spelling, entry, packet};
use super::{as_format, read, read_all, streams, with};
use crate::support::seeded;

fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive
            .start_file(*name, SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn refusal(bytes: &[u8]) -> String {
    read(bytes, &TraceOptions::default()).unwrap_err()
}

#[test]
fn gem5_commands_are_counted_by_what_they_do_to_memory() {
    let commands = [1, 4, 7, 8, 9, 10, 13, 54, 22, 34];
    let packets = commands.map(|command| packet(&[u64::MAX, command, command << 57, 64]));
    // Protobuf allows any order, and fields that are not known.
    let unusual = b"\x0b\x20\x08\x18\x40\x4a\x01x\x10\x04\x08\x00";
    let trace = [GEM5_HEADER, &packets.concat(), unusual].concat();
    let (accesses, reading) = read_all(&[&trace], &TraceOptions::default()).unwrap();
    let found: Vec<_> = accesses
        .iter()
        .map(|access| (access.address >> 57, access.is_write))
        .collect();
    let (reads, writes) = ([1, 13, 22, 34], [4, 7, 9, 34, 0]);
    assert!(
        found
            .iter()
            .filter(|access| !access.1)
            .map(|access| access.0)
            .eq(reads)
    );
    assert!(
        found
            .iter()
            .filter(|access| access.1)
            .map(|access| access.0)
            .eq(writes)
    );
    assert_eq!((reading.records, reading.skipped), (8, 3));
    assert!(reading.notes[0].contains("2 WriteReq (command 4), 1 WritebackDirty"));

    let fetch = [
        GEM5_HEADER,
        &packet(&[0, 1, 64, 4, 0x100]),
        &packet(&[0, 1, 128, 4]),
    ]
    .concat();
    assert_eq!(read(&fetch, &TraceOptions::default()).unwrap().len(), 2);
    assert_eq!(
        read(&fetch, &with(|options| options.fetches = Some(false))),
        Ok(vec![(128, false)])
    );

    let older = [&trace[..], &packet(&[0, 6, 64, 64])].concat();
    assert!(refusal(&older).contains("record 12: command 6 is no known request"));
    assert!(refusal(&trace[..trace.len() - 1]).contains("record 11: the packet is cut short"));
    assert!(refusal(b"gem5\x07\x0a\x01x\x18\x64\x20\x10").contains("dependency traces"));
}

#[test]
fn a_zip_archive_is_its_chunks_in_order_or_its_only_file() {
    let first = [entry(25, 0, 6), entry(10, 4, 0x400), entry(0, 8, 0xffc)].concat();
    let second = entry(1, 8, 0x2000);
    let archive = zipped(&[("chunk.0001", &second), ("chunk.0000", &first)]);
    let expected = vec![(0xffc, false), (0x1000, false), (0x2000, true)];
    assert_eq!(read(&archive, &TraceOptions::default()), Ok(expected));
    assert_eq!(
        read(&archive, &with(|options| options.fetches = Some(true))).unwrap()[0],
        (0x400, false)
    );
    assert_eq!(
        read(&zipped(&[("app.txt", b"0x40 W")]), &TraceOptions::default()),
        Ok(vec![(0x40, true)])
    );

    assert!(
        refusal(&zipped(&[("chunk.0000", &first), ("chunk.0002", &second)])).contains("2 files")
    );
    assert!(refusal(&zipped(&[("[Content_Types].xml", b"<")])).contains("workbook"));
    assert!(refusal(&archive[..archive.len() - 30]).contains("truncated"));
    assert!(refusal(&first[..30]).contains("record 3: a partial drmemtrace record of 6 bytes"));
}

#[test]
fn binary_data_of_other_kinds_is_named_and_not_taken_for_champsim() {
    let records = |record: fn(u64) -> [u64; 3]| -> Vec<u8> {
        (1..=64)
            .flat_map(record)
            .flat_map(u64::to_le_bytes)
            .collect()
    };
    let objects = records(|n| {
        [
            n | n << 40,
            4096 << 32,
            if n % 2 == 0 { u64::MAX } else { n + 2 },
        ]
    });
    assert!(refusal(&objects).contains("oracleGeneral"));
    for unknown in [
        records(|n| [n << 12, n % 2, 64]),
        records(|n| [n, 0, n << 12]),
    ] {
        assert!(!refusal(&unknown).contains("champsim"));
    }
    for (start, name) in [
        (&b"PERFILE2"[..], "perf mem report"),
        (b"\x07taea", "blkparse"),
        (b"\x04\x22\x4d\x18", "lz4"),
    ] {
        assert!(refusal(&[start, &[0; 64]].concat()).contains(name));
    }
}

#[test]
fn zeros_may_pad_compressed_files_and_nothing_else_may() {
    for (name, compress) in crate::traces::COMPRESSIONS {
        let member = compress(b"0x40 W\n");
        let padded = [&member, &[0; 70_001][..], &member, &[0; 3]].concat();
        assert_eq!(
            read(&padded, &TraceOptions::default()),
            Ok(vec![(0x40, true); 2])
        );
        let trailed = [&padded, &b"trailing words"[..]].concat();
        assert!(refusal(&trailed).contains(&format!("{name} stream")));
    }
    let [one, other] = [b"0x40 W", b"0x80 R"].map(|text| zipped(&[("a", text)]));
    assert!(read(&[&one[..], &[0; 99]].concat(), &TraceOptions::default()).is_ok());
    for rest in [&one[..], &other, b"0x80 R"] {
        assert!(refusal(&[&one, rest].concat()).contains("several files are joined"));
    }
}

#[test]
fn a_champsim_trace_may_start_like_any_signature() {
    for first in [0x40_9d1f, 0x08_8b1f, 0x3968_5a42, 0x0403_4b50, 0x40bf_bbef] {
        let trace = [first, 0, 0, 0, 0x7000, 0, 0, 0]
            .map(u64::to_le_bytes)
            .concat();
        let found = read(&trace, &with(|options| options.fetches = Some(true)));
        assert_eq!(found, Ok(vec![(first, false), (0x7000, false)]));
    }
}

#[test]
fn an_xz_dictionary_past_the_limit_is_refused_before_it_is_allocated() {
    let mut bytes = liblzma::encode_all(&b"0x40 W\n"[..], 1).unwrap();
    // The block's header follows the stream's 12 bytes. Code 39 is a dictionary of 3 GiB.
    let end = 12 + 4 * usize::from(bytes[12]);
    let filter = (14..end)
        .find(|&at| bytes[at..at + 2] == [0x21, 1])
        .unwrap();
    bytes[filter + 2] = 39;
    let checksum = crc32fast::hash(&bytes[12..end]);
    bytes[end..end + 4].copy_from_slice(&checksum.to_le_bytes());
    assert!(refusal(&bytes).contains("the limit of 2 GiB"));
}

fn binary_spellings() -> Vec<Spelling> {
    SPELLINGS
        .iter()
        .copied()
        .filter(|spelling| !spelling.is_text())
        .collect()
}

proptest! {
    #![proptest_config(seeded(1000))]

    /// The damage is done before zipping or after it, so it gets behind the checksum as well.
    #[test]
    fn no_damage_makes_a_binary_reader_panic_or_run_away(
        spelling in prop::sample::select(binary_spellings()),
        requests in streams(1..20),
        edits in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![any::<u8>(), Just(0xff), Just(0)], 0usize..12, any::<bool>()), 1..5),
        (zips_first, zips_last, is_named) in any::<(bool, bool, bool)>(),
    ) {
        let zip_if = |wanted: bool, bytes: Vec<u8>| if wanted { zipped(&[("chunk.0000", &bytes)]) } else { bytes };
        let mut bytes = zip_if(zips_first && !zips_last, spelling.write(&requests));
        for (at, byte, count, keeps_length) in edits {
            let at = at.index(bytes.len() + 1);
            let end = bytes.len().min(at + if keeps_length { count } else { 1 });
            bytes.splice(at..end, vec![byte; count]);
        }
        let mut options = if is_named { as_format(spelling.format) } else { TraceOptions::default() };
        options.limit = Some(10_000);
        match read(&zip_if(zips_last && !zips_first, bytes), &options) {
            Ok(accesses) => prop_assert!(spelling.format == Format::Gem5 || accesses.len() < 1000),
            Err(refusal) => prop_assert!(refusal.starts_with("trace"), "{}", refusal),
        }
    }
}
