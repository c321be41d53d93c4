//! Courses whose stages have a room of 1, and the same chance for both kinds of access.

use crate::chain::Course;

/// Equal chances make two geometric waits 0/0, so they are kept this share apart.
const APART: f64 = 1e-6;
/// A chance of e to minus this power, 4e-18, is lost beside 1.
const NEGLIGIBLE_EXPONENT: f64 = 40.0;
/// A normal tail is as small beyond this many standard deviations.
const NEGLIGIBLE_DEVIATIONS: f64 = 9.0;
/// The series stops at a term that is this share of its sum, near the precision of floats.
const LAST_TERM: f64 = 1e-13;
/// A sum beyond this is scaled down, long before it can overflow.
const LARGE_SUM: f64 = 1e100;

/// The value of such a course as a function of r and u, or `None` for any other.
///
/// The time to leave is one geometric wait or the sum of two, so the chance of staying is a
/// linear combination of their survivals.
pub fn curve(course: &Course<f64>) -> Option<impl Fn(f64, f64) -> f64 + use<>> {
    let chances = course.0.iter().map(|stage| {
        (stage.room == 1 && stage.on.unique == stage.on.repeat).then_some(stage.on.unique)
    });
    let waits = match chances.collect::<Option<Vec<f64>>>()?[..] {
        [p] => vec![(p, 1.0)],
        [0.0, _] | [_, 0.0] => vec![(0.0, 1.0)],
        [a, b] => {
            let a = if (a - b).abs() < APART * b {
                b * (1.0 - APART)
            } else {
                a
            };
            vec![(a, -b / (a - b)), (b, a / (a - b))]
        }
        _ => return None,
    };
    let waits = Vec::from_iter(waits.into_iter().map(|(p, weight)| (Wait::new(p), weight)));
    Some(move |r, u| {
        let stays = waits
            .iter()
            .map(|(wait, weight)| weight * wait.survival(r, u));
        (1.0 - stays.sum::<f64>()).clamp(0.0, 1.0)
    })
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
        if p >= 1.0 || u * p > NEGLIGIBLE_EXPONENT {
            return 0.0;
        }
        // The series is a binomial tail over a binomial term. Far past u, the tail is 1.
        if r * p > u + NEGLIGIBLE_EXPONENT + NEGLIGIBLE_DEVIATIONS * (r * p).sqrt() {
            let ways = libm::lgamma(u + 1.0) - u * libm::log(r - (u - 1.0) / 2.0);
            return libm::exp(ways - u * libm::log(odds));
        }
        let (mut sum, mut term, mut j, mut scale) = (1.0, 1.0, 0.0, r * log_stays);
        while term > LAST_TERM * sum && j < r - u {
            term *= (r - u - j) * odds / (u + 1.0 + j);
            sum += term;
            j += 1.0;
            if sum > LARGE_SUM {
                (scale, term, sum) = (scale + libm::log(sum), term / sum, 1.0);
            }
        }
        libm::exp(scale) * sum
    }
}
