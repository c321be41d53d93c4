//! Two sizes and a policy.

use std::fmt;

use super::{Landing, Mechanism, Policy, ReadWrite, Rules, Tiers};
use crate::base::option::Opt;
use crate::{Error, Result};

/// One configuration: two sizes and the policy that moves pages between them.
///
/// With 0 pages of either memory it is a baseline: one LRU memory, whatever the policy.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Memory {
    /// D, the size of DRAM in pages.
    pub dram_pages: u64,
    /// N, the size of NVM in pages.
    pub nvm_pages: u64,
    /// The migration policy.
    pub policy: Policy,
    /// How it stands to the memory that was asked about. Only a sampled trace's is smaller.
    pub(crate) scale: Scale,
}

/// The shares of a trace's pages and of its accesses that a sample has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    pub pages: f64,
    pub time: f64,
}

impl Scale {
    const WHOLE: Self = Self {
        pages: 1.0,
        time: 1.0,
    };

    /// Times are in accesses, so they shrink with the trace, to whole numbers. A limit on
    /// promotions shrinks with the pages, and makes up for the rounding of its period.
    fn apply(self, mut rules: Rules) -> Rules {
        let shorten = |time: f64| (time * self.time).round().max(time.min(1.0));
        let limit = |limit: f64, period: f64| match period.is_finite() {
            true => limit * self.pages * (shorten(period) / (period * self.time)),
            false => limit * self.pages,
        };
        rules.limit = limit(rules.limit, rules.per);
        rules.epoch.limit = limit(rules.epoch.limit, rules.epoch.every);
        let Rules {
            within,
            halve_every,
            per,
            epoch,
            ..
        } = &mut rules;
        for time in [within, halve_every, per, &mut epoch.every] {
            *time = shorten(*time);
        }
        rules
    }
}

impl Memory {
    /// The largest size of either memory, in pages.
    pub const MAX_PAGES: u64 = 1 << 48;

    /// Fails if both sizes are 0, if one is above [`Memory::MAX_PAGES`], or if a parameter is out
    /// of range.
    pub fn new(dram_pages: u64, nvm_pages: u64, policy: Policy) -> Result<Self> {
        let memory = Self {
            dram_pages,
            nvm_pages,
            policy,
            scale: Scale::WHOLE,
        };
        memory.check().map(|()| memory)
    }

    pub(crate) fn check(&self) -> Result<()> {
        for (option, pages) in [("dram", self.dram_pages), ("nvm", self.nvm_pages)] {
            if pages > Self::MAX_PAGES {
                let option = Opt(option);
                let problem = format!("{option} is {pages} pages; it must be at most 2^48");
                return Err(Error::too_large(problem));
            }
        }
        if self.total_pages() == 0 {
            let problem = "DRAM and NVM both have 0 pages; give at least 1 page to one of them";
            return Err(Error::request(problem));
        }
        self.policy.check()
    }

    /// Whether it has only one of the two memories.
    pub(crate) fn is_baseline(&self) -> bool {
        self.dram_pages == 0 || self.nvm_pages == 0
    }

    pub(crate) fn sizes(&self) -> Tiers<u64> {
        Tiers {
            dram: self.dram_pages,
            nvm: self.nvm_pages,
        }
    }

    /// What the policy does here. A baseline has no page to move, and is one LRU queue.
    pub(crate) fn mechanism(&self) -> Mechanism {
        match self.sizes() {
            Tiers { dram: 0, .. } => Mechanism::Rules(Rules {
                fault: ReadWrite::both(Landing::Nvm),
                threshold: ReadWrite::both(f64::INFINITY),
                ..Rules::default()
            }),
            Tiers { nvm: 0, .. } => Mechanism::Rules(Rules::default()),
            _ => match self.policy.mechanism() {
                Mechanism::Rules(rules) if self.scale != Scale::WHOLE => {
                    Mechanism::Rules(self.scale.apply(rules))
                }
                mechanism => mechanism,
            },
        }
    }

    /// The memory that stands for this one in a sample with these shares of the trace's pages and
    /// accesses. T is scaled as one, so that a memory that holds the trace holds the sample.
    pub(crate) fn for_sample(&self, pages: f64, time: f64) -> Self {
        let shrink = |size: u64| (size as f64 * pages).round() as u64;
        let dram_pages = shrink(self.dram_pages).max(self.dram_pages.min(1));
        let rest = shrink(self.total_pages()).saturating_sub(dram_pages);
        Self {
            dram_pages,
            nvm_pages: rest.max(self.nvm_pages.min(1)),
            scale: Scale { pages, time },
            ..*self
        }
    }

    /// T = D + N.
    pub(crate) fn total_pages(&self) -> u64 {
        self.dram_pages + self.nvm_pages
    }
}

impl fmt::Display for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "DRAM {} pages, NVM {} pages; ",
            self.dram_pages, self.nvm_pages
        )?;
        if self.is_baseline() {
            f.write_str("one LRU memory")
        } else {
            self.policy.fmt(f)
        }
    }
}
