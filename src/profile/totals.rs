//! Each page's reads and writes, exactly.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::batch::Batch;
use super::lists::at_most;
use crate::memory::ReadWrite;
use crate::trace::dense::PageIds;
use crate::trace::dense::room::{self, Exhausted};

/// For each page in order of first touch, its accesses after that touch and after the warm-up.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Totals {
    /// Counts of 64 bits would add an eighth to the profiler's memory, and few pages need them.
    low: Vec<ReadWrite<u32>>,
    high: BTreeMap<usize, ReadWrite<u32>>,
}

impl Totals {
    pub fn get(&self, page: usize) -> ReadWrite<u64> {
        let (low, high) = (self.low[page], self.high.get(&page).copied());
        let high = high.unwrap_or_default();
        ReadWrite::from_fn(|kind| u64::from(high[kind]) << 32 | u64::from(low[kind]))
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = ReadWrite<u64>> + Clone {
        (0..self.low.len()).map(|page| self.get(page))
    }

    pub(super) fn reserve(&mut self, pages: usize) -> Result<(), Exhausted> {
        room::reserve(&mut self.low, pages)
    }

    /// Takes the next batch, whose pages have their numbers.
    #[inline(always)]
    pub(super) fn take(&mut self, batch: &Batch) {
        let (chunk, known) = (&batch.chunk, self.low.len());
        self.low.resize(batch.footprint, ReadWrite::default());
        if !batch.role.is_counted {
            return;
        }
        // Summing by the chunk's own numbers first keeps most additions in the cache.
        let mut sums = vec![ReadWrite::both(0u16); chunk.ids.len()];
        for (touch, burst) in chunk.touches.iter().zip(&batch.bursts) {
            sums[touch.page()] += burst.accesses();
        }
        for ((&page, mut sum), &first) in chunk.ids.iter().zip(sums).zip(&chunk.firsts) {
            if page as usize >= known {
                sum[chunk.touches[usize::from(first)].is_write()] -= 1;
            }
            self.add(page as usize, sum);
        }
    }

    #[inline(always)]
    fn add(&mut self, page: usize, accesses: ReadWrite<u16>) {
        for kind in [false, true] {
            let (sum, carries) = self.low[page][kind].overflowing_add(accesses[kind].into());
            self.low[page][kind] = sum;
            if carries {
                self.high.entry(page).or_default()[kind] += 1;
            }
        }
    }
}

impl Serialize for Totals {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.iter())
    }
}

impl<'de> Deserialize<'de> for Totals {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let wide = at_most::<{ PageIds::HIGHEST_LIMIT }, D, ReadWrite<u64>>(from)?;
        let halves = |shift: u32| (wide.iter()).map(move |sum| sum.map(|n| (n >> shift) as u32));
        let is_used = |(_, high): &(usize, ReadWrite<u32>)| *high != ReadWrite::default();
        Ok(Self {
            low: halves(0).collect(),
            high: halves(32).enumerate().filter(is_used).collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use pulp::Arch;

    use super::*;
    use crate::profile::tests::{touches, warmed_profile};

    #[test]
    fn a_page_counts_what_follows_its_first_touch_and_the_warmup() {
        let touches = touches(3, 340_000, 30_000);
        for warmup in [0, 9000] {
            let mut expected: Vec<ReadWrite<u64>> = Vec::new();
            for (time, touch) in touches.iter().enumerate() {
                match expected.get_mut(touch.page()) {
                    Some(total) => total[touch.is_write()] += u64::from(time >= warmup),
                    None => expected.push(ReadWrite::both(0)),
                }
            }
            let profile = warmed_profile(Arch::new(), &touches, usize::MAX, warmup as u64);
            assert!(profile.totals.unwrap().iter().eq(expected));
        }
    }

    #[test]
    fn a_count_goes_past_32_bits() {
        let mut totals = Totals::default();
        totals.low.resize(2, ReadWrite::both(u32::MAX - 1));
        totals.add(1, ReadWrite::from([1, 5]));
        assert_eq!(totals.get(1), [(1 << 32) - 1, (1 << 32) + 3].into());
        let saved = serde_json::to_string(&totals).unwrap();
        assert_eq!(serde_json::from_str::<Totals>(&saved).unwrap(), totals);
    }
}
