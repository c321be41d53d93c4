//! Steps 1 to 4: the chain's symbols, exactly, from the histogram of u and the policy.

use num_rational::BigRational;
use num_traits::Zero;

use crate::Result;
use crate::chain::{PaperChain, Room, Symbol, Values};
use crate::memory::{Landing, Mechanism, Memory, ReadWrite};
use crate::poly::{Ring, ratio};
use crate::profile::Profile;

/// Where each kind of fault lands.
pub fn landings(memory: &Memory) -> ReadWrite<Landing> {
    match memory.mechanism() {
        Mechanism::Rules(rules) => rules.fault,
        Mechanism::ClockDwf { .. } => ReadWrite {
            read: Landing::DramIfFree,
            write: Landing::Dram,
        },
    }
}

/// The share of the faults whose landing is this one, if they write as often as other accesses do.
pub fn landing_share(profile: &Profile, memory: &Memory, landing: Landing) -> BigRational {
    let ReadWrite { read, write } = landings(memory).map(|own| ratio(u8::from(own == landing), 1));
    read.toward(&write, &write_share(profile))
}

pub fn write_share(profile: &Profile) -> BigRational {
    ratio(profile.writes(), profile.accesses())
}

/// Where a page starts its sequence, and the chance of that.
pub type Starts<T> = Vec<(Room, T)>;

pub struct Parameters {
    pub chain: PaperChain,
    memory: Memory,
    /// d = P(hitDRAM given hit), if no NVM hit promotes its page and if each does.
    unmigrated: BigRational,
    migrated: BigRational,
    to_nvm: BigRational,
    /// The share of NVM hits that lie ahead of a target in NVM, over all its positions.
    ahead: BigRational,
}

impl Parameters {
    pub fn new(profile: &Profile, memory: &Memory) -> Result<Self> {
        let chain = PaperChain::of(memory.policy.scheme())?;
        let (distances, all) = (&profile.distances, profile.accesses());
        let (dram, total) = (memory.dram_pages, memory.total_pages());
        // Equations 1 to 3: how one LRU stack would divide the accesses.
        let (dram_hits, hits) = (distances.below(dram), distances.below(total));
        let nvm_hits = hits - dram_hits;
        let share = |count: u64, of: u64| {
            if of == 0 {
                BigRational::zero()
            } else {
                ratio(count, of)
            }
        };
        // Equations 4 and 5, the hits without migration, reduce to Pn′ = Pn / (Pm + Pn).
        let unmigrated = share(hits, all) - share(nvm_hits, all - dram_hits);
        // Equation 11, the chance of a hit before the target, summed over NVM's positions: a hit
        // at depth u is ahead of the T − 1 − u behind it.
        let moment = distances.moment_below(total) - distances.moment_below(dram);
        let positions = u128::from(total - 1) * u128::from(nvm_hits) - moment;
        // No page is pushed out of DRAM until it is full, so `dram-if-free` counts as NVM.
        let to_nvm = ratio(1, 1) - landing_share(profile, memory, Landing::Dram);
        let [unmigrated, migrated] = match hits {
            0 => [ratio(1, 1), ratio(1, 1)],
            _ => [unmigrated / share(hits, all), share(dram_hits, hits)],
        };
        Ok(Self {
            chain,
            memory: *memory,
            unmigrated,
            migrated,
            to_nvm,
            ahead: match nvm_hits {
                0 => ratio(1, 1),
                _ => ratio(
                    positions,
                    u128::from(memory.nvm_pages) * u128::from(nvm_hits),
                ),
            },
        })
    }

    /// Equation 6, DRAM's share of the hits: d, as a number or as a polynomial in `mig`.
    pub fn in_dram<T: Ring>(&self, mig: &T, lift: impl Fn(&BigRational) -> T) -> T {
        lift(&self.unmigrated).toward(&lift(&self.migrated), mig)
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
            Symbol::ToNvm => lift(&self.to_nvm),
            Symbol::Hit | Symbol::Unique | Symbol::Eviction => return None,
        })
    }

    /// The values of the chain's symbols, which are all set but `hit`.
    pub fn values(&self, mig: &BigRational) -> Values {
        let symbols = self.chain.symbols().into_iter();
        symbols.fold(Values::default(), |values, symbol| {
            match self.symbol(symbol, mig, BigRational::clone) {
                Some(value) => values.with_exact(symbol, value),
                None => values,
            }
        })
    }

    fn rooms(&self) -> Room {
        (self.chain).room(self.memory.dram_pages, self.memory.nvm_pages)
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
