//! One file's bytes to records: buffering, line splitting, and the wording of errors.

use std::io::Read;

use super::detect::{self, MAX_TITLES};
use super::fields::Fault;
use super::formats::{Format, Parser, champsim, csv, plain};
use super::sink::{Found, Sink};
use super::{Input, TraceOptions};
use crate::base::text::{Stream, excerpt};
use crate::{Error, Result};

const MAX_LINE_BYTES: usize = 1 << 20;
/// Detection sees this much of a file.
const SAMPLE_BYTES: usize = 1 << 20;
/// Small enough that the bytes are still in cache when they are parsed.
const READ_BYTES: usize = 1 << 17;

/// The bytes read and not yet decoded.
struct Buffer {
    name: String,
    stream: Stream,
    bytes: Vec<u8>,
    start: usize,
    exhausted: bool,
}

impl Buffer {
    fn unread(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    fn read(&mut self, count: usize) -> Result<()> {
        self.bytes.drain(..self.start);
        self.bytes.reserve(count);
        self.start = 0;
        let read = self
            .stream
            .by_ref()
            .take(count as u64)
            .read_to_end(&mut self.bytes);
        self.exhausted = read.map_err(|error| Error::io(&self.name, error))? < count;
        Ok(())
    }

    /// The unread bytes up to the end of the last whole line.
    fn whole_lines(&self) -> &[u8] {
        let unread = self.unread();
        match self.exhausted {
            true => unread,
            false => &unread[..memchr::memrchr(b'\n', unread).map_or(0, |at| at + 1)],
        }
    }

    fn line_too_long(&self, number: u64) -> Error {
        Error::data(
            format_args!("{}, line {number}", self.name),
            format_args!(
                "`{}`: the line is too long, over the limit of 1 MiB; check that this is a text \
                 trace with one record to a line",
                excerpt(self.unread())
            ),
        )
    }
}

enum Syntax {
    Text(Parser),
    Binary(&'static champsim::Layout),
}

pub(super) struct Decoder {
    buffer: Buffer,
    pub format: Format,
    syntax: Syntax,
    skip_bad_lines: bool,
    /// Lines or binary records consumed.
    position: u64,
    /// The lines skipped above the first record, which concatenated files repeat.
    titles: Vec<Vec<u8>>,
    past_titles: bool,
    /// Choices made for the user, who should hear of them.
    pub notes: Vec<String>,
}

impl Decoder {
    /// `None` if the file holds nothing but blanks and comments.
    pub fn open(input: Input, options: &TraceOptions) -> Result<Option<Self>> {
        let mut buffer = Buffer {
            name: input.name().to_owned(),
            stream: input.decoded()?,
            bytes: Vec::new(),
            start: 0,
            exhausted: false,
        };
        buffer.read(SAMPLE_BYTES)?;
        let is_binary = detect::is_binary(buffer.unread());
        let mut position = 0;
        while !is_binary && detect::lines(buffer.whole_lines()).next().is_none() {
            if buffer.exhausted {
                return Ok(None);
            }
            let blank = buffer.whole_lines();
            if blank.is_empty() {
                return Err(buffer.line_too_long(position + 1));
            }
            position += memchr::memchr_iter(b'\n', blank).count() as u64;
            buffer.start += blank.len();
            buffer.read(SAMPLE_BYTES)?;
        }
        let sample = if is_binary {
            buffer.unread()
        } else {
            buffer.whole_lines()
        };
        let name = &buffer.name;
        let is_one_line = buffer.whole_lines().is_empty();
        let format = match options.format {
            Some(format) => format,
            None => detect::detect(sample, options).map_err(|(line, problem)| match line {
                Some(n) => Error::data(format!("{name}, line {}", position + n as u64), problem),
                None if is_one_line => buffer.line_too_long(1),
                None => Error::data(name, problem),
            })?,
        };
        let mut notes = Vec::new();
        let syntax = match (format, format.grammar()) {
            (_, Some(grammar)) => Syntax::Text(Parser::Fixed(grammar)),
            (Format::Csv, _) => {
                let table = csv::Table::new(sample, options).map_err(|e| Error::data(name, e))?;
                notes.push(format!("{name}: {}", table.describe()));
                Syntax::Text(Parser::Table(table))
            }
            _ => Syntax::Binary(champsim::layout(format, sample)),
        };
        if format == Format::Plain && options.format.is_none() && plain::could_be_decimal(sample) {
            notes.push(format!(
                "{name}: the addresses are all digits and are read as hex; if they are decimal, \
                 pass --radix decimal"
            ));
        }
        Ok(Some(Self {
            buffer,
            format,
            syntax,
            skip_bad_lines: options.skip_bad_lines,
            position,
            titles: Vec::new(),
            past_titles: false,
            notes,
        }))
    }

