//! Traces long enough to be cut into chunks, on one thread and on several.

use std::io::Cursor;

use tierform::trace::{Format, Input, Trace, TraceOptions};

use super::writers::{Request, Spelling};
use super::{pieces, read, read_all, with};

/// The numbered pages of a trace, or its error, which must not depend on the threads.
fn on_any_threads(bytes: &[u8], options: &TraceOptions) -> Result<Vec<(usize, bool)>, String> {
    let [one, several] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        let inputs = vec![Input::stream("trace", Cursor::new(bytes.to_vec()))];
        let trace = pool.install(|| Trace::read(inputs, options));
        trace
            .map(|trace| trace.accesses().collect::<Vec<_>>())
            .map_err(|e| e.to_string())
    });
    assert!(one == several);
    one
}

#[test]
fn records_that_straddle_chunks_are_read_whole() {
    let request = |n: u64| Request {
        address: 0x7f00_0000 + n * n % 9973 * 512,
        size: 512 << (n % 4),
        is_write: n.is_multiple_of(5),
    };
    let requests: Vec<Request> = (0..20_000).map(request).collect();
    for format in [
        Format::Plain,
        Format::Lackey,
        Format::Cloudsuite,
        Format::Gem5,
        Format::Drmemtrace,
    ] {
        let bytes = Spelling::usual(format).write(&requests);
        let expected = pieces(&requests);
        assert!(
            read(&bytes, &TraceOptions::default()).unwrap() == expected,
            "{format}"
        );
        let numbered = on_any_threads(&bytes, &TraceOptions::default()).unwrap();
        assert!(
            numbered
                .iter()
                .map(|access| access.1)
                .eq(expected.iter().map(|access| access.1))
        );
    }
}

#[test]
fn devices_quotes_line_numbers_and_limits_carry_across_chunks() {
    const ROWS: u64 = 20_000;
    let row = |n: u64| {
        format!(
            "disk{},{},W,\"line\n7,64,R,feed\"\n",
            n / 3000,
            n % 3 * 4096
        )
    };
    let table = format!(
        "disk,offset,op,note\n{}",
        (0..ROWS).map(row).collect::<String>()
    );
    let (accesses, _) = read_all(&[table.as_bytes()], &TraceOptions::default()).unwrap();
    assert!(
        accesses
            .iter()
            .map(|access| u64::from(access.device))
            .eq((0..ROWS).map(|n| n / 3000))
    );
    assert_eq!(
        on_any_threads(table.as_bytes(), &TraceOptions::default())
            .unwrap()
            .len() as u64,
        ROWS
    );

    let broken = format!("{table}disk1,oops,W,\n{table}");
    let error = on_any_threads(broken.as_bytes(), &TraceOptions::default()).unwrap_err();
    assert!(
        error.starts_with(&format!("trace, line {}:", 2 * ROWS + 2)),
        "{error}"
    );
    for limit in [ROWS - 9, ROWS] {
        let (accesses, reading) = read_all(
            &[broken.as_bytes()],
            &with(|options| options.limit = Some(limit)),
        )
        .unwrap();
        assert_eq!((accesses.len() as u64, reading.records), (limit, limit));
    }
}

#[test]
fn huge_requests_are_split_a_little_at_a_time() {
    let rows: String = (0..4000u64)
        .map(|n| format!("{},W,4294967296\n", n << 32))
        .collect();
    let options = with(|options| options.max_pages = Some(100_000));
    let error =
        on_any_threads(format!("address,op,size\n{rows}").as_bytes(), &options).unwrap_err();
    assert!(error.contains("100000"), "{error}");
}
