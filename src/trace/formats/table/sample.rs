//! A sample as a table: its separator, its header and its cells.

use super::blanks::UsualRow;
use super::doubt::quoted;
use super::names::{self, Aliases, Name};
use crate::trace::text::numbers::after_0x;
use crate::trace::text::sample::{self, Column, Line, MAX_TITLES};
use crate::trace::text::{Separator, content};

/// The rows on which a layout is judged. The radix alone is judged on the whole sample.
pub const JUDGED_ROWS: usize = 1000;

pub struct TableSample<'a> {
    pub separator: Separator,
    pub header: Option<Line<'a>>,
    /// The header's cells, or none.
    pub titles: Vec<&'a [u8]>,
    pub names: Vec<Name>,
    pub usual_row: UsualRow,
    /// The header, or else the first row, for a message.
    pub model: &'a [u8],
    pub rows: Vec<Vec<&'a [u8]>>,
    body: &'a [u8],
}

/// The last early line that names an address or one of `given`, and could head the next.
fn named_header<'a>(
    sample: &'a [u8],
    given: &[String],
    separator: Option<Separator>,
) -> Option<Line<'a>> {
    let separator_of =
        |line: &Line<'_>| separator.unwrap_or_else(|| Separator::of_row(&sample[line.start..]));
    let early: Vec<Line<'_>> = sample::lines(sample).take(MAX_TITLES + 2).collect();
    let heads_table = |&(at, line): &(usize, &Line<'_>)| {
        let (separator, text) = (separator_of(line), &sample[line.start..]);
        let end = line.start + separator.row_length(text).unwrap_or(text.len());
        let cells = separator.cells(content(&sample[line.start..end]));
        let names = Vec::from_iter(cells.iter().map(|cell| Name::new(cell)));
        let matches_header = |row: &Line<'_>| {
            if separator != Separator::BLANKS {
                return separator.cells(&sample[row.start..row.end]).len() > 1 || cells.len() == 1;
            }
            // A name in the row may hold a blank, a `;` or a `#`.
            let widths = [row.content, sample[row.start..row.end].trim_ascii()]
                .map(|row| separator.cells(row).len());
            (cells.len() > 2 || separator_of(row) == separator)
                && (widths.contains(&cells.len())
                    || widths[1] > cells.len() && names.iter().any(Name::is_text))
        };
        let is_known =
            |name: &Name| name.rank(names::ADDRESS).is_some() || given.contains(&name.joined);
        names.iter().any(is_known)
            && !early[..at]
                .iter()
                .any(|above| above.content == line.content)
            && !cells.iter().any(|cell| after_0x(cell).is_some())
            && (early.iter().find(|row| row.start >= end)).is_none_or(matches_header)
    };
    early
        .iter()
        .enumerate()
        .rfind(heads_table)
        .map(|(_, line)| *line)
}

/// Whether the sample has a header that names an address.
pub fn has_known_header(sample: &[u8]) -> bool {
    named_header(sample, &[], None).is_some()
}

/// A header behind a comment's `#`, as NumPy and gnuplot write one, just above the first row.
pub fn commented_header(sample: &[u8]) -> Option<Line<'_>> {
    let first_row = sample::lines(sample).next()?;
    let above = sample[..first_row.start].trim_ascii_end();
    let start = memchr::memrchr(b'\n', above).map_or(0, |end| end + 1);
    let names = above[start..]
        .trim_ascii_start()
        .strip_prefix(b"#")?
        .trim_ascii_start();
    let cells = Separator::of_table(names).cells(names);
    let row = Separator::of_table(first_row.content).cells(first_row.content);
    let names_address = cells
        .iter()
        .any(|cell| Name::new(cell).rank(names::ADDRESS).is_some());
    (names_address && cells.len() == row.len()).then_some(Line {
        number: memchr::memchr_iter(b'\n', above).count() + 1,
        content: names,
        start,
        end: first_row.start,
    })
}