    /// Decodes until the sink holds `want` accesses. Returns false if the file ended first.
    pub fn decode(&mut self, sink: &mut Sink, want: usize) -> Result<bool> {
        loop {
            self.buffer.start += match self.syntax {
                Syntax::Text(_) => self.decode_lines(sink, want)?,
                Syntax::Binary(layout) => self.decode_records(layout, sink, want)?,
            };
            if sink.accesses.len() >= want {
                return Ok(true);
            }
            if self.buffer.exhausted {
                return Ok(false);
            }
            if self.buffer.unread().len() > MAX_LINE_BYTES {
                return Err(self.buffer.line_too_long(self.position + 1));
            }
            self.buffer.read(READ_BYTES)?;
        }
    }

    /// Returns the bytes consumed.
    fn decode_lines(&mut self, sink: &mut Sink, want: usize) -> Result<usize> {
        let Syntax::Text(parser) = &self.syntax else {
            return Ok(0);
        };
        let text = self.buffer.whole_lines();
        let quick = self.format == Format::Plain && !sink.is_filtered();
        let (mut rest, mut fields) = (text, Vec::new());
        while !rest.is_empty() && sink.accesses.len() < want {
            if quick && self.past_titles {
                let before = sink.accesses.len();
                rest = plain::scan(rest, &mut sink.accesses, want);
                let lines = (sink.accesses.len() - before) as u64;
                self.position += lines;
                sink.records += lines;
                if rest.is_empty() || sink.accesses.len() >= want {
                    break;
                }
            }
            let end = memchr::memchr(b'\n', rest).map_or(rest.len(), |at| at + 1);
            let line = parser.content(&rest[..end]);
            rest = &rest[end..];
            self.position += 1;
            if line.is_empty() {
                continue;
            }
            let found = parser.parse(line, &mut fields, &mut sink.devices);
            let is_record = !matches!(found, Err(_) | Ok(Found::Banner));
            self.past_titles |= is_record;
            let Err(fault) = found.and_then(|found| sink.take(found)) else {
                continue;
            };
            if self.titles.iter().any(|title| title == line) {
                continue;
            }
            let may_be_title = !self.past_titles && self.titles.len() < MAX_TITLES;
            if may_be_title && (detect::is_title(line) || parser.is_above_header(line)) {
                let (name, number, title) = (&self.buffer.name, self.position, excerpt(line));
                self.notes.push(format!(
                    "{name}, line {number}: skipped `{title}` as a title"
                ));
                self.titles.push(line.to_vec());
            } else if self.skip_bad_lines {
                sink.skipped += 1;
                sink.bad_lines += 1;
            } else {
                let onward = &text[text.len() - rest.len() - end..];
                let grammar = (!is_record).then(|| parser.expected());
                return Err(self.bad_line(line, fault, grammar, onward));
            }
        }
        Ok(text.len() - rest.len())
    }

    fn bad_line(
        &self,
        line: &[u8],
        fault: Fault<'_>,
        grammar: Option<String>,
        onward: &[u8],
    ) -> Error {
        let mut problem = format!("`{}`: {fault}", excerpt(line));
        if let Some(grammar) = grammar {
            problem += &format!("\n  expected a `{}` line: {grammar}", self.format);
            let fits_line = detect::best_fits(line).0;
            let fits_rest = detect::best_fits(onward).0;
            let other = fits_rest
                .iter()
                .chain(&fits_line)
                .find(|f| **f != self.format);
            if let Some(other) = other.filter(|_| !fits_line.is_empty()) {
                problem += &format!("\n  the line would fit --format {other}");
            } else if csv::has_header(onward) && self.format != Format::Csv {
                problem += "\n  the line would fit --format csv";
            }
        }
        problem += "\n  to leave such lines out, pass --skip-bad-lines";
        Error::data(
            format_args!("{}, line {}", self.buffer.name, self.position),
            problem,
        )
    }

    /// Returns the bytes consumed.
    fn decode_records(
        &mut self,
        layout: &champsim::Layout,
        sink: &mut Sink,
        want: usize,
    ) -> Result<usize> {
        let mut rest = self.buffer.unread();
        while !rest.is_empty() && sink.accesses.len() < want {
            let (name, number) = (&self.buffer.name, self.position + 1);
            let fail = |problem| Error::data(format_args!("{name}, record {number}"), problem);
            let Some((record, after)) = rest.split_at_checked(layout.bytes) else {
                if !self.buffer.exhausted {
                    break;
                }
                return Err(fail(format!(
                    "a partial ChampSim record of {} bytes, not {}; the file is truncated, so \
                     copy it again",
                    rest.len(),
                    layout.bytes
                )));
            };
            layout
                .decode(record, sink)
                .map_err(|fault| fail(fault.to_string()))?;
            self.position += 1;
            rest = after;
        }
        Ok(self.buffer.unread().len() - rest.len())
    }
}
