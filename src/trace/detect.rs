//! Which text format a file is in, judged from its first lines.
//!
//! Grammars are lenient, so that a line parses is little evidence. A format is chosen only if it
//! fits about the most lines, has no [doubt](super::text::Grammar::doubt) about them, and no other
//! such format reads them differently. Otherwise the file is refused, with the options that would
//! read it.

use super::formats::table::{self, Table};
use super::formats::{self, ramulator2};
use super::record::Record;
use super::text::numbers::spreadsheet_damage;
use super::text::sample::{self, Line, MAX_TITLES};
use super::text::{Evidence, Rows, Separator, TextSyntax};
use super::{Format, TraceOptions};
use crate::base::option::Opt;
use crate::base::text::excerpt;

/// Lines to judge first. Only if they leave the matter open is the whole sample judged.
pub(super) const ENOUGH_LINES: usize = 500;

/// Why a file is not read.
pub(super) struct Refusal {
    /// Counted in the sample.
    pub line: Option<usize>,
    pub problem: String,
}

pub(super) enum Verdict {
    Fixed(Format, Box<dyn TextSyntax>),
    Table,
}

/// A spelling, and what it makes of a sample.
struct Candidate<'a> {
    format: Format,
    syntax: Box<dyn TextSyntax>,
    rows: Rows<'a>,
}

impl Candidate<'_> {
    /// Whether it fits enough lines that the others are likelier broken than foreign to it.
    fn fits(&self, titles: usize) -> bool {
        let misfits = self.rows.misfits.saturating_sub(titles);
        !self.rows.is_empty()
            && (self.syntax.evidence() == Evidence::Log || self.rows.len() >= misfits)
    }

    fn doubt(&self) -> Option<&'static str> {
        self.syntax.doubt(&self.rows)
    }

    /// Whether its lines mean the same under any header.
    fn speaks_for_itself(&self) -> bool {
        let is_marked_hex =
            || self.rows.column(0).shows_hex() && self.rows.column(1).0.len() == self.rows.len();
        self.syntax.evidence() != Evidence::Columns
            || self.format == Format::Plain && is_marked_hex()
    }
}

/// Whether two readings give the same requests. Devices may be named differently.
fn agree(ours: &Rows<'_>, theirs: &Rows<'_>) -> bool {
    let essence = |row: &sample::ParsedLine<'_>| match row.record {
        Record::Request(op, region) | Record::Stage(_, op, region) => (
            Some(op),
            region.address,
            region.size,
            region.device.is_some(),
        ),
        Record::Eviction { read, written } => (None, read, written, false),
        _ => (None, 0, 0, true),
    };
    ours.iter()
        .zip(theirs.iter())
        .all(|(a, b)| essence(a) == essence(b))
}

fn candidates(sample: &[u8], most: usize, only: Option<Format>) -> Vec<Candidate<'_>> {
    let spellings = formats::spellings().into_iter();
    let wanted = spellings.filter(|(format, _)| only.is_none_or(|only| only == *format));
    let judge = |(format, syntax): (Format, Box<dyn TextSyntax>)| {
        // A grammar that fits none of the first lines need not see the rest, unless it is a log's.
        let mut rows = syntax.rows(
            sample,
            if most > ENOUGH_LINES {
                ENOUGH_LINES
            } else {
                4 * MAX_TITLES
            },
        );
        if !rows.is_empty() || syntax.evidence() == Evidence::Log {
            rows = syntax.rows(sample, most);
        }
        Candidate {
            format,
            syntax,
            rows,
        }
    };
    wanted.map(judge).collect()
}

