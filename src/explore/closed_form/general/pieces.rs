//! The general fit: one curve, or several with a cut at each cliff.

use super::curve::{Curve, Sample};

const MOST_PIECES: usize = 8;
/// A step between two samples is a cliff if it is this many times those beside it.
const CLIFF: f64 = 4.0;
/// More pieces are worth their length if they leave at most this share of the error.
const CUT_ERROR: f64 = 0.8;

/// Curves over consecutive parts of a range.
#[derive(Clone, Debug)]
pub struct Pieces(Vec<Piece>);

#[derive(Clone, Debug)]
struct Piece {
    /// The first and the last of its samples, by place.
    first: usize,
    last: usize,
    /// The largest x that it is for.
    until: f64,
    curve: Curve,
    error: f64,
}

impl Pieces {
    /// One curve, for a variable that has no cliffs.
    pub fn whole(samples: &[Sample], tolerance: f64, most: usize) -> Self {
        Self(vec![Piece::fit(
            samples,
            0,
            samples.len() - 1,
            tolerance,
            most,
        )])
    }

    /// Cuts the worst piece in two until all are within the tolerance, each with at most `most`
    /// coefficients. Cuts that gain little are not kept.
    pub fn cut(samples: &[Sample], tolerance: f64, most: usize) -> Self {
        let mut pieces = Self::whole(samples, tolerance, most);
        let mut best = pieces.clone();
        while pieces.0.len() < MOST_PIECES {
            let (at, worst) = pieces.worst();
            let Some(parts) = worst.parts(samples).filter(|_| worst.error > tolerance) else {
                break;
            };
            let parts =
                parts.map(|[first, last]| Piece::fit(samples, first, last, tolerance, most));
            pieces.0.splice(at..=at, parts);
            if pieces.worst().1.error <= tolerance.max(CUT_ERROR * best.worst().1.error) {
                best = pieces.clone();
            }
        }
        best
    }

    fn worst(&self) -> (usize, &Piece) {
        let worst = (0..self.0.len()).max_by(|&a, &b| self.0[a].error.total_cmp(&self.0[b].error));
        let at = worst.unwrap_or(0);
        (at, &self.0[at])
    }

    /// Each curve with the largest x that it is for, rising.
    pub fn curves(&self) -> impl ExactSizeIterator<Item = (f64, &Curve)> {
        self.0.iter().map(|piece| (piece.until, &piece.curve))
    }
}

impl Piece {
    fn fit(samples: &[Sample], first: usize, last: usize, tolerance: f64, most: usize) -> Self {
        let own = &samples[first..=last];
        let curve = Curve::shortest(own, tolerance, most);
        Self {
            first,
            last,
            until: samples[last].x,
            error: curve.worst_error(own),
            curve,
        }
    }

    /// The samples on each side of its highest cliff. If it has none, the two sides share the
    /// sample that halves its rises and falls.
    fn parts(&self, samples: &[Sample]) -> Option<[[usize; 2]; 2]> {
        let Self { first, last, .. } = *self;
        let steps: Vec<f64> = (samples[first..=last].windows(2))
            .map(|pair| (pair[1].y - pair[0].y).abs() / pair[0].scale.min(pair[1].scale))
            .collect();
        let is_cliff = |&at: &usize| {
            let before = at.checked_sub(1).map_or(0.0, |before| steps[before]);
            let after = steps.get(at + 1).copied().unwrap_or(0.0);
            let is_sheer = samples[first + at + 1].x - samples[first + at].x <= 1.0;
            is_sheer && steps[at] > self.error && steps[at] > CLIFF * before.min(after)
        };
        let cliffs = (0..steps.len()).filter(is_cliff);
        if let Some(at) = cliffs.max_by(|&a, &b| steps[a].total_cmp(&steps[b])) {
            return Some([[first, first + at], [first + at + 1, last]]);
        }
        let mut left = steps.iter().sum::<f64>() / 2.0;
        let middle = steps.iter().position(|step| {
            left -= step;
            left <= 0.0
        })?;
        let shared = (first + middle + 1).min(last - 1);
        (shared > first).then_some([[first, shared], [shared, last]])
    }
}
