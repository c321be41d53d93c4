//! The policy that `refined` estimates in place of one that it cannot take.

use crate::memory::{Counts, Mechanism, ReadWrite};
use crate::model::refined::Case;

/// The case nearest to a policy. It need not be right: it only has to rise and fall with the policy
/// from one sample of the pages to another.
pub fn stand_in(mechanism: Mechanism) -> Case {
    let rules = match (Case::of(mechanism), mechanism) {
        (Ok(case), _) => return case,
        (_, Mechanism::ClockDwf { expiration }) => return Case::ClockDwf { expiration },
        (_, Mechanism::Rules(rules)) => rules,
    };
    // The mean NVM hits of each kind up to a promotion.
    let hits = ReadWrite::from_fn(|is_write| {
        let weight = if is_write { rules.write_weight } else { 1.0 };
        let noticed = (rules.threshold[is_write] / weight).floor() + 1.0;
        if weight > 0.0 && rules.limit > 0.0 {
            noticed / rules.chance[is_write]
        } else {
            f64::INFINITY
        }
    });
    if rules.threshold == ReadWrite::both(0.0) {
        Case::Chances(hits.map(|hits| 1.0 / hits))
    } else {
        Case::Thresholds(hits.map(|hits| hits.round() - 1.0))
    }
}

/// The same, once the policy has been simulated on a sample.
///
/// Where epochs or a rate limit decide the promotions, the rules do not tell how long a page waits.
/// A stand-in that left hot pages in NVM for good would rise and fall with pages that the policy
/// soon promotes. So it gets the chance of promotion that the simulation shows.
pub fn matched_stand_in(mechanism: Mechanism, simulated: &Counts) -> Case {
    match mechanism {
        Mechanism::Rules(rules) if rules.epoch.every.is_finite() || rules.limit.is_finite() => {
            let chance = simulated.promotions / simulated.nvm.total().max(1.0);
            Case::Chances(ReadWrite::both(chance.min(1.0)))
        }
        _ => stand_in(mechanism),
    }
}
