//! Fitting the law's constants for the least worst-case error.
//!
//! With the mean runs fixed, the rest is linear least squares. The runs start from the best of a
//! grid and move by a pattern search. Between its steps, Lawson's reweighting shifts each target's
//! weight to its worst points, which drives least squares toward minimax.

use super::digits::to_digits;
use super::law::{Classes, Law};

/// Closer runs than this ratio get huge constants of opposite signs, which mean nothing.
const LEAST_RATIO: f64 = 2.0;
/// A constant as large as its target counts as an error of this much. Of fits that are about as
/// close, that picks one whose terms do not cancel. The value is empirical.
const RIDGE: f64 = 0.002;
const GRID: usize = 11;
/// Rounds of reweighting, while the runs move and after they are rounded.
const ROUNDS: usize = 48;

/// A weighted sum of the quantities, which the law should follow.
pub struct Target {
    /// By quantity.
    pub weights: Vec<f64>,
    /// At each K, the sum and what an error in it is relative to.
    pub values: Vec<f64>,
    pub scales: Vec<f64>,
}

/// What to fit. The targets must determine every quantity.
pub struct Problem {
    /// The K of each point.
    pub ks: Vec<f64>,
    pub quantities: usize,
    pub targets: Vec<Target>,
}

/// For each target, how much each point counts.
type Emphasis = Vec<Vec<f64>>;

impl Problem {
    /// The law of this many classes with the least sum of the targets' squared worst errors.
    pub fn fit(&self, classes: usize, streamed: Option<f64>) -> Option<Law> {
        let even = vec![vec![1.0 / self.ks.len() as f64; self.ks.len()]; self.targets.len()];
        let [shortest, longest] = self.run_bounds();
        let spacing = libm::pow(longest / shortest, 1.0 / (GRID - 1) as f64);
        let starts = (0u32..1 << GRID)
            .filter(|chosen| chosen.count_ones() as usize == classes)
            .map(|chosen| Classes {
                runs: (0..GRID)
                    .filter(|place| chosen >> place & 1 == 1)
                    .map(|place| shortest * libm::pow(spacing, place as f64))
                    .collect(),
                streamed,
            });
        let (start, _) = self.best_of(starts, &even)?;
        let (mut law, emphasis) = self.reweighted(start.classes, even, spacing.sqrt())?;
        for run in &mut law.classes.runs {
            *run = to_digits(*run, 3);
        }
        Some(self.reweighted(law.classes, emphasis, 1.0)?.0)
    }

    /// Gives each constant the fewest digits, or none, for a total loss that is `negligible`.
    pub fn rounded(&self, mut law: Law, negligible: f64) -> Law {
        let (exact, terms) = (self.loss(&law), law.classes.terms());
        let share = (0.01 * exact + negligible) / (self.quantities * terms) as f64;
        for place in 0..self.quantities * terms {
            let (quantity, term) = (place / terms, place % terms);
            let (c, allowed) = (
                law.constants[quantity][term],
                exact + share * (place + 1) as f64,
            );
            let shorter = (3..16).map(|digits| to_digits(c, digits));
            for choice in [0.0].into_iter().chain(shorter) {
                law.constants[quantity][term] = choice;
                if self.loss(&law) <= allowed {
                    break;
                }
            }
        }
        law
    }

    /// Outside these, a run's term looks the same over the range whatever its length.
    fn run_bounds(&self) -> [f64; 2] {
        let finite = self.ks.iter().copied().filter(|k| k.is_finite());
        let least = finite.clone().fold(f64::INFINITY, f64::min);
        let shortest = (least / 8.0).clamp(0.1, 1e9);
        let longest = 8.0 * finite.fold(0.0, f64::max);
        [shortest, longest.clamp(2e3 * shortest, 1e7 * shortest)]
    }

    /// The best law seen, and the emphasis that gave it. The runs move by factors of up to `stride`.
    fn reweighted(
        &self,
        mut classes: Classes,
        mut emphasis: Emphasis,
        mut stride: f64,
    ) -> Option<(Law, Emphasis)> {
        let mut best: Option<(f64, Law, Emphasis)> = None;
        for _ in 0..ROUNDS {
            let Some((law, _)) = self.best_of(self.near(&classes, stride), &emphasis) else {
                break;
            };
            if law.classes == classes && stride > 1.03 {
                stride = stride.sqrt();
            }
            classes.clone_from(&law.classes);
            let loss = self.loss(&law);
            let errors: Vec<Vec<f64>> = self.targets.iter().map(|t| self.errors(&law, t)).collect();
            if best.as_ref().is_none_or(|best| loss < best.0) {
                best = Some((loss, law, emphasis.clone()));
            }
            emphasis.iter_mut().zip(&errors).for_each(shift_to_worst);
        }
        best.map(|(_, law, emphasis)| (law, emphasis))
    }

    /// These classes, and those with some neighbouring runs longer or shorter by a factor.
    fn near(&self, classes: &Classes, stride: f64) -> impl Iterator<Item = Classes> {
        let [shortest, longest] = self.run_bounds();
        let count = if stride > 1.0 { classes.runs.len() } else { 0 };
        let spans = (0..count).flat_map(move |first| (first..count).map(move |last| first..=last));
        let moved = spans.flat_map(move |span| {
            [stride, 1.0 / stride].map(|factor| {
                let mut moved = classes.clone();
                for run in &mut moved.runs[span.clone()] {
                    *run = (*run * factor).clamp(shortest, longest);
                }
                moved
            })
        });
        let are_apart = |moved: &Classes| moved.runs.is_sorted_by(|a, b| a * LEAST_RATIO <= *b);
        [classes.clone()].into_iter().chain(moved.filter(are_apart))
    }

