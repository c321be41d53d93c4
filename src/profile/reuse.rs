//! The first stage: each access's pair (r, u).

use serde::{Deserialize, Serialize};

use super::pipeline::{Batch, Deep, Stage};
use super::recency::{Moment, Recency};
use super::scale::Fine;
use super::tally::Tally;
use crate::base::prefetch::{AHEAD, prefetch};
use crate::trace::Touch;

/// Pairs are exact up to this r.
pub(crate) const EXACT_R: u64 = 256;

const SHORT_PAIRS: usize = triangle(EXACT_R + 1, 0);
const R_BINS: usize = Fine::bin(u64::MAX) + 1;
const U_BINS: usize = Fine::bin(u32::MAX as u64) + 1;

/// The place of an exact pair, among those with u ≤ r.
#[inline(always)]
const fn triangle(r: u64, u: u64) -> usize {
    (r * (r + 1) / 2 + u) as usize
}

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

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Page {
    /// The number of the page's latest access, counted from 1.
    access: u64,
    /// Its reads and writes since the first touch.
    counts: [u64; 2],
    moment: Moment,
}

pub(super) struct ReuseStage {
    recency: Recency,
    pages: Vec<Page>,
    accesses: u64,

    first_touches: [u64; 2],
    /// Reads and writes, by exact pair.
    short: Vec<[u64; 2]>,
    /// The count, Σr and Σu of the other pairs, by bin.
    long: Tally<3>,
    /// Their reads and writes by u.
    distances: Vec<[u64; 2]>,
}

impl ReuseStage {
    pub fn new() -> Self {
        Self {
            recency: Recency::new(),
            pages: Vec::new(),
            accesses: 0,

            first_touches: [0; 2],
            short: vec![[0; 2]; SHORT_PAIRS],
            long: Tally::new(U_BINS * R_BINS),
            distances: Vec::new(),
        }
    }

    /// For each page, an access that is deeper than any, to end its runs.
    pub fn endings(&self) -> impl Iterator<Item = Deep> {
        self.pages.iter().zip(0..).map(|(page, number)| Deep {
            touch: Touch::new(number, false),
            u: u32::MAX,
            r: 0,
            counts: page.counts,
        })
    }

    /// The first touches, the histogram of u with an entry for each page, and the pairs.
    pub fn finish(mut self) -> ([u64; 2], Vec<[u64; 2]>, Vec<Pair>) {
        let mut pairs = Vec::new();
        for (r, u) in (0..=EXACT_R).flat_map(|r| (0..=r).map(move |u| (r, u))) {
            let [reads, writes] = self.short[triangle(r, u)];
            if reads + writes > 0 {
                let sum = &mut self.distances[u as usize];
                *sum = [sum[0] + reads, sum[1] + writes];
                pairs.push(Pair {
                    r,
                    u,
                    count: reads + writes,
                });
            }
        }
        pairs.extend(
            self.long
                .sorted()
                .into_iter()
                .map(|(_, [count, r, u])| Pair {
                    r: (r + count / 2) / count,
                    u: (u + count / 2) / count,
                    count,
                }),
        );
        pairs.sort_unstable_by_key(|pair| (pair.r, pair.u));
        (self.first_touches, self.distances, pairs)
    }

    /// Lets a test start where 32 bits run out.
    #[cfg(test)]
    pub fn skip(&mut self, repeats: u64) {
        self.accesses += repeats;
        self.short[0][0] += repeats;
    }
}

impl Stage for ReuseStage {
    #[inline(always)]
    fn take(&mut self, batch: &mut Batch) {
        self.recency.reserve(
            batch.touches.len(),
            #[inline(always)]
            |renumbering| {
                for page in &mut self.pages {
                    renumbering.apply(&mut page.moment);
                }
            },
        );
        self.pages.resize(batch.footprint, Page::default());
        self.distances.resize(batch.footprint, [0; 2]);
        batch.distances.resize(batch.touches.len(), u32::MAX);

        // Locals stay in registers, where fields would be read again after every store.
        let (mut recency, mut accesses) = (std::mem::take(&mut self.recency), self.accesses);
        let (pages, short) = (&mut self.pages[..], &mut self.short[..SHORT_PAIRS]);
        let (touches, floor) = (&batch.touches[..], batch.floor);
        let mut deep = Vec::with_capacity(touches.len() / 2);
        for (at, (&touch, distance)) in touches.iter().zip(&mut batch.distances).enumerate() {
            prefetch(
                touches
                    .get(at + AHEAD)
                    .and_then(|coming| pages.get(coming.page())),
            );
            let (page, kind) = (&mut pages[touch.page()], usize::from(touch.is_write()));
            if page.access == 0 {
                self.first_touches[kind] += 1;
            } else {
                let (r, u) = (accesses - page.access, recency.since(page.moment));
                recency.void(page.moment);
                *distance = u;
                if r <= EXACT_R {
                    short[triangle(r, u.into())][kind] += 1;
                }
                if r > EXACT_R || u >= floor {
                    deep.push(Deep {
                        touch,
                        u,
                        r,
                        counts: page.counts,
                    });
                }
                page.counts[kind] += 1;
            }
            accesses += 1;
            (page.access, page.moment) = (accesses, recency.tick());
        }
        (self.recency, self.accesses) = (recency, accesses);

        for (at, &Deep { touch, u, r, .. }) in deep.iter().enumerate() {
            prefetch(
                deep.get(at + AHEAD)
                    .and_then(|coming| self.distances.get(coming.u as usize)),
            );
            if r > EXACT_R {
                self.long.add(
                    Fine::bin(u.into()) * R_BINS + Fine::bin(r),
                    [1, r, u.into()],
                );
                self.distances[u as usize][usize::from(touch.is_write())] += 1;
            }
        }
        batch.deep = deep;
    }

    fn forget(&mut self) {
        self.first_touches = [0; 2];
        self.short.fill([0; 2]);
        self.long.clear();
        self.distances.fill([0; 2]);
    }
}
