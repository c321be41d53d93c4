//! The first lines of a file, and the questions that detection asks of them.

use std::ops::Deref;

use foldhash::HashSet;

use super::careful::content;
use super::numbers::{self, after_0x, decimal, hex, shows_hex};
use super::{ANY_MARK, READ_OR_WRITE, Separator};
use crate::trace::record::{Fault, Record, Region, SECTOR_BYTES};

/// The most titles and headers that may stand above the first record.
pub const MAX_TITLES: usize = 8;
/// So many distinct hex numbers would hardly all lack a letter.
const LONG_LIST: usize = 32;

/// The records of a sample, line ends included.
pub fn records(
    mut text: &[u8],
    length: impl Fn(&[u8]) -> Option<usize>,
) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let line = || {
            text.split_inclusive(|&byte| byte == b'\n')
                .next()
                .map(<[u8]>::len)
        };
        let length = length(text).or_else(line)?;
        text.split_off(..length)
    })
}

/// A line of a sample that holds something.
#[derive(Clone, Copy, Debug, Default)]
pub struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    pub content: &'a [u8],
    /// Offsets in the sample. The end is past the line feed.
    pub start: usize,
    pub end: usize,
}

pub fn lines(sample: &[u8]) -> impl Iterator<Item = Line<'_>> + Clone {
    let raw = sample.split_inclusive(|&byte| byte == b'\n');
    let all = raw.scan(Line::default(), |line, raw| {
        *line = Line {
            number: line.number + 1,
            content: content(raw),
            start: line.end,
            end: line.end + raw.len(),
        };
        Some(*line)
    });
    all.filter(|line| !line.content.is_empty())
}

pub fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    let split = line.split(|byte| b" \t,;|\"".contains(byte));
    split.filter(|word| !word.is_empty())
}

pub fn is_one_of(word: &[u8], known: &[&str]) -> bool {
    known
        .iter()
        .any(|known| word.eq_ignore_ascii_case(known.as_bytes()))
}

/// Whether a line that is no record reads as a title or a header rather than a broken record.
pub fn is_title(line: &[u8]) -> bool {
    let words: Vec<&[u8]> = words(line).collect();
    let is_number = |word: &&[u8]| hex(word).is_ok() || numbers::time(word).is_ok();
    let is_mark = |word: &&[u8]| READ_OR_WRITE.has(word);
    let is_prose = |word: &&&[u8]| word.len() > 2 && !is_number(word) && !is_mark(word);
    let numbers = words.iter().copied().filter(is_number).count();
    let prose_needed = 1 + usize::from(words.first().is_some_and(is_number));
    let prose_needed = prose_needed.max(numbers.saturating_sub(1));
    let marked = words.iter().any(is_mark) && words.iter().any(is_number)
        || words
            .last()
            .is_some_and(|last| last.len() == 1 && is_mark(last));
    let has_address = |word: &&[u8]| after_0x(word).is_some();
    words.iter().filter(is_prose).count() >= prose_needed
        && !marked
        && !words.iter().any(has_address)
}

/// The early line that names the columns below it, whether or not the names are known.
pub fn header(sample: &[u8], separator: Option<Separator>) -> Option<Line<'_>> {
    const TITLE_WORDS: [&str; 10] = [
        "trace", "traces", "log", "report", "export", "run", "of", "for", "from", "the",
    ];
    let early: Vec<Line<'_>> = lines(sample).take(MAX_TITLES + LONG_LIST).collect();
    let separator_of =
        |line: &Line<'_>| separator.unwrap_or_else(|| Separator::of_table(line.content));
    let names_only = |line: &Line<'_>| {
        let cells = separator_of(line).cells(line.content);
        let words: Vec<&[u8]> = cells.into_iter().flat_map(words).collect();
        let is_value = |word: &&[u8]| {
            let has_digit = word.iter().any(u8::is_ascii_digit);
            word[0].is_ascii_digit()
                || hex(word).is_ok() && word.len() > if has_digit { 2 } else { 5 }
        };
        let is_record = words
            .iter()
            .all(|word| hex(word).is_ok() || ANY_MARK.has(word))
            && (words.len() == 1 || words.iter().any(|word| ANY_MARK.has(word)));
        !words.iter().any(is_value) && !is_record
    };
    let leading = early.iter().take(MAX_TITLES + 1);
    let leading = leading
        .take_while(|line| names_only(line) || is_title(line.content))
        .count();
    let (line, rows) = (
        early[..leading].last().copied().filter(names_only)?,
        &early[leading..],
    );
    let (separator, first_row) = (separator_of(&line), rows.first()?);
    let names = separator.cells(line.content);
    let width = |row: &Line<'_>| separator.cells(row.content).len();
    let is_prose = words(line.content).any(|word| is_one_of(word, &TITLE_WORDS));
    let is_header = if separator == Separator::BLANKS {
        first_row.start == line.end
            && rows
                .iter()
                .any(|row| width(row) == names.len() && separator_of(row) == separator)
            && !is_prose
    } else {
        names.len() > 1 && (width(first_row) == names.len() || width(first_row) > 1 && !is_prose)
    };
    let repeats_name = |row: &Line<'_>| {
        let cells = separator.cells(row.content);
        row.content != line.content
            && names
                .iter()
                .zip(cells)
                .any(|(name, cell)| *name == cell && ANY_MARK.has(name))
    };
    (is_header && !rows.iter().any(repeats_name)).then_some(line)
}

/// A line that a grammar accepts.
pub struct ParsedLine<'a> {
    /// As it is in the file, but for its line feed.
    pub line: &'a [u8],
    pub fields: Vec<&'a [u8]>,
    pub record: Record,
}

