//! Cuts the inputs into segments of whole records, which any thread can then decode.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read};
use std::sync::Arc;

use super::formats::table::Table;
use super::record::{Cause, Failure};
use super::sink::{Context, Settings, Sink};
use super::source::{MAX_LINE_BYTES, Sampled, Source, line_too_long};
use super::syntax::Padded;
use super::{Format, Input, Radix, TraceOptions};
use crate::base::text::Stream;
use crate::{Error, Result};

/// Small enough that the bytes and their accesses stay in a core's cache.
const SEGMENT_BYTES: usize = 1 << 17;
/// How many later files may be opened early, to settle a radix that the first leaves open.
const LOOK_AHEAD: usize = 16;

/// A segment's memory, which is used again.
#[derive(Default)]
pub(super) struct Buffers {
    bytes: Vec<u8>,
    pub sink: Sink,
}

/// Some whole records of one file.
pub(super) struct Segment {
    pub source: Arc<Source>,
    pub buffers: Buffers,
    length: usize,
    /// At its start. The joiner fills it in, if the format needs one.
    pub context: Context,
    /// Its count of lines or binary records, or its first fault. `None` until it is decoded.
    pub outcome: Option<std::result::Result<u64, Failure>>,
}

impl Segment {
    pub fn padded(&self) -> Padded<'_> {
        let (buffer, length) = (&self.buffers.bytes, self.length);
        Padded { buffer, length }
    }

    /// Decodes it ahead of its turn, if that is possible.
    pub fn decode_early(&mut self) {
        if self.outcome.is_none() && self.source.syntax.context().is_none() {
            self.decode(self.source.settings, usize::MAX);
        }
    }

    /// Decodes it anew with no page dropped, as far as the record that makes this many requests.
    pub fn decode_up_to(&mut self, requests: usize) {
        let (pages, usual) = (Default::default(), self.source.settings);
        self.decode(Settings { pages, ..usual }, requests);
    }

    pub fn decode(&mut self, settings: Settings, requests: usize) {
        let (buffer, length, sink) = (&self.buffers.bytes, self.length, &mut self.buffers.sink);
        sink.reset(settings, self.context.clone(), requests);
        self.outcome = Some(self.source.syntax.decode(Padded { buffer, length }, sink));
    }
}

struct OpenFile {
    source: Arc<Source>,
    stream: Stream,
    /// The start of a record that the last segment cut.
    carried: Vec<u8>,
    /// A failed read, which is reported after the records before it.
    error: Option<Error>,
    has_ended: bool,
}

impl OpenFile {
    /// Reads until `bytes` has `length` bytes from `filled` on, or the stream ends.
    fn fill(&mut self, bytes: &mut Vec<u8>, mut filled: usize, length: usize) -> usize {
        if bytes.len() <= length + Padded::PADDING {
            bytes.resize(length + Padded::PADDING + 1, 0);
        }
        while filled < length && !self.has_ended {
            match self.stream.read(&mut bytes[filled..length]) {
                Ok(0) => self.has_ended = true,
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    (self.error, self.has_ended) = (Some(Error::io(&self.source.name, error)), true)
                }
            }
        }
        filled
    }

    fn cut(&mut self, mut buffers: Buffers) -> Segment {
        let (bytes, source) = (&mut buffers.bytes, self.source.clone());
        let mut filled = self.carried.len();
        bytes.resize(bytes.len().max(filled), 0);
        bytes[..filled].copy_from_slice(&self.carried);
        let mut outcome = None;
        let length = loop {
            filled = self.fill(bytes, filled, (filled / SEGMENT_BYTES + 1) * SEGMENT_BYTES);
            if self.has_ended && self.error.is_none() {
                if source.is_text() && bytes[..filled].last().is_some_and(|&last| last != b'\n') {
                    bytes[filled] = b'\n';
                    filled += 1;
                }
                break filled;
            }
            match source.syntax.whole(&bytes[..filled]) {
                0 if filled > MAX_LINE_BYTES => {
                    let problem = line_too_long(&bytes[..filled]);
                    outcome = Some(Err(Failure::new(0, Cause::Limit, problem)));
                    buffers.sink.reset(source.settings, Context::default(), 0);
                    self.has_ended = true;
                    break 0;
                }
                0 if !self.has_ended => {}
                whole => break whole,
            }
        };
        self.carried.clear();
        self.carried
            .extend_from_slice(&buffers.bytes[length..filled]);
        Segment {
            source,
            buffers,
            length,
            context: Context::default(),
            outcome,
        }
    }
}

