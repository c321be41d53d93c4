//! The `uniform` family, where every access advances the target with the same chance.

use libm::{exp, log, log1p};

use crate::chain::{Chances, Room};

pub fn value(chances: &Chances<f64>, room: Room, r: f64, u: f64) -> f64 {
    let (a, b) = (chances.dram.unique, chances.nvm.unique);
    match (room.dram, room.nvm) {
        (0, _) => 1.0 - survival(b, r, u),
        (_, 0) => 1.0 - survival(a, r, u),
        _ if a == 0.0 || b == 0.0 => 0.0,
        _ => {
            // Two geometric waits. Equal chances make this 0/0, so they are kept a little apart.
            let (low, high) = (a.min(b), a.max(b));
            let low = low.min(high * (1.0 - 1e-6));
            1.0 - (high * survival(low, r, u) - low * survival(high, r, u)) / (high - low)
        }
    }
}

/// E[(1 − p)^L], where L is the place of the last unique access. Summing over L gives
/// (1 − p)^r · Σ_k Π_{j<k} (r − u − j)·p / ((u + 1 + j)·(1 − p)).
fn survival(p: f64, r: f64, u: f64) -> f64 {
    if p >= 1.0 {
        return 0.0;
    }
    // The series is a binomial tail over a binomial term. Far past u, the tail is 1.
    if r * p > u + 40.0 + 9.0 * (r * p).sqrt() {
        let ways = libm::lgamma(u + 1.0) - u * log(r - (u - 1.0) / 2.0);
        return exp(ways + u * log((1.0 - p) / p));
    } else if u * p > 40.0 {
        return 0.0;
    }
    let (odds, mut scale) = (p / (1.0 - p), r * log1p(-p));
    let (mut sum, mut term, mut j) = (1.0, 1.0, 0.0);
    while term > 1e-15 * sum && j < r - u {
        term *= (r - u - j) * odds / (u + 1.0 + j);
        sum += term;
        j += 1.0;
        if sum > 1e100 {
            (scale, term, sum) = (scale + log(sum), term / sum, 1.0);
        }
    }
    exp(scale) * sum
}