/// Those that fit, and fit about as many lines as any does, the best first.
fn leaders<'a>(mut candidates: Vec<Candidate<'a>>, sample: &[u8]) -> Vec<Candidate<'a>> {
    let lines = sample::lines(sample).take(MAX_TITLES);
    let titles = lines
        .take_while(|line| sample::is_title(line.content))
        .count();
    candidates.retain(|candidate| candidate.fits(titles));
    candidates.sort_by_key(|candidate| std::cmp::Reverse(candidate.rows.len()));
    let best = candidates.first().map_or(0, |best| best.rows.len());
    // A damaged line may fit a rival by chance, so a lead of one in twenty, or of one line in all
    // but the shortest files, decides nothing.
    let slack = best / 20 + usize::from(best > 4);
    candidates.retain(|candidate| candidate.rows.len() + slack >= best);
    candidates
}

/// The spelling of a format that the user has named, if it has fixed columns.
pub(super) fn spelling(format: Format, sample: &[u8]) -> Option<Box<dyn TextSyntax>> {
    let merit = |candidate: &Candidate<'_>| {
        let rows = candidate.rows.len() + usize::from(candidate.rows.unreadable.is_some());
        // A log's records may start after the sample.
        let is_log = candidate.syntax.evidence() == Evidence::Log;
        (
            rows > 0 && is_log && candidate.doubt().is_none(),
            rows,
            is_log,
        )
    };
    let best = |most| {
        candidates(sample, most, Some(format))
            .into_iter()
            .rev()
            .max_by_key(merit)
    };
    let early = best(ENOUGH_LINES).filter(|best| !best.rows.is_empty());
    early.or_else(|| best(usize::MAX)).map(|best| best.syntax)
}

/// The format that some lines are in beyond doubt, for a hint.
pub(super) fn evident(lines: &[u8]) -> Option<Format> {
    let leaders = leaders(candidates(lines, ENOUGH_LINES, None), lines);
    let sure = leaders.into_iter().find(|leader| leader.doubt().is_none());
    sure.map(|leader| leader.format)
        .or(table::has_known_header(lines).then_some(Format::Csv))
}

pub(super) fn detect(sample: &[u8], options: &TraceOptions) -> Result<Verdict, Refusal> {
    judge(sample, ENOUGH_LINES, options).or_else(|_| judge(sample, usize::MAX, options))
}

fn judge(sample: &[u8], most: usize, options: &TraceOptions) -> Result<Verdict, Refusal> {
    let candidates = candidates(sample, most, None);
    let unreadable = candidates
        .iter()
        .find_map(|candidate| candidate.rows.unreadable);
    let (mut sure, doubted): (Vec<_>, Vec<_>) = leaders(candidates, sample)
        .into_iter()
        .partition(|leader| leader.doubt().is_none());
    let as_table = || {
        let (table, header) = Table::new(sample, options, None).ok()??;
        let rows = <dyn TextSyntax>::rows(
            &table,
            &sample[header.map_or(0, |header| header.end)..],
            most,
        );
        Some((table, rows))
    };

    // A header says more than the rows' shape does, unless they have a format's own words.
    if table::has_known_header(sample) {
        sure.retain(|leader| leader.syntax.evidence() != Evidence::Columns);
        let outranks_table = |leader: &Candidate<'_>| {
            as_table().is_none_or(|(table, rows)| {
                let is_worse = rows.len() + 1 < leader.rows.len() || !table.warnings.is_empty();
                is_worse || rows.is_empty() || agree(&rows, &leader.rows)
            })
        };
        let leader = sure.into_iter().next().filter(outranks_table);
        return Ok(leader.map_or(Verdict::Table, |leader| {
            Verdict::Fixed(leader.format, leader.syntax)
        }));
    }
    if let Some((line, fault)) = unreadable.filter(|_| sure.is_empty()) {
        let at = sample::lines(sample).find(|other| other.content == line.trim_ascii());
        let problem = format!("`{}`: {fault}", excerpt(line));
        return Err(Refusal {
            line: at.map(|line| line.number),
            problem,
        });
    }
    let header = sample::header(sample, None);
    if header.is_some() {
        sure.retain(Candidate::speaks_for_itself);
    }
    let most_rows = sure.first().map_or(0, |best| best.rows.len());
    sure.retain(|leader| leader.rows.len() == most_rows);
    if let [first, rest @ ..] = &sure[..] {
        if let Some(rival) = rest.iter().find(|rival| !agree(&first.rows, &rival.rows)) {
            return Err(tie(first.format, rival.format, sample));
        }
        let first = sure.swap_remove(0);
        return Ok(Verdict::Fixed(first.format, first.syntax));
    }
    let explains_itself = |(table, rows): (Table, Rows<'_>)| {
        rows.len() > rows.misfits
            && (table.is_mark_and_address(&rows) || table::commented_header(sample).is_some())
    };
    if as_table().is_some_and(explains_itself) {
        return Ok(Verdict::Table);
    }
    Err(match header {
        Some(header) => unknown_header(header, sample),
        None => nothing_fits(sample, &doubted),
    })
}

