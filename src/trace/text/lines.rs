//! Runs a grammar over a segment of lines.

use super::careful::content;
use super::grammar::{Evidence, Grammar, Remark};
use super::lanes::{BLOCK, Lanes, Native};
use super::quick::Quick;
use super::sample::{self, ParsedLine, Rows};
use super::strip::{STRIP, Strip, list_line_ends};
use super::templates::Templates;
use crate::base::text::excerpt;
use crate::trace::record::{Cause, Failure, Parsed, Record};
use crate::trace::sink::{Context, Sink};
use crate::trace::syntax::{Padded, Syntax};

/// Any [`Grammar`], as an object. Nothing else is compiled once for each grammar.
pub trait TextSyntax: Send + Sync {
    fn evidence(&self) -> Evidence;
    fn has_quotes(&self) -> bool;
    fn form(&self) -> &str;
    fn stages(&self) -> &'static [&'static str];
    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str>;
    fn adapt(&mut self, rows: &Rows<'_>) -> Option<Remark>;
    fn stops(&self, line: &[u8]) -> [u8; 2];
    fn record_length(&self, text: &[u8]) -> Option<usize>;
    fn read<'a>(&self, raw: &'a [u8], fields: &mut Vec<&'a [u8]>) -> Option<Parsed<'a, Record>>;
    /// Takes lines for as long as they are [simple](Sink::take_simple), and counts them.
    fn take_simple(&self, lanes: Native, lines: Strip<'_>, sink: &mut Sink) -> usize;
    /// Takes lines for as long as they are tidy and the sink has room, and counts them.
    fn take_tidy(&self, lanes: Native, lines: Strip<'_>, sink: &mut Sink) -> usize;
}

impl<G: Grammar> TextSyntax for G {
    fn evidence(&self) -> Evidence {
        G::EVIDENCE
    }

    fn has_quotes(&self) -> bool {
        G::HAS_QUOTES
    }

    fn form(&self) -> &str {
        Grammar::form(self)
    }

    fn stages(&self) -> &'static [&'static str] {
        G::STAGES
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        Grammar::doubt(self, rows)
    }

    fn adapt(&mut self, rows: &Rows<'_>) -> Option<Remark> {
        Grammar::adapt(self, rows)
    }

    fn stops(&self, line: &[u8]) -> [u8; 2] {
        Grammar::stops(self, line)
    }

    fn record_length(&self, text: &[u8]) -> Option<usize> {
        Grammar::record_length(self, text)
    }

    fn read<'a>(&self, raw: &'a [u8], fields: &mut Vec<&'a [u8]>) -> Option<Parsed<'a, Record>> {
        Grammar::read(self, raw, fields)
    }

    fn take_simple(&self, lanes: Native, mut lines: Strip<'_>, sink: &mut Sink) -> usize {
        if !G::IS_SIMPLE {
            return 0;
        }
        lanes.run(
            #[inline(always)]
            move || {
                sink.take_simple(
                    lines.ends.len(),
                    #[inline(always)]
                    || {
                        let (text, length) = lines.next()?;
                        self.parse(&mut Quick::<false>::new(lanes, lines.stops, text, length)?)
                            .ok()
                    },
                )
            },
        )
    }

    fn take_tidy(&self, lanes: Native, lines: Strip<'_>, sink: &mut Sink) -> usize {
        lanes.run(
            #[inline(always)]
            move || {
                let mut taken = 0;
                for (text, length) in lines {
                    let Some(mut line) = Quick::<true>::new(lanes, lines.stops, text, length)
                    else {
                        break;
                    };
                    match self.parse(&mut line) {
                        // Only the careful tokeniser can tell a foreign line from a damaged one.
                        Ok(Record::Foreign) | Err(_) => break,
                        Ok(record) if sink.take(record).is_err() => break,
                        Ok(_) => taken += 1,
                    }
                    if sink.is_full() {
                        break;
                    }
                }
                taken
            },
        )
    }
}

impl dyn TextSyntax + '_ {
    pub fn read_line<'a>(&self, line: &'a [u8]) -> Option<Parsed<'a, Record>> {
        self.read(line, &mut Vec::new())
    }

    /// What it makes of the first `most` records of a sample.
    pub fn rows<'a>(&self, sample: &'a [u8], most: usize) -> Rows<'a> {
        let (mut rows, mut fields) = (Rows::default(), Vec::new());
        let records = sample::records(sample, |text| self.record_length(text));
        let read = |line| Some((line, self.read(line, &mut fields)?, fields.clone()));
        for (line, record, fields) in records.filter_map(read).take(most) {
            match record {
                Ok(Record::Banner) => {}
                Err(fault) if fault.cause == Cause::Unreadable => {
                    rows.unreadable.get_or_insert((line, fault));
                    rows.misfits += 1;
                }
                Err(_) | Ok(Record::Foreign) => rows.misfits += 1,
                Ok(record) => rows.rows.push(ParsedLine {
                    line: line.strip_suffix(b"\n").unwrap_or(line),
                    fields,
                    record,
                }),
            }
        }
        Rows { sample, ..rows }
    }
}

/// The early rows that may show a template. The very first may be of a kind that has none.
const TEMPLATE_ROWS: usize = 4;

