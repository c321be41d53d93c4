//! Whatever is written is read rightly or refused, and never misread.

mod binary;
mod chunks;
mod detection;
mod logs;
mod tables;
pub mod writers;

use std::io::Cursor;

use proptest::prelude::*;
use tierform::trace::{Access, Format, Input, Reading, TraceOptions, TraceReader};

use crate::support::seeded;
use writers::{Request, SPELLINGS, Sizes};

/// The accesses of some files as one trace, or the error's message.
fn read_all(files: &[&[u8]], options: &TraceOptions) -> Result<(Vec<Access>, Reading), String> {
    let inputs = files
        .iter()
        .map(|bytes| Input::stream("trace", Cursor::new(bytes.to_vec())));
    let mut reader = TraceReader::open(inputs.collect(), options).map_err(|e| e.to_string())?;
    let accesses: Result<_, _> = reader.by_ref().collect();
    Ok((accesses.map_err(|e| e.to_string())?, reader.reading()))
}

/// Each access as its address and whether it writes.
fn read(bytes: &[u8], options: &TraceOptions) -> Result<Vec<(u64, bool)>, String> {
    let (accesses, _) = read_all(&[bytes], options)?;
    Ok(accesses
        .iter()
        .map(|access| (access.address, access.is_write))
        .collect())
}

/// Each access as `address` or `address!` for a write, with `@device` if that is not 0.
fn shown(files: &[&str], options: &TraceOptions) -> String {
    let files: Vec<&[u8]> = files.iter().map(|file| file.as_bytes()).collect();
    let show = |access: &Access| {
        let device = if access.device > 0 {
            format!("@{}", access.device)
        } else {
            String::new()
        };
        format!(
            "{:x}{}{device}",
            access.address,
            if access.is_write { "!" } else { "" }
        )
    };
    match read_all(&files, options) {
        Ok((accesses, _)) => accesses.iter().map(show).collect::<Vec<_>>().join(" "),
        Err(refusal) => refusal,
    }
}

fn with(change: impl FnOnce(&mut TraceOptions)) -> TraceOptions {
    let mut options = TraceOptions::default();
    change(&mut options);
    options
}

fn as_format(format: Format) -> TraceOptions {
    with(|options| options.format = Some(format))
}

fn pieces(requests: &[Request]) -> Vec<(u64, bool)> {
    let pieces = requests.iter().flat_map(|request| request.pieces());
    pieces
        .map(|piece| (piece.address, piece.is_write))
        .collect()
}

/// Requests to one region of memory, aligned as a processor's, a cache's or a disk's are.
fn streams(lengths: std::ops::Range<usize>) -> impl Strategy<Value = Vec<Request>> {
    let base = prop::sample::select(&[0x1_0000u64, 0x4000_0000, 0x7f3a_0000_0000][..]);
    let shape = prop::sample::select(&[(8u64, 8u64), (64, 64), (512, 4096), (4096, 4096)][..]);
    let requests =
        prop::collection::vec((0u64..1 << 14, 0u32..3, prop::bool::weighted(0.3)), lengths);
    (base, shape, requests).prop_map(|(base, (alignment, size), requests)| {
        let request = |(place, doublings, is_write)| Request {
            address: base + place * alignment,
            size: size << doublings,
            is_write,
        };
        requests.into_iter().map(request).collect()
    })
}

fn in_sectors(requests: &mut [Request]) {
    for request in requests {
        request.address -= request.address % 512;
        request.size = request.size.next_multiple_of(512);
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_stream_in_any_format_is_read_rightly_or_refused(
        spelling in prop::sample::select(SPELLINGS),
        mut requests in prop_oneof![streams(1..6), streams(40..90)],
    ) {
        if spelling.sizes == Sizes::Sectors {
            in_sectors(&mut requests);
        }
        let (bytes, expected) = (spelling.write(&requests), pieces(&requests));
        let shown = String::from_utf8_lossy(&bytes);
        prop_assert_eq!(read(&bytes, &as_format(spelling.format)), Ok(expected.clone()), "{}", shown);
        match read(&bytes, &TraceOptions::default()) {
            Ok(found) => prop_assert_eq!(found, expected, "{}", shown),
            Err(refusal) => prop_assert!(requests.len() < 40 && refusal.contains("format"), "{}\n{}", refusal, shown),
        }
    }
}
