//! The tokenisers against each other.

use super::lanes::{BLOCK, LANES, Lanes, Scalar};
use super::lines::Lines;
use super::shape::Shape;
use super::{Grammar, TextSyntax};
use crate::base::random::Random;
use crate::trace::formats::{self, table::Table};
use crate::trace::sink::{Padded, Rules, Sink, Syntax};
use crate::trace::{Access, TraceOptions};

/// The bytes that matter to a tokeniser, and now and then any other.
fn telling_byte(random: &mut Random) -> u8 {
    const TELLING: &[u8] = b"0123456789019afAFgGxX/:@`RWrw  \t\r,,;|\"'#=.+-()\xc2\xa0\0";
    match random.below(8) {
        0 => random.bits() as u8,
        _ => TELLING[random.below(TELLING.len() as u64) as usize],
    }
}

#[cfg(target_arch = "x86_64")]
#[test]
fn each_vector_step_agrees_with_its_scalar_twin() {
    let Some(vector) = pulp::x86::V3::try_new() else {
        return;
    };
    let mut random = Random::new(1);
    for case in 0..10_000 {
        let (digits, base) = (random.below(LANES as u64 + 1) as usize, [10, 22][case % 2]);
        let text: [u8; LANES] = std::array::from_fn(|at| match at < digits {
            true => b"0123456789abcdefABCDEF"[random.below(base) as usize],
            false => telling_byte(&mut random),
        });
        for count in [digits.max(1), 1 + random.below(LANES as u64) as usize] {
            assert_eq!(
                vector.hex(&text, count),
                Scalar.hex(&text, count),
                "{text:?}"
            );
            assert_eq!(
                vector.decimal(&text, count),
                Scalar.decimal(&text, count),
                "{text:?}"
            );
        }
        assert_eq!(vector.digits(&text), Scalar.digits(&text), "{text:?}");
        let line = std::array::from_fn(|_| telling_byte(&mut random));

        let is_wide = case % 3 == 0;
        assert_eq!(
            vector.find(&line, is_wide, b','),
            Scalar.find(&line, is_wide, b',')
        );
        assert_eq!(
            vector.odd_bytes(&line, is_wide),
            Scalar.odd_bytes(&line, is_wide)
        );
        let block: [u8; BLOCK] = std::array::from_fn(|_| 8 + random.below(4) as u8);
        assert_eq!(vector.line_ends(&block), Scalar.line_ends(&block));
    }
}

fn empty_sink() -> Sink {
    let mut sink = Sink::default();
    let (piece_bytes, fetches, skip_bad_lines) = (4096, true, true);
    sink.reset(
        Rules {
            piece_bytes,
            fetches,
            skip_bad_lines,
        },
        usize::MAX,
    );
    sink
}

fn outcome(sink: &Sink) -> (&[Access], Vec<u64>) {
    let tally = &sink.tally;
    let counts = [tally.records, tally.routine, tally.stray, tally.bad_lines];
    (
        sink.accesses(),
        sink.spans
            .iter()
            .map(|span| span.last_byte)
            .chain(counts)
            .collect(),
    )
}

/// The line with a few bytes added, dropped or changed, and perhaps a long run of one.
fn mutated(line: &str, random: &mut Random) -> Vec<u8> {
    let mut line = line.as_bytes().to_vec();
    for _ in 0..random.below(4) {
        let at = random.below(line.len() as u64 + 1) as usize;
        let end = line.len().min(at + random.below(3) as usize);
        let copies =
            [0, 1, 1, 1, 1, 2, 9, 20 + random.below(50) as usize][random.below(8) as usize];
        line.splice(at..end, vec![telling_byte(random); copies]);
    }
    line.retain(|&byte| byte != b'\n');
    line.push(b'\n');
    line
}

