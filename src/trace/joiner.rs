//! Joins decoded segments in order, and does what depends on the records before: it numbers
//! devices, splits long requests, runs the cache filter, keeps the limit and samples the pages.

use std::ops::Range;
use std::sync::Arc;

use super::cache::Cache;
use super::counts::RecordCounts;
use super::reading::UNFILTERED;
use super::segments::{Buffers, Segment};
use super::sink::{Context, DeviceIds};
use super::source::Source;
use super::text::Remark;
use super::{Access, Reading, Sieve, TraceOptions};
use crate::{Error, Result};

const MAX_DEVICES: usize = 1 << 16;
/// The most requests that a disk has under way.
const QUEUE_DEPTH: u64 = 256;
/// Long requests are split this many accesses at a time.
const SLICE: usize = 1 << 14;

/// A segment that is being handed out.
struct Cursor {
    segment: Segment,
    /// The requests and the long ones that have been started.
    requests: usize,
    long_requests: usize,
    /// The next piece of a long request, and the request's last byte.
    rest: Option<(Access, u64)>,
}

impl Cursor {
    fn is_done(&self) -> bool {
        self.requests == self.segment.buffers.sink.accesses.len() && self.rest.is_none()
    }

    fn next_piece(&mut self) -> Option<Access> {
        let sink = &self.segment.buffers.sink;
        let (piece, last_byte) = self.rest.take().or_else(|| {
            let first = *sink.accesses.get(self.requests)?;
            let long = sink.long_requests.get(self.long_requests);
            let long = long.filter(|&&(place, _)| place == self.requests);
            self.requests += 1;
            self.long_requests += usize::from(long.is_some());
            Some((
                first,
                long.map_or(first.address, |&(_, last_byte)| last_byte),
            ))
        })?;
        let piece_end = piece.address | (sink.settings.piece_bytes - 1);
        let address = piece_end.wrapping_add(1);
        self.rest = (piece_end < last_byte).then_some((Access { address, ..piece }, last_byte));
        Some(piece)
    }
}

/// The file that is being joined.
struct File {
    source: Arc<Source>,
    /// The lines or binary records of its segments so far.
    position: u64,
    counts: RecordCounts,
    context: Context,
}

impl File {
    /// Adds what there is to say of it.
    fn tell(&self, reading: &mut Reading) {
        let Self { source, counts, .. } = self;
        let (name, format) = (&source.name, source.format);
        (reading.format, reading.fetches) = (Some(format), source.settings.fetches);
        reading.records += counts.records;
        reading.skipped += counts.routine + counts.stray + counts.bad_lines;
        reading.bad_lines += counts.bad_lines;
        reading.notes.extend(source.notes.iter().cloned());
        source
            .warnings
            .iter()
            .for_each(|wording| reading.warn(wording.clone()));
        let mut note = source.syntax.mix(&counts.by_kind);
        match &source.remark {
            Some(Remark::Note(wording)) => note = Some((*wording).to_owned()),
            Some(Remark::TakenAtCpu) if reading.cache.is_none() => {
                reading.warn(format!("a {format} trace with marks {UNFILTERED}"));
            }
            _ => {}
        }
        let mut stages = (source.stages.iter().zip(&counts.by_kind))
            .skip(self.context.stage.map_or(0, usize::from));
        if let Some((stage, &counted)) = stages.next() {
            note = Some(format!("each request is counted once, {stage}"));
            // A few were under way when the log began: a tenth, or two, but no more than a queue holds.
            let under_way = (counted / 10 + 2).min(QUEUE_DEPTH);
            let is_more = |&(_, &shown): &(_, &u64)| shown.saturating_sub(counted) > under_way;
            if let Some((later, _)) = stages.find(is_more) {
                reading.warn(format!(
                    "requests were counted {stage}, but the log shows more of them {later}, and \
                     those are left out; keep the lines of one kind"
                ));
            }
        }
        reading
            .notes
            .extend(note.map(|note| format!("{name}: {note}")));
    }
}

pub(super) struct Joiner {
    cursor: Option<Cursor>,
    file: Option<File>,
    /// Of the files before.
    reading: Reading,
    /// Of all files so far.
    counts: RecordCounts,
    cache: Option<Cache>,
    devices: DeviceIds,
    pub sieve: Option<Sieve>,
    /// The trace's next accesses: this range of the segment's own, or else `staged`.
    unchanged: Option<Range<usize>>,
    staged: Vec<Access>,
    /// Those of them that the sieve keeps, if it had to look.
    kept: Vec<Access>,
    has_sifted: bool,
    /// The trace's accesses so far, kept or not.
    pub total: u64,
    pub spare: Vec<Buffers>,
}

