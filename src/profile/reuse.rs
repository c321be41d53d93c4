//! The first stage: each access's pair (r, u).

use serde::{Deserialize, Serialize};

use super::pipeline::{Batch, Stage};
use super::recency::{Moment, Recency};
use super::scale::Fine;
use super::tally::Tally;

/// Pairs are exact up to this r.
pub(crate) const EXACT_R: u64 = 256;

const EXACT_SIDE: usize = EXACT_R as usize + 1;
const EXACT_KEYS: usize = EXACT_SIDE * EXACT_SIDE;
const R_BINS: usize = Fine::bin(u64::MAX) + 1;
const U_BINS: usize = Fine::bin(u32::MAX as u64) + 1;

/// Reuses with `r` accesses to `u` distinct pages between them and the page's previous access.
///
/// Beyond r = 256, nearby pairs are merged, at most 6% apart, and `r` and `u` are their means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pair {
    /// The accesses in between.
    pub r: u64,
    /// The distinct pages among them.
    pub u: u64,
    /// How many reuses.
    pub count: u64,
}

#[derive(Clone, Copy)]
struct Page {
    /// The number of the page's latest access.
    access: u64,
    moment: Moment,
}

pub(super) struct ReuseStage {
    recency: Recency,
    pages: Vec<Page>,
    accesses: u64,
    /// Reads and writes, by u.
    distances: Vec<[u64; 2]>,
    first_touches: [u64; 2],
    /// Count, Σr and Σu.
    pairs: Tally<3>,
}

impl ReuseStage {
    pub fn new() -> Self {
        Self {
            recency: Recency::new(),
            pages: Vec::new(),
            accesses: 0,
            distances: Vec::new(),
            first_touches: [0; 2],
            pairs: Tally::new(EXACT_KEYS + U_BINS * R_BINS),
        }
    }

    /// The first touches, the histogram of u with an entry for each page, and the pairs.
    pub fn finish(self) -> ([u64; 2], Vec<[u64; 2]>, Vec<Pair>) {
        let pair = |(_, [count, r, u]): (usize, [u64; 3])| Pair {
            r: (r + count / 2) / count,
            u: (u + count / 2) / count,
            count,
        };
        let mut pairs: Vec<Pair> = self.pairs.sorted().into_iter().map(pair).collect();
        pairs.sort_unstable_by_key(|pair| (pair.r, pair.u));
        (self.first_touches, self.distances, pairs)
    }

    /// Lets a test start where 32 bits run out.
    #[cfg(test)]
    pub fn skip(&mut self, repeats: u64) {
        self.accesses += repeats;
        self.distances[0][0] += repeats;
        self.pairs.add(0, [repeats, 0, 0]);
    }
}

impl Stage for ReuseStage {
    #[inline(always)]
    fn take(&mut self, batch: &mut Batch) {
        self.recency.reserve(batch.touches.len(), |renumbering| {
            for page in &mut self.pages {
                renumbering.apply(&mut page.moment);
            }
        });
        batch.distances.resize(batch.touches.len(), u32::MAX);
        for (touch, distance) in batch.touches.iter().zip(&mut batch.distances) {
            self.accesses += 1;
            let latest = Page {
                access: self.accesses,
                moment: self.recency.now + 1,
            };
            let kind = usize::from(touch.is_write());
            if let Some(page) = self.pages.get_mut(touch.page()) {
                let previous = std::mem::replace(page, latest);
                *distance = self.recency.since(previous.moment);
                self.recency.void(previous.moment);
                let (r, u) = (latest.access - previous.access - 1, u64::from(*distance));
                let exact = (r as usize)
                    .wrapping_mul(EXACT_SIDE)
                    .wrapping_add(u as usize);
                let binned = EXACT_KEYS + Fine::bin(u) * R_BINS + Fine::bin(r);
                let key = std::hint::select_unpredictable(r <= EXACT_R, exact, binned);
                self.pairs.add(key, [1, r, u]);
                self.distances[u as usize][kind] += 1;
            } else {
                self.pages.push(latest);
                self.distances.push([0; 2]);
                self.first_touches[kind] += 1;
            }
            self.recency.now += 1;
        }
    }

    fn forget(&mut self) {
        self.distances.fill([0; 2]);
        self.first_touches = [0; 2];
        self.pairs.clear();
    }
}
