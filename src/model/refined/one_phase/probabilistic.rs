//! Runs under promotion by chance.
//!
//! A run of L accesses has Σ_{k<L} (1 − mig)^k NVM hits, each of which promotes with chance `mig`.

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

/// The NVM hits among some accesses, which come in any order.
fn hits(accesses: ReadWrite<f64>, chance: ReadWrite<f64>) -> ReadWrite<f64> {
    let length = accesses.total();
    let shares = accesses.map(|accesses| accesses / length);
    let expected = chance.read * accesses.read + chance.write * accesses.write;
    // Tinier chances would be lost to rounding below.
    if chance.read == chance.write || expected < 1e-6 * length {
        let all = hits_until_promotion(length, chance.read.min(chance.write));
        return shares.map(|share| share * all);
    }
    // One chance for both kinds that promotes as many runs.
    let mean = 1.0
        - libm::pow(1.0 - chance.read, shares.read) * libm::pow(1.0 - chance.write, shares.write);
    let promoted = mean * hits_until_promotion(length, mean);
    // An access is reached unless another has promoted the page, so it escapes its own chance. That
    // is weighed at about the mean place, from 0 to 1, of the accesses that are reached.
    let place = 1.0 / (2.0 + expected);
    let reach = ReadWrite::from_fn(|kind| shares[kind] / (1.0 - chance[kind] * place));
    reach.map(|own| own * promoted / (chance.read * reach.read + chance.write * reach.write))
}

/// By the kind of a run's first access.
pub fn fates(shapes: &Shapes, chance: ReadWrite<f64>) -> ReadWrite<Fate> {
    ReadWrite::from_fn(|first| {
        let (mut weight, mut reached) = (0.0, ReadWrite::both(0.0));
        for runs in &shapes.by_first[first] {
            weight += runs.weight;
            if runs.further.total() > 0.0 {
                reached += hits(runs.further, chance).map(|hits| runs.weight * hits);
            }
        }
        let served = reached.map(|hits| (1.0 - chance[first]) * hits / weight);
        Fate {
            promoted: chance[first] + chance.read * served.read + chance.write * served.write,
            served,
        }
    })
}
