//! A profile of a sample of the pages, as it stands for the whole trace.
//!
//! The models take the sample as a small trace of its own, in a memory that is scaled down alike.
//! What a caller asks of the profile is about the whole trace: its reads and writes are exact, and
//! its other figures are the sample's, scaled up.

use std::sync::Arc;

use super::{Pair, Profile, Sampled};
use crate::base::option::Opt;
use crate::memory::ReadWrite;
use crate::trace::Sampling;

/// With fewer pages in the sample, a count is often over 5% off.
const FEW_PAGES: u64 = 1000;
/// An exact profile of more pages than this is slow, for its tables outgrow the caches.
const MANY_PAGES: u64 = 3_000_000;
/// A sample of this many pages has almost no noise.
const AMPLE_PAGES: u64 = 100_000;

impl Sampled {
    pub fn first_touches(&self) -> ReadWrite<u64> {
        let sampled = self.sample.distances.first_touches;
        ReadWrite::from_fn(|kind| {
            (sampled[kind].saturating_mul(self.scale)).min(self.accesses[kind])
        })
    }

    /// The accesses that would miss in one LRU memory.
    pub fn lru_misses(&self, pages: u64) -> f64 {
        let (sample, scale) = (&self.sample.distances, self.scale as f64);
        let hits = sample.kinds_below(pages as f64 / scale);
        let misses = ReadWrite::from_fn(|kind| match pages {
            0 => self.accesses[kind] as f64,
            _ => {
                (scale * (sample.totals[kind] as f64 - hits[kind])).min(self.accesses[kind] as f64)
            }
        });
        misses.total()
    }

    /// A sample has too many or too few accesses mostly by its hot pages, whose reuses are short.
    /// So the shortest pairs make up the difference.
    fn pairs(&self) -> Vec<Pair> {
        let mut left = self.accesses.total() - self.first_touches().total();
        let scale_up = |pair: &Pair| {
            let [r, u, count] = [pair.r, pair.u, pair.count].map(|n| n.saturating_mul(self.scale));
            let count = count.min(left);
            left -= count;
            Pair { r, u, count }
        };
        let mut pairs = Vec::from_iter(self.sample.pairs().iter().rev().map(scale_up));
        match pairs.last_mut() {
            Some(shortest) => shortest.count += left,
            None => pairs.push(Pair {
                r: 0,
                u: 0,
                count: left,
            }),
        }
        pairs
            .into_iter()
            .rev()
            .filter(|pair| pair.count > 0)
            .collect()
    }
}

impl Profile {
    /// If these tables are of a sample, the profile of the whole trace that they stand for.
    pub(super) fn scaled_up(mut self) -> Self {
        let Some(Sampling { rate, accesses, .. }) = self.reading.sampling else {
            return self;
        };
        let miniature = self.miniature.take();
        let mut whole = self.clone();
        self.miniature = miniature;
        self.reading.warmup = self.reading.kept_warmup();
        self.reading.sampling = None;
        let sampled = Sampled {
            sample: Arc::new(self),
            scale: rate.scale().into(),
            accesses,
        };
        whole.tables.pairs = sampled.pairs();
        whole.sampled = Some(sampled);
        whole
    }

    /// The profile that the models read: the sample's if there is one, and else this.
    pub(crate) fn modelled(&self) -> &Self {
        self.sampled
            .as_ref()
            .map_or(self, |sampled| &sampled.sample)
    }

    /// How many of the trace's pages each profiled page stands for.
    pub(crate) fn scale(&self) -> u64 {
        self.sampled.as_ref().map_or(1, |sampled| sampled.scale)
    }

    pub(super) fn sample_warning(&self) -> Option<String> {
        let (pages, scale) = (self.sampled.as_ref()?.sample.pages(), self.scale());
        (pages < FEW_PAGES).then(|| {
            format!(
                "a sample of 1/{scale} has only {pages} page(s), so every result may be far off; \
                 keep more of them with {}, or leave that out",
                Opt("sample")
            )
        })
    }

    /// For an exact profile that a sample would have made much faster.
    pub(crate) fn offer_of_a_sample(&self) -> Option<String> {
        let pages = self.pages();
        (self.sampled.is_none() && pages > MANY_PAGES).then(|| {
            let scale = (pages / AMPLE_PAGES).next_power_of_two();
            format!(
                "{pages} pages are slow to profile exactly; {} 1/{scale} would keep about {} of \
                 them, in a fraction of the time and the memory",
                Opt("sample"),
                (pages / scale + 500) / 1000 * 1000,
            )
        })
    }
}