impl Joiner {
    pub fn new(options: &TraceOptions, warmup: u64) -> Result<Self> {
        let page_size = options.page_size.unwrap_or_default();
        Ok(Self {
            cursor: None,
            file: None,
            counts: RecordCounts::default(),
            reading: Reading {
                format: options.format,
                page_size,
                cache: options.cache,
                warmup,
                limit: options.limit,
                ..Reading::default()
            },
            cache: options.cache.map(Cache::new).transpose()?,
            devices: DeviceIds::default(),
            sieve: Sieve::new(options.sample, page_size, warmup),
            unchanged: None,
            kept: Vec::new(),
            has_sifted: false,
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
        let mut reading = self.reading.clone();
        reading.sampling = self.sieve.as_ref().map(|sieve| sieve.sampling);
        if let Some(file) = &self.file {
            file.tell(&mut reading);
            reading.tell_strays(self.counts.stray, file.source.format);
            if reading.fetches != file.source.counts_fetches && self.counts.fetches == 0 {
                reading
                    .warn("no record is marked as a fetch, so ``fetches`` changes nothing".into());
            }
        }
        reading
    }

    /// Starts on the next segment, once [`Self::advance`] has finished the last.
    pub fn load(&mut self, mut segment: Segment) -> Result<()> {
        let source = &segment.source;
        if let Some(ended) = self.file.take_if(|file| !Arc::ptr_eq(&file.source, source)) {
            ended.tell(&mut self.reading);
        }
        let file = self.file.get_or_insert_with(|| File {
            source: source.clone(),
            position: source.lines_above,
            counts: RecordCounts::default(),
            context: source.syntax.context().unwrap_or_default(),
        });
        if segment.outcome.is_none() {
            segment.context = file.context.clone();
            segment.decode(segment.source.settings, usize::MAX);
        }
        if let Some(sieve) = &mut self.sieve {
            // Where the warm-up or the limit ends, it matters where each dropped access stood.
            let (sink, limit) = (
                &segment.buffers.sink,
                self.reading.limit.unwrap_or(u64::MAX),
            );
            if sieve.is_one_phase(sink.span()) && self.total + sink.span() < limit {
                sieve.count(sink.dropped, 0);
                self.total += sink.dropped.total();
            } else if sink.dropped.total() > 0 {
                segment.decode_up_to(usize::MAX);
            }
        }
        let sink = &mut segment.buffers.sink;
        file.context = sink.context.clone();
        let ids: Vec<u32> = sink
            .devices
            .devices
            .iter()
            .map(|&device| self.devices.id(device))
            .collect();
        if self.devices.devices.len() > MAX_DEVICES {
            let problem =
                "the trace names more than the limit of 65536 devices; check ``device_column``";
            return Err(Error::too_large(problem).at(&segment.source.name));
        } else if ids.iter().zip(0..).any(|(&id, local)| id != local) {
            sink.accesses
                .iter_mut()
                .for_each(|access| access.device = ids[access.device as usize]);
        }
        self.cursor = Some(Cursor {
            segment,
            requests: 0,
            long_requests: 0,
            rest: None,
        });
        Ok(())
    }

    /// Makes the segment's next accesses [ready](Self::ready). Returns false if it has no more.
    pub fn advance(&mut self) -> Result<bool> {
        let room = self.room();
        self.unchanged = None;
        self.staged.clear();
        self.has_sifted = false;
        let Some(cursor) = self
            .cursor
            .as_mut()
            .filter(|cursor| room > 0 && !cursor.is_done())
        else {
            return self.finish_segment().map(|()| false);
        };
        let sink = &cursor.segment.buffers.sink;
        if self.cache.is_none() && sink.long_requests.is_empty() {
            let end = sink
                .accesses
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
        let next = match &self.unchanged {
            Some(range) => &cursor.segment.buffers.sink.accesses[range.clone()],
            None => &self.staged,
        };
        self.total += next.len() as u64;
        match &mut self.sieve {
            Some(sieve) if cursor.segment.buffers.sink.is_sifted() => {
                sieve.count(Sieve::total(next), next.len());
            }
            Some(sieve) => {
                sieve.sift(next, &mut self.kept);
                self.has_sifted = true;
            }
            None => {}
        }
        if self.room() == 0 {
            self.staged = self.ready().to_vec();
            self.unchanged = None;
            self.finish_segment()?;
        }
        Ok(true)
    }

    pub fn ready(&self) -> &[Access] {
        match (&self.unchanged, &self.cursor) {
            _ if self.has_sifted => &self.kept,
            (Some(range), Some(cursor)) => &cursor.segment.buffers.sink.accesses[range.clone()],
            _ => &self.staged,
        }
    }

    fn finish_segment(&mut self) -> Result<()> {
        let is_at_limit = self.room() == 0;
        let (Some(cursor), Some(file)) = (self.cursor.take(), &mut self.file) else {
            return Ok(());
        };
        let mut segment = cursor.segment;
        if is_at_limit {
            // What lies past the limit is neither counted nor an error.
            segment.decode_up_to(cursor.requests);
        }
        self.counts += &segment.buffers.sink.counts;
        file.counts += &segment.buffers.sink.counts;
        match segment.outcome.take() {
            Some(Err(failure)) => {
                return Err(file
                    .source
                    .explain(failure, file.position, segment.padded()));
            }
            Some(Ok(records)) => file.position += records,
            None => {}
        }
        self.spare.push(segment.buffers);
        Ok(())
    }
}
