//! Joins decoded chunks in order, and does what depends on the records before: it numbers devices,
//! splits long requests, runs the cache filter and keeps the limit.

use std::ops::Range;
use std::sync::Arc;

use super::cache::Cache;
use super::chunks::{Buffers, Chunk};
use super::reading::UNFILTERED;
use super::record::spelled;
use super::sink::{DeviceIds, Tally};
use super::source::Source;
use super::text::Remark;
use super::{Access, Reading, TraceOptions};
use crate::{Error, Result};

const MAX_DEVICES: usize = 1 << 16;
/// Long requests are split this many accesses at a time.
const SLICE: usize = 1 << 14;

/// A chunk that is being handed out.
struct Cursor {
    chunk: Chunk,
    /// The requests and the spans that have been started.
    requests: usize,
    spans: usize,
    /// The next piece of a long request, and the request's last byte.
    rest: Option<(Access, u64)>,
}

impl Cursor {
    fn is_done(&self) -> bool {
        self.requests == self.chunk.buffers.sink.accesses().len() && self.rest.is_none()
    }

    fn next_piece(&mut self) -> Option<Access> {
        let sink = &self.chunk.buffers.sink;
        let (piece, last_byte) = self.rest.take().or_else(|| {
            let first = *sink.accesses().get(self.requests)?;
            let span = sink
                .spans
                .get(self.spans)
                .filter(|span| span.index == self.requests);
            self.requests += 1;
            self.spans += usize::from(span.is_some());
            Some((first, span.map_or(first.address, |span| span.last_byte)))
        })?;
        let piece_end = piece.address | (sink.rules.piece_bytes - 1);
        self.rest = (piece_end < last_byte).then(|| {
            (
                Access {
                    address: piece_end + 1,
                    ..piece
                },
                last_byte,
            )
        });
        Some(piece)
    }
}

/// The file that is being joined.
struct File {
    source: Arc<Source>,
    /// The lines or binary records of its chunks so far.
    position: u64,
    tally: Tally,
}

pub(super) struct Joiner {
    cursor: Option<Cursor>,
    file: Option<File>,
    /// Of the files before.
    reading: Reading,
    strays: u64,
    cache: Option<Cache>,
    devices: DeviceIds,
    /// The accesses that are ready: this range of the chunk's own, or else `staged`.
    unchanged: Option<Range<usize>>,
    staged: Vec<Access>,
    /// Accesses handed out.
    pub total: u64,
    pub spare: Vec<Buffers>,
}

impl Joiner {
    pub fn new(options: &TraceOptions, warmup: u64) -> Result<Self> {
        Ok(Self {
            cursor: None,
            file: None,
            strays: 0,
            reading: Reading {
                format: options.format,
                page_size: options.page_size.unwrap_or_default(),
                cache: options.cache,
                warmup,
                limit: options.limit,
                ..Reading::default()
            },
            cache: options.cache.map(Cache::new).transpose()?,
            devices: DeviceIds::default(),
            unchanged: None,
            staged: Vec::new(),
            total: 0,
            spare: Vec::new(),
        })
    }

    /// The accesses that the limit still allows.
    pub fn room(&self) -> usize {
        let left = self.reading.limit.unwrap_or(u64::MAX) - self.total;
        left.try_into().unwrap_or(usize::MAX)
    }

    /// What has been read so far.
    pub fn reading(&self) -> Reading {
        let mut reading = self.with_open_file();
        if let Some(File { source, tally, .. }) = &self.file {
            reading.tell_strays(self.strays + tally.stray, source.format);
        }
        reading
    }

    fn with_open_file(&self) -> Reading {
        let mut reading = self.reading.clone();
        if let Some(File { source, tally, .. }) = &self.file {
            let name = &source.name;
            (reading.format, reading.fetches) = (Some(source.format), source.rules.fetches);
            reading.records += tally.records;
            reading.skipped += tally.skipped();
            reading.bad_lines += tally.bad_lines;
            reading.notes.extend(source.notes.iter().cloned());
            reading.notes.extend(
                source
                    .syntax
                    .mix(&tally.commands)
                    .map(|mix| format!("{name}: {mix}")),
            );
            match source.remark {
                Some(Remark::Note(note)) => {
                    reading.notes.push(format!("{name}: {}", spelled(note)))
                }
                Some(Remark::Caution(caution)) => reading.warn(caution.to_owned()),
                Some(Remark::TakenAtCpu) if reading.cache.is_none() => {
                    reading.warn(format!("a {} trace with marks {UNFILTERED}", source.format));
                }
                _ => {}
            }
        }
        reading
    }

