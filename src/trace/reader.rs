//! Several inputs read as one stream of accesses, and the account of what was read.

use std::collections::VecDeque;

use super::decoder::Decoder;
use super::sink::Sink;
use super::{Access, CacheSpec, Columns, Format, Input, TraceOptions};
use crate::memory::PageSize;
use crate::{Error, Result};

const BATCH: u64 = 1 << 11;

/// How a trace was read.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The format, or `None` for accesses that came through the library.
    pub format: Option<Format>,
    /// The page size.
    pub page_size: PageSize,
    /// The cache filter, if any.
    pub cache: Option<CacheSpec>,
    /// The accesses that filled the memory without being counted.
    pub warmup: u64,
    /// The limit on accesses, if any.
    pub limit: Option<u64>,
    /// Whether instruction fetches counted as reads.
    pub fetches: bool,
    /// Records that asked for at least one byte.
    pub records: u64,
    /// Records left out: fetches, commands, empty requests, program output and bad lines.
    pub skipped: u64,
    /// The malformed lines among those.
    pub bad_lines: u64,
    /// Choices that the reader made, such as a title skipped. A saved profile drops them.
    pub notes: Vec<String>,
}

impl Reading {
    /// Reasons to doubt what was read, each with its fix.
    pub(crate) fn cautions(&self) -> Vec<String> {
        let unfiltered = self
            .format
            .filter(|f| f.is_taken_at_cpu() && self.cache.is_none());
        let unfiltered = unfiltered.map(|format| {
            format!(
                "a {format} trace records what the CPU issues, and no cache filter was applied; \
                 for what reaches memory, pass --cache, such as --cache 2MiB"
            )
        });
        let bad =
            (self.bad_lines > 0).then(|| format!("skipped {} malformed line(s)", self.bad_lines));
        unfiltered.into_iter().chain(bad).collect()
    }
}

/// The accesses of one or more inputs, in order. It streams, and ends after an error.
pub struct TraceReader {
    name: String,
    inputs: VecDeque<Input>,
    options: TraceOptions,
    decoder: Option<Decoder>,
    sink: Sink,
    reading: Reading,
    /// Accesses handed out in batches.
    total: u64,
    /// How much of the batch the iterator has yielded.
    yielded: usize,
    failed: bool,
}

impl TraceReader {
    /// The first input that holds anything decides the format.
    ///
    /// A warm-up given as a share takes one more pass to count the accesses, for which a pipe is
    /// copied to a temporary file.
    pub fn open(mut inputs: Vec<Input>, options: &TraceOptions) -> Result<Self> {
        let mut options = options.clone();
        if options.columns != Columns::default()
            && *options.format.get_or_insert(Format::Csv) != Format::Csv
        {
            return Err(Error::request(
                "the column, radix, mark and unit options describe a table; pass --format csv",
            ));
        }
        if inputs.is_empty() || options.limit == Some(0) {
            return Err(Error::request(
                "nothing to read: give a trace, and a --limit above 0",
            ));
        }
        let warmup = options.warmup.take().map_or(Ok(0), |warmup| {
            warmup.accesses(|| {
                let copies = inputs
                    .iter_mut()
                    .map(Input::duplicate)
                    .collect::<Result<_>>()?;
                let mut counter = Self::open(copies, &options)?;
                while !counter.next_batch()?.is_empty() {}
                Ok(counter.total)
            })
        })?;
        let sink = Sink::new(&options);
        Ok(Self {
            name: Input::joint_name(&inputs),
            inputs: inputs.into(),
            reading: Reading {
                page_size: sink.page_size,
                cache: options.cache,
                warmup,
                limit: options.limit,
                ..Reading::default()
            },
            options,
            decoder: None,
            sink,
            total: 0,
            yielded: 0,
            failed: false,
        })
    }

    /// The inputs' names.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What has been read so far.
    pub fn reading(&self) -> Reading {
        let mut reading = Reading {
            format: self.options.format,
            fetches: self.sink.fetches,
            records: self.sink.records,
            skipped: self.sink.skipped,
            bad_lines: self.sink.bad_lines,
            ..self.reading.clone()
        };
        reading
            .notes
            .extend(self.decoder.iter().flat_map(|d| d.notes.clone()));
        reading
    }

    pub(crate) fn max_pages(&self) -> u64 {
        self.options
            .max_pages
            .unwrap_or(TraceOptions::DEFAULT_MAX_PAGES)
    }

    /// Hands the next accesses to `take`. Returns false once the trace has ended.
    pub(crate) fn read_some(&mut self, mut take: impl FnMut(&[Access]) + Send) -> Result<bool> {
        for _ in 0..16 {
            match self.next_batch()? {
                [] => return Ok(false),
                accesses => take(accesses),
            }
        }
        Ok(true)
    }

    /// The next accesses. They are none at the end of the trace.
    pub(super) fn next_batch(&mut self) -> Result<&[Access]> {
        let left = self.options.limit.unwrap_or(u64::MAX) - self.total;
        let want = left.min(BATCH) as usize;
        self.sink.accesses.clear();
        while self.sink.accesses.len() < want && self.decode(want)? {}
        self.sink
            .accesses
            .truncate(left.try_into().unwrap_or(usize::MAX));
        self.total += self.sink.accesses.len() as u64;
        if self.sink.accesses.is_empty() {
            self.check_not_empty()?;
        }
        Ok(&self.sink.accesses)
    }

    /// Decodes some more or opens the next input. Returns false once all have ended.
    fn decode(&mut self, want: usize) -> Result<bool> {
        if let Some(decoder) = &mut self.decoder {
            if !decoder.decode(&mut self.sink, want)? {
                self.reading.notes.append(&mut decoder.notes);
                self.decoder = None;
            }
            return Ok(true);
        }
        let Some(input) = self.inputs.pop_front() else {
            return Ok(false);
        };
        self.decoder = Decoder::open(input, &self.options)?;
        if let Some(Decoder { format, .. }) = self.decoder {
            self.options.format = Some(format);
            self.sink.fetches = self.options.fetches.unwrap_or(format == Format::Dinero);
        }
        Ok(true)
    }

    fn check_not_empty(&self) -> Result<()> {
        let (warmup, total, skipped) = (self.reading.warmup, self.total, self.sink.skipped);
        let problem = match total {
            0 if skipped > 0 => format!(
                "the trace is empty of accesses: all {skipped} records were skipped; check \
                 --format and --fetches"
            ),
            0 => "the trace is empty: it holds no accesses; check how it was captured".to_owned(),
            _ if warmup >= total => format!(
                "a warm-up of {warmup} accesses covers the whole trace of {total}; lower --warmup"
            ),
            _ => return Ok(()),
        };
        Err(Error::data(&self.name, problem))
    }
}

impl Iterator for TraceReader {
    type Item = Result<Access>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.failed {
            return None;
        }
        if self.yielded >= self.sink.accesses.len() {
            self.yielded = 0;
            if let Err(error) = self.next_batch() {
                self.failed = true;
                return Some(Err(error));
            }
        }
        self.yielded += 1;
        self.sink.accesses.get(self.yielded - 1).copied().map(Ok)
    }
}
