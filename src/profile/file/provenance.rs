//! How a saved profile's trace was read.

use serde::{Deserialize, Serialize};

use crate::base::option::Opt;
use crate::memory::PageSize;
use crate::profile::Profile;
use crate::profile::lists::at_most;
use crate::trace::{CacheSpec, Format, Reading, TraceOptions};
use crate::{Error, Result};

/// [`Reading`] as a file stores it.
#[derive(Serialize, Deserialize)]
pub(super) struct Provenance {
    /// The format's name, or nothing.
    #[serde(deserialize_with = "at_most::<255, _, _>")]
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
    pub fn of(reading: &Reading) -> Self {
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

    pub fn reading(self) -> Result<Reading> {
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
            ..Reading::default()
        })
    }
}

impl Profile {
    /// Fails if any option that is given differs from how the profile was made.
    pub(in crate::profile) fn check_options(
        &self,
        name: &str,
        options: &TraceOptions,
    ) -> Result<()> {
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
        let sample = (options.sample).filter(|rate| rate.scale() > 1 || made.sampling.is_some());
        // A budget that could grow is the fixed one until it does.
        let budget = (self.modelled().miniature.as_ref())
            .map(|miniature| miniature.budget().records.max(miniature.len() as u64));
        let conflicts = [
            ("format", differs(options.format, made.format)),
            (
                "page_size",
                differs(options.page_size, Some(made.page_size)),
            ),
            ("cache", differs(options.cache, made.cache)),
            ("warmup", differs(warmup, Some(made.warmup))),
            ("limit", differs(limit, made.limit)),
            ("sample", differs(sample, made.sampling.map(|own| own.rate))),
            ("fetches", differs(options.fetches, Some(made.fetches))),
            ("miniature", differs(options.miniature, budget)),
        ];
        let Some((option, [asked, made])) = conflicts.into_iter().find_map(|(f, c)| Some((f, c?)))
        else {
            return Ok(());
        };
        Err(Error::request(format!(
            "{name}: {} is {asked}, but this profile was made with {made}; leave the option \
             out, or profile the trace again with it",
            Opt(option)
        )))
    }
}
