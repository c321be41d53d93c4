//! Which NVM hits promote their page: the `[promote]` table of a policy.

use crate::base::random::Random;
use crate::memory::{Counting, ReadWrite, Rules, Victim};
use crate::profile::miniature::{Span, Visit};

/// With `PLAIN`, counts are separate and unweighted, and nothing ages or limits them.
pub struct Promotion<const PLAIN: bool> {
    /// `None` if every hit is noticed and no random victim depends on the generator's stream.
    chance: Option<ReadWrite<f64>>,
    threshold: ReadWrite<u64>,
    weight: ReadWrite<u64>,
    is_shared: bool,
    /// Each NVM page's counts. A shared count is that of the reads.
    counts: Vec<ReadWrite<u64>>,
    ageing: Option<Ageing>,
    rate: Option<RateLimit>,
}

struct Ageing {
    within: u64,
    halve_every: u64,
    /// Each page's last NVM hit. An earlier access does not matter, as its counts were then 0.
    last_hit: Vec<u64>,
}

impl Ageing {
    /// Whether nothing ages in the course of a visit with this many evenly spaced repeats.
    fn spares(&self, span: Span, repeats: u64) -> bool {
        let length = u64::from(span.length);
        length <= self.within.saturating_mul(repeats)
            && length < self.halve_every - span.start % self.halve_every
    }

    fn age(&mut self, page: usize, time: u64, counts: &mut ReadWrite<u64>) {
        let before = std::mem::replace(&mut self.last_hit[page], time);
        let halvings = if time - before > self.within {
            u64::MAX
        } else {
            time / self.halve_every - before / self.halve_every
        };
        *counts = counts.map(|count| count.unbounded_shr(halvings.min(64) as u32));
    }
}

/// The promotions that each period allows.
///
/// A miniature has its share of them, which may be a fraction of one, and its demand is noisier than
/// the trace's. So it may carry a few over from one period to the next. A limit of 2 in an eighth of
/// the pages adds a quarter of a promotion in each period, and a busy miniature promotes in every
/// fourth.
struct RateLimit {
    limit: f64,
    carried_over: f64,
    per: u64,
    /// When the current period ends, and what it still allows.
    ends: u64,
    left: f64,
}

impl RateLimit {
    /// Empirical: the promotions that a vanishingly small sample may carry over.
    const CARRIED_OVER: f64 = 4.0;

    fn new(rules: &Rules, share: f64) -> Self {
        Self {
            limit: rules.limit * share,
            // A sampled trace has a fraction of a limit even if it is run whole.
            carried_over: (Self::CARRIED_OVER * (1.0 - share))
                .max(f64::from(rules.limit.fract() > 0.0)),
            per: rules.per as u64,
            ends: rules.per as u64,
            left: rules.limit * share,
        }
    }

    #[inline(always)]
    fn is_open(&mut self, time: u64) -> bool {
        if time >= self.ends {
            let skipped = (time - self.ends) / self.per;
            self.left =
                (self.left + skipped as f64 * self.limit).min(self.carried_over) + self.limit;
            self.ends = self
                .ends
                .saturating_add((skipped + 1).saturating_mul(self.per));
        }
        self.left >= 1.0
    }

    #[inline(always)]
    fn admits(&mut self, time: u64) -> bool {
        let is_open = self.is_open(time);
        self.left -= f64::from(u8::from(is_open));
        is_open
    }
}

impl<const PLAIN: bool> Promotion<PLAIN> {
    /// `share` is that of the trace's pages which are simulated.
    pub fn new(rules: &Rules, pages: usize, share: f64) -> Self {
        let draws = rules.chance != ReadWrite::both(1.0)
            || [rules.victim.dram, rules.victim.nvm].contains(&Victim::Random);
        let ages = rules.within.is_finite() || rules.halve_every.is_finite();
        // An infinite number becomes one that no count or time reaches.
        Self {
            chance: draws.then_some(rules.chance),
            threshold: rules.threshold.map(|threshold| threshold as u64),
            weight: ReadWrite {
                read: 1,
                write: rules.write_weight as u64,
            },
            is_shared: rules.counts == Counting::Shared,
            counts: vec![ReadWrite::default(); pages],
            ageing: ages.then(|| Ageing {
                within: rules.within as u64,
                halve_every: rules.halve_every as u64,
                last_hit: vec![0; pages],
            }),
            rate: rules
                .limit
                .is_finite()
                .then(|| RateLimit::new(rules, share)),
        }
    }