    fn best_of(
        &self,
        choices: impl Iterator<Item = Classes>,
        emphasis: &Emphasis,
    ) -> Option<(Law, f64)> {
        choices
            .filter_map(|classes| self.least_squares(classes, emphasis))
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn errors(&self, law: &Law, target: &Target) -> Vec<f64> {
        let constants = law.combined(&target.weights);
        let error = |(point, &k): (usize, &f64)| {
            (law.classes.value(&constants, k) - target.values[point]).abs() / target.scales[point]
        };
        self.ks.iter().enumerate().map(error).collect()
    }

    fn loss(&self, law: &Law) -> f64 {
        let worst = |target| self.errors(law, target).into_iter().fold(0.0, f64::max);
        let squares = self.targets.iter().map(worst).map(|error| error * error);
        squares.sum::<f64>().sqrt()
    }

    /// The constants for these classes, and the weighted sum of squares that they leave.
    fn least_squares(&self, classes: Classes, emphasis: &Emphasis) -> Option<(Law, f64)> {
        let terms = classes.terms();
        let chances: Vec<f64> = self.ks.iter().flat_map(|&k| classes.chances(k)).collect();
        let unknowns = self.quantities * terms;
        let (mut matrix, mut right) = (vec![0.0; unknowns * unknowns], vec![0.0; unknowns]);
        let mut squares = 0.0;
        for (target, emphasis) in self.targets.iter().zip(emphasis) {
            // The normal equations of this target alone, which are then spread over its quantities.
            let (mut products, mut moments) = (vec![0.0; terms * terms], vec![0.0; terms]);
            for (point, chances) in chances.chunks(terms).enumerate() {
                let (value, scale) = (target.values[point], target.scales[point]);
                let weight = emphasis[point] / (scale * scale);
                squares += weight * value * value;
                for (i, row) in products.chunks_mut(terms).enumerate() {
                    moments[i] += weight * chances[i] * value;
                    add_multiple(row, weight * chances[i], chances);
                }
            }
            let ridge = RIDGE / target.scales.iter().copied().fold(0.0, f64::max);
            (1..terms).for_each(|i| products[i * terms + i] += ridge * ridge);

            let weights = || {
                (0..)
                    .zip(target.weights.iter().copied())
                    .filter(|w| w.1 != 0.0)
            };
            for (a, weight_a) in weights() {
                add_multiple(&mut right[a * terms..], weight_a, &moments);
                for (b, weight_b) in weights() {
                    for (i, row) in products.chunks(terms).enumerate() {
                        let start = (a * terms + i) * unknowns + b * terms;
                        add_multiple(&mut matrix[start..], weight_a * weight_b, row);
                    }
                }
            }
        }
        let solution = solve_positive_definite(matrix, right.clone())?;
        let explained: f64 = solution.iter().zip(&right).map(|(x, b)| x * b).sum();
        let constants = solution.chunks(terms).map(<[f64]>::to_vec).collect();
        Some((Law { classes, constants }, squares - explained))
    }
}

/// One step of Lawson's iteration. No weight falls to 0, from which it could not come back.
fn shift_to_worst((emphasis, errors): (&mut Vec<f64>, &Vec<f64>)) {
    let total: f64 = emphasis.iter().zip(errors).map(|(w, e)| w * e).sum();
    if total > 0.0 {
        let shifted = emphasis.iter_mut().zip(errors);
        shifted.for_each(|(w, error)| *w = (*w * error / total).max(1e-6));
    }
}

fn add_multiple(sums: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

/// By elimination, which needs no pivoting here. `None` if the matrix is singular, or nearly.
fn solve_positive_definite(mut matrix: Vec<f64>, mut right: Vec<f64>) -> Option<Vec<f64>> {
    let size = right.len();
    let diagonal: Vec<f64> = (0..size).map(|i| matrix[i * size + i]).collect();
    for i in 0..size {
        let (upper, lower) = matrix.split_at_mut((i + 1) * size);
        let pivot_row = &upper[i * size..];
        if !pivot_row[i].is_normal() || pivot_row[i] <= 1e-14 * diagonal[i] {
            return None;
        }
        for (j, row) in (i + 1..).zip(lower.chunks_mut(size)) {
            let factor = -pivot_row[j] / pivot_row[i];
            add_multiple(&mut row[j..], factor, &pivot_row[j..]);
            right[j] += factor * right[i];
        }
    }
    for (i, row) in matrix.chunks(size).enumerate().rev() {
        let known: f64 = (i + 1..size).map(|j| row[j] * right[j]).sum();
        right[i] = (right[i] - known) / row[i];
    }
    Some(right)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_classes_of_an_exact_law_are_found_again() {
        let classes = Classes {
            runs: vec![1.5, 60.0],
            streamed: Some(64.0),
        };
        let constants = [900.0, 4000.0, -500.0, 300.0];
        let ks: Vec<f64> = (0..30).map(|i| f64::from(i * i)).collect();
        let values: Vec<f64> = ks.iter().map(|&k| classes.value(&constants, k)).collect();
        let target = Target {
            weights: vec![1.0],
            scales: values.clone(),
            values,
        };
        let problem = Problem {
            ks,
            quantities: 1,
            targets: vec![target],
        };
        let law = problem.fit(2, classes.streamed).unwrap();
        assert!(problem.loss(&law) < 0.002, "{law:?}");
        let found = law.classes.runs.iter().chain(&law.constants[0]);
        for (found, truth) in found.zip(classes.runs.iter().chain(&constants)) {
            assert!((found / truth - 1.0).abs() < 0.1, "{law:?}");
        }
    }
}
