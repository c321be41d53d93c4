//! The large-scale limit: the chain's value for any r, in constant time.
//!
//! `ordered` takes a saddlepoint approximation. `uniform` has rooms of 1, for which an exact
//! series exists.

mod ordered;
mod tail;
mod uniform;

use super::{Chances, Family, Room};
use ordered::Sequence;

/// Markov(r, u) from this room, for 1 ≤ u ≤ r.
pub(crate) fn value(family: Family, chances: &Chances<f64>, room: Room, r: f64, u: f64) -> f64 {
    let value = match family {
        Family::Ordered => Sequence::new(chances, room, r, u).value(),
        Family::Uniform => uniform::value(chances, room, r, u),
        Family::Single => 1.0 - libm::pow(1.0 - chances.nvm.unique, u),
    };
    value.clamp(0.0, 1.0)
}

/// A quick test of whether the value is 0 (`Some(false)`) or 1. As r or u grows, the answer goes
/// from 0 through `None` to 1, so a caller can bisect.
pub(crate) fn certainty(
    family: Family,
    chances: &Chances<f64>,
    room: Room,
    r: f64,
    u: f64,
) -> Option<bool> {
    (family == Family::Ordered).then(|| Sequence::new(chances, room, r, u).certainty())?
}
