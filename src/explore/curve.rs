//! The shortest formula through some samples.

use rayon::prelude::*;

use crate::export::Transform;
use crate::poly::{Monomial, Poly, Ratio, Ring, as_written, fit, real_roots};

/// How often a fit may take in the sample that it misses by most, and start again.
const EXCHANGES: usize = 4;

/// A value of the model.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub x: f64,
    pub y: f64,
    /// What an error here is relative to.
    pub scale: f64,
}

/// A ratio of polynomials in a transform of x, with no pole in the range of its samples.
#[derive(Clone, Debug)]
pub struct Curve {
    pub transform: Transform,
    pub ratio: Ratio,
    /// The x of the samples that it was fitted to.
    pub fitted: Vec<f64>,
}

/// Relative errors need values away from 0. If some are 0, the scale has this floor instead.
pub fn error_floor(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = values.clone().fold(0.0, |most, y| y.abs().max(most));
    match values.clone().any(|y| y.abs() <= 1e-12 * largest) {
        true => (0.01 * largest).max(f64::MIN_POSITIVE),
        false => 0.0,
    }
}

pub fn samples(points: &[[f64; 2]], floor: f64) -> Vec<Sample> {
    points
        .iter()
        .map(|&[x, y]| Sample {
            x,
            y,
            scale: y.abs().max(floor).max(1e-150),
        })
        .collect()
}

/// The polynomial whose coefficients are these floats as they print.
pub fn as_printed(coefficients: &[f64]) -> Poly {
    Poly::from_terms(
        coefficients
            .iter()
            .zip(0..)
            .map(|(&c, k)| (Monomial::power(0, k), as_written(c))),
    )
}

impl Curve {
    pub fn value(&self, x: f64) -> f64 {
        self.ratio.value(self.transform.apply(x))
    }

    pub fn error(&self, sample: &Sample) -> f64 {
        let error = (self.value(sample.x) - sample.y).abs() / sample.scale;
        if error.is_nan() { f64::INFINITY } else { error }
    }

    pub fn worst_error(&self, samples: &[Sample]) -> f64 {
        samples
            .iter()
            .map(|sample| self.error(sample))
            .fold(0.0, f64::max)
    }

    /// The denominator's constant term is 1, and does not count.
    pub fn coefficients(&self) -> usize {
        self.ratio.numerator.len() + self.ratio.denominator.len() - 1
    }

    /// The x in a range at which a polynomial in the transform of x is 0, found exactly.
    fn roots(&self, poly: &Poly, range: [f64; 2]) -> Vec<f64> {
        let [a, b] = range.map(|x| self.transform.apply(x));
        // A little wider, since the ends were rounded.
        let margin = 1e-9 * (a.abs() + b.abs());
        let ends = [a.min(b) - margin, a.max(b) + margin].map(as_written);
        let roots = real_roots(poly, 0, ends.each_ref(), 48).unwrap_or_default();
        roots
            .iter()
            .map(|root| {
                self.transform
                    .invert(root.value())
                    .clamp(range[0], range[1])
            })
            .collect()
    }

    fn has_pole(&self, range: [f64; 2]) -> bool {
        !self
            .roots(&as_printed(&self.ratio.denominator), range)
            .is_empty()
    }

    /// Where the curve takes a value.
    pub fn crossings(&self, value: f64, range: [f64; 2]) -> Vec<f64> {
        let [above, below] =
            [&self.ratio.numerator, &self.ratio.denominator].map(|c| as_printed(c));
        self.roots(&above.minus(&below.scaled(&as_written(value))), range)
    }

    /// Where its derivative is 0.
    pub fn turning_points(&self, range: [f64; 2]) -> Vec<f64> {
        let [above, below] =
            [&self.ratio.numerator, &self.ratio.denominator].map(|c| as_printed(c));
        self.roots(
            &above
                .derivative(0)
                .times(&below)
                .minus(&above.times(&below.derivative(0))),
            range,
        )
    }

    /// The curve with the fewest digits that costs it next to nothing, and stays within
    /// `tolerance` if it was.
    fn rounded(self, samples: &[Sample], tolerance: f64, range: [f64; 2]) -> Self {
        let error = self.worst_error(samples);
        let allowed = (1.02 * error + 0.01 * tolerance).min(if error <= tolerance {
            tolerance
        } else {
            f64::INFINITY
        });
        let to_digits = |digits: usize| {
            let round = |all: &[f64]| {
                all.iter()
                    .map(|c| format!("{c:.digits$e}").parse().unwrap_or(*c))
                    .collect()
            };
            let ratio = Ratio {
                numerator: round(&self.ratio.numerator),
                denominator: round(&self.ratio.denominator),
            };
            Self {
                ratio,
                ..self.clone()
            }
        };
        let is_good =
            |curve: &Self| curve.worst_error(samples) <= allowed && !curve.has_pole(range);
        (3..16).map(to_digits).find(is_good).unwrap_or(self)
    }

