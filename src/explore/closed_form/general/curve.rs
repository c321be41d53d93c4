//! The shortest ratio of polynomials through some samples.

use rayon::prelude::*;

use crate::base::digits::to_digits;
use crate::explore::closed_form::domain::rising;
use crate::export::Math;
use crate::poly::{Monomial, Poly, Ratio, as_written, fit, real_roots};

/// A fit starts from up to twice this many samples.
const SEEDS: usize = 14;
/// How often a fit may take in the sample that it misses by most, and start again.
const EXCHANGES: usize = 5;
/// A curve is judged with this many digits, so one whose terms all but cancel does not win.
const MOST_DIGITS: usize = 7;

/// A value to follow.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub x: f64,
    pub y: f64,
    /// What an error here is relative to.
    pub scale: f64,
}

/// What a curve's polynomials are in, as a function of x.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Transform {
    Identity,
    SquareRoot,
    /// ln(x + this).
    Log(f64),
    /// 1 / (x + this).
    Reciprocal(f64),
}

impl Transform {
    /// Those that are finite over a range.
    fn all_over(range: [f64; 2]) -> Vec<Self> {
        // Logarithms and reciprocals need a shift to reach 0: one step, or a hundredth of a chance.
        let shift = match range {
            [0.0, high] if high <= 1.0 => 0.01,
            [0.0, _] => 1.0,
            _ => 0.0,
        };
        let mut all = vec![
            Self::Identity,
            Self::Log(shift),
            Self::SquareRoot,
            Self::Reciprocal(shift),
        ];
        all.retain(|transform| range.iter().all(|&x| transform.apply(x).is_finite()));
        all
    }

    fn apply(self, x: f64) -> f64 {
        match self {
            Self::Identity => x,
            Self::SquareRoot => x.sqrt(),
            Self::Log(shift) => libm::log(x + shift),
            Self::Reciprocal(shift) => 1.0 / (x + shift),
        }
    }

    /// `c` times a power of the transform.
    fn term(self, c: f64, x: &Math, power: i32) -> Math {
        let (c, x) = (Math::from(c), x.clone());
        match self {
            _ if power == 0 => c,
            Self::Identity => c * x.pow(power),
            Self::SquareRoot if power % 2 == 0 => c * x.pow(power / 2),
            Self::SquareRoot => c * x.clone().pow(power / 2) * x.sqrt(),
            Self::Log(shift) => c * (x + shift).ln().pow(power),
            Self::Reciprocal(shift) => c / (x + shift).pow(power),
        }
    }
}

/// A ratio of polynomials in a transform of x, with no pole in the range of its samples.
#[derive(Clone, Debug)]
pub struct Curve {
    transform: Transform,
    ratio: Ratio,
}

impl Curve {
    /// The curve with the fewest coefficients that is within `tolerance` of the samples, or else
    /// the closest with at most `most`. The samples rise in x.
    pub fn shortest(samples: &[Sample], tolerance: f64, most: usize) -> Self {
        let range = [samples[0].x, samples[samples.len() - 1].x];
        let transforms = Transform::all_over(range);
        let constant = Self::constant(samples);
        let mut best = (constant.worst_error(samples), constant);
        for count in 2..=most.min(samples.len()) {
            if best.0 <= tolerance {
                break;
            }
            // Lopsided ratios seldom win, and take as long to try.
            let belows =
                (0..count).filter(|below| *below == 0 || (2 * below + 1).abs_diff(count) <= 2);
            let shapes: Vec<_> = belows
                .flat_map(|below| {
                    transforms
                        .iter()
                        .map(move |&t| (t, [count - 1 - below, below]))
                })
                .collect();
            let fits: Vec<_> = shapes
                .par_iter()
                .map(|&(transform, degrees)| Self::of_degrees(transform, degrees, samples, best.0))
                .collect();
            for (curve, error) in fits.into_iter().flatten() {
                if error < best.0 && !curve.has_pole(range) {
                    best = (error, curve);
                }
            }
        }
        best.1.rounded(samples, tolerance, range)
    }

    fn value(&self, x: f64) -> f64 {
        self.ratio.value(self.transform.apply(x))
    }

    pub fn worst_error(&self, samples: &[Sample]) -> f64 {
        let errors = samples.iter().map(|sample| self.error(sample));
        errors.fold(0.0, f64::max)
    }

    /// The denominator's constant term is 1, and does not count. Nor does a term that is 0.
    pub fn coefficients(&self) -> usize {
        let all = self
            .ratio
            .numerator
            .iter()
            .chain(&self.ratio.denominator[1..]);
        all.filter(|c| **c != 0.0).count()
    }

