//! Page sampling: following every access to some of the pages, and none to the others.

use std::fmt;
use std::str::FromStr;

use super::Access;
use crate::base::number;
use crate::base::option::Opt;
use crate::base::simd::ones;
use crate::memory::{PageSize, ReadWrite};
use crate::{Error, Result};

/// The share of the pages that a sample keeps: one in a whole number, as `1/16` or `0.0625`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SampleRate(u32);

impl SampleRate {
    /// One page in so many. It fails on 0.
    pub fn one_in(pages: u32) -> Result<Self> {
        match pages {
            0 => Err(Error::request("a sample keeps one page in at least 1")),
            _ => Ok(Self(pages)),
        }
    }

    /// How many of the trace's pages each kept page stands for.
    pub fn scale(self) -> u32 {
        self.0
    }
}

impl FromStr for SampleRate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        /// A program writes a third as `0.3333333333333333`, which is off by far less than this.
        const ROUNDING: f64 = 1e-9;
        let share = number::float(text).unwrap_or(0.0);
        let scale = (1.0 / share).round() as u32;
        if (f64::from(scale) * share - 1.0).abs() < ROUNDING {
            return Ok(Self(scale));
        }
        Err(Error::malformed(format!(
            "`{text}` is not one page in a whole number; write a rate such as 1/16 or 0.0625"
        )))
    }
}

impl fmt::Display for SampleRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "1/{}", self.0)
    }
}

/// What is known of a trace of which only a sample of the pages was kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sampling {
    /// The share of the pages.
    pub rate: SampleRate,
    /// The whole trace's reads and writes after the warm-up. They are exact.
    pub accesses: ReadWrite<u64>,
    /// How many of the kept accesses are warm-up. While the warm-up lasts, all that are yet to come
    /// are counted as kept.
    pub kept_warmup: u64,
}

/// A page's hash is its number times this fraction of 2^64, whose continued fraction has no term
/// above 3. Its multiples thus fall evenly, and a run of pages gives the sample its due share to
/// within a few pages, which chance would not. So do pages that are a power of two apart, as aligned
/// buffers are: the fraction was picked for having no term above 21 when doubled up to 28 times.
const PAGE_STEP: u64 = 0xc46e_290c_fa60_5dbf;
/// The fraction of √3, which gives each device another sample.
const DEVICE_STEP: u64 = 0xbb67_ae85_84ca_a73b;

/// The pages that a sample keeps. The default has all.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct KeptPages {
    page_size: PageSize,
    /// A page is kept if its hash is at least this.
    least_hash: u64,
}

impl KeptPages {
    pub fn new(rate: SampleRate, page_size: PageSize) -> Self {
        let least_hash = !(u64::MAX / u64::from(rate.scale()));
        Self {
            page_size,
            least_hash,
        }
    }

    /// A bit for each of up to 64 accesses, set if its page is kept. The first is the lowest.
    #[inline(always)]
    pub fn among<T>(self, items: &[T], access: impl Fn(&T) -> Access) -> u64 {
        if self.least_hash == 0 {
            return u64::MAX;
        }
        (items.iter().map(access).enumerate()).fold(0, |bits, (at, access)| {
            // Counting from 1 keeps the first page of the first device from being in every sample.
            let device = (u64::from(access.device) + 1).wrapping_mul(DEVICE_STEP);
            let page = self.page_size.page_of(access.address);
            let hash = (!device).wrapping_sub(page.wrapping_mul(PAGE_STEP));
            bits | u64::from(hash >= self.least_hash) << at
        })
    }
}

/// Keeps the accesses to the sample's pages, and counts all.
pub(crate) struct Sieve {
    pub sampling: Sampling,
    pages: KeptPages,
    warmup_left: u64,
    /// The kept accesses so far, with those of the warm-up.
    kept: u64,
}

impl Sieve {
    /// `None` if every page is kept. `warmup` counts the whole trace's accesses.
    pub fn new(rate: Option<SampleRate>, page_size: PageSize, warmup: u64) -> Option<Self> {
        let rate = rate.filter(|rate| rate.scale() > 1)?;
        Some(Self {
            sampling: Sampling {
                rate,
                accesses: ReadWrite::both(0),
                kept_warmup: warmup,
            },
            pages: KeptPages::new(rate, page_size),
            warmup_left: warmup,
            kept: 0,
        })
    }

    /// Makes the next access the last of a warm-up that was to be longer.
    #[allow(dead_code, reason = "only Linux records")]
    pub fn end_warmup(&mut self) {
        let cut = self.warmup_left.saturating_sub(1);
        self.warmup_left -= cut;
        self.sampling.kept_warmup -= cut;
    }

    /// Takes the trace's next accesses, and puts the sample's in place of those in `kept`.
    pub fn sift(&mut self, accesses: &[Access], kept: &mut Vec<Access>) {
        kept.clear();
        let warm = self.warmup_left.min(accesses.len() as u64);
        for phase in <[_; 2]>::from(accesses.split_at(warm as usize)) {
            let before = kept.len();
            for group in phase.chunks(u64::BITS as usize) {
                kept.extend(ones(self.pages.among(group, |&access| access)).map(|at| group[at]));
            }
            self.count(Self::total(phase), kept.len() - before);
        }
    }

    pub fn total(accesses: &[Access]) -> ReadWrite<u64> {
        let write = accesses.iter().filter(|access| access.is_write).count() as u64;
        let read = accesses.len() as u64 - write;
        ReadWrite { read, write }
    }

    /// Whether so many accesses lie on one side of the warm-up's end.
    pub fn is_one_phase(&self, accesses: u64) -> bool {
        self.warmup_left == 0 || accesses <= self.warmup_left
    }

    /// Counts some accesses of [one phase](Self::is_one_phase), of which so many are kept.
    pub fn count(&mut self, accesses: ReadWrite<u64>, kept: usize) {
        self.kept += kept as u64;
        if self.warmup_left == 0 {
            self.sampling.accesses += accesses;
        } else {
            self.warmup_left -= accesses.total();
            self.sampling.kept_warmup -= accesses.total() - kept as u64;
        }
    }

    /// Fails if the sample has no access after the warm-up. `trace` is the name that errors give.
    pub fn check_not_empty(&self, trace: &str) -> Result<()> {
        if self.kept > self.sampling.kept_warmup {
            return Ok(());
        }
        let (option, rate) = (Opt("sample"), self.sampling.rate);
        let problem = format!("{option} {rate} keeps no access to count; keep more of the pages");
        Err(Error::data(trace, problem))
    }
}
