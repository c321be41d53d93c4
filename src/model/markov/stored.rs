//! The bank's part of Equation 7. A workload's stored formulas are weighed and added once, and that
//! sum serves every policy setting and, under `uniform`, every memory.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;

use crate::Result;
use crate::bank::Bank;
use crate::chain::{Chain, Chances, Family, Room, State, Symbol, Unique};
use crate::poly::{Bernstein, Poly};
use crate::profile::Pair;

/// The variables that stand for the chances of advancing in DRAM and in NVM.
const CHANCES: [Symbol; 2] = [Symbol::EvictDram, Symbol::EvictNvm];

/// Σ count·Markov from one room.
pub enum Stored {
    /// `ordered`, in the chain's symbols.
    InSymbols(Poly),
    /// `uniform`, in its two chances of advancing. That leaves a few hundred terms.
    InChances(Poly, Bernstein),
}

impl Stored {
    /// The sum as a polynomial in `hit`, the one symbol that `chain` leaves free.
    pub fn exact(&self, chain: &Chain) -> Poly {
        match self {
            Self::InSymbols(sum) => chain.specialised(sum.clone()),
            Self::InChances(sum, _) => {
                let (Chances { dram, nvm }, [a, b]) = (chain.chances(), CHANCES.map(Symbol::index));
                // NVM's chance has the shorter coefficients, so it goes where the terms are many.
                sum.composed(b, &nvm.unique).composed(a, &dram.unique)
            }
        }
    }

    /// The sum in floats, to be evaluated at [`Self::point`].
    pub fn curve(&self, chain: &Chain) -> Bernstein {
        match self {
            Self::InSymbols(_) => {
                let variables = [Symbol::Hit, Symbol::Unique].map(Symbol::index);
                Bernstein::new(&self.exact(chain), variables)
            }
            Self::InChances(_, curve) => curve.clone(),
        }
    }

    pub fn point(&self, hit: f64, chances: &Chances<f64>) -> [f64; 2] {
        match self {
            Self::InSymbols(_) => [hit, 0.0],
            Self::InChances(..) => [chances.dram.unique, chances.nvm.unique],
        }
    }
}

/// All that decides the sums.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    family: Family,
    room: Room,
    max_r: u64,
    max_u: u64,
}

/// The sums for a miss from DRAM, a miss from NVM and a demotion.
type Sums = Arc<[Stored; 3]>;

/// One workload's sums so far. Every bank has the same formulas, so it matters not which gave them.
#[derive(Default)]
pub struct StoredSums(Mutex<HashMap<Key, Sums>>);

impl StoredSums {
    /// Over the pairs with r ≤ `max_r` and u < `depth`. `room` is that of a page that enters DRAM.
    pub fn get(
        &self,
        pairs: &[Pair],
        bank: &Bank,
        (family, room): (Family, Room),
        [max_r, depth]: [u64; 2],
    ) -> Result<Sums> {
        let key = Key {
            family,
            // Any room above r gives 0, so all large memories share one entry.
            room: Room::new(room.dram.min(max_r + 1), room.nvm.min(max_r + 1)),
            max_r,
            max_u: max_r.min(depth - 1),
        };
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(sums) = known().get(&key) {
            return Ok(sums.clone());
        }
        // Not under the lock: a thread that waits for a bank's blocks takes on other evaluations.
        let sums = Arc::new(add_up(pairs, bank, key)?);
        known().insert(key, sums.clone());
        Ok(sums)
    }
}

fn add_up(pairs: &[Pair], bank: &Bank, key: Key) -> Result<[Stored; 3]> {
    let Key { family, room, .. } = key;
    let held = pairs.iter().take_while(|pair| pair.r <= key.max_r);
    let held = held.filter(|pair| pair.u <= key.max_u);
    let lists = [room, Room::new(0, room.nvm), Room::new(room.dram, 0)].map(|room| {
        let weighed = |pair: &Pair| {
            let (r, u) = (pair.r as u32, pair.u as u32);
            (State { family, r, u, room }, pair.count)
        };
        held.clone().map(weighed).collect()
    });
    Ok(if family == Family::Uniform {
        bank.sums_in_chances(&lists)?.map(|sum| {
            let curve = Bernstein::new(&sum, CHANCES.map(Symbol::index));
            Stored::InChances(sum, curve)
        })
    } else {
        (bank.sums(family, Unique::Exact, &lists)?).map(Stored::InSymbols)
    })
}