/// Decodes mutations of a line one at a time, with and without the quick tokeniser.
fn assert_agree(example: &str, careful: &dyn TextSyntax, quick: Box<dyn TextSyntax>) {
    let rows = careful.rows(example.as_bytes(), 1);
    assert_eq!(rows.len(), 1, "{example}");
    let (quick, mut random) = (quick.bind(&rows, Vec::new()), Random::new(2));
    for case in 0..4000 {
        let mut line = mutated(example, &mut random);
        let (mut expected, mut found) = (empty_sink(), empty_sink());
        // A line after a tidy one may be taken to have its fields in the same places.
        let above = format!("{example}\n").repeat(case % 2).into_bytes();
        if let Some(record) = careful.read_line(&above) {
            expected.take(record.unwrap()).unwrap();
        }
        let taken = careful
            .read_line(&line)
            .map(|record| expected.take(record?));
        expected.tally.bad_lines += u64::from(matches!(taken, Some(Err(_))));
        line.splice(..0, above);
        // What follows a line must not matter, even if it would go on from it.
        let buffer = [&line, example.repeat(Padded::PADDING / 4).as_bytes()].concat();
        let decoded = quick.decode(
            Padded {
                buffer: &buffer,
                length: line.len(),
            },
            &mut found,
        );
        found.tally.bad_lines += u64::from(decoded.is_err());
        assert_eq!(
            outcome(&found),
            outcome(&expected),
            "{}",
            line.escape_ascii()
        );
        assert_eq!(
            found.devices.devices,
            expected.devices.devices,
            "{}",
            line.escape_ascii()
        );
    }
}

fn table(sample: &str) -> Table {
    Table::new(sample.as_bytes(), &TraceOptions::default(), None)
        .unwrap()
        .0
}

#[test]
fn the_quick_tokeniser_reads_what_the_careful_one_reads() {
    for ((_, careful), (_, quick)) in formats::spellings().into_iter().zip(formats::spellings()) {
        let example = careful.form().rsplit('`').nth(1).unwrap();
        // Those that count a later action refuse the example's.
        if careful
            .read_line(example.as_bytes())
            .is_some_and(|record| record.is_ok())
        {
            assert_agree(example, &*careful, quick);
        }
    }
    for (header, row) in [
        ("id,op,address,size,note", "7,store,0x7ffd1fd8,8,a b"),
        (
            "time\tdisk\tlba\tsectors\tis_write",
            "0.5\tsda\t81920\t16\t1",
        ),
        ("pc type addr", "401a2c Read 7ffd1fd8"),
    ] {
        let table = table(&format!("{header}\n{row}\n"));
        assert_agree(row, &table, Box::new(table.clone()));
    }
}

#[test]
fn tidy_lines_of_every_length_take_the_quick_way_on_any_processor() {
    let mut random = Random::new(3);
    let requests: Vec<(u64, bool)> = (0..3000)
        .map(|_| (random.bits() >> random.below(64), random.below(3) == 0))
        .collect();
    let row = |&(address, is_write): &(u64, bool)| {
        format!(
            "{},{address}{}",
            ["r", "write"][usize::from(is_write)],
            ["\n", "\r\n"][address as usize % 2]
        )
    };
    let text: String = requests.iter().map(row).collect();
    let grammar = table("op,address\nr,64\n");
    let lines = Lines {
        shape: Shape::new(grammar.stops(b""), std::iter::empty()),
        has_runs: true,
        grammar,
        titles: Vec::new(),
    };
    let buffer = [text.as_bytes(), &[b'\n'; Padded::PADDING]].concat();
    let chunk = Padded {
        buffer: &buffer,
        length: text.len(),
    };
    let mut start = 0;
    for end in memchr::memchr_iter(b'\n', text.as_bytes()) {
        assert!(
            lines
                .quickly::<true>(Scalar, lines.shape, &buffer, start..end + 1)
                .is_some()
        );
        start = end + 1;
    }
    let (mut vector, mut scalar) = (empty_sink(), empty_sink());
    assert_eq!(lines.decode(chunk, &mut vector).unwrap(), 3000);
    assert_eq!(lines.decode_with(Scalar, chunk, &mut scalar).unwrap(), 3000);
    assert_eq!(outcome(&vector), outcome(&scalar));
    assert!(
        vector
            .accesses()
            .iter()
            .map(|access| (access.address, access.is_write))
            .eq(requests)
    );
}
