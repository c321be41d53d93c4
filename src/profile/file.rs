//! Saved profiles. `docs/file-formats.md` specifies them.

use std::io::{Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::scale::{BOTTOM, LEVELS, level};
use super::{Parts, Profile, SHAPES, Tables, WriteCell};
use crate::base::atomic::write_whole;
use crate::base::container::{PROFILE, Reader, Storage, Writer};
use crate::memory::PageSize;
use crate::trace::{CacheSpec, Format, Input, Reading, TraceOptions};
use crate::{Error, Result};

/// More accesses than any trace has, and few enough that no sum of counts overflows.
const MAX_COUNT: u128 = 1 << 56;

/// [`Reading`] as version 1 stores it.
#[derive(Serialize, Deserialize)]
struct Provenance {
    /// The format's name, or nothing.
    format: Vec<u8>,
    page_size: u64,
    /// Bytes and ways.
    cache: Option<(u64, u64)>,
    warmup: u64,
    limit: Option<u64>,
    fetches: bool,
    records: u64,
    skipped: u64,
    bad_lines: u64,
}

impl Provenance {
    fn of(reading: &Reading) -> Self {
        Self {
            format: reading.format.map_or("", Format::name).into(),
            page_size: reading.page_size.bytes(),
            cache: reading.cache.map(|cache| (cache.bytes, cache.ways)),
            warmup: reading.warmup,
            limit: reading.limit,
            fetches: reading.fetches,
            records: reading.records,
            skipped: reading.skipped,
            bad_lines: reading.bad_lines,
        }
    }

    fn reading(self) -> Result<Reading> {
        let cache = self.cache.map(|(bytes, ways)| CacheSpec::new(bytes, ways));
        Ok(Reading {
            // A later release may know more formats, and the tables do not depend on the name.
            format: String::from_utf8_lossy(&self.format).parse().ok(),
            page_size: PageSize::new(self.page_size)?,
            cache: cache.transpose()?,
            warmup: self.warmup,
            limit: self.limit,
            fetches: self.fetches,
            records: self.records,
            skipped: self.skipped,
            bad_lines: self.bad_lines,
            notes: Vec::new(),
        })
    }
}

impl Tables {
    /// Whether the models can use these tables. Checksums catch accidents, but not a forgery.
    fn are_consistent(&self) -> bool {
        fn sum<'a>(counts: impl IntoIterator<Item = &'a u64>) -> u128 {
            counts.into_iter().map(|&count| u128::from(count)).sum()
        }
        fn in_range<const N: usize>(cells: &[WriteCell<[u64; N]>]) -> bool {
            let levels = |cell: &WriteCell<_>| usize::from(cell.level.max(cell.other)) < LEVELS;
            cells.iter().all(|cell| levels(cell) && cell.sums[0] > 0)
        }
        let pages = self.distances.len() as u64;
        let (reuses, first) = (sum(self.distances.as_flattened()), sum(&self.first_touches));
        let runs_in_range = |cells: &Vec<super::RunCell>| {
            cells.is_sorted_by_key(|cell| cell.start)
                && cells.iter().all(|cell| {
                    let shape = usize::from(cell.shape);
                    usize::from(cell.start) < BOTTOM && shape < SHAPES && cell.runs > 0
                })
        };
        let writes = &self.writes;
        (1..MAX_COUNT).contains(&(reuses + first))
            && first <= pages.into()
            && sum(self.pairs.iter().map(|pair| &pair.count)) == reuses
            && self.pairs.is_sorted_by_key(|pair| (pair.r, pair.u))
            && self
                .pairs
                .iter()
                .all(|p| p.u <= p.r && p.u < pages && u128::from(p.r) < MAX_COUNT)
            && self.runs.len() == level(pages as u32) + 1
            && self.runs.iter().all(runs_in_range)
            && sum(writes.ages.iter().map(|cell| &cell.sums[0])) == reuses + first
            && in_range(&writes.reuses)
            && [&writes.ages, &writes.final_ages, &writes.first_writes]
                .iter()
                .all(|t| in_range(t))
    }
}

impl Profile {
    /// Writes the profile to a file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_whole(path, |out| self.write(out))
    }

    /// Writes the bytes of a profile file.
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        if self.parts != Parts::ALL {
            return Err(Error::request(
                "this profile was read for some policies only; to save one, use Profile::read",
            ));
        }
        Writer::new(&PROFILE, out)?.finish(&(Provenance::of(&self.reading), &self.tables))
    }

    /// Opens a saved profile, and checks all of it.
    pub fn load(input: Input) -> Result<Self> {
        let (name, mut bytes) = (input.name().to_owned(), Vec::new());
        let read = input
            .raw()
            .and_then(|mut stream| stream.read_to_end(&mut bytes));
        read.map_err(|error| Error::io(&name, error))?;
        let (file, (provenance, tables)): (_, (Provenance, Tables)) =
            Reader::open(&PROFILE, name, Storage::Memory(bytes.into()))?;
        match provenance.reading() {
            Ok(reading) if tables.are_consistent() => Ok(Self::new(reading, tables)),
            _ => Err(file.damaged("its tables contradict each other")),
        }
    }

    /// Fails if any option that is given differs from how the profile was made.
    pub(super) fn check_options(&self, name: &str, options: &TraceOptions) -> Result<()> {
        fn differs<T: PartialEq + ToString>(
            asked: Option<T>,
            made: Option<T>,
        ) -> Option<[String; 2]> {
            let show = |value: &Option<T>| value.as_ref().map_or("none".into(), T::to_string);
            (asked.is_some() && asked != made).then(|| [show(&asked), show(&made)])
        }
        let made = &self.reading;
        let total = self.accesses().saturating_add(made.warmup);
        let warmup = options
            .warmup
            .map(|warmup| warmup.accesses(|| Ok(total)))
            .transpose()?;
        // A limit that the trace never reached changes nothing.
        let was_cut = made.limit == Some(total);
        let limit = options.limit.filter(|&limit| was_cut || limit < total);
        let conflicts = [
            ("--format", differs(options.format, made.format)),
            (
                "--page-size",
                differs(options.page_size, Some(made.page_size)),
            ),
            ("--cache", differs(options.cache, made.cache)),
            ("--warmup", differs(warmup, Some(made.warmup))),
            ("--limit", differs(limit, made.limit)),
            ("--fetches", differs(options.fetches, Some(made.fetches))),
        ];
        let Some((flag, [asked, made])) = conflicts.into_iter().find_map(|(f, c)| Some((f, c?)))
        else {
            return Ok(());
        };
        Err(Error::request(format!(
            "{name}: {flag} is {asked}, but this profile was made with {made}; leave the option \
             out, or profile the trace again with it"
        )))
    }
}