/// The decoder of one text file.
pub struct Lines {
    grammar: Box<dyn TextSyntax>,
    stops: [u8; 2],
    templates: Option<Box<Templates>>,
    /// The earliest stage in the file's sample.
    stage: Option<u8>,
    /// Concatenated files repeat these.
    titles: Vec<Vec<u8>>,
}

impl Lines {
    /// For a file that starts with these rows.
    pub fn new(grammar: Box<dyn TextSyntax>, rows: &Rows<'_>, titles: Vec<Vec<u8>>) -> Self {
        let stage_of = |row: &ParsedLine<'_>| match row.record {
            Record::Stage(stage, ..) => Some(stage),
            _ => None,
        };
        let read = |line: &[u8]| grammar.read_line(line)?.ok();
        Self {
            templates: (rows.iter().take(TEMPLATE_ROWS))
                .find_map(|row| Templates::new(row.line, &read)),
            stops: grammar.stops(rows.first().map_or(&[], |row| content(row.line))),
            stage: rows.iter().filter_map(stage_of).min(),
            grammar,
            titles,
        }
    }

    /// Takes the record that starts here, and returns where the next starts.
    fn take_carefully<'a>(
        &self,
        (text, start): (&'a [u8], usize),
        fields: &mut Vec<&'a [u8]>,
        sink: &mut Sink,
    ) -> Result<usize, Failure> {
        let mut records = sample::records(&text[start..], |text| self.grammar.record_length(text));
        let raw = records.next().unwrap_or_default();
        let record = self.grammar.read(raw, fields).unwrap_or(Ok(Record::Banner));
        match record.and_then(|record| sink.take(record)) {
            Ok(()) => {}
            Err(_) if self.titles.iter().any(|title| title == content(raw)) => {}
            Err(fault) if sink.settings.skip_bad_lines && fault.cause != Cause::Unreadable => {
                sink.counts.bad_lines += 1
            }
            Err(fault) => {
                let above = memchr::memchr_iter(b'\n', &text[..start]).count();
                let problem = format!("`{}`: {fault}", excerpt(raw));
                return Err(Failure {
                    misfit_at: record.is_err().then_some(start),
                    ..Failure::new(above, fault.cause, problem)
                });
            }
        }
        Ok(start + raw.len())
    }
}

impl Syntax for Lines {
    fn whole(&self, text: &[u8]) -> usize {
        let after_last_line = |text: &[u8]| memchr::memrchr(b'\n', text).map_or(0, |end| end + 1);
        // Only a record with a quote in it can be more than a line.
        let mut start = 0;
        while self.grammar.has_quotes()
            && let Some(quote) = memchr::memchr(b'"', &text[start..])
        {
            start += after_last_line(&text[start..start + quote]);
            match self.grammar.record_length(&text[start..]) {
                Some(length) => start += length,
                None => return start,
            }
        }
        after_last_line(text)
    }

    /// The segment ends with a line feed.
    fn decode(&self, segment: Padded<'_>, sink: &mut Sink) -> Result<u64, Failure> {
        let (mut listed, mut fields) = ([0; STRIP + BLOCK], Vec::new());
        let (mut start, mut lines, text) = (0, 0, segment.bytes());
        let Some(lanes) = Native::try_new() else {
            while start < text.len() && !sink.is_full() {
                start = self.take_carefully((text, start), &mut fields, sink)?;
            }
            return Ok(memchr::memchr_iter(b'\n', text).count() as u64);
        };
        let read = |line: &[u8]| self.grammar.read_line(line)?.ok();
        let mut stride = 1;
        for strip in (0..text.len()).step_by(STRIP) {
            let count = lanes.run(
                #[inline(always)]
                || list_line_ends(lanes, segment, strip, &mut listed),
            );
            lines += count as u64;
            let mut ends = &listed[..count];
            loop {
                // A row with a quoted line feed takes several lines at once.
                ends = &ends[ends
                    .iter()
                    .take_while(|&&end| (end as usize) < start)
                    .count()..];
                if ends.is_empty() || sink.is_full() {
                    break;
                }
                let strip = Strip {
                    stops: self.stops,
                    text: segment.buffer,
                    start,
                    ends,
                };
                let mut taken =
                    (self.templates.as_ref()).map_or(0, |own| own.take(lanes, strip, sink, &read));
                if taken == 0 {
                    taken = self.grammar.take_simple(lanes, strip, sink);
                }
                // Lines that are not simple come alone in some files, and in runs in others.
                stride = if taken > 0 {
                    1
                } else {
                    (2 * stride).min(BLOCK)
                };
                if taken == 0 {
                    let ends = &ends[..ends.len().min(stride / 2)];
                    taken = self.grammar.take_tidy(lanes, Strip { ends, ..strip }, sink);
                }
                start = match ends.split_off(..taken).and_then(<[u32]>::last) {
                    Some(&end) => end as usize + 1,
                    None => self.take_carefully((text, start), &mut fields, sink)?,
                };
            }
        }
        Ok(lines)
    }

    fn context(&self) -> Option<Context> {
        let stage = self.stage;
        (!self.grammar.stages().is_empty()).then(|| Context {
            stage,
            ..Context::default()
        })
    }
}
