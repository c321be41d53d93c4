//! The paper's own closed form, of its section 6.4.
//!
//! DRAM's share of the hits is linear in P_mig, and needs only three shares of one LRU stack. The
//! hit ratio and the chance of demotion need the chain. They are held at their values for one
//! setting, as the paper generates its formula at one.

use super::domain::VariableKind;
use super::subject::{Arguments, Subject};
use crate::base::digits::to_digits;
use crate::base::option::Opt;
use crate::chain::MIG_BY_THRESHOLD;
use crate::memory::{Metric, Model};
use crate::{Error, Result};

/// The digits of each measured share. Holding the hit ratio costs far more than the rest would.
const DIGITS: usize = 6;

/// What the formula takes from one workload and memory.
#[derive(Clone, Copy, Debug)]
pub struct Held {
    /// The variable's value at which the chain was solved.
    pub setting: f64,
    /// The shares of the accesses that one LRU stack gives to NVM and to the disk: Pn and Pm.
    pub stack_nvm: f64,
    pub stack_miss: f64,
    pub miss_ratio: f64,
    /// The chance that a page in DRAM is demoted before its next access.
    pub demotion: f64,
    pub write_share: f64,
    pub nvm_fills: f64,
}

impl Held {
    pub fn measure(subject: &Subject) -> Result<Self> {
        // The paper's setting is a threshold of 1, or the chance that its table gives for that.
        let (threshold, mig) = MIG_BY_THRESHOLD[0];
        let [low, high] = subject.domain.range;
        let is_chance = subject.domain.kind == VariableKind::Chance;
        let setting = if is_chance { mig } else { threshold }.clamp(low, high);
        let place = Arguments {
            x: setting,
            dram: None,
        };
        let record = subject.record(Model::Markov, place, false)?;
        let (profile, memory) = (subject.workload.profile(), record.memory);
        if memory.policy.stated_mig(profile.write_share()).is_some() {
            return Err(Error::unsupported(format!(
                "the paper's closed form takes P_mig from its own table, and {} states \
                 `markov.mig`; leave out {} for a fitted law",
                memory.policy.scheme(),
                Opt("shape")
            )));
        }
        let [beyond_dram, beyond_both] =
            [memory.dram_pages, memory.total_pages()].map(|pages| profile.lru_miss_ratio(pages));
        if beyond_dram == beyond_both || memory.dram_pages == 0 {
            let problem = "the paper's closed form divides the hits between two memories, and at \
                           these sizes one of them has none; choose other sizes";
            return Err(Error::data(subject.workload.name(), problem));
        }
        let (accesses, counts) = (record.accesses as f64, record.counts);
        let in_dram = accesses * record.get(Metric::DramShare).unwrap_or(1.0);
        let short = |share: f64| to_digits(share, DIGITS);
        Ok(Self {
            setting,
            stack_nvm: short(beyond_dram - beyond_both),
            stack_miss: short(beyond_both),
            miss_ratio: short(counts.misses / accesses),
            demotion: short(counts.demotions / in_dram.max(f64::MIN_POSITIVE)),
            write_share: short(profile.write_share()),
            nvm_fills: short(counts.nvm_fills),
        })
    }
}
