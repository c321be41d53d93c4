//! The tokenisers against each other.

use super::lanes::{LANES, Lanes, Native, scalar::Scalar};
use super::quick::Quick;
use super::{Grammar, Lines, TextSyntax};
use crate::base::random::Random;
use crate::trace::counts::RecordCounts;
use crate::trace::formats::{self, table::Table};
use crate::trace::record::Device;
use crate::trace::sink::{Settings, Sink};
use crate::trace::syntax::{Padded, Syntax};
use crate::trace::{Access, TraceOptions};

/// The bytes that matter to a tokeniser, and now and then any other.
fn telling_byte(random: &mut Random) -> u8 {
    const TELLING: &[u8] = b"0123456789019afAFgGxX/:@`RWrw  \t\r,,;|\"'#=.+-()\xc2\xa0\0";
    match random.below(8) {
        0 => random.bits() as u8,
        _ => TELLING[random.below(TELLING.len() as u64) as usize],
    }
}

#[test]
fn each_vector_step_agrees_with_its_scalar_twin() {
    let (Some(vector), Some(scalar)) = (Native::try_new(), Scalar::try_new()) else {
        return;
    };
    let mut random = Random::new(1);
    for case in 0..10_000 {
        let (digits, base) = (random.below(LANES as u64 + 1) as usize, [10, 22][case % 2]);
        let mut text: [u8; LANES] = std::array::from_fn(|_| telling_byte(&mut random));
        text[..digits].fill_with(|| b"0123456789abcdefABCDEF"[random.below(base) as usize]);
        for count in [digits.max(1), 1 + random.below(LANES as u64) as usize] {
            assert_eq!(vector.hex(&text, count), scalar.hex(&text, count));
            assert_eq!(vector.decimal(&text, count), scalar.decimal(&text, count));
        }
        assert_eq!(vector.hex_digits(&text), scalar.hex_digits(&text));
        assert_eq!(vector.digits(&text), scalar.digits(&text), "{text:?}");
        let line = std::array::from_fn(|_| telling_byte(&mut random));
        assert_eq!(vector.find(&line, b','), scalar.find(&line, b','));
        assert_eq!(vector.odd_bytes(&line), scalar.odd_bytes(&line));
    }
}

fn empty_sink() -> Sink {
    let mut sink = Sink::default();
    let (piece_bytes, fetches, skip_bad_lines) = (4096, true, true);
    let settings = Settings {
        piece_bytes,
        fetches,
        skip_bad_lines,
        pages: Default::default(),
    };
    sink.reset(settings, Default::default(), usize::MAX);
    sink
}

type Outcome<'a> = (
    &'a [Access],
    &'a [(usize, u64)],
    &'a RecordCounts,
    &'a [Device],
);

fn outcome(sink: &Sink) -> Outcome<'_> {
    (
        &sink.accesses,
        &sink.long_requests,
        &sink.counts,
        &sink.devices.devices,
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
    let (quick, mut random) = (Lines::new(quick, &rows, Vec::new()), Random::new(2));
    for _ in 0..3000 {
        let line = mutated(example, &mut random);
        let (mut expected, mut found) = (empty_sink(), empty_sink());
        let taken = careful
            .read_line(&line)
            .map(|record| expected.take(record?));
        expected.counts.bad_lines += u64::from(matches!(taken, Some(Err(_))));
        // What follows a line must not matter, even if it would go on from it.
        let buffer = &[&line, example.repeat(Padded::PADDING / 4).as_bytes()].concat();
        let length = line.len();
        let decoded = quick.decode(Padded { buffer, length }, &mut found);
        found.counts.bad_lines += u64::from(decoded.is_err());
        assert_eq!(
            outcome(&found),
            outcome(&expected),
            "{}",
            line.escape_ascii()
        );
    }
}

fn table(sample: &str) -> Table {
    Table::new(sample.as_bytes(), &TraceOptions::default(), None)
        .unwrap()
        .unwrap()
        .0
}

#[test]
fn the_quick_tokeniser_reads_what_the_careful_one_reads() {
    for ((_, careful), (_, quick)) in formats::spellings().into_iter().zip(formats::spellings()) {
        let example = careful.form().rsplit('`').nth(1).unwrap();
        assert_agree(example, &*careful, quick);
    }
    for (header, row) in [
        ("id,op,address,size,note", "7,store,0x7ffd1fd8,8,a b"),
        (
            "time\tdisk\tlba\tsectors\tis_write",
            "0.5\tsda\t81920\t16\t1",
        ),
        ("pc type addr", "401a2c Read 7ffd1fd8"),
        ("address,op", "0x7ffd1fd8,W"),
        ("op;address;size", "R;81920;64"),
    ] {
        let table = table(&format!("{header}\n{row}\n"));
        assert_agree(row, &table, Box::new(table.clone()));
    }
}

#[test]
fn tidy_lines_of_every_length_take_the_quick_way() {
    let (mut random, grammar) = (Random::new(3), table("op,address\nr,64\n"));
    for lanes in Native::try_new().into_iter().cycle().take(1000) {
        let address = random.bits() >> random.below(64);
        let (blanks, end) = (random.below(42) as usize, ["", "\r"][address as usize % 2]);
        let line = format!("write,{:blanks$}{address}{end}", "");
        let text = format!("{line}\n{:256}", "");
        let mut quick = Quick::<true>::new(lanes, *b",,", text.as_bytes(), line.len()).unwrap();
        let record = Grammar::parse(&grammar, &mut quick).expect(&line);
        assert_eq!(record.region().map(|region| region.address), Some(address));
    }
}
