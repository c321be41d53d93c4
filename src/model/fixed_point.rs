//! Solving hit = 1 − Miss(hit) in floats.

const MAX_STEPS: usize = 200;

/// The largest root in [0, `start`], where Miss never rises with hit and is at least 1 − `start`.
/// `precision` is relative to that least miss ratio.
///
/// Iterating hit ← 1 − Miss(hit) from above can never pass a root, but it can crawl. So a step may
/// follow the secant instead, for at most a quarter of the miss ratio.
pub(super) fn largest_hit_ratio(start: f64, precision: f64, miss: impl Fn(f64) -> f64) -> f64 {
    let tolerance = (precision * (1.0 - start)).max(1e-14);
    let gap = |hit: f64| 1.0 - hit - miss(hit);
    let mut high = (start, gap(start));
    let mut stride = 0.0f64;
    for _ in 0..MAX_STEPS {
        if high.1 > -tolerance || high.0 == 0.0 {
            break;
        }
        let hit = (high.0 - stride.min(0.25 * (1.0 - high.0)).max(-high.1)).max(0.0);
        let low = (hit, gap(hit));
        if low.1 > tolerance {
            return root_between(low, high, tolerance, gap);
        }
        let closing = (low.1 - high.1) / (high.0 - low.0);
        stride = if closing > 0.0 {
            -low.1 / closing
        } else {
            2.0 * (high.0 - low.0)
        };
        high = low;
    }
    high.0
}

/// A root of `f` between two points (x, f(x)) of opposite sign, by the Illinois method.
pub(super) fn root_between(
    mut kept: (f64, f64),
    mut latest: (f64, f64),
    tolerance: f64,
    mut f: impl FnMut(f64) -> f64,
) -> f64 {
    for _ in 0..MAX_STEPS {
        if latest.1.abs() <= tolerance || (latest.0 - kept.0).abs() <= tolerance {
            break;
        }
        let x = latest.0 + (kept.0 - latest.0) * (latest.1 / (latest.1 - kept.1));
        let next = (x, f(x));
        kept = if (next.1 > 0.0) == (latest.1 > 0.0) {
            (kept.0, kept.1 / 2.0)
        } else {
            latest
        };
        latest = next;
    }
    latest.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_of_three_roots_is_found() {
        for roots in [[0.1, 0.5, 0.9], [0.2, 0.7, 0.8], [0.0, 0.01, 0.2]] {
            let gap = |hit: f64| -0.3 * roots.iter().map(|root| hit - root).product::<f64>();
            let found = largest_hit_ratio(1.0, 0.0, |hit| 1.0 - hit - gap(hit));
            assert!((found - roots[2]).abs() < 1e-10, "{found}");
        }
    }
}
