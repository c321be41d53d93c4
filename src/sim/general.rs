//! The simulator of any policy that is a set of rules.

use super::epoch::Epochs;
use super::promotion::Promotion;
use super::simulator::Simulator;
use super::victims::{Pages, Residence, Tier};
use crate::base::random::Random;
use crate::memory::{Counts, Landing, ReadWrite, Rules, Tiers};
use crate::profile::miniature::{Span, Visit};

/// `PLAIN` says that the rules [are](super::is_plain), which spares each access their tests.
pub struct General<const PLAIN: bool> {
    fault: ReadWrite<Landing>,
    promotion: Promotion<PLAIN>,
    epochs: Option<Epochs>,
    random: Random,
    places: Vec<Residence>,
    pages: Pages,
    dram: Tier<PLAIN>,
    nvm: Tier<PLAIN>,
    /// Without it, DRAM's victim leaves.
    has_nvm: bool,
}

impl<const PLAIN: bool> General<PLAIN> {
    pub fn new(pages: usize, frames: Tiers<usize>, rules: &Rules, share: f64, seed: u64) -> Self {
        Self {
            fault: rules.fault,
            promotion: Promotion::new(rules, pages, share),
            epochs: Epochs::new(&rules.epoch, pages, share, seed),
            random: Random::new(seed),
            places: vec![Residence::Disk; pages],
            pages: Pages::new(pages),
            dram: Tier::new(rules.victim.dram, pages, frames.dram),
            nvm: Tier::new(rules.victim.nvm, pages + 1, frames.nvm),
            has_nvm: frames.nvm > 0,
        }
    }

    #[inline(always)]
    fn enter_nvm(&mut self, page: usize) {
        if self.nvm.free == 0 {
            self.places[self.nvm.evict(&mut self.pages, &mut self.random)] = Residence::Disk;
        }
        self.nvm.insert(&mut self.pages, page);
        self.places[page] = Residence::Nvm;
        self.promotion.on_entering_nvm(page);
        if !PLAIN && let Some(epochs) = &mut self.epochs {
            epochs.mark_changed(page);
        }
    }

    #[inline(always)]
    fn enter_dram(&mut self, page: usize, counts: &mut Counts<u64>) {
        if self.dram.free == 0 {
            let victim = self.dram.evict(&mut self.pages, &mut self.random);
            if self.has_nvm {
                counts.demotions += 1;
                self.enter_nvm(victim);
            } else {
                self.places[victim] = Residence::Disk;
            }
        }
        self.dram.insert(&mut self.pages, page);
        self.places[page] = Residence::Dram;
    }

    /// Ends every epoch that ends before an access at this time.
    #[inline(never)]
    fn end_epochs(&mut self, time: u64, counts: &mut Counts<u64>) {
        while let Some(epochs) = self.epochs.as_mut().filter(|epochs| epochs.is_due(time)) {
            for (hot, cold) in epochs.end(time, &self.places, self.dram.free) {
                counts.promotions += 1;
                self.nvm.remove(&mut self.pages, hot);
                if let Some(cold) = cold {
                    counts.demotions += 1;
                    self.dram.remove(&mut self.pages, cold);
                    self.enter_nvm(cold);
                }
                self.enter_dram(hot, counts);
            }
        }
    }
}

impl<const PLAIN: bool> Simulator for General<PLAIN> {
    #[inline(always)]
    fn access(&mut self, page: usize, is_write: bool, time: u64, counts: &mut Counts<u64>) {
        if !PLAIN && (self.epochs.as_ref()).is_some_and(|epochs| epochs.is_due(time)) {
            self.end_epochs(time, counts);
        }
        if !PLAIN && let Some(epochs) = &mut self.epochs {
            let access = ReadWrite::from_fn(|kind| u64::from(kind == is_write));
            epochs.heat(page, access, time);
        }
        match self.places[page] {
            Residence::Dram => {
                counts.dram[is_write] += 1;
                return self.dram.touch(&mut self.pages, page);
            }
            Residence::Nvm => {
                counts.nvm[is_write] += 1;
                if !self
                    .promotion
                    .promotes(page, is_write, time, &mut self.random)
                {
                    return self.nvm.touch(&mut self.pages, page);
                }
                counts.promotions += 1;
                self.nvm.remove(&mut self.pages, page);
            }
            Residence::Disk => {
                counts.misses += 1;
                let lands_in_nvm = match self.fault[is_write] {
                    Landing::Dram => false,
                    Landing::Nvm => true,
                    Landing::DramIfFree => self.dram.free == 0,
                };
                if !PLAIN && lands_in_nvm {
                    counts.nvm_fills += 1;
                    return self.enter_nvm(page);
                }
            }
        }
        self.enter_dram(page, counts);
    }

    #[inline(always)]
    fn visit(&mut self, visit: Visit, span: Span, counts: &mut Counts<u64>) {
        let page = visit.touch.page();
        self.access(page, visit.touch.is_write(), span.start, counts);
        let mut left = visit.further.map(u64::from);
        if !PLAIN && let Some(epochs) = &mut self.epochs {
            epochs.heat(page, left, span.start + u64::from(span.length));
        }
        if self.places[page] == Residence::Nvm {
            let Some(served) = self
                .promotion
                .promotes_during(visit, span, &mut self.random)
            else {
                counts.nvm = ReadWrite::from_fn(|kind| counts.nvm[kind] + left[kind]);
                return self.nvm.touch_again(&mut self.pages, page, left.total());
            };
            counts.nvm = ReadWrite::from_fn(|kind| counts.nvm[kind] + served[kind]);
            left = ReadWrite::from_fn(|kind| left[kind] - served[kind]);
            counts.promotions += 1;
            self.nvm.remove(&mut self.pages, page);
            self.enter_dram(page, counts);
        }
        counts.dram = ReadWrite::from_fn(|kind| counts.dram[kind] + left[kind]);
        self.dram.touch_again(&mut self.pages, page, left.total());
    }

    /// A visit is cut at the end of an epoch, and at that of a period whose promotions are used up.
    /// The next period's go to the first pages that ask, and a page in the midst of a visit asks
    /// early. Whole visits would rob the hottest pages of that advantage.
    #[inline(always)]
    fn interruption(&mut self, visit: Visit, span: Span) -> Option<u64> {
        let period = (self.promotion.next_period(span.start))
            .filter(|_| self.places[visit.touch.page()] != Residence::Dram);
        let epoch = (self.epochs.as_ref()).map(|epochs| epochs.end_after(span.start));
        let time = period.into_iter().chain(epoch).min()?;
        (time <= span.start + u64::from(span.length) && visit.repeats() > 0).then_some(time)
    }

    fn interrupts(&self) -> bool {
        self.promotion.has_rate_limit() || self.epochs.is_some()
    }
}
