//! Runs a grammar over a chunk of lines.

use std::ops::Range;

use super::careful::content;
use super::lanes::{BLOCK, Lanes, Scalar, Window};
use super::quick::Quick;
use super::sample::{self, Row, Rows};
use super::shape::Shape;
use super::{Evidence, Fields, Grammar, Remark};
use crate::base::text::excerpt;
use crate::trace::record::{Cause, Parsed, Record};
use crate::trace::sink::{Failure, Padded, Sink, Syntax};

/// Line ends are listed for this many bytes at a time, ahead of the lines. No line then waits for
/// the one before it, and the processor works on several at once.
const STRIP: usize = 64 * BLOCK;

/// Any [`Grammar`], as an object.
pub trait TextSyntax: Send + Sync {
    fn evidence(&self) -> Evidence;
    fn form(&self) -> &str;
    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str>;
    fn remark(&self, rows: &Rows<'_>) -> Option<Remark>;
    fn read_line<'a>(&self, line: &'a [u8]) -> Option<Parsed<'a, Record>>;
    /// What it makes of the first `most` records of a sample.
    fn rows<'a>(&self, sample: &'a [u8], most: usize) -> Rows<'a>;
    /// The decoder for a file that has these rows. Concatenated files repeat their `titles`.
    fn bind(self: Box<Self>, rows: &Rows<'_>, titles: Vec<Vec<u8>>) -> Box<dyn Syntax>;
}

impl<G: Grammar> TextSyntax for G {
    fn evidence(&self) -> Evidence {
        G::EVIDENCE
    }

    fn form(&self) -> &str {
        Grammar::form(self)
    }

    fn doubt(&self, rows: &Rows<'_>) -> Option<&'static str> {
        Grammar::doubt(self, rows)
    }

    fn remark(&self, rows: &Rows<'_>) -> Option<Remark> {
        Grammar::remark(self, rows)
    }

    fn read_line<'a>(&self, line: &'a [u8]) -> Option<Parsed<'a, Record>> {
        self.read(line, &mut Vec::new())
    }

    fn rows<'a>(&self, sample: &'a [u8], most: usize) -> Rows<'a> {
        let (mut rows, mut fields) = (
            Rows {
                sample,
                ..Rows::default()
            },
            Vec::new(),
        );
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
                Ok(record) => rows.rows.push(Row {
                    line: line.strip_suffix(b"\n").unwrap_or(line),
                    fields,
                    record,
                }),
            }
        }
        rows
    }

    fn bind(self: Box<Self>, rows: &Rows<'_>, titles: Vec<Vec<u8>>) -> Box<dyn Syntax> {
        let model = rows.first().map_or(&[][..], |row| content(row.line));
        Box::new(Lines {
            shape: Shape::new(self.stops(model), rows.iter().map(|row| row.line)),
            has_runs: rows.extents().all(|extent| extent.device.is_none())
                && rows.iter().filter(|row| row.line.len() > BLOCK).count() * 2 <= rows.len(),
            grammar: *self,
            titles,
        })
    }
}

pub(super) struct Lines<G> {
    pub grammar: G,
    pub shape: Shape,
    /// Whether a [run](Sink::run) would take most lines.
    pub has_runs: bool,
    pub titles: Vec<Vec<u8>>,
}

impl<G: Grammar> Syntax for Lines<G> {
    fn whole(&self, text: &[u8]) -> usize {
        let after_last_line = |text: &[u8]| memchr::memrchr(b'\n', text).map_or(0, |end| end + 1);
        // Only a record with a quote in it can be more than a line.
        let mut start = 0;
        while let Some(quote) = memchr::memchr(b'"', &text[start..]) {
            start += after_last_line(&text[start..start + quote]);
            match self.grammar.record_length(&text[start..]) {
                Some(length) => start += length,
                None => return start,
            }
        }
        after_last_line(text)
    }

    fn decode(&self, chunk: Padded<'_>, sink: &mut Sink) -> Result<u64, Failure> {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = pulp::x86::V3::try_new() {
            return simd.run(
                #[inline(always)]
                move || self.decode_with(simd, chunk, sink),
            );
        }
        self.decode_with(Scalar, chunk, sink)
    }
}

impl<G: Grammar> Lines<G> {
    /// The chunk ends with a line feed.
    #[inline(always)]
    pub fn decode_with(
        &self,
        lanes: impl Lanes,
        chunk: Padded<'_>,
        sink: &mut Sink,
    ) -> Result<u64, Failure> {
        let (mut listed, mut fields) = ([0; STRIP + BLOCK], Vec::new());
        let (mut start, mut lines, mut shape) = (0, 0, self.shape);
        for strip in (0..chunk.length).step_by(STRIP) {
            let count = list_line_ends(lanes, chunk, strip, &mut listed);
            let mut ends = &listed[..count];
            lines += count as u64;
            loop {
                // A row with a quoted line feed has taken several lines.
                while ends.first().is_some_and(|&end| (end as usize) < start) {
                    ends = &ends[1..];
                }
                if self.has_runs {
                    let taken = self.take_run(lanes, shape, chunk.buffer, start, ends, sink);
                    let taken = ends.split_off(..taken).and_then(<[u32]>::last);
                    start = taken.map_or(start, |&end| end as usize + 1);
                }
                let Some(&end) = ends.split_off_first() else {
                    break;
                };
                let line = start..end as usize + 1;
                shape.widen_to(line.len() - 1);
                start = match self.quickly::<true>(lanes, shape, chunk.buffer, line.clone()) {
                    Some(record) if sink.take(record).is_ok() => line.end,
                    _ => self.carefully(chunk.bytes(), line, &mut fields, sink)?,
                };
                if sink.is_full() {
                    return Ok(lines);
                }
            }
        }
        Ok(lines)
    }

