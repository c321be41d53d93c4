//! Several inputs read as one stream of accesses.

use std::collections::VecDeque;

use rayon::prelude::*;

use super::joiner::Joiner;
use super::segments::{Segment, Segments};
use super::text::Marks;
use super::{Access, Columns, Format, Input, Reading, TraceOptions};
use crate::base::option::Opt;
use crate::{Cancel, Error, Result};

/// The segments that one round of [`TraceReader::read_some`] takes for each thread.
const SEGMENTS_A_THREAD: usize = 4;
const MAX_SEGMENTS_A_ROUND: usize = 128;
/// So many accesses are more than the segments in flight usually hold.
const FAR_FROM_LIMIT: usize = 1 << 24;

/// The accesses of one or more inputs, in order. It streams, and ends after an error.
pub struct TraceReader {
    name: String,
    max_pages: u64,
    cancel: Cancel,
    segments: Segments,
    /// Segments on their way, the decoded ones first.
    decoded: VecDeque<Result<Segment>>,
    undecoded: Vec<Result<Segment>>,
    joiner: Joiner,
    /// How many of the joiner's ready accesses the iterator has yielded.
    yielded: usize,
    has_ended: bool,
}

fn check(options: &mut TraceOptions) -> Result<()> {
    let problem = if options.columns != Columns::default()
        && *options.format.get_or_insert(Format::Csv) != Format::Csv
    {
        "the column, radix, mark, unit and separator options describe a table; pass ``format`` csv"
    } else if options.limit == Some(0) {
        "nothing to read: give a ``limit`` above 0"
    } else if options.columns.write_marks.len() > Marks::MAX_WORDS {
        "``write_marks`` takes at most 128 marks"
    } else {
        return Ok(());
    };
    Err(Error::request(problem))
}

impl TraceReader {
    /// The first input that holds anything decides the format.
    ///
    /// A warm-up given as a share takes one more pass to count the accesses, for which a pipe is
    /// copied to a temporary file.
    pub fn open(mut inputs: Vec<Input>, options: &TraceOptions) -> Result<Self> {
        let mut options = options.clone();
        check(&mut options)?;
        if inputs.is_empty() {
            return Err(Error::request("nothing to read: give a trace"));
        }
        let warmup = options.warmup.take().map_or(Ok(0), |warmup| {
            warmup.accesses(|| {
                let copies = inputs.iter_mut().map(Input::duplicate);
                let mut counter = Self::open(copies.collect::<Result<_>>()?, &options)?;
                while counter.read_some(|_| {})? {}
                Ok(counter.joiner.total)
            })
        })?;
        Ok(Self {
            name: Input::joint_name(&inputs),
            max_pages: options.max_pages.unwrap_or(TraceOptions::DEFAULT_MAX_PAGES),
            cancel: options.cancel.clone(),
            joiner: Joiner::new(&options, warmup)?,
            segments: Segments::new(inputs, options),
            decoded: VecDeque::new(),
            undecoded: Vec::new(),
            yielded: 0,
            has_ended: false,
        })
    }

    /// The inputs' names.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What has been read so far.
    pub fn reading(&self) -> Reading {
        self.joiner.reading()
    }

    pub(crate) fn max_pages(&self) -> u64 {
        self.max_pages
    }

    /// Hands the next accesses to `take`. Returns false once the trace has ended.
    ///
    /// With threads to spare, later segments are cut and decoded meanwhile. The threads are
    /// rayon's, and none waits on another but to steal its work.
    pub(crate) fn read_some(&mut self, mut take: impl FnMut(&[Access]) + Send) -> Result<bool> {
        self.cancel.check()?;
        let threads = rayon::current_num_threads();
        // Reading ahead of a limit could wait on a pipe for bytes that are not wanted.
        if threads > 1 && self.joiner.room() > FAR_FROM_LIMIT {
            self.work_ahead(
                (threads * SEGMENTS_A_THREAD).min(MAX_SEGMENTS_A_ROUND),
                &mut take,
            )?;
            if !self.decoded.is_empty() || !self.undecoded.is_empty() {
                return Ok(true);
            }
        }
        for _ in 0..SEGMENTS_A_THREAD {
            if !self.advance()? {
                return Ok(false);
            }
            take(self.joiner.ready());
        }
        Ok(true)
    }

    /// One round of three steps at once: joins the decoded segments, decodes those that are cut,
    /// and cuts more. It pays where decoding is most of the work, as behind a cache filter.
    fn work_ahead(
        &mut self,
        count: usize,
        take: &mut (impl FnMut(&[Access]) + Send),
    ) -> Result<()> {
        let Self {
            segments,
            decoded,
            undecoded,
            joiner,
            ..
        } = self;
        let wanted = if decoded.len() > count { 0 } else { count };
        let mut join = || {
            // A few records can make millions of accesses, and the taker must get a turn.
            let enough = joiner.total + ((count as u64) << 16);
            while joiner.total < enough && joiner.room() > 0 {
                if joiner.advance()? {
                    take(joiner.ready());
                } else if let Some(segment) = decoded.pop_front() {
                    joiner.load(segment?)?;
                } else {
                    break;
                }
            }
            Ok(())
        };
        let decode = || {
            undecoded
                .par_iter_mut()
                .flatten()
                .for_each(Segment::decode_early)
        };
        let cut = || segments.by_ref().take(wanted).collect();
        let (joined, (cut, ())) = rayon::join(&mut join, || rayon::join(cut, decode));
        self.decoded
            .extend(std::mem::replace(&mut self.undecoded, cut));
        self.segments.spare.append(&mut self.joiner.spare);
        joined
    }

    /// Makes some accesses ready, on this thread. Returns false once the trace has ended.
    fn advance(&mut self) -> Result<bool> {
        while !self.joiner.advance()? {
            self.segments.spare.append(&mut self.joiner.spare);
            self.decoded.extend(self.undecoded.drain(..));
            let next = (self.joiner.room() > 0)
                .then(|| self.decoded.pop_front().or_else(|| self.segments.next()));
            match next.flatten() {
                Some(segment) => self.joiner.load(segment?)?,
                None => return self.check_not_empty().map(|()| false),
            }
        }
        Ok(true)
    }

    fn check_not_empty(&self) -> Result<()> {
        let (
            Reading {
                warmup, skipped, ..
            },
            total,
        ) = (self.reading(), self.joiner.total);
        let problem = match total {
            0 if skipped > 0 => format!(
                "the trace is empty of accesses: all {skipped} records were skipped; check {} and {}",
                Opt("format"),
                Opt("fetches")
            ),
            0 => "the trace is empty: it holds no accesses; check how it was captured".to_owned(),
            _ if warmup >= total => format!(
                "a warm-up of {warmup} accesses covers the whole trace of {total}; lower {}",
                Opt("warmup")
            ),
            _ => {
                let mut sieve = self.joiner.sieve.iter();
                return sieve.try_for_each(|sieve| sieve.check_not_empty(&self.name));
            }
        };
        Err(Error::data(&self.name, problem))
    }
}

impl Iterator for TraceReader {
    type Item = Result<Access>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.has_ended {
            if let Some(&access) = self.joiner.ready().get(self.yielded) {
                self.yielded += 1;
                return Some(Ok(access));
            }
            let advanced = self.advance();
            (self.yielded, self.has_ended) = (0, !matches!(advanced, Ok(true)));
            if let Err(error) = advanced {
                return Some(Err(error));
            }
        }
        None
    }
}