/// The inputs' segments in order. They end after an error.
pub(super) struct Segments {
    options: TraceOptions,
    inputs: VecDeque<Input>,
    /// Inputs that were opened ahead of their turn.
    sampled: VecDeque<Result<Option<Sampled>>>,
    file: Option<OpenFile>,
    /// The first file that holds anything decides these.
    format: Option<Format>,
    table: Option<Table>,
    pub spare: Vec<Buffers>,
}

impl Segments {
    pub fn new(inputs: Vec<Input>, options: TraceOptions) -> Self {
        Self {
            options,
            inputs: inputs.into(),
            sampled: VecDeque::new(),
            file: None,
            format: None,
            table: None,
            spare: Vec::new(),
        }
    }

    fn open(&mut self, mut file: Sampled) -> Result<OpenFile> {
        let found = match (self.options.format, self.format) {
            (Some(named), _) => (named, None),
            (_, Some(first)) => file
                .check_follows(first, &self.options)
                .map(|()| (first, None))?,
            _ => file.detect(&self.options)?,
        };
        if self.format.replace(found.0).is_none() && found.0 == Format::Csv {
            self.settle_radix(&file);
        }
        let source = Source::new(&mut file, found, &self.options, &mut self.table)?;
        Ok(OpenFile {
            source: Arc::new(source),
            stream: file.stream,
            carried: Vec::new(),
            error: None,
            has_ended: false,
        })
    }

    /// A short first table may be all digits by chance, and then a later one shows the radix.
    fn settle_radix(&mut self, first: &Sampled) {
        if self.inputs.is_empty()
            || !first
                .table(&self.options)
                .is_some_and(|table| table.layout.radix_is_guess)
        {
            return;
        }
        for input in self.inputs.drain(..self.inputs.len().min(LOOK_AHEAD)) {
            self.sampled
                .push_back(Sampled::new(input, &self.options.cancel));
        }
        let tables = self
            .sampled
            .iter()
            .flatten()
            .flatten()
            .filter_map(|file| file.table(&self.options));
        if tables
            .map(|table| table.layout.radix)
            .any(|radix| radix == Radix::Hex)
        {
            self.options.columns.radix = Some(Radix::Hex);
        }
    }

    fn cut(&mut self) -> Result<Option<Segment>> {
        loop {
            self.options.cancel.check()?;
            match &mut self.file {
                Some(file) if !file.has_ended => {
                    return Ok(Some(file.cut(self.spare.pop().unwrap_or_default())));
                }
                _ => self
                    .file
                    .take()
                    .and_then(|file| file.error)
                    .map_or(Ok(()), Err)?,
            }
            let next = self.sampled.pop_front().or_else(|| {
                self.inputs
                    .pop_front()
                    .map(|input| Sampled::new(input, &self.options.cancel))
            });
            let Some(sampled) = next.transpose()? else {
                return Ok(None);
            };
            self.file = sampled.map(|file| self.open(file)).transpose()?;
        }
    }
}

impl Iterator for Segments {
    type Item = Result<Segment>;

    fn next(&mut self) -> Option<Self::Item> {
        let segment = self.cut().transpose();
        if matches!(segment, Some(Err(_))) {
            self.inputs.clear();
            self.sampled.clear();
        }
        segment
    }
}