    /// Takes lines for as long as they are of the simplest kind, and counts them. It is a function
    /// of its own so that its loop has all the registers.
    #[inline(never)]
    fn take_run(
        &self,
        lanes: impl Lanes,
        shape: Shape,
        padded: &[u8],
        mut start: usize,
        ends: &[u32],
        sink: &mut Sink,
    ) -> usize {
        lanes.run(
            #[inline(always)]
            move || {
                shape.specialize(
                    #[inline(always)]
                    |shape| {
                        let (mut run, mut left) = (sink.run(2 * ends.len()), ends);
                        'run: while let Some(&end) = left.first()
                            && let Some(text) = padded.get(start..)
                            && let Some(model) =
                                Quick::<_, false>::new(lanes, shape, text, end as usize - start)
                        {
                            let mut line = model;
                            loop {
                                match self.request(line) {
                                    Some(record) if run.take(record) => {}
                                    _ => break 'run,
                                }
                                (start, left) = (left[0] as usize + 1, &left[1..]);
                                if shape.is_regular
                                    && let Some(&end) = left.first()
                                    && let Some(text) =
                                        padded.get(start..start + size_of::<Window>())
                                    && let Some(next) = model.alike(text, end as usize - start)
                                {
                                    line = next;
                                } else {
                                    break;
                                }
                            }
                        }
                        run.finish();
                        ends.len() - left.len()
                    },
                )
            },
        )
    }

    /// The request on a line, if that is tidy.
    #[inline(always)]
    pub fn quickly<const THOROUGH: bool>(
        &self,
        lanes: impl Lanes,
        shape: Shape,
        padded: &[u8],
        line: Range<usize>,
    ) -> Option<Record> {
        let (text, length) = (padded.get(line.start..)?, line.end - line.start - 1);
        self.request(Quick::<_, THOROUGH>::new(lanes, shape, text, length)?)
    }

    #[inline(always)]
    fn request<'a>(&self, mut line: impl Fields<'a>) -> Option<Record> {
        match self.grammar.parse(&mut line) {
            Ok(Record::Banner | Record::Foreign) | Err(_) => None,
            Ok(record) => Some(record),
        }
    }

    /// Takes the record that starts with this line, and returns where the next starts.
    #[cold]
    #[inline(never)]
    pub fn carefully<'a>(
        &self,
        text: &'a [u8],
        line: Range<usize>,
        fields: &mut Vec<&'a [u8]>,
        sink: &mut Sink,
    ) -> Result<usize, Failure> {
        let length = self.grammar.record_length(&text[line.start..]);
        let end = length.map_or(line.end, |length| line.start + length);
        let raw = &text[line.start..end];
        let Some(record) = self.grammar.read(raw, fields) else {
            return Ok(end);
        };
        match record.and_then(|record| sink.take(record)) {
            Ok(()) => {}
            Err(_) if self.titles.iter().any(|title| title == content(raw)) => {}
            Err(fault) if sink.rules.skip_bad_lines && fault.cause != Cause::Unreadable => {
                sink.tally.bad_lines += 1
            }
            Err(fault) => {
                let above = memchr::memchr_iter(b'\n', &text[..line.start]).count();
                return Err(Failure {
                    misfit_at: record.is_err().then_some(line.start),
                    problem: format!("`{}`: {fault}", excerpt(raw)),
                    ..Failure::new(above, fault)
                });
            }
        }
        Ok(end)
    }
}

/// Lists the line feeds in the strip that starts here, and counts them.
#[inline(always)]
fn list_line_ends(
    lanes: impl Lanes,
    chunk: Padded<'_>,
    strip: usize,
    ends: &mut [u32; STRIP + BLOCK],
) -> usize {
    /// As many as most blocks have. Writing so many every time saves a branch that is hard to predict.
    const AT_ONCE: usize = 6;
    let length = (chunk.length - strip).min(STRIP).next_multiple_of(BLOCK);
    let (blocks, _) = chunk.buffer[strip..][..length].as_chunks();
    let (mut count, mut offset) = (0, strip as u32);
    for block in blocks {
        let (mut bits, mut at) = (lanes.line_ends(block), count);
        count += bits.count_ones() as usize;
        loop {
            for end in &mut ends[at % STRIP..][..AT_ONCE] {
                *end = offset + bits.trailing_zeros();
                bits &= bits.wrapping_sub(1);
            }
            at += AT_ONCE;
            if bits == 0 {
                break;
            }
        }
        offset += BLOCK as u32;
    }
    // The padding may have line feeds too.
    count
        - ends[..count]
            .iter()
            .rev()
            .take_while(|&&end| end as usize >= chunk.length)
            .count()
}
