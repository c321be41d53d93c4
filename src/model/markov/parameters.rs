//! Steps 1 to 4: the chain's symbols, exactly, from the histogram of u and the policy.

use num_rational::BigRational;
use num_traits::Zero;

use crate::chain::{Family, Room, Symbol, Values};
use crate::memory::{Limit, Mechanism, Memory, Policy, Tiers, Victim};
use crate::poly::{Ring, as_written, ratio};
use crate::profile::Profile;

/// The paper's measured P_mig for TwoLRU, by threshold.
const MIG_BY_THRESHOLD: [(f64, f64); 4] = [(1.0, 0.16), (4.0, 0.13), (8.0, 0.08), (16.0, 0.05)];

/// Linear in log K between the paper's values, 0.8/K above them, and 1 at K = 0.
fn mig_of_threshold(threshold: Limit) -> BigRational {
    let k = threshold.value();
    let between = MIG_BY_THRESHOLD
        .windows(2)
        .find(|pair| (pair[0].0..pair[1].0).contains(&k));
    as_written(match between {
        Some(&[(k0, mig0), (k1, mig1)]) => {
            mig0 + (mig1 - mig0) * libm::log(k / k0) / libm::log(k1 / k0)
        }
        _ => (0.8 / k).min(1.0),
    })
}

/// The P_mig that stands for a policy.
pub fn mig(policy: Policy, profile: &Profile) -> BigRational {
    let write_share = ratio(profile.writes(), profile.accesses());
    match (policy.stated_mig(profile.write_share()), policy.mechanism()) {
        (Some(mig), _) => as_written(mig.clamp(0.0, 1.0)),
        (None, Mechanism::ClockDwf { .. }) => write_share,
        (None, Mechanism::Rules(rules)) => {
            let [read, write] = [false, true].map(|is_write| {
                let threshold = Limit::of(rules.threshold[is_write]);
                as_written(rules.chance[is_write]) * mig_of_threshold(threshold)
            });
            read.toward(&write, &write_share)
        }
    }
}

/// Where a page starts its sequence, and the chance of that.
pub type Starts<T> = Vec<(Room, T)>;

pub struct Parameters {
    pub family: Family,
    memory: Memory,
    /// d = P(hitDRAM given hit), at mig = 0 and at mig = 1. It is linear between.
    in_dram: [BigRational; 2],
    /// The share of NVM hits that lie ahead of a target in NVM, over all its positions.
    ahead: BigRational,
}

impl Parameters {
    pub fn new(profile: &Profile, memory: &Memory) -> Self {
        let (distances, all) = (&profile.distances, profile.accesses());
        let (dram, total) = (memory.dram_pages, memory.total_pages());
        let (dram_hits, hits) = (distances.below(dram), distances.below(total));
        let nvm_hits = hits - dram_hits;
        let share = |count: u64, of: u64| {
            if of == 0 {
                BigRational::zero()
            } else {
                ratio(count, of)
            }
        };
        // eq:phitdramnomig reduces to Pn′ = Pn / (Pm + Pn).
        let unmigrated = share(hits, all) - share(nvm_hits, all - dram_hits);
        // A hit at depth u is ahead of the T − 1 − u positions behind it.
        let moment = distances.moment_below(total) - distances.moment_below(dram);
        let positions = u128::from(total - 1) * u128::from(nvm_hits) - moment;
        Self {
            family: match memory.mechanism() {
                Mechanism::Rules(rules) if rules.victim == Tiers::both(Victim::Random) => {
                    Family::Uniform
                }
                _ => Family::Ordered,
            },
            memory: *memory,
            in_dram: match hits {
                0 => [ratio(1, 1), ratio(1, 1)],
                _ => [unmigrated / share(hits, all), share(dram_hits, hits)],
            },
            ahead: match nvm_hits {
                0 => ratio(1, 1),
                _ => ratio(
                    positions,
                    u128::from(memory.nvm_pages) * u128::from(nvm_hits),
                ),
            },
        }
    }

    /// d, as a number or as a polynomial in `mig`.
    pub fn in_dram<T: Ring>(&self, mig: &T, lift: impl Fn(&BigRational) -> T) -> T {
        lift(&self.in_dram[0]).toward(&lift(&self.in_dram[1]), mig)
    }

    /// The value of each symbol that the workload and the memory decide.
    pub fn symbol<T: Ring>(
        &self,
        symbol: Symbol,
        mig: &T,
        lift: impl Fn(&BigRational) -> T,
    ) -> Option<T> {
        let (d, one) = (|| self.in_dram(mig, &lift), T::from_int(1));
        Some(match symbol {
            Symbol::Mig => mig.clone(),
            Symbol::InNvm => one.minus(&d()),
            Symbol::Before => d().toward(&one, &lift(&self.ahead)),
            Symbol::EvictDram => lift(&ratio(1, self.memory.dram_pages)),
            Symbol::EvictNvm => lift(&ratio(1, self.memory.nvm_pages)),
            Symbol::Hit | Symbol::Unique | Symbol::Eviction => return None,
        })
    }

    pub fn values(&self, mig: &BigRational) -> Values {
        Values(std::array::from_fn(|index| {
            self.symbol(Symbol::ALL[index], mig, BigRational::clone)
        }))
    }

    fn rooms(&self) -> Room {
        match self.family {
            Family::Ordered => Room::new(self.memory.dram_pages, self.memory.nvm_pages),
            _ => Room::new(1, 1),
        }
    }

    /// A page starts at the head of DRAM with chance d, and otherwise at the head of NVM.
    pub fn miss_starts<T: Ring>(&self, in_dram: &T) -> Starts<T> {
        let in_nvm = T::from_int(1).minus(in_dram);
        vec![
            (self.rooms(), in_dram.clone()),
            (Room::new(0, self.rooms().nvm), in_nvm),
        ]
    }

    pub fn demotion_starts(&self) -> Starts<BigRational> {
        vec![(Room::new(self.rooms().dram, 0), ratio(1, 1))]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thresholds_map_to_the_papers_table_and_beyond() {
        for (k, mig) in [
            (0, 1.0),
            (1, 0.16),
            (2, 0.145),
            (4, 0.13),
            (8, 0.08),
            (16, 0.05),
            (80, 0.01),
        ] {
            assert!((crate::poly::to_float(&mig_of_threshold(k.into())) - mig).abs() < 1e-15);
        }
        assert!(mig_of_threshold(Limit::Infinite).is_zero());
    }
}
