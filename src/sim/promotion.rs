//! Which NVM hits promote their page: the `[promote]` table of a policy.

use crate::base::random::Random;
use crate::memory::{Counting, ReadWrite, Rules, Victim};

pub struct Promotion {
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
    fn age(&mut self, page: usize, time: u64, counts: &mut ReadWrite<u64>) {
        let before = std::mem::replace(&mut self.last_hit[page], time);
        let halvings = match time - before > self.within {
            true => u64::MAX,
            false => time / self.halve_every - before / self.halve_every,
        };
        *counts = counts.map(|count| count.unbounded_shr(halvings.min(64) as u32));
    }
}

struct RateLimit {
    limit: u64,
    per: u64,
    period: u64,
    used: u64,
}

impl RateLimit {
    fn admits(&mut self, time: u64) -> bool {
        if std::mem::replace(&mut self.period, time / self.per) != self.period {
            self.used = 0;
        }
        self.used += 1;
        self.used <= self.limit
    }
}

impl Promotion {
    pub fn new(rules: &Rules, pages: usize) -> Self {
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
            rate: rules.limit.is_finite().then_some(RateLimit {
                limit: rules.limit as u64,
                per: rules.per as u64,
                period: 0,
                used: 0,
            }),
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
        let counts = &mut self.counts[page];
        if let Some(ageing) = &mut self.ageing {
            ageing.age(page, time, counts);
        }
        if self
            .chance
            .is_some_and(|chance| random.unit() >= chance[is_write])
        {
            return false;
        }
        let count = &mut counts[is_write & !self.is_shared];
        *count = count.saturating_add(self.weight[is_write]);
        *count > self.threshold[is_write] && self.rate.as_mut().is_none_or(|rate| rate.admits(time))
    }
}
