//! Fitting a ratio of polynomials for the least worst-case error.
//!
//! Each round solves the linear problem p − y·q ≈ 0, weighted by the previous round's 1/q
//! (Sanathanan and Koerner). Lawson's reweighting then shifts weight to the worst points, which
//! drives least squares toward minimax.

use std::iter::successors;

const ROUNDS: usize = 40;
/// Rounds of plain least squares before reweighting starts.
const SETTLING: usize = 4;
/// A column that keeps less than this share of its squared length beside the earlier ones is 1e-13
/// of itself away from them, which is mostly rounding.
const DEPENDENT: f64 = 1e-26;

/// Two polynomials in one variable, each from the constant term up.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ratio {
    pub numerator: Vec<f64>,
    pub denominator: Vec<f64>,
}

fn horner(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rfold(0.0, |sum, c| sum * x + c)
}

impl Ratio {
    pub fn value(&self, x: f64) -> f64 {
        horner(&self.numerator, x) / self.denominator_at(x)
    }

    pub fn denominator_at(&self, x: f64) -> f64 {
        horner(&self.denominator, x)
    }
}

/// Fits points (x, y, scale), where a point's error is |ratio(x) − y| / scale, with these
/// degrees above and below. The denominator's constant term is 1. Returns the worst error too,
/// or `None` if no round kept the denominator to one sign over the points.
pub(crate) fn fit(points: &[[f64; 3]], [above, below]: [usize; 2]) -> Option<(Ratio, f64)> {
    // Solved on [−1, 1], where powers are well conditioned at these degrees.
    let xs = points.iter().map(|point| point[0]);
    let (low, high) = (xs.clone().reduce(f64::min)?, xs.reduce(f64::max)?);
    let (centre, radius) = (
        low.midpoint(high),
        if high > low { (high - low) / 2.0 } else { 1.0 },
    );
    let points: Vec<_> = points
        .iter()
        .map(|&[x, y, s]| [(x - centre) / radius, y, s])
        .collect();

    let (mut emphasis, mut divisors) = (vec![1.0f64; points.len()], vec![1.0f64; points.len()]);
    let mut best: Option<(Ratio, f64)> = None;
    for round in 0..ROUNDS {
        let weights: Vec<f64> = (points.iter().zip(&emphasis).zip(&divisors))
            .map(|((point, emphasis), divisor)| emphasis.sqrt() / (point[2] * divisor.abs()))
            .collect();
        let times = |column: &[f64], factor: fn(&[f64; 3]) -> f64| -> Vec<f64> {
            let entries = column.iter().zip(&points);
            entries
                .map(|(entry, point)| entry * factor(point))
                .collect()
        };
        let powers = |first| successors(Some(first), |last: &Vec<f64>| Some(times(last, |p| p[0])));
        let target = times(&weights, |p| p[1]);
        let lower = powers(times(&target, |p| -p[0])).take(below);
        let columns = powers(weights).take(above + 1).chain(lower).collect();
        let Some(solution) = least_squares(columns, target) else {
            break;
        };
        let ratio = Ratio {
            numerator: solution[..=above].to_vec(),
            denominator: [&[1.0], &solution[above + 1..]].concat(),
        };
        divisors = points
            .iter()
            .map(|point| horner(&ratio.denominator, point[0]))
            .collect();
        let errors: Vec<f64> = points
            .iter()
            .map(|p| (ratio.value(p[0]) - p[1]).abs() / p[2])
            .collect();
        let worst = errors.iter().copied().fold(0.0, f64::max);
        if divisors.iter().all(|&q| q > 0.0) && best.as_ref().is_none_or(|best| worst < best.1) {
            best = Some((ratio, worst));
        }
        if round >= SETTLING && worst > 0.0 {
            emphasis
                .iter_mut()
                .zip(&errors)
                .for_each(|(e, error)| *e *= error / worst);
            let most = emphasis.iter().copied().fold(0.0, f64::max);
            emphasis
                .iter_mut()
                .for_each(|e| *e = (*e / most).max(1e-12));
        }
    }
    let (ratio, worst) = best?;
    let [mut numerator, mut denominator] =
        [ratio.numerator, ratio.denominator].map(|poly| unscaled(&poly, centre, radius));
    let constant = denominator[0];
    numerator
        .iter_mut()
        .chain(&mut denominator)
        .for_each(|c| *c /= constant);
    let finite = numerator.iter().chain(&denominator).all(|c| c.is_finite());
    finite.then_some((
        Ratio {
            numerator,
            denominator,
        },
        worst,
    ))
}

/// p((x − centre) / radius) in powers of x.
fn unscaled(poly: &[f64], centre: f64, radius: f64) -> Vec<f64> {
    let mut result = vec![0.0; poly.len()];
    for &c in poly.iter().rev() {
        for k in (0..result.len()).rev() {
            let lower = if k > 0 { result[k - 1] } else { 0.0 };
            result[k] = (lower - centre * result[k]) / radius;
        }
        result[0] += c;
    }
    result
}

/// By modified Gram–Schmidt. `None` if the columns are dependent.
fn least_squares(mut columns: Vec<Vec<f64>>, target: Vec<f64>) -> Option<Vec<f64>> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let unknowns = columns.len();
    let lengths: Vec<f64> = columns.iter().map(|column| dot(column, column)).collect();
    columns.push(target);
    // Row k holds the later columns' components along the k-th orthogonal one.
    let mut components = Vec::new();
    for (k, length) in lengths.into_iter().enumerate() {
        let (done, later) = columns.split_at_mut(k + 1);
        let left = dot(&done[k], &done[k]);
        if !left.is_finite() || left <= DEPENDENT * length {
            return None;
        }
        let remove = |column: &mut Vec<f64>| {
            let component = dot(&done[k], column) / left;
            column
                .iter_mut()
                .zip(&done[k])
                .for_each(|(c, basis)| *c -= component * basis);
            component
        };
        components.push(later.iter_mut().map(remove).collect::<Vec<f64>>());
    }
    let mut solution = vec![0.0; unknowns];
    for (k, row) in components.iter().enumerate().rev() {
        solution[k] = row[unknowns - k - 1] - dot(row, &solution[k + 1..]);
    }
    Some(solution)
}