    /// The curve as mathematics in `x`, with a denominator that is positive at `inside`.
    pub fn math(&self, x: &Math, inside: f64) -> Math {
        let sign = self
            .ratio
            .denominator_at(self.transform.apply(inside))
            .signum();
        let polynomial = |coefficients: &[f64]| {
            let terms = coefficients.iter().zip(0..);
            Math::sum(terms.map(|(c, power)| self.transform.term(sign * c, x, power)))
        };
        polynomial(&self.ratio.numerator) / polynomial(&self.ratio.denominator)
    }

    fn error(&self, sample: &Sample) -> f64 {
        let error = (self.value(sample.x) - sample.y).abs() / sample.scale;
        if error.is_nan() { f64::INFINITY } else { error }
    }

    /// The constant that errs equally at the lowest sample and the highest.
    fn constant(samples: &[Sample]) -> Self {
        let by_value = |a: &&Sample, b: &&Sample| a.y.total_cmp(&b.y);
        let low = samples.iter().min_by(by_value).unwrap_or(&samples[0]);
        let high = samples.iter().max_by(by_value).unwrap_or(low);
        let value = low.y + (high.y - low.y) * low.scale / (low.scale + high.scale);
        Self {
            transform: Transform::Identity,
            ratio: Ratio {
                numerator: vec![value],
                denominator: vec![1.0],
            },
        }
    }

    /// Fits a few of the samples, and takes in others while that helps and it may beat `rival`.
    fn of_degrees(
        transform: Transform,
        degrees: [usize; 2],
        samples: &[Sample],
        rival: f64,
    ) -> Option<(Self, f64)> {
        let point = |sample: &Sample| [transform.apply(sample.x), sample.y, sample.scale];
        let mut points: Vec<_> = seeds(samples, SEEDS.max(degrees[0] + degrees[1] + 1))
            .map(point)
            .collect();
        let mut best = None::<(Self, f64)>;
        for _ in 0..=EXCHANGES {
            let Some((ratio, fitted_error)) = fit(&points, degrees).filter(|fit| fit.1 < rival)
            else {
                break;
            };
            let curve = Self { transform, ratio }.with_digits(MOST_DIGITS);
            let errors = samples.iter().map(|sample| (sample, curve.error(sample)));
            let (worst, error) = errors.max_by(|a, b| a.1.total_cmp(&b.1))?;
            if best.as_ref().is_none_or(|best| error < best.1) {
                best = Some((curve, error));
            }
            if error <= 1.02 * fitted_error {
                break;
            }
            points.push(point(worst));
        }
        best
    }

    /// Whether the denominator has a root in the range, decided exactly.
    fn has_pole(&self, range: [f64; 2]) -> bool {
        let [a, b] = range.map(|x| self.transform.apply(x));
        if self.ratio.denominator.len() == 1 {
            return false;
        }
        // A little wider, since the ends were rounded.
        let ends = [a.min(b), a.max(b)];
        let ends = [
            ends[0] - 1e-9 * ends[0].abs(),
            ends[1] + 1e-9 * ends[1].abs(),
        ]
        .map(as_written);
        let terms = self.ratio.denominator.iter().zip(0..);
        let below = Poly::from_terms(terms.map(|(&c, k)| (Monomial::power(0, k), as_written(c))));
        real_roots(&below, 0, ends.each_ref(), 0).is_none_or(|roots| !roots.is_empty())
    }

    /// The curve with the fewest digits that costs it next to nothing, and stays within
    /// `tolerance` if it was.
    fn rounded(self, samples: &[Sample], tolerance: f64, range: [f64; 2]) -> Self {
        let error = self.worst_error(samples);
        let mut allowed = 1.02 * error + 0.01 * tolerance;
        if error <= tolerance {
            allowed = allowed.min(tolerance);
        }
        let is_good =
            |curve: &Self| curve.worst_error(samples) <= allowed && !curve.has_pole(range);
        let shorter = (4..16).map(|digits| self.with_digits(digits)).find(is_good);
        shorter.unwrap_or(self)
    }

    fn with_digits(&self, digits: usize) -> Self {
        let round = |all: &[f64]| all.iter().map(|&c| to_digits(c, digits)).collect();
        Self {
            transform: self.transform,
            ratio: Ratio {
                numerator: round(&self.ratio.numerator),
                denominator: round(&self.ratio.denominator),
            },
        }
    }
}

/// `count` evenly spread samples, and as many that crowd toward the first, where curves are steep.
fn seeds(samples: &[Sample], count: usize) -> impl Iterator<Item = &Sample> {
    let last = (samples.len() - 1) as f64;
    let shares = (0..count).map(|i| i as f64 / (count - 1) as f64);
    let places = shares.flat_map(|share| [share * last, libm::pow(last + 1.0, share) - 1.0]);
    let places = rising(places.map(f64::round));
    places.into_iter().map(|place| &samples[place as usize])
}
