//! The upper tail of a sum of two binomials.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use libm::erfc;

/// P(Bin(n₁, p₁) + Bin(n₂, p₂) ≥ room), by Lugannani and Rice's formula with Daniels' second
/// continuity correction. The counts and the room need not be whole.
pub fn tail(trials: [(f64, f64); 2], room: f64) -> f64 {
    let trials = trials.map(|(n, p)| (n, p.clamp(1e-15, 1.0 - 1e-12)));
    let [(n1, p1), (n2, p2)] = trials;
    let target = room - 0.5;
    if room <= 1.0 {
        return 1.0 - room.max(0.0) * f64::exp(n1 * f64::ln_1p(-p1) + n2 * f64::ln_1p(-p2));
    } else if n1 >= 1.0 && p1 > 0.5 && n1 * (1.0 - p1) < 1.5 && n2 * p2 < 8.0 {
        // Nearly certain trials beside rare ones make too lumpy a sum: count their failures.
        let (mut weight, mut sum) = (f64::exp(n1 * f64::ln(p1)), 0.0);
        for failures in (0..8).map(f64::from) {
            sum += weight * tail([(0.0, 0.5), (n2, p2)], room - n1 + failures);
            weight *= (n1 - failures).max(0.0) / (failures + 1.0) * (1.0 - p1) / p1;
        }
        return sum;
    } else if target >= n1 + n2 {
        return 0.0;
    } else if room >= n1 + n2 {
        return f64::exp(n1 * f64::ln(p1) + n2 * f64::ln(p2)) * 2.0 * (n1 + n2 - target);
    }
    // The tilt t = e^s that makes the target the mean solves a quadratic.
    let (odds1, odds2) = (p1 / (1.0 - p1), p2 / (1.0 - p2));
    let a = odds1 * odds2 * (n1 + n2 - target);
    let b = odds1 * (n1 - target) + odds2 * (n2 - target);
    let root = (b * b + 4.0 * a * target).sqrt();
    let tilt = if b > 0.0 {
        2.0 * target / (b + root)
    } else {
        (root - b) / (2.0 * a)
    };
    let s = f64::ln(tilt);
    let (mut cumulant, mut variance, mut skew) = (0.0, 0.0, 0.0);
    for (n, p) in trials {
        let total = 1.0 - p + p * tilt;
        let (yes, no) = (p * tilt / total, (1.0 - p) / total);
        cumulant += n * if total < 0.5 {
            f64::ln(total)
        } else {
            f64::ln_1p(p * (tilt - 1.0))
        };
        variance += n * yes * no;
        skew += n * yes * no * (no - yes);
    }
    let w = (2.0 * (s * target - cumulant)).max(0.0).sqrt().copysign(s);
    let correction = match w.abs() < 1e-2 {
        // The formula is 0/0 at the mean, and this is its limit there.
        true => -skew / (6.0 * variance * variance.sqrt()),
        false => tilt.sqrt() / ((tilt - 1.0) * variance.sqrt()) - 1.0 / w,
    };
    (0.5 * erfc(w * FRAC_1_SQRT_2) + correction * f64::exp(-0.5 * w * w) / TAU.sqrt())
        .clamp(0.0, 1.0)
}