impl<'a> TableSample<'a> {
    /// A header is known by an address's usual name, by one of `given`, or by having no number.
    pub fn new(sample: &'a [u8], given: &[String], separator: Option<Separator>) -> Self {
        let mut header =
            named_header(sample, given, separator).or_else(|| sample::header(sample, separator));
        let below = sample::lines(sample)
            .filter(|line| header.is_none_or(|header| line.start > header.start));
        let first_row = below
            .clone()
            .find(|row| !sample::is_title(row.content))
            .or(below.clone().next());
        let model = header.or(first_row).unwrap_or_default();
        let separator = separator.unwrap_or_else(|| Separator::of_row(&sample[model.start..]));
        let (titles, start) = match &mut header {
            Some(header) => {
                let length = separator.row_length(&sample[header.start..]);
                header.end = length.map_or(header.end, |length| header.start + length);
                (
                    separator.cells(row_text(separator, &sample[header.start..header.end])),
                    header.end,
                )
            }
            None => {
                header = commented_header(sample);
                let cells =
                    |header: Line<'a>| Separator::of_table(header.content).cells(header.content);
                (header.map(cells).unwrap_or_default(), model.start)
            }
        };
        let mut table = Self {
            separator,
            header,
            names: titles.iter().map(|title| Name::new(title)).collect(),
            titles,
            usual_row: UsualRow::default(),
            model: model.content,
            rows: Vec::new(),
            body: &sample[start..],
        };
        let lines = Vec::from_iter(table.records().take(JUDGED_ROWS));
        table.rows = lines.iter().map(|line| separator.cells(line)).collect();
        if separator == Separator::BLANKS {
            table.usual_row = UsualRow::new(&table.names, &table.rows);
            for (line, cells) in lines.iter().zip(&mut table.rows) {
                table.usual_row.join(line, cells);
            }
        }
        table
    }

    /// A `#` that would leave a row short of cells starts no comment.
    fn records(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let (separator, width) = (self.separator, self.names.len());
        let header = self.header.map(|header| header.content);
        let text = move |raw: &'a [u8]| {
            let row = row_text(separator, raw);
            let is_cut = raw.contains(&b'#') && !raw.starts_with(b"# ") && {
                let [kept, all] = [row, raw].map(|text| separator.cells(text).len());
                kept != width
                    && if separator == Separator::BLANKS {
                        (1..width).contains(&kept)
                    } else {
                        all == width
                    }
            };
            let is_row = !row.is_empty() && Some(row.trim_ascii()) != header;
            if is_cut {
                Some(raw)
            } else {
                is_row.then_some(row)
            }
        };
        sample::records(self.body, move |text| separator.row_length(text)).filter_map(text)
    }

    pub fn width(&self) -> usize {
        self.names.len().max(self.rows.first().map_or(0, Vec::len))
    }

    pub fn name(&self, at: usize) -> &Name {
        self.names.get(at).unwrap_or(&names::NONE)
    }

    /// A column's number and name, for a message.
    pub fn shown(&self, at: usize) -> String {
        let title = self.titles.get(at).filter(|title| !title.is_empty());
        format!(
            "{}{}",
            at + 1,
            title.map_or(String::new(), |title| format!(" {}", quoted(title)))
        )
    }

    /// The columns that have one of these names, the likeliest first.
    pub fn named(&self, aliases: &[Aliases]) -> Vec<usize> {
        let rank = |(name, at): (&Name, usize)| Some((name.rank(aliases)?, at));
        let mut ranked = Vec::from_iter(self.names.iter().zip(0..).filter_map(rank));
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, at)| at).collect()
    }

    pub fn column(&self, at: usize) -> Column<'a> {
        Column(
            self.rows
                .iter()
                .filter_map(|row| row.get(at).copied())
                .collect(),
        )
    }

    /// A column over the whole sample.
    pub fn long_column(&self, at: usize) -> Column<'a> {
        let mut cells = Vec::new();
        let cell = |row| {
            self.separator.split(row, &mut cells);
            self.usual_row.join(row, &mut cells);
            cells.get(at).copied()
        };
        Column(self.records().filter_map(cell).collect())
    }
}

/// A row without its comment. A tab at its start is an empty cell, not a blank to trim.
pub fn row_text(separator: Separator, raw: &[u8]) -> &[u8] {
    let content = content(raw);
    match memchr::memmem::find(raw, content) {
        Some(start) if separator == Separator::TAB => &raw[..start + content.len()],
        _ => content,
    }
}