fn tie(one: Format, other: Format, sample: &[u8]) -> Refusal {
    let problem = format!(
        "this fits both `{one}` and `{other}`, which read it differently; choose with {0} {one} or \
         {0} {other}\n  to read it as a table: {1}",
        Opt("format"),
        table::likely_options(sample, &TraceOptions::default())
    );
    Refusal {
        line: None,
        problem,
    }
}

fn unknown_header(header: Line<'_>, sample: &[u8]) -> Refusal {
    let mut problem = format!(
        "`{}`: this header names no known column of addresses; {}",
        excerpt(header.content),
        table::likely_options(sample, &TraceOptions::default())
    );
    if let Some(format) = evident(&sample[header.end..]) {
        problem += &format!(
            "\n  if the rows are `{format}` lines, pass {} {format}",
            Opt("format")
        );
    }
    Refusal {
        line: Some(header.number),
        problem,
    }
}

fn nothing_fits(sample: &[u8], doubted: &[Candidate<'_>]) -> Refusal {
    let suspect = sample::lines(sample).find(|line| !sample::is_title(line.content));
    let line = suspect.or(sample::lines(sample).next()).unwrap_or_default();
    let cells = Separator::of(line.content).cells(line.content);
    // A fraction may be a time, but in scientific notation or alone on its line it was an address.
    let is_telling = |cell: &&&[u8]| {
        doubted.is_empty() && (cells.len() <= 3 || cell.iter().any(|byte| b"#eE".contains(byte)))
    };
    let damaged = cells
        .iter()
        .filter(is_telling)
        .find_map(|cell| Some(format!("`{}` {}", excerpt(cell), spreadsheet_damage(cell)?)));
    let as_table = format!(
        "\n  to read it as a table: {}",
        table::likely_options(sample, &TraceOptions::default())
    );
    let cause = match (
        ramulator2::coordinates(cells.first().copied(), cells.get(1).copied()),
        damaged,
    ) {
        (Err(fault), _) => fault.to_string(),
        (_, Some(damage)) => damage + &as_table,
        _ if doubted.is_empty() => {
            let names: Vec<&str> = Format::ALL.iter().map(|format| format.name()).collect();
            format!(
                "this fits no known format; expected a line such as `0x1c40a0c0 R`{as_table}\n  or \
                 name the format with {} ({})",
                Opt("format"),
                names.join(", ")
            )
        }
        _ => {
            let mut doubts: Vec<(Format, &str)> = doubted
                .iter()
                .filter_map(|leader| Some((leader.format, leader.doubt()?)))
                .collect();
            doubts.dedup_by_key(|(format, _)| *format);
            let word = |&(format, doubt): &(Format, &'static str)| {
                format!(
                    "\n  it could be `{format}`, but {}; if it is, pass {} {format}",
                    doubt,
                    Opt("format")
                )
            };
            format!(
                "the format is in doubt{as_table}{}",
                doubts.iter().map(word).collect::<String>()
            )
        }
    };
    Refusal {
        line: Some(line.number),
        problem: format!("`{}`: {cause}", excerpt(line.content)),
    }
}
