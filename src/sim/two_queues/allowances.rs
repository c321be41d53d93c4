//! The NVM hits of each kind that a demoted page may have without being promoted.
//!
//! A chance is a threshold that is drawn from a geometric distribution at each demotion.

use crate::base::random::Random;
use crate::memory::{ReadWrite, Rules};
use crate::profile::miniature::Visit;

/// The quantiles that stand for a geometric distribution.
const QUANTILES: usize = 1 << 12;

/// A quantile of the exponential distribution, from the highest.
fn quantile(nth: usize) -> f64 {
    -libm::log((nth as f64 + 0.5) / QUANTILES as f64)
}

/// Draws for [`allowance`]. Thresholds need only one.
pub fn draws(has_chances: bool, seed: u64) -> Vec<ReadWrite<f64>> {
    let (count, mut random) = (if has_chances { QUANTILES } else { 1 }, Random::new(seed));
    let drawn = ReadWrite::from_fn(|_| {
        let mut draws: Vec<f64> = (0..count).map(quantile).collect();
        (1..count).for_each(|nth| draws.swap(nth, random.below(nth as u64 + 1) as usize));
        draws
    });
    let nth = |nth| ReadWrite::from_fn(|kind| drawn[kind][nth]);
    (0..count).map(nth).collect()
}

/// The allowance for each draw.
pub fn allowance(rules: &Rules, kind: bool) -> impl Fn(f64) -> f64 + use<> {
    let (threshold, rate) = (
        rules.threshold[kind],
        libm::log1p(-rules.chance[kind]).abs(),
    );
    move |draw| threshold + draw / rate
}

/// The largest that any draw gives.
pub fn largest(rules: &Rules, kind: bool) -> f64 {
    allowance(rules, kind)(quantile(0))
}

/// The accesses of a visit that NVM serves, up to and including the one that promotes its page. The
/// further ones of each kind are taken to be evenly spread.
pub fn served(visit: Visit, allowance: ReadWrite<f64>) -> ReadWrite<f64> {
    let first = ReadWrite::from_fn(|kind| f64::from(kind == visit.touch.is_write()));
    let further = visit.further.map(f64::from);
    // How far through the further accesses each kind would promote the page.
    let ends = ReadWrite::from_fn(|kind| (allowance[kind] - first[kind] + 0.5) / further[kind]);
    let by_write = ends.write < ends.read;
    ReadWrite::from_fn(|kind| match ends[by_write] {
        ..0.0 => first[kind],
        end if end >= 1.0 => first[kind] + further[kind],
        end => first[kind] + end * further[kind] + if kind == by_write { 0.5 } else { 0.0 },
    })
}
