//! The `uniform` family, where every access advances the target with the same chance.

use crate::chain::{Chances, Room};

/// Σ chance·Markov(r, u) over the rooms that a page may start from.
pub fn value(chances: &Chances<f64>, starts: &[(Room, f64)], r: f64, u: f64) -> f64 {
    let (mut a, b) = (chances.dram.unique, chances.nvm.unique);
    // Equal chances make two geometric waits 0/0, so they are kept a little apart.
    if (a - b).abs() < 1e-6 * b {
        a = b * (1.0 - 1e-6);
    }
    let in_dram = if starts.iter().any(|start| start.0.dram > 0) {
        survival(a, r, u)
    } else {
        1.0
    };
    let in_nvm = if starts.iter().any(|start| start.0.nvm > 0) {
        survival(b, r, u)
    } else {
        1.0
    };
    let stays = |room: Room| match (room.dram, room.nvm) {
        (0, _) => in_nvm,
        (_, 0) => in_dram,
        _ if a == 0.0 || b == 0.0 => 1.0,
        _ => (a * in_nvm - b * in_dram) / (a - b),
    };
    starts
        .iter()
        .map(|&(room, chance)| chance * (1.0 - stays(room)).clamp(0.0, 1.0))
        .sum()
}

/// E[(1 − p)^L], where L is the place of the last unique access. Summing over L gives
/// (1 − p)^r · Σ_k Π_{j<k} (r − u − j)·p / ((u + 1 + j)·(1 − p)).
fn survival(p: f64, r: f64, u: f64) -> f64 {
    if p >= 1.0 {
        return 0.0;
    }
    // The series is a binomial tail over a binomial term. Far past u, the tail is 1.
    if r * p > u + 40.0 + 9.0 * (r * p).sqrt() {
        let ways = libm::lgamma(u + 1.0) - u * f64::ln(r - (u - 1.0) / 2.0);
        return f64::exp(ways + u * f64::ln((1.0 - p) / p));
    } else if u * p > 40.0 {
        return 0.0;
    }
    let (odds, mut scale) = (p / (1.0 - p), r * f64::ln_1p(-p));
    let (mut sum, mut term, mut j) = (1.0, 1.0, 0.0);
    while term > 1e-13 * sum && j < r - u {
        term *= (r - u - j) * odds / (u + 1.0 + j);
        sum += term;
        j += 1.0;
        if sum > 1e100 {
            (scale, term, sum) = (scale + f64::ln(sum), term / sum, 1.0);
        }
    }
    f64::exp(scale) * sum
}
