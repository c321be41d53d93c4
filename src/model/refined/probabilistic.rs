//! Runs under promotion by chance.
//!
//! A run of L accesses has Σ_{k<L} (1 − mig)^k NVM hits, and is promoted with chance
//! 1 − (1 − mig)^L, which is mig times that. Summed over runs, both are polynomials in `mig`.

use super::queues::{Fate, Runs};
use crate::poly::ComplementPoly;

pub fn fates(runs: &[Runs], mig: f64) -> [Fate; 2] {
    [0, 1].map(|first| {
        // For reads and for writes: Σ weight·(their share of the rest)·(1 − mig)^(L − 1).
        let mut rests = <[ComplementPoly; 2]>::default();
        let mut weight = 0.0;
        for runs in runs.iter().filter(|runs| runs.first == first) {
            weight += runs.weight;
            let length = runs.further[0] + runs.further[1];
            for (rest, accesses) in rests
                .iter_mut()
                .zip(runs.further)
                .filter(|kind| kind.1 > 0.0)
            {
                rest.add(runs.weight * accesses / length, length);
            }
        }
        let served = rests.map(|rest| (1.0 - mig) * rest.slope_from_zero(mig));
        Fate {
            weight,
            promoted: mig * (weight + served[0] + served[1]),
            served,
        }
    })
}
