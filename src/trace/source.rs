//! One file of a trace: from its first bytes to the way that the rest is decoded.

use std::io::{self, Read};

use super::detect::{self, ENOUGH_LINES, Refusal, Verdict};
use super::formats::table::{self, Table};
use super::record::{Cause, Failure, Op};
use super::sampling::KeptPages;
use super::sink::{Context, Settings, Sink};
use super::syntax::{Padded, Syntax};
use super::text::sample::{self, Line, MAX_TITLES, are_few};
use super::text::{ANY_MARK, Lines, Remark, TextSyntax};
use super::{Format, Input, TraceOptions, foreign, formats};
use crate::base::option::Opt;
use crate::base::text::{Stream, excerpt};
use crate::memory::PageSize;
use crate::{Cancel, Error, Result};

pub(super) const MAX_LINE_BYTES: usize = 1 << 20;
/// Detection sees this much of a file.
const SAMPLE_BYTES: usize = MAX_LINE_BYTES;

/// A file whose first bytes have been seen.
pub(super) struct Sampled {
    name: String,
    /// From the sample's start.
    pub stream: Stream,
    /// Of text, whole lines only.
    sample: Vec<u8>,
    is_text: bool,
    /// The blank lines and comments that were dropped before the sample.
    lines_above: u64,
}

/// Whether a sample has no more control bytes than text would.
fn is_text(sample: &[u8]) -> bool {
    /// Binary records have a zero in every word or two, and damaged text a stray one at most.
    const BYTES_PER_CONTROL: usize = 50;
    let head = &sample[..sample.len().min(4096)];
    head.iter().filter(|&&byte| byte < b'\t').count() * BYTES_PER_CONTROL <= head.len()
        && formats::signed(sample).is_none()
}

pub(super) fn line_too_long(start: &[u8]) -> String {
    format!(
        "`{}`: the line is too long, over the limit of 1 MiB; check that this is a text trace with \
         one record to a line",
        excerpt(start)
    )
}

impl Sampled {
    /// `None` if the file holds nothing but blanks and comments.
    pub fn new(input: Input, cancel: &Cancel) -> Result<Option<Self>> {
        let (name, mut lines_above) = (input.name().to_owned(), 0);
        let (mut stream, mut head) = (input.decoded()?, Vec::new());
        let (is_text, length) = loop {
            cancel.check()?;
            let mut missing = stream.by_ref().take((SAMPLE_BYTES - head.len()) as u64);
            let read = missing.read_to_end(&mut head);
            read.map_err(|error| Error::io(&name, error))?;
            let (is_text, is_all) = (is_text(&head), head.len() < SAMPLE_BYTES);
            let length = match memchr::memrchr(b'\n', &head) {
                Some(end) if is_text && !is_all => end + 1,
                None if !is_all && (is_text || head.iter().all(|&byte| byte == head[0])) => {
                    let place = format!("{name}, line {}", lines_above + 1);
                    return Err(Error::too_large(line_too_long(&head)).at(place));
                }
                _ => head.len(),
            };
            // Leading comments are dropped as they come, so that the sample is mostly records.
            let blanks = length - head[..length].trim_ascii_start().len();
            let first = sample::lines(&head[blanks..length]).next();
            let above = first.map_or(length, |line| blanks + line.start);
            if is_text && is_all && first.is_none() {
                return Ok(None);
            } else if !is_text || is_all || first.is_some() && above < SAMPLE_BYTES / 2 {
                break (is_text, length);
            }
            // The last of them may be a header.
            let last = memchr::memrchr(b'\n', &head[..above - 1]).map_or(above, |end| end + 1);
            lines_above += memchr::memchr_iter(b'\n', &head[..last]).count() as u64;
            head.drain(..last);
        };
        let sample = head[..length].to_vec();
        let stream = Box::new(io::Cursor::new(head).chain(stream));
        Ok(Some(Self {
            name,
            stream,
            sample,
            is_text,
            lines_above,
        }))
    }

    /// The table that it is, if it is one by itself.
    pub fn table(&self, options: &TraceOptions) -> Option<Table> {
        Some(Table::new(&self.sample, options, None).ok()??.0)
    }

    fn refusal(&self, Refusal { line, problem }: Refusal) -> Error {
        match line {
            Some(line) => Error::data(
                format!("{}, line {}", self.name, self.lines_above + line as u64),
                problem,
            ),
            None => Error::data(&self.name, problem),
        }
    }

