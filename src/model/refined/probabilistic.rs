//! Runs under promotion by chance.
//!
//! A run of L accesses has Σ_{k<L} (1 − mig)^k NVM hits, each of which promotes with chance `mig`.
//! If reads and writes differ in their chance, a run's further accesses have the mean of the two.

use super::runs::{Fate, Shapes};
use crate::memory::ReadWrite;

/// Σ_{k<L} (1 − chance)^k, and linear between whole L. Expanded, the powers would cancel
/// hopelessly for L in the thousands.
fn hits_until_promotion(length: f64, chance: f64) -> f64 {
    if chance == 0.0 || length <= 1.0 {
        return length;
    }
    let promoted = -libm::expm1(length.floor() * libm::log1p(-chance));
    promoted / chance + length.fract() * (1.0 - promoted)
}

/// By the kind of a run's first access.
pub fn fates(shapes: &Shapes, chance: ReadWrite<f64>) -> ReadWrite<Fate> {
    ReadWrite::from_fn(|first| {
        let (mut weight, mut reached) = (0.0, ReadWrite::both(0.0));
        for runs in &shapes.by_first[first] {
            weight += runs.weight;
            let length = runs.further.total();
            if length > 0.0 {
                let shares = runs.further.map(|accesses| accesses / length);
                let mean = chance.read + shares.write * (chance.write - chance.read);
                let hits = runs.weight * hits_until_promotion(length, mean.min(1.0));
                reached = ReadWrite::from_fn(|kind| reached[kind] + hits * shares[kind]);
            }
        }
        let served = reached.map(|hits| (1.0 - chance[first]) * hits / weight);
        Fate {
            promoted: chance[first] + chance.read * served.read + chance.write * served.write,
            served,
        }
    })
}