/// What a grammar makes of a sample.
#[derive(Default)]
pub struct Rows<'a> {
    pub rows: Vec<ParsedLine<'a>>,
    /// The other lines.
    pub misfits: usize,
    /// The first record that shows the file to be [unreadable](crate::trace::record::Cause).
    pub unreadable: Option<(&'a [u8], Fault<'a>)>,
    pub sample: &'a [u8],
}

impl<'a> Deref for Rows<'a> {
    type Target = [ParsedLine<'a>];

    fn deref(&self) -> &Self::Target {
        &self.rows
    }
}

impl<'a> Rows<'a> {
    /// The fields at this place, counted from 0, of the rows that have one.
    pub fn column(&self, at: usize) -> Column<'a> {
        Column(
            self.iter()
                .filter_map(|row| row.fields.get(at).copied())
                .collect(),
        )
    }

    pub fn regions(&self) -> impl Iterator<Item = Region> {
        self.iter().filter_map(|row| row.record.region())
    }

    pub fn are_separated_by(&self, separator: Separator) -> bool {
        mostly(self.iter(), |row| {
            Separator::of(content(row.line)) == separator
        })
    }

    pub fn are_whole_sectors(&self) -> bool {
        mostly(self.regions(), |region| {
            (region.address | region.size) % SECTOR_BYTES == 0 && region.size <= 1 << 28
        })
    }

    /// Whether taking this column for a size in bytes would add pages, and is not absurd.
    pub fn may_have_sizes_in(&self, at: usize) -> bool {
        let sized =
            |row: &ParsedLine<'_>| Some((row.record.region()?, decimal(row.fields.get(at)?).ok()?));
        let crosses = |(region, size): (Region, u64)| size > 4096 - region.address % 4096;
        let sizes = self.column(at);
        let is_time = self.len() > 3 && sizes.is_clock() && sizes.distinct().len() * 2 > self.len();
        sizes.could_be_sizes() && !is_time && self.iter().filter_map(sized).any(crosses)
    }
}

/// Whether some records are no more than a tenth of others. Real traces have their odd ones.
pub fn are_few(some: usize, others: usize) -> bool {
    some <= others / 10
}

/// Whether only [a few](are_few) fail the test.
pub fn mostly<T>(items: impl IntoIterator<Item = T>, test: impl Fn(T) -> bool) -> bool {
    let count = |(passed, all), item| (passed + usize::from(test(item)), all + 1);
    let (passed, all) = items.into_iter().fold((0, 0), count);
    are_few(all - passed, all)
}

/// The cells at one place in some rows.
pub struct Column<'a>(pub Vec<&'a [u8]>);

impl<'a> Column<'a> {
    pub fn all(&self, test: impl Fn(&'a [u8]) -> bool) -> bool {
        self.0.iter().copied().all(test)
    }

    pub fn any(&self, test: impl FnMut(&'a [u8]) -> bool) -> bool {
        self.0.iter().copied().any(test)
    }

    /// Not so if there are no cells.
    pub fn mostly(&self, test: impl Fn(&'a [u8]) -> bool) -> bool {
        !self.0.is_empty() && mostly(self.0.iter().copied(), test)
    }

    pub fn distinct(&self) -> Vec<&'a [u8]> {
        let mut cells = self.0.clone();
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    /// The cells that are whole numbers, hex after `0x`.
    pub fn numbers(&self) -> impl Iterator<Item = u64> {
        self.0
            .iter()
            .filter_map(|cell| numbers::prefixed(cell).ok())
    }

    pub fn shows_hex(&self) -> bool {
        self.any(shows_hex)
    }

    /// Whether there are too many numbers without a letter for them to be hex.
    pub fn shows_decimal(&self) -> bool {
        let is_power_of_ten = |cell: &[u8]| matches!(cell, [b'1'..=b'9', b'e' | b'E', b'0'..=b'9']);
        let mut distinct = HashSet::default();
        !self.any(|cell| shows_hex(cell) && !is_power_of_ten(cell))
            && self.any(|cell| {
                distinct.insert(cell);
                distinct.len() >= LONG_LIST
            })
    }

    /// Whether it holds both 0 and 1, and nothing else.
    pub fn is_bit(&self) -> bool {
        self.all(|cell| cell.len() == 1) && self.distinct() == [b"0", b"1"]
    }

    fn values(&self) -> Vec<f64> {
        let value = |cell: &&[u8]| str::from_utf8(cell).ok()?.replace(',', ".").parse().ok();
        self.0.iter().filter_map(value).collect()
    }

    /// Whether its numbers seldom fall.
    pub fn is_in_order(&self) -> bool {
        mostly(self.values().windows(2), |pair| pair[0] <= pair[1])
    }

    /// Whether its numbers keep rising, as times do.
    pub fn is_clock(&self) -> bool {
        let values = self.values();
        let rises = values.windows(2).filter(|pair| pair[0] < pair[1]).count();
        rises >= (values.len() / 4).max(1) && self.is_in_order()
    }

    /// Whether it holds what addresses would be: large, aligned and in no order.
    pub fn could_be_addresses(&self) -> bool {
        let is_hex = self.shows_hex();
        let number = if is_hex { hex } else { decimal };
        let is_address = |cell| number(cell).is_ok_and(|number| number >= 4096 && number % 8 == 0);
        self.distinct().len() > 3 && self.mostly(is_address) && (is_hex || !self.is_in_order())
    }

    /// Whether it holds what requests' sizes in bytes would be: round, above 0 and not huge.
    pub fn could_be_sizes(&self) -> bool {
        let is_round = |size: u64| size.is_power_of_two() || size.is_multiple_of(64);
        self.mostly(|cell| {
            decimal(cell).is_ok_and(|size| (1..=1 << 24).contains(&size) && is_round(size))
        })
    }
}
