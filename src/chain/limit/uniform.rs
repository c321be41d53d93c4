//! The `uniform` family, where every access advances the target with the same chance.

use crate::chain::{Chances, Room};
use crate::memory::Tiers;

/// Σ chance·Markov over the rooms that a page may start from, as a function of r and u.
///
/// The time to leave is one geometric wait or the sum of two, so the chance of staying is a
/// linear combination of their survivals.
pub fn curve(chances: &Chances<f64>, starts: &[(Room, f64)]) -> impl Fn(f64, f64) -> f64 + use<> {
    let (mut a, b) = (chances.dram.unique, chances.nvm.unique);
    // Equal chances make two geometric waits 0/0, so they are kept a little apart.
    if (a - b).abs() < 1e-6 * b {
        a = b * (1.0 - 1e-6);
    }
    let (mut all, mut weights) = (0.0, Tiers::both(0.0));
    for &(room, chance) in starts {
        let (dram, nvm) = match (room.dram, room.nvm) {
            (0, _) => (0.0, 1.0),
            (_, 0) => (1.0, 0.0),
            _ if a == 0.0 || b == 0.0 => continue,
            _ => (-b / (a - b), a / (a - b)),
        };
        all += chance;
        weights.dram += chance * dram;
        weights.nvm += chance * nvm;
    }
    let waits = [(Wait::new(a), weights.dram), (Wait::new(b), weights.nvm)];
    move |r, u| {
        let used = waits.iter().filter(|wait| wait.1 != 0.0);
        let stays: f64 = used
            .map(|(wait, weight)| weight * wait.survival(r, u))
            .sum();
        (all - stays).clamp(0.0, all)
    }
}

/// A geometric wait, which each access ends with chance p.
struct Wait {
    p: f64,
    odds: f64,
    /// ln(1 − p).
    log_stays: f64,
}

impl Wait {
    fn new(p: f64) -> Self {
        Self {
            p,
            odds: p / (1.0 - p),
            log_stays: libm::log1p(-p),
        }
    }

    /// E[(1 − p)^L], where L is the place of the last unique access. Summing over L gives
    /// (1 − p)^r · Σ_k Π_{j<k} (r − u − j)·p / ((u + 1 + j)·(1 − p)).
    fn survival(&self, r: f64, u: f64) -> f64 {
        let Self { p, odds, log_stays } = *self;
        if p >= 1.0 || u * p > 40.0 {
            return 0.0;
        }
        // The series is a binomial tail over a binomial term. Far past u, the tail is 1.
        if r * p > u + 40.0 + 9.0 * (r * p).sqrt() {
            let ways = libm::lgamma(u + 1.0) - u * libm::log(r - (u - 1.0) / 2.0);
            return libm::exp(ways - u * libm::log(odds));
        }
        let (mut sum, mut term, mut j, mut scale) = (1.0, 1.0, 0.0, r * log_stays);
        while term > 1e-13 * sum && j < r - u {
            term *= (r - u - j) * odds / (u + 1.0 + j);
            sum += term;
            j += 1.0;
            if sum > 1e100 {
                (scale, term, sum) = (scale + libm::log(sum), term / sum, 1.0);
            }
        }
        libm::exp(scale) * sum
    }
}