    #[inline(always)]
    pub fn on_entering_nvm(&mut self, page: usize) {
        self.counts[page] = ReadWrite::default();
    }

    #[inline(always)]
    pub fn promotes(
        &mut self,
        page: usize,
        is_write: bool,
        time: u64,
        random: &mut Random,
    ) -> bool {
        self.qualifies(page, is_write, time, random) && self.admits(time)
    }

    pub fn has_rate_limit(&self) -> bool {
        self.rate.is_some()
    }

    /// When a rate limit's next period starts, if it will be needed by then.
    #[inline(always)]
    pub fn next_period(&mut self, time: u64) -> Option<u64> {
        let rate = self.rate.as_mut()?;
        (!rate.is_open(time)).then_some(rate.ends)
    }

    /// If one of a visit's further accesses promotes its page, those up to and including it.
    #[inline(always)]
    pub fn promotes_during(
        &mut self,
        visit: Visit,
        span: Span,
        random: &mut Random,
    ) -> Option<ReadWrite<u64>> {
        let (page, repeats) = (visit.touch.page(), u64::from(visit.repeats()));
        let last = span.start + u64::from(span.length);
        if self.chance.is_none()
            && self
                .ageing
                .as_ref()
                .is_none_or(|ageing| ageing.spares(span, repeats))
        {
            let (mut counts, mut exceeds) = (self.counts[page], false);
            for kind in [false, true] {
                let growth = self.weight[kind].saturating_mul(visit.further[kind].into());
                let count = &mut counts[kind & !self.is_shared];
                *count = count.saturating_add(growth);
            }
            for kind in [false, true] {
                exceeds |= (visit.further[kind] > 0)
                    & (counts[kind & !self.is_shared] > self.threshold[kind]);
            }
            if !exceeds
                || self
                    .rate
                    .as_mut()
                    .is_some_and(|rate| !rate.is_open(span.start))
            {
                self.counts[page] = counts;
                if let Some(ageing) = &mut self.ageing {
                    ageing.last_hit[page] = last;
                }
                return None;
            }
        }
        let mut served = ReadWrite::both(0);
        for (touch, nth) in visit.touches().skip(1).zip(1..) {
            served[touch.is_write()] += 1;
            let time = match self.ageing {
                Some(_) => span.start + u64::from(span.length) * nth / repeats,
                None => span.start,
            };
            // The rate limit sees only the starts of visits, which come in order.
            if self.qualifies(page, touch.is_write(), time, random) && self.admits(span.start) {
                return Some(served);
            }
        }
        None
    }

    /// Whether an NVM hit is noticed, and leaves its count above the threshold.
    #[inline(always)]
    fn qualifies(&mut self, page: usize, is_write: bool, time: u64, random: &mut Random) -> bool {
        let counts = &mut self.counts[page];
        if !PLAIN && let Some(ageing) = &mut self.ageing {
            ageing.age(page, time, counts);
        }
        if self
            .chance
            .is_some_and(|chance| random.unit() >= chance[is_write])
        {
            return false;
        }
        let count = &mut counts[is_write & (PLAIN || !self.is_shared)];
        *count = if PLAIN {
            *count + 1
        } else {
            count.saturating_add(self.weight[is_write])
        };
        *count > self.threshold[is_write]
    }

    #[inline(always)]
    fn admits(&mut self, time: u64) -> bool {
        PLAIN || self.rate.as_mut().is_none_or(|rate| rate.admits(time))
    }
}