    /// Fits `seed`, and takes in other samples while that helps and a quarter stay out.
    fn of_degrees(
        transform: Transform,
        degrees: [usize; 2],
        seed: &[Sample],
        all: &[Sample],
    ) -> Option<(Self, f64)> {
        let (mut used, mut best) = (seed.to_vec(), None::<(Self, f64)>);
        for _ in 0..=EXCHANGES {
            let points: Vec<_> = used
                .iter()
                .map(|s| [transform.apply(s.x), s.y, s.scale])
                .collect();
            let Some((ratio, fitted_error)) = fit(&points, degrees) else {
                break;
            };
            let curve = Self {
                transform,
                ratio,
                fitted: used.iter().map(|sample| sample.x).collect(),
            };
            let worst = *all
                .iter()
                .max_by(|a, b| curve.error(a).total_cmp(&curve.error(b)))?;
            let error = curve.error(&worst);
            if best.as_ref().is_none_or(|best| error < best.1) {
                best = Some((curve, error));
            }
            if error <= 1.02 * fitted_error || 4 * (used.len() + 1) > 3 * all.len() {
                break;
            }
            used.push(worst);
        }
        best
    }

    /// The curve with the fewest coefficients that is within `tolerance` of all the samples, or
    /// else the closest with at most `most`. Both lists rise in x, and `seed` is part of `all`.
    pub fn shortest(seed: &[Sample], all: &[Sample], tolerance: f64, most: usize) -> Self {
        let range = [all[0].x, all[all.len() - 1].x];
        // Logarithms and reciprocals need a shift to reach 0: one step, or a hundredth of a chance.
        let shift = match range {
            [0.0, high] if high <= 1.0 => 0.01,
            [0.0, _] => 1.0,
            _ => 0.0,
        };
        let transforms = [
            Transform::Identity,
            Transform::Log(shift),
            Transform::SquareRoot,
            Transform::Reciprocal(shift),
        ];
        let ratio = Ratio {
            numerator: vec![all[0].y],
            denominator: vec![1.0],
        };
        let constant = Self {
            transform: Transform::Identity,
            ratio,
            fitted: vec![all[0].x],
        };
        let mut best = (constant.worst_error(all), constant);
        for count in 1..=most.min(all.len()) {
            if best.0 <= tolerance && (count > 1 || best.0 == 0.0) {
                break;
            }
            let seed = if count > seed.len() { all } else { seed };
            let shapes =
                (0..count).flat_map(|below| transforms.map(|t| (t, [count - 1 - below, below])));
            let shapes: Vec<_> = shapes
                .take(if count == 1 { 1 } else { usize::MAX })
                .collect();
            let fits: Vec<_> = shapes
                .par_iter()
                .map(|&(t, degrees)| Self::of_degrees(t, degrees, seed, all))
                .collect();
            for (curve, error) in fits.into_iter().flatten() {
                if error < best.0 && !curve.has_pole(range) {
                    best = (error, curve);
                }
            }
        }
        best.1.rounded(all, tolerance, range)
    }
}

/// `count` points from one end of a range to the other, evenly spaced in a logarithm.
pub fn log_spaced([low, high]: [f64; 2], count: usize) -> impl Iterator<Item = f64> {
    let shift = if low > 0.0 { 0.0 } else { 1e-4 * high };
    let (from, to) = (libm::log(low + shift), libm::log(high + shift));
    let inner = (1..count - 1)
        .map(move |i| libm::exp(from + (to - from) * i as f64 / (count - 1) as f64) - shift);
    [low].into_iter().chain(inner).chain([high])
}

/// The same, with as many again that are evenly spaced, rising and without repeats.
pub fn spread_over(range: [f64; 2], count: usize) -> Vec<f64> {
    let even = (1..count).map(|i| range[0] + (range[1] - range[0]) * i as f64 / count as f64);
    let mut all: Vec<f64> = log_spaced(range, count)
        .chain(even)
        .map(|x| x.clamp(range[0], range[1]))
        .collect();
    all.sort_by(f64::total_cmp);
    all.dedup();
    all
}