    /// Its format, and the spelling of it if detection chose one.
    pub fn detect(&self, options: &TraceOptions) -> Result<(Format, Option<Box<dyn TextSyntax>>)> {
        if self.is_text {
            return match detect::detect(&self.sample, options)
                .map_err(|refusal| self.refusal(refusal))?
            {
                Verdict::Fixed(format, syntax) => Ok((format, Some(syntax))),
                Verdict::Table => Ok((Format::Csv, None)),
            };
        }
        let format = match (formats::signed(&self.sample), foreign::by_content(&self.sample)) {
            (None, Some(problem)) => Err(problem),
            (signed, _) => signed.or_else(|| formats::unsigned(&self.sample)).ok_or(
                "this is binary data in no known format; convert it to lines such as `0x1c40a0c0 R`",
            ),
        };
        format
            .map(|format| (format, None))
            .map_err(|problem| Error::data(&self.name, problem))
    }

    /// Fails if it is evidently not in the format of the files before it.
    pub fn check_follows(&self, format: Format, options: &TraceOptions) -> Result<()> {
        let syntax = detect::spelling(format, &self.sample).filter(|_| self.is_text);
        let is_doubtful = |syntax: Box<dyn TextSyntax>| {
            let rows = syntax.rows(&self.sample, ENOUGH_LINES);
            rows.is_empty() || syntax.doubt(&rows).is_some()
        };
        if format == Format::Csv && self.is_text
            || syntax.is_some_and(|syntax| !is_doubtful(syntax))
        {
            return Ok(());
        }
        /// A shorter file may be in doubt only for want of evidence.
        const TELLING_LINES: usize = 50;
        let is_long = || sample::lines(&self.sample).nth(TELLING_LINES).is_some();
        match self.detect(options) {
            Ok((own, _)) if own != format => Err(Error::data(
                &self.name,
                format_args!(
                    "this is `{own}`, but the files before it are `{format}`, and a trace has one format"
                ),
            )),
            Err(error) if is_long() => Err(error),
            _ => Ok(()),
        }
    }
}

/// How one file's segments are decoded, and what is to be said of it.
pub(super) struct Source {
    pub name: String,
    pub format: Format,
    pub syntax: Box<dyn Syntax>,
    pub settings: Settings,
    /// Whether fetches would count if no option said.
    pub counts_fetches: bool,
    /// A line's form, or `None` for a binary format.
    form: Option<String>,
    /// The lines above the first segment.
    pub lines_above: u64,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub remark: Option<Remark>,
    pub stages: &'static [&'static str],
}

impl Source {
    /// Leaves the file's stream at the first record. `table` is the layout of the trace's last
    /// table, and becomes this one's.
    pub fn new(
        file: &mut Sampled,
        (format, detected): (Format, Option<Box<dyn TextSyntax>>),
        options: &TraceOptions,
        table: &mut Option<Table>,
    ) -> Result<Self> {
        let (name, sample) = (&file.name, &file.sample[..]);
        let mut counts_fetches = format.counts_fetches();
        let (mut form, mut notes, mut remark, mut lines_above) = (None, Vec::new(), None, 0);
        let (mut stages, mut warnings) = (&[][..], Vec::new());
        let binary = formats::binary(format, sample, file.is_text)
            .map_err(|problem| Error::data(name, problem))?;
        let (syntax, start) = if let Some(binary) = binary {
            (binary.syntax, binary.header_bytes)
        } else {
            let is_named = options.format.is_some();
            let (mut text, header) = match detected.or_else(|| detect::spelling(format, sample)) {
                Some(text) => (text, sample::header(sample, None)),
                None => {
                    let (found, header) = table::open(sample, options, table.as_ref())
                        .map_err(|problem| Error::data(name, problem))?;
                    notes.push(format!("{name}: {}", found.form()));
                    warnings.extend(found.warnings.iter().map(|doubt| doubt.worded()));
                    counts_fetches &= !found.layout.is_lackeys;
                    warnings.extend(found.layout.warning.clone());
                    (
                        Box::new(table.insert(found).clone()) as Box<dyn TextSyntax>,
                        header,
                    )
                }
            };
            let header = header.filter(|header| {
                format == Format::Csv
                    || text
                        .read_line(header.content)
                        .is_some_and(|record| record.is_err())
            });
            let titles = titles(sample, &*text, header);
            for title in titles.iter().filter(|title| {
                format != Format::Csv || header.is_none_or(|header| header.start != title.start)
            }) {
                let number = file.lines_above + title.number as u64;
                notes.push(format!(
                    "{name}, line {number}: skipped `{}` as a title",
                    excerpt(title.content)
                ));
            }
            let start = titles.last().map_or(0, |last| last.end);
            stages = text.stages();
            let judged = if stages.is_empty() {
                ENOUGH_LINES
            } else {
                usize::MAX
            };
            let rows = text.rows(&sample[start..], judged);
            // Who names `plain` knows that it is hex.
            remark = text
                .adapt(&rows)
                .filter(|_| !(is_named && format == Format::Plain));
            form = Some(text.form().to_owned());
            lines_above =
                file.lines_above + memchr::memchr_iter(b'\n', &sample[..start]).count() as u64;
            let titles = titles.iter().map(|title| title.content.to_vec()).collect();
            (Box::new(Lines::new(text, &rows, titles)) as _, start)
        };
        let dropped = file.stream.read_exact(&mut vec![0; start]);
        dropped.map_err(|error| Error::io(name, error))?;
        let name = name.clone();
        let page_size = options.page_size.unwrap_or_default();
        // A cache must see every access.
        let sample = options.sample.filter(|_| options.cache.is_none());
        let settings = Settings {
            pages: sample.map_or_else(Default::default, |rate| KeptPages::new(rate, page_size)),
            piece_bytes: match options.cache {
                Some(_) => PageSize::LINE_BYTES,
                None => page_size.bytes(),
            },
            fetches: options.fetches.unwrap_or(counts_fetches),
            skip_bad_lines: options.skip_bad_lines,
        };
        Ok(Self {
            name,
            format,
            syntax,
            settings,
            counts_fetches,
            form,
            lines_above,
            notes,
            warnings,
            remark,
            stages,
        })
    }

