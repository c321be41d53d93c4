//! Runs a grammar over a chunk of lines.

use super::careful::{content, trim};
use super::lanes::{BLOCK, Lanes, Scalar};
use super::quick::{Quick, Stops};
use super::sample::{self, Row, Rows};
use super::{Evidence, Grammar, Remark};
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
                    line: trim(line),
                    fields,
                    record,
                }),
            }
        }
        rows
    }

    fn bind(self: Box<Self>, rows: &Rows<'_>, titles: Vec<Vec<u8>>) -> Box<dyn Syntax> {
        let model = rows.first().map_or(&[][..], |row| row.line);
        Box::new(Lines {
            stops: Stops::new(&self.stops(model)),
            grammar: *self,
            titles,
        })
    }
}

pub(super) struct Lines<G> {
    pub grammar: G,
    pub stops: Stops,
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
            return crate::base::simd::with_avx2(
                simd,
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
        let (mut ends, mut fields) = ([0; STRIP + BLOCK], Vec::new());
        let (mut start, mut lines) = (0, 0);
        for strip in (0..chunk.length).step_by(STRIP) {
            let bytes = (chunk.length - strip).min(STRIP);
            let count = list_line_ends(lanes, &chunk.buffer[strip..], bytes, &mut ends);
            lines += count as u64;
            for &end in &ends[..count] {
                let end = strip + usize::from(end);
                if end < start {
                    continue;
                }
                let record = self.quickly(lanes, &chunk.buffer[start..], end - start);
                start = match record {
                    Some(record) if sink.take(record).is_ok() => end + 1,
                    _ => self.carefully(chunk.bytes(), start..end + 1, &mut fields, sink)?,
                };
                if sink.is_full() {
                    return Ok(lines);
                }
            }
        }
        Ok(lines)
    }

    /// The request on a tidy line, whose line feed comes after `length` bytes.
    #[inline(always)]
    pub fn quickly(&self, lanes: impl Lanes, text: &[u8], mut length: usize) -> Option<Record> {
        if text.get(length.wrapping_sub(1)) == Some(&b'\r') {
            length -= 1;
        }
        let mut line = Quick::new(lanes, &self.stops, text.first_chunk()?, length);
        let record = self.grammar.parse(&mut line).ok()?;
        let is_request = matches!(record, Record::Request(..) | Record::Eviction { .. });
        (is_request && line.stayed_inside()).then_some(record)
    }

    /// Takes the record that starts with this line, and returns where the next starts.
    #[cold]
    #[inline(never)]
    pub fn carefully<'a>(
        &self,
        text: &'a [u8],
        line: std::ops::Range<usize>,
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

/// Lists the line feeds among the first `length` bytes of some padded text, and counts them.
#[inline(always)]
fn list_line_ends(
    lanes: impl Lanes,
    text: &[u8],
    length: usize,
    ends: &mut [u16; STRIP + BLOCK],
) -> usize {
    /// More than most blocks have. Writing as many every time saves a branch that is hard to predict.
    const AT_ONCE: usize = 6;
    let (blocks, _) = text[..length.next_multiple_of(BLOCK)].as_chunks();
    let mut count = 0;
    for (block, offset) in blocks.iter().zip((0u16..).step_by(BLOCK)) {
        let (mut bits, mut at) = (lanes.line_ends(block), count);
        count += bits.count_ones() as usize;
        loop {
            for end in &mut ends[at % STRIP..][..AT_ONCE] {
                *end = offset + bits.trailing_zeros() as u16;
                bits &= bits.wrapping_sub(1);
            }
            at += AT_ONCE;
            if bits == 0 {
                break;
            }
        }
    }
    ends[..count].partition_point(|&end| usize::from(end) < length)
}
