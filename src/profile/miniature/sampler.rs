//! Keeps a miniature within its budget as the trace streams by.

use super::records::Records;
use super::sample::{Coverage, Miniature};
use super::strata::Strata;
use super::visit::Visit;
use crate::base::simd::ones;
use crate::profile::batch::Batch;
use crate::profile::contents::Budget;
use crate::profile::totals::Totals;
use crate::trace::Touch;
use crate::trace::dense::boxed;

/// The candidates for each page that is chosen. Three were hardly better. With one, the sample is
/// not stratified, and its halves, which are, understate its error.
const CANDIDATES: u64 = 2;

/// Makes a [`Miniature`]. The result does not depend on how the accesses are batched.
pub(crate) struct Sampler {
    budget: Budget,
    pub totals: Totals,
    /// The accesses taken.
    time: u64,
    records: Records,
    /// The budget is next looked at when there are more records than this.
    room: usize,
    /// A batch's accesses to the candidates.
    by_place: Box<[Touch; 1 << 16]>,
}

impl Sampler {
    pub fn new(budget: Budget, warmup: u64) -> Self {
        Self {
            budget,
            totals: Totals::default(),
            time: 0,
            records: Records::new(warmup),
            room: budget.records as usize,
            by_place: boxed(Touch::default()),
        }
    }

    pub fn set_warmup(&mut self, warmup: u64) {
        self.records.warmup = warmup;
    }

    /// Takes the next batch, whose pages have their numbers.
    #[inline(always)]
    pub fn take(&mut self, batch: &Batch) {
        let (touches, ids) = (&batch.chunk.touches[..], &batch.chunk.ids[..]);
        self.totals.take(batch);
        let halvings = self.records.halvings;
        let wanted: Vec<bool> = (ids.iter().map(|&id| self.records.is_candidate(id))).collect();
        // Bursts overlap, so their accesses are put back in order.
        let mut is_wanted = [0u64; 1 << 10];
        for (burst, touch) in touches.iter().enumerate() {
            if wanted[touch.page()] {
                for (place, is_write) in batch.accesses(burst) {
                    is_wanted[place / 64] |= 1 << (place % 64);
                    self.by_place[place] = Touch::new(ids[touch.page()], is_write);
                }
            }
        }
        for (word, &bits) in is_wanted.iter().enumerate() {
            for place in ones(bits).map(|bit| 64 * word + bit) {
                let (touch, time) = (self.by_place[place], self.time + place as u64);
                if self.records.halvings == halvings
                    || self.records.is_candidate(touch.page() as u32)
                {
                    self.records.add(touch, time);
                }
                if self.records.list.len() > self.room {
                    self.make_room(time);
                }
            }
        }
        self.time += batch.steps.len() as u64;
    }

    #[cold]
    fn make_room(&mut self, time: u64) {
        let (budget, records) = (self.budget, &mut self.records);
        let allowed = |records: &Records| {
            (CANDIDATES * budget.allowed(records.pages() / CANDIDATES, time)) as usize
        };
        while records.is_whole() || records.list.len() > allowed(records) {
            records.shrink();
        }
        // A growing budget falls back once the footprint is large enough.
        let length = records.list.len();
        self.room = allowed(records).min(length + length / 16);
    }

    pub fn finish(self) -> (Miniature, Totals) {
        let (records, footprint) = (&self.records, self.totals.iter().len());
        let strata = Strata::new(self.totals.iter(), |page| records.is_candidate(page));
        // `refined` bins depths by octaves, so it errs alike on trace and miniature only if their
        // sizes are whole octaves apart. With most of the pages, more of them matter more.
        let halves = std::iter::successors(Some(0.5), |share| Some(share / 2.0));
        let shares = [1.0, 0.875, 0.75, 0.625].into_iter().chain(halves);
        // No two candidates have the same number without its last bits.
        let halvings = records.halvings;
        let mut lengths = vec![0; (footprint >> halvings) + 1];
        for (visit, _) in &records.list {
            lengths[visit.touch.page() >> halvings] += 1;
        }
        let within_budget = |share: f64| {
            let pages = (share * footprint as f64).round() as usize;
            let chosen = Vec::from_iter(strata.choose(pages).map(|page| page >> halvings));
            let length: u64 = chosen.iter().map(|&candidate| lengths[candidate]).sum();
            (length <= self.budget.allowed(pages as u64, self.time)).then_some(chosen)
        };
        let most = 1.0 / (1u64 << halvings) as f64;
        let chosen = shares
            .filter(|&share| share <= most)
            .find_map(within_budget);
        let chosen = chosen.unwrap_or_default();
        let coverage = Coverage {
            share: chosen.len() as f64 / footprint.max(1) as f64,
            has_gaps: false,
        };
        let mut is_chosen = vec![false; lengths.len()];
        chosen
            .iter()
            .for_each(|&candidate| is_chosen[candidate] = true);
        let kept = self.records.list.into_iter().filter_map(|(visit, span)| {
            let candidate = visit.touch.page() >> halvings;
            let touch = Touch::new(candidate as u32, visit.touch.is_write());
            is_chosen[candidate].then_some((Visit { touch, ..visit }, span))
        });
        let miniature = Miniature::new(self.budget, coverage, self.records.warmup, kept);
        (miniature, self.totals)
    }
}