    pub fn is_text(&self) -> bool {
        self.form.is_some()
    }

    /// The error for a failure in a segment that has `above` lines or records above it in the file.
    pub fn explain(&self, failure: Failure, above: u64, segment: Padded<'_>) -> Error {
        let unit = if self.is_text() { "line" } else { "record" };
        let place = format!("{}, {unit} {}", self.name, above + failure.preceding + 1);
        let mut problem = failure.problem;
        if failure.cause == Cause::Limit {
            return Error::too_large(problem).at(place);
        }
        if let Some((start, form)) = failure
            .misfit_at
            .zip(self.form.as_ref())
            .filter(|_| failure.cause != Cause::Unreadable)
        {
            problem += &format!("\n  expected a `{}` line: {form}", self.format);
            let onward = &segment.bytes()[start..];
            let line = sample::lines(onward).next().unwrap_or_default().content;
            let other = detect::evident(line).map(|of_line| {
                detect::evident(onward)
                    .filter(|&format| format != self.format)
                    .unwrap_or(of_line)
            });
            if let Some(other) = other.filter(|&other| other != self.format) {
                problem += &format!("\n  the line would fit {} {other}", Opt("format"));
            }
            if failure.cause == Cause::Damage && self.may_skip(line, segment) {
                problem += "\n  to leave such lines out, pass ``skip_bad_lines``";
            }
        }
        Error::data(place, problem)
    }

    /// Whether skipping lines like this leaves the trace fair: they are few, and not its writes.
    fn may_skip(&self, line: &[u8], segment: Padded<'_>) -> bool {
        let mut sink = Sink::default();
        let settings = Settings {
            skip_bad_lines: true,
            pages: KeptPages::default(),
            ..self.settings
        };
        sink.reset(settings, Context::default(), usize::MAX);
        let is_readable = self.syntax.decode(segment, &mut sink).is_ok();
        let (bad, good) = (sink.counts.bad_lines as usize, sink.counts.records as usize);
        let writes = sink
            .accesses
            .iter()
            .filter(|access| access.is_write)
            .count();
        let marks = || sample::words(line).filter_map(|word| ANY_MARK.get(word));
        let is_read = marks().any(|op| op == Op::Read) && marks().all(|op| op == Op::Read);
        let has_digit = line.iter().any(u8::is_ascii_digit);
        let spares_writes =
            is_read || !has_digit && marks().next().is_none() || are_few(bad, writes);
        is_readable && spares_writes && (bad == 1 || are_few(bad, good))
    }
}

/// The titles above the first record, the header among them.
fn titles<'a>(sample: &'a [u8], text: &dyn TextSyntax, header: Option<Line<'a>>) -> Vec<Line<'a>> {
    let (header_start, body) = header.map_or((0, 0), |header| (header.start, header.end));
    let above = sample::lines(sample).take_while(|line| line.start < header_start);
    let below = sample::lines(sample)
        .skip_while(|line| line.start < body)
        .take(MAX_TITLES);
    let is_title = |line: &Line<'_>| {
        sample::is_title(line.content)
            && text
                .read_line(line.content)
                .is_some_and(|record| record.is_err())
    };
    above
        .chain(header)
        .chain(below.take_while(is_title))
        .collect()
}
