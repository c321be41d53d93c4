//! A sum of two binomials: its upper tail, and how a given total divides between them.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use libm::erfc;

use super::square;

/// Trials that are expected to fail fewer times than this are nearly certain.
const FEW_FAILURES: f64 = 1.5;
/// Their failures are counted up to this many, beyond which the chance is about 2e-4.
const COUNTED_FAILURES: u32 = 8;
/// Trials that are expected to succeed fewer times than this are too rare to smooth those out.
const FEW_SUCCESSES: f64 = 8.0;
/// Within this many standard deviations of the mean, the saddlepoint's two terms cancel in floats.
const AT_THE_MEAN: f64 = 1e-2;

/// A number of trials, and the chance of each.
type Trials = (f64, f64);

/// Chances just inside 0 and 1, whose odds and logarithms are finite.
fn uncertain((n, p): Trials) -> Trials {
    (n, p.clamp(1e-15, 1.0 - 1e-12))
}

/// The factor on both odds that makes `target` the mean of the sum. It solves a quadratic.
fn tilt([(n1, p1), (n2, p2)]: [Trials; 2], target: f64) -> f64 {
    let (odds1, odds2) = (p1 / (1.0 - p1), p2 / (1.0 - p2));
    let a = odds1 * odds2 * (n1 + n2 - target);
    let b = odds1 * (n1 - target) + odds2 * (n2 - target);
    let root = (b * b + 4.0 * a * target).sqrt();
    if b > 0.0 {
        2.0 * target / (b + root)
    } else {
        (root - b) / (2.0 * a)
    }
}

/// The first three cumulants, once the odds are multiplied by `tilt`.
fn tilted((n, p): Trials, tilt: f64) -> [f64; 3] {
    let total = 1.0 - p + p * tilt;
    let (yes, no) = (p * tilt / total, (1.0 - p) / total);
    [n * yes, n * yes * no, n * yes * no * (no - yes)]
}

/// The first binomial, given that the two sum to `total`, as two values with their chances. They
/// have about its first three moments. There must be more than `total` trials.
pub fn first_given_total(trials: [Trials; 2], total: f64) -> [(f64, f64); 2] {
    let trials = trials.map(uncertain);
    let tilt = tilt(trials, total);
    let [first, second] = trials.map(|trials| tilted(trials, tilt));
    let both = (first[1] + second[1]).max(1e-300);
    let variance = first[1] * second[1] / both;
    // Each binomial's own skew counts for more, the less it varies beside the other.
    let pull =
        |own: [f64; 3], other: [f64; 3]| own[2] / own[1].max(1e-300) * square(other[1] / both);
    let skew = 0.5 * (pull(first, second) - pull(second, first));
    let reach = (skew * skew + variance).sqrt().max(1e-9);
    [-1.0, 1.0].map(|side| {
        (
            first[0] + skew + side * reach,
            0.5 - 0.5 * side * skew / reach,
        )
    })
}

/// P(Bin(n₁, p₁) + Bin(n₂, p₂) ≥ room), by Lugannani and Rice's formula with Daniels' second
/// continuity correction. The counts and the room need not be whole.
pub fn tail(trials: [Trials; 2], room: f64) -> f64 {
    let trials = trials.map(uncertain);
    let [(n1, p1), (n2, p2)] = trials;
    let target = room - 0.5;
    if room <= 1.0 {
        return 1.0 - room.max(0.0) * libm::exp(n1 * libm::log1p(-p1) + n2 * libm::log1p(-p2));
    } else if n1 >= 1.0 && p1 > 0.5 && n1 * (1.0 - p1) < FEW_FAILURES && n2 * p2 < FEW_SUCCESSES {
        // Nearly certain trials beside rare ones make too lumpy a sum: count their failures.
        let (mut weight, mut sum) = (libm::exp(n1 * libm::log(p1)), 0.0);
        for failures in (0..COUNTED_FAILURES).map(f64::from) {
            sum += weight * tail([(0.0, 0.5), (n2, p2)], room - n1 + failures);
            weight *= (n1 - failures).max(0.0) / (failures + 1.0) * (1.0 - p1) / p1;
        }
        return sum;
    } else if target >= n1 + n2 {
        return 0.0;
    } else if room >= n1 + n2 {
        return libm::exp(n1 * libm::log(p1) + n2 * libm::log(p2)) * 2.0 * (n1 + n2 - target);
    }
    let tilt = tilt(trials, target);
    let s = libm::log(tilt);
    let (mut cumulant, mut variance, mut skew) = (0.0, 0.0, 0.0);
    for (n, p) in trials {
        let (total, [_, own_variance, own_skew]) = (1.0 - p + p * tilt, tilted((n, p), tilt));
        cumulant += n * if total < 0.5 {
            libm::log(total)
        } else {
            libm::log1p(p * (tilt - 1.0))
        };
        (variance, skew) = (variance + own_variance, skew + own_skew);
    }
    let w = (2.0 * (s * target - cumulant)).max(0.0).sqrt().copysign(s);
    let correction = match w.abs() < AT_THE_MEAN {
        // The formula is 0/0 at the mean, and this is its limit there.
        true => -skew / (6.0 * variance * variance.sqrt()),
        false => tilt.sqrt() / ((tilt - 1.0) * variance.sqrt()) - 1.0 / w,
    };
    (0.5 * erfc(w * FRAC_1_SQRT_2) + correction * libm::exp(-0.5 * w * w) / TAU.sqrt())
        .clamp(0.0, 1.0)
}