    /// Starts on the next chunk, once [`Self::advance`] has finished the last.
    pub fn load(&mut self, mut chunk: Chunk) -> Result<()> {
        if !self
            .file
            .as_ref()
            .is_some_and(|file| Arc::ptr_eq(&file.source, &chunk.source))
        {
            self.reading = self.with_open_file();
            self.strays += self.file.as_ref().map_or(0, |file| file.tally.stray);
            let (source, tally) = (chunk.source.clone(), Tally::default());
            self.file = Some(File {
                position: source.lines_above,
                source,
                tally,
            });
        }
        chunk.decode();
        let sink = &mut chunk.buffers.sink;
        let ids: Vec<u32> = sink
            .devices
            .devices
            .iter()
            .map(|&device| self.devices.id(device))
            .collect();
        if self.devices.devices.len() > MAX_DEVICES {
            let problem = spelled(
                "the trace names more than the limit of 65536 devices; check {device_column}",
            );
            return Err(Error::too_large(problem).at(&chunk.source.name));
        } else if ids.iter().zip(0..).any(|(&id, local)| id != local) {
            sink.accesses_mut()
                .iter_mut()
                .for_each(|access| access.device = ids[access.device as usize]);
        }
        self.cursor = Some(Cursor {
            chunk,
            requests: 0,
            spans: 0,
            rest: None,
        });
        Ok(())
    }

    /// Makes the chunk's next accesses [ready](Self::ready). Returns false if it has no more.
    pub fn advance(&mut self) -> Result<bool> {
        let room = self.room();
        self.unchanged = None;
        self.staged.clear();
        let Some(cursor) = self
            .cursor
            .as_mut()
            .filter(|cursor| room > 0 && !cursor.is_done())
        else {
            return self.finish_chunk().map(|()| false);
        };
        let sink = &cursor.chunk.buffers.sink;
        if self.cache.is_none() && sink.spans.is_empty() {
            let end = sink
                .accesses()
                .len()
                .min(cursor.requests.saturating_add(room));
            self.unchanged = Some(std::mem::replace(&mut cursor.requests, end)..end);
        } else {
            while self.staged.len() < room.min(SLICE)
                && let Some(piece) = cursor.next_piece()
            {
                match &mut self.cache {
                    Some(cache) => cache.access(piece, &mut self.staged),
                    None => self.staged.push(piece),
                }
            }
            self.staged.truncate(room);
        }
        self.total += self.ready().len() as u64;
        if self.room() == 0 {
            self.staged = self.ready().to_vec();
            self.unchanged = None;
            self.finish_chunk()?;
        }
        Ok(true)
    }

    pub fn ready(&self) -> &[Access] {
        match (&self.unchanged, &self.cursor) {
            (Some(range), Some(cursor)) => &cursor.chunk.buffers.sink.accesses()[range.clone()],
            _ => &self.staged,
        }
    }

    fn finish_chunk(&mut self) -> Result<()> {
        let is_at_limit = self.room() == 0;
        let (
            Some(Cursor {
                mut chunk,
                requests,
                ..
            }),
            Some(file),
        ) = (self.cursor.take(), &mut self.file)
        else {
            return Ok(());
        };
        if is_at_limit {
            // What lies past the limit is neither counted nor an error.
            chunk.decode_up_to(requests);
        }
        file.tally += &chunk.buffers.sink.tally;
        match chunk.outcome.take() {
            Some(Err(failure)) => {
                return Err(file.source.explain(failure, file.position, chunk.padded()));
            }
            Some(Ok(records)) => file.position += records,
            None => {}
        }
        self.spare.push(chunk.buffers);
        Ok(())
    }
}
